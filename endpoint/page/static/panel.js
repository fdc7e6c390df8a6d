// Shows one of the server's other pages, an explanation say, on top of the result.

import { byId, element } from "./dom.js";

let latest = null;

export async function showInPanel(address, options = {}) {
  const panel = byId("panel");
  const show = (...nodes) => panel.lastElementChild.replaceChildren(...nodes);
  latest?.abort();
  const { signal } = (latest = new AbortController());
  show(element("p", { role: "status" }, "Working it out…"));
  if (!panel.open) panel.showModal();
  panel.querySelector("button").focus();
  try {
    const response = await fetch(address, { ...options, signal });
    const text = await response.text();
    if (!response.headers.get("Content-Type")?.startsWith("text/html")) throw new Error(text);
    const main = new DOMParser().parseFromString(text, "text/html").querySelector("main");
    if (!main) throw new Error(`The server answered ${response.status}.`);
    for (const link of main.querySelectorAll("a")) link.href = new URL(link.getAttribute("href"), response.url);
    show(...main.childNodes);
  } catch (error) {
    if (!signal.aborted) show(element("p", { class: "notice error", role: "alert" }, error.message));
  }
}
