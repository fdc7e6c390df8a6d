// The class or property hierarchy. A level is fetched when it is opened.

import { counted, element, failure, several } from "./dom.js";
import { address, askFor } from "./server.js";
import { Names } from "./terms.js";

const RDFS = "http://www.w3.org/2000/01/rdf-schema#";
const NOTHING = "<http://www.w3.org/2002/07/owl#Nothing>";
const GROUPS = { [NOTHING]: "Must be empty", obsolete: "Obsolete" };
const PAGE_SIZE = 100;

function factsOf([least, most], kind) {
  const [one, many] = kind === "class" ? ["member", "members"] : ["pair", "pairs"];
  if (most === null) return least ? `${counted(least)} or more ${many}` : "";
  if (least < most) return `${counted(least)} to ${counted(most)} ${many}`;
  return least ? several(least, one, many) : "";
}

function notesOn({ total, groups, has_undecided: hasUndecided, is_bounded: isBounded }, kind) {
  const note = (...words) => element("p", { class: "notice sound" }, ...words);
  const overview = element("a", { href: address("page/overview") }, "overview");
  return [
    total || groups.length ? null : element("p", { class: "aside" }, `There is no ${kind}.`),
    isBounded ? null : note("Every link is proved, but some may be missing. The ", overview, " says why."),
    hasUndecided && isBounded ? note("Every link is proved. More may follow; look again in a while.") : null,
  ].filter(Boolean);
}

export class Tree {
  constructor(list, notes) {
    Object.assign(this, { list, notes, kind: "class" });
  }

  // With a name, opens the way to it, and tells whether there is one.
  async show(kind, wanted = "") {
    this.latest?.abort();
    this.latest = new AbortController();
    this.kind = kind;
    this.list.replaceChildren();
    this.notes.replaceChildren(element("p", { class: "aside" }, "Loading…"));
    await this.fill(this.list, "", 0, wanted);
    const found = this.select(wanted);
    // Where the tree scrolls by itself, the page must stay as it is.
    const { list } = this;
    if (found && list.scrollHeight > list.clientHeight) {
      list.scrollTop += found.getBoundingClientRect().top - list.getBoundingClientRect().top - list.clientHeight / 2;
    } else found?.scrollIntoView({ block: "nearest" });
    return Boolean(found);
  }

  select(iri) {
    const links = [...this.list.querySelectorAll("a.name")];
    for (const link of links) link.setAttribute("aria-current", link.dataset.iri === iri);
    return links.find((link) => link.dataset.iri === iri);
  }

  async fill(list, parent, offset, wanted) {
    const { signal } = this.latest;
    list.setAttribute("aria-busy", "true");
    list.querySelector(":scope > .more")?.remove();
    try {
      const level = await askFor("page/tree", { kind: this.kind, parent, offset, wanted }, signal);
      if (level.groups) this.notes.replaceChildren(...notesOn(level, this.kind));
      await this.add(list, level, parent, offset, wanted);
    } catch (error) {
      if (signal.aborted) return;
      if (list === this.list) this.notes.replaceChildren();
      list.append(element("li", { class: "more" }, failure(error), this.moreButton(list, parent, offset, "Try again")));
    }
    list.setAttribute("aria-busy", "false");
  }

  moreButton(list, parent, offset, words) {
    return element("button", { type: "button", click: () => this.fill(list, parent, offset, "") }, words);
  }

  // Each item knows its place, since one that leads to a wanted name may come ahead of its page.
  add(list, level, parent, offset, wanted) {
    const names = new Names(level);
    const taken = new Set([...list.children].map((item) => item.place));
    const groups = (level.groups ?? []).map((group, place) => ({ ...group, place: level.total + place }));
    const nodes = [...level.nodes, ...groups].filter((node) => !taken.has(node.place));
    const items = nodes.map((node) => Object.assign(this.item(node, parent, names), { place: node.place }));
    const next = offset + PAGE_SIZE;
    if (next < level.total) {
      const button = this.moreButton(list, parent, next, `Show more of ${counted(level.total)}`);
      items.push(Object.assign(element("li", { class: "more" }, button), { place: next - 0.5 }));
    }
    for (const item of items) list.insertBefore(item, [...list.children].find((other) => other.place > item.place) ?? null);
    const isOnlyRoot = !parent && !wanted && !offset && level.nodes.filter((node) => node.below).length === 1;
    const leading = isOnlyRoot ? 0 : nodes.findIndex((node) => node.leads_on && node.iri !== wanted);
    return items[leading]?.open?.(wanted);
  }

  item(node, parent, names) {
    const text = GROUPS[node.iri] ?? names.text(node.iri);
    const below = element("ul", { hidden: true });
    const open = (wanted) => {
      below.hidden = !below.hidden;
      toggle.setAttribute("aria-expanded", !below.hidden);
      return below.hidden || below.hasAttribute("aria-busy") ? null : this.fill(below, node.iri, 0, wanted);
    };
    const toggle = element("button", { type: "button", class: "toggle", "aria-expanded": "false", "aria-label": `Below ${text}`, click: () => open("") });
    const link = { class: "name", href: address("page/about", { term: node.iri }), title: names.short(node.iri), "data-iri": node.iri, "data-panel": "" };
    const counts = [node.below ? `${counted(node.below)} below` : "", node.facts ? factsOf(node.facts, this.kind) : ""];
    const same = node.same?.length ? `≡ ${node.same.map((iri) => names.text(iri)).join(", ")}` : "";
    const line = element(
      "div",
      {},
      GROUPS[node.iri] ? element("i", {}, text) : element("a", link, text),
      " ",
      element("small", {}, [same, ...counts.map((count) => count.replaceAll(" ", "\u00a0"))].filter(Boolean).join(" · ")),
      ...(node.is_inferred ? this.inference(node.iri, parent) : []),
    );
    const item = element("li", { class: node.is_inferred ? "inferred" : false }, node.below ? toggle : null, line, below);
    return Object.assign(item, { open: node.below ? open : null });
  }

  inference(iri, parent) {
    const predicate = this.kind === "class" ? "subClassOf" : parent === NOTHING ? "domain" : "subPropertyOf";
    const href = address("page/why", { query: `ASK { ${iri} <${RDFS}${predicate}> ${parent} }` });
    const why = element("a", { class: "why", href }, "Why?");
    return [" ", element("span", { class: "inference" }, element("span", { class: "mark inferred" }, "inferred"), " ", why)];
  }
}
