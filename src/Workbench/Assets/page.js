// What every part of the page shares: finding elements, showing what the server rendered, and reporting a failure.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page has no ${type.name} #${id}.`);
  return found;
}

/** The markup that each region was last given. @type {Map<string, string>} */
const shown = new Map();

/**
 * Puts each <template data-region> of a response into the element of that id. A region that has not changed is left alone, and
 * in one that has, the focus and each open disclosure stay where they were.
 * @param {string} html
 */
export function show(html) {
  for (const template of new DOMParser().parseFromString(html, "text/html").querySelectorAll("template")) {
    const id = template.dataset.region ?? "";
    const markup = template.innerHTML;
    if (shown.get(id) === markup) continue;
    shown.set(id, markup);

    const region = element(id, HTMLElement);
    const focused = region.contains(document.activeElement) ? document.activeElement?.id : undefined;
    const opened = [...region.querySelectorAll("details[open]")].map((details) => details.id);
    region.replaceChildren(template.content);
    for (const details of opened) document.getElementById(details)?.setAttribute("open", "");
    if (focused !== undefined) (document.getElementById(focused) ?? region).focus({ preventScroll: true });
  }
}

/**
 * Calls the handler for a click on any button that has this data attribute, now or later.
 * @param {string} attribute
 * @param {(value: string, button: HTMLButtonElement) => unknown} handle
 */
export function onButton(attribute, handle) {
  document.addEventListener("click", ({ target }) => {
    const button = target instanceof Element ? target.closest(`button[data-${attribute}]`) : null;
    if (button instanceof HTMLButtonElement) handle(button.dataset[attribute] ?? "", button);
  });
}

const failure = element("failure", HTMLElement);

/** Each task that has failed and not succeeded since. @type {Map<string, {message: string, retry: () => unknown}>} */
const failed = new Map();

/**
 * Runs a task. If it fails, the page says why and offers to run it again.
 * @param {string} name A later success under the same name withdraws the message.
 * @param {() => Promise<unknown>} task
 */
export async function attempt(name, task) {
  try {
    await task();
    failed.delete(name);
  } catch (error) {
    failed.set(name, { message: error instanceof Error ? error.message : String(error), retry: () => attempt(name, task) });
  }
  showFailures();
}

/**
 * An attempt that a button starts, and cannot start again until it has ended. A disabled button would lose the focus.
 * @param {HTMLElement} button
 * @param {() => Promise<unknown>} task
 */
export async function press(button, task) {
  if (button.ariaDisabled === "true") return;
  button.ariaDisabled = "true";
  await attempt("button", task);
  button.ariaDisabled = null;
}

function showFailures() {
  const text = [...new Set([...failed.values()].map(({ message }) => message))].join("\n");
  const message = element("failure-message", HTMLElement);
  if (message.textContent !== text) message.textContent = text;
  failure.hidden = failed.size === 0;
}

element("retry", HTMLButtonElement).addEventListener("click", () => {
  for (const { retry } of failed.values()) retry();
});

element("dismiss", HTMLButtonElement).addEventListener("click", () => {
  failed.clear();
  showFailures();
});
