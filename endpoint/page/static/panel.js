// Shows one of the server's other pages, an explanation say, inside this one.

import { byId, element, failure } from "./dom.js";
import { drawPictures } from "./picture.js";

const latest = new WeakMap();

export async function showIn(place, address, options = {}) {
  latest.get(place)?.abort();
  const { signal } = latest.set(place, new AbortController()).get(place);
  place.replaceChildren(element("p", { role: "status" }, "Working it out…"));
  try {
    const response = await fetch(address, { ...options, signal });
    const text = await response.text();
    if (!response.headers.get("Content-Type")?.startsWith("text/html")) throw new Error(text);
    const main = new DOMParser().parseFromString(text, "text/html").querySelector("main");
    if (!main) throw new Error(`The server answered ${response.status}.`);
    for (const link of main.querySelectorAll("a")) link.href = new URL(link.getAttribute("href"), response.url);
    place.replaceChildren(...main.childNodes);
    drawPictures(place);
  } catch (error) {
    if (!signal.aborted) place.replaceChildren(failure(error));
  }
}

export function showInPanel(address, options = {}) {
  const panel = byId("panel");
  if (!panel.open) panel.showModal();
  panel.querySelector("button").focus();
  return showIn(panel.lastElementChild, address, options);
}

// The address of a link that was clicked plainly. With a key held down, the browser does as it would.
export function taken(event, selector) {
  const link = event.target.closest(selector);
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return null;
  event.preventDefault();
  return new URL(link.getAttribute("href"), location.href);
}
