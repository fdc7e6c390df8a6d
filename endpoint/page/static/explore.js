// Ties the search box, the tree and the details together. The address holds the chosen name.

import { byId, element, failure } from "./dom.js";
import { showIn, showInPanel, taken } from "./panel.js";
import { address, askFor } from "./server.js";
import { Names, textOf } from "./terms.js";
import { Tree } from "./tree.js";

const PAUSE_MS = 120;

const tree = new Tree(byId("tree"), byId("tree-notes"));
const box = byId("search").querySelector("input");
const isNarrow = () => getComputedStyle(byId("details")).display === "none";
let latest = null;

function showTree(kind, wanted) {
  for (const button of byId("kinds").children) button.setAttribute("aria-pressed", button.value === kind);
  return tree.show(kind, wanted);
}

async function reveal(term) {
  const { found } = await askFor("page/find", { text: term });
  const kind = found.find(({ iri }) => iri === term)?.kind;
  if (kind || !tree.latest) await showTree(kind || "class", kind ? term : "");
}

function choose(term, showsDetails = true) {
  const about = address("page/about", { term });
  if (!isNarrow()) showIn(byId("details"), about);
  else if (showsDetails) showInPanel(about);
  if (!tree.select(term)) reveal(term).catch((error) => byId("tree-notes").replaceChildren(failure(error)));
}

function hit({ iri, kind, matched }, names) {
  const text = names.text(iri);
  const notes = [kind, matched && textOf(matched) !== text ? `“${textOf(matched)}”` : "", names.labels.has(iri) ? names.short(iri) : ""];
  const link = element("a", { href: address("page/about", { term: iri }), "data-panel": "" }, text);
  return element("li", {}, link, " ", element("small", {}, notes.filter(Boolean).join(" · ")));
}

async function search() {
  latest?.abort();
  const { signal } = (latest = new AbortController());
  if (!box.value.trim()) return byId("found").replaceChildren();
  try {
    const result = await askFor("page/find", { text: box.value }, signal);
    const names = new Names(result);
    const more = result.has_more ? element("li", { class: "aside" }, "There are more; type on.") : null;
    const none = result.found.length ? null : element("li", { class: "aside" }, "Nothing has that in its label or name.");
    byId("found").replaceChildren(element("ul", {}, ...result.found.map((each) => hit(each, names)), more, none));
  } catch (error) {
    if (!signal.aborted) byId("found").replaceChildren(failure(error));
  }
}

let timer;
box.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(search, PAUSE_MS);
});
byId("search").addEventListener("submit", async (event) => {
  event.preventDefault();
  clearTimeout(timer);
  await search();
  byId("found").querySelector("a")?.click();
});
byId("kinds").addEventListener("click", ({ target }) => target.value && showTree(target.value));

document.addEventListener("click", (event) => {
  const why = taken(event, "a.why");
  if (why) return showInPanel(why);
  const term = taken(event, "a[data-panel], a.to-tree")?.searchParams.get("term");
  if (!term) return;
  const wantsTree = Boolean(event.target.closest(".to-tree"));
  byId("found").replaceChildren();
  if (wantsTree || !isNarrow()) byId("panel").close();
  history.pushState(null, "", `?${new URLSearchParams({ term })}`);
  choose(term, !wantsTree);
});

function followAddress() {
  const term = new URLSearchParams(location.search).get("term");
  if (term) choose(term, false);
  else if (!tree.latest) showTree("class");
}
addEventListener("popstate", followAddress);
followAddress();
