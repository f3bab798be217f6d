// The list of the caller's jobs. It is asked for again while any job runs, so any gateway can answer.

import { attempt, onButton, press, show } from "./page.js";
import { call, save, textOf } from "./server.js";

const millisecondsBetweenPolls = 700;
let pages = 1;
let latest = 0;
let timer = 0;

export function refreshJobs() {
  return attempt("jobs", async () => {
    clearTimeout(timer);
    const turn = ++latest;
    const html = await textOf(await call(`jobs?pages=${pages}`));
    if (turn !== latest) return;
    show(html);
    for (const time of document.querySelectorAll("time"))
      time.textContent = new Date(time.dateTime).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    if (document.querySelector("[data-running]")) timer = setTimeout(refreshJobs, millisecondsBetweenPolls);
  });
}

onButton("fetch", (path, button) => press(button, async () => save(await call(path))));

onButton("change", (path, button) => {
  if (button.dataset.confirm && !confirm(button.dataset.confirm)) return;
  void press(button, async () => {
    await call(path, "POST");
    await refreshJobs();
  });
});

onButton("pages", (count) => {
  pages = Number(count);
  return refreshJobs();
});
