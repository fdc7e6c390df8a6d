// The last queries, kept in this browser only.

import { element } from "./dom.js";

const KEY = `owlbound history ${location.pathname}`;
const MOST_KEPT = 30;

export class History {
  constructor(details) {
    this.details = details;
    this.entries = [];
    this.store(() => (this.entries = JSON.parse(localStorage.getItem(KEY)) ?? []));
    details.querySelector("button").addEventListener("click", () => this.keep([]));
    this.draw();
  }

  add(parameters) {
    const entry = String(parameters);
    this.keep([entry, ...this.entries.filter((other) => other !== entry)].slice(0, MOST_KEPT));
  }

  keep(entries) {
    this.entries = entries;
    this.store(() => localStorage.setItem(KEY, JSON.stringify(entries)));
    this.draw();
  }

  store(access) {
    try {
      access();
    } catch (error) {
      console.warn("The history lasts only as long as this page:", error);
    }
  }

  draw() {
    const item = (entry) => {
      const query = new URLSearchParams(entry).get("query");
      const gist = query.replace(/^\s*(#.*|PREFIX\s+\S*\s*<[^>]*>)/gim, "").replace(/\s+/g, " ");
      return element("li", {}, element("a", { href: `?${entry}`, title: query }, gist.trim()));
    };
    this.details.hidden = !this.entries.length;
    this.details.querySelector("ul").replaceChildren(...this.entries.map(item));
  }
}
