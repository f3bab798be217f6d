// Calls to the server. The API key is kept for this tab alone, and travels only in a header.

import { element } from "./page.js";

const keyItem = "metabridge-key";
const lost = "The server does not answer. Your table and settings are still here.";
const dialog = element("key-dialog", HTMLDialogElement);
const keyField = element("key", HTMLInputElement);
const forget = element("forget-key", HTMLButtonElement);

/** Shared by all calls that wait for a key. @type {Promise<void> | undefined} */
let asking;

/**
 * @param {string} path
 * @param {"GET" | "POST"} [method]
 * @param {FormData} [body]
 * @returns {Promise<Response>} A success. A refusal is thrown, in the server's words.
 */
export async function call(path, method = "GET", body) {
  for (;;) {
    const key = sessionStorage.getItem(keyItem);
    const headers = new Headers({ "X-Requested-With": "workbench" });
    if (key !== null) headers.set("Authorization", `Bearer ${key}`);
    const response = await fetch(`workbench/${path}`, { method, headers, body }).catch(reportLost);
    if (response.ok) return response;
    if (response.status !== 401) throw new Error(await reasonOf(response));
    if (key === sessionStorage.getItem(keyItem)) await (asking ??= askForKey(key !== null));
  }
}

/** @param {Response} response */
export function textOf(response) {
  return response.text().catch(reportLost);
}

/** The body as a file, under the name that the server gives it. @param {Response} response */
export async function fileOf(response) {
  const name = /filename\*=UTF-8''([^;]+)/.exec(response.headers.get("Content-Disposition") ?? "")?.[1] ?? "metabridge";
  const content = await response.blob().catch(reportLost);
  return new File([content], decodeURIComponent(name), { type: content.type });
}

/** @param {Response} response */
export async function save(response) {
  const file = await fileOf(response);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = file.name;
  link.click();
  // The browser reads the file some time after the click.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @returns {never} */
function reportLost() {
  throw new Error(lost);
}

/** A proxy's own error page is not JSON. @param {Response} response */
async function reasonOf(response) {
  const status = await response.json().catch(() => null);
  return typeof status?.message === "string" ? status.message : `${lost} (HTTP ${response.status})`;
}

/**
 * @param {boolean} wasRefused
 * @returns {Promise<void>}
 */
function askForKey(wasRefused) {
  element("key-refused", HTMLElement).hidden = !wasRefused;
  dialog.showModal();
  return new Promise((resolve, reject) => {
    dialog.addEventListener("close", () => {
      asking = undefined;
      if (dialog.returnValue === "key") {
        sessionStorage.setItem(keyItem, keyField.value.trim());
        forget.hidden = false;
        resolve();
      } else {
        reject(new Error("This server needs an API key."));
      }
      dialog.returnValue = keyField.value = "";
    }, { once: true });
  });
}

forget.hidden = sessionStorage.getItem(keyItem) === null;
forget.addEventListener("click", () => {
  sessionStorage.removeItem(keyItem);
  location.reload();
});
