// The rows of a result. Only one page of them is ever in the document.

import { counted, element } from "./dom.js";
import { numberOf } from "./terms.js";

const PAGE_SIZE = 50;
const STATUSES = ["certain", "undecided", "refuted", "asserted"];

// Numbers first, by value; then texts, with "item 2" before "item 10". Intl.Collator takes seconds on 100,000.
function sortKey(term, names) {
  const number = numberOf(term);
  if (!Number.isNaN(number)) return number;
  return names.text(term).toLowerCase().normalize("NFD").replace(/\d+/g, (digits) => digits.padStart(12, "0"));
}

function compare(one, other) {
  if (typeof one !== typeof other) return typeof one === "number" ? -1 : 1;
  return one < other ? -1 : Number(one > other);
}

function tally(result) {
  const parts = STATUSES.filter((status) => result.tally[status]);
  if (result.form === "ASK" && !parts.some((status) => status !== "refuted")) {
    return result.guarantee === "exact" ? "No: this does not follow from the data." : "This was not proved.";
  }
  if (result.form === "ASK") return result.tally.undecided ? "Perhaps." : "Yes.";
  const total = parts.reduce((sum, status) => sum + result.tally[status], 0);
  const cut = total > result.rows.length ? `. The first ${counted(result.rows.length)} are shown; a download has all` : "";
  return (parts.map((status) => `${counted(result.tally[status])} ${status}`).join(", ") || "No rows") + cut;
}

export class Table {
  constructor(place, result, names, explain) {
    Object.assign(this, { result, names, explain, page: 0, column: null, isAscending: true });
    const isPlainNo = result.form === "ASK" && !result.rows.length && result.guarantee === "exact";
    this.rows = isPlainNo && result.can_explain ? [["refuted", ""]] : result.rows;
    this.headings = ["status", ...result.variables].map((name, column) =>
      element("th", { scope: "col" }, element("button", { type: "button", click: () => this.sort(column) }, name)),
    );
    const last = result.can_explain ? element("th", {}, element("span", { class: "unseen" }, "explanation")) : null;
    this.body = element("tbody");
    this.position = element("span", { role: "status" });
    this.turners = Object.entries({ First: -Infinity, Previous: -1, Next: 1, Last: Infinity }).map(([name, step]) =>
      element("button", { type: "button", click: () => this.turn(this.page + step) }, name),
    );
    const table = element("table", {}, element("thead", {}, element("tr", {}, ...this.headings, last)), this.body);
    const pager = { class: "controls", "aria-label": "Pages of the table", hidden: this.rows.length <= PAGE_SIZE };
    place.replaceChildren(
      element("p", { class: "tally" }, tally(result)),
      element("div", { class: "scroll", hidden: !this.rows.length }, table),
      element("nav", pager, ...this.turners, this.position),
    );
    this.turn(0);
  }

  sort(column) {
    this.isAscending = column !== this.column || !this.isAscending;
    this.column = column;
    const keyOf = ([status, line]) =>
      column ? sortKey(line.split("\t")[column - 1], this.names) : STATUSES.indexOf(status);
    const sign = this.isAscending ? 1 : -1;
    const keyed = this.rows.map((row) => [keyOf(row), row]);
    this.rows = keyed.sort((one, other) => sign * compare(one[0], other[0])).map(([, row]) => row);
    for (const heading of this.headings) heading.removeAttribute("aria-sort");
    this.headings[column].setAttribute("aria-sort", this.isAscending ? "ascending" : "descending");
    this.turn(0);
  }

  turn(page) {
    const lastPage = Math.max(0, Math.ceil(this.rows.length / PAGE_SIZE) - 1);
    this.page = Math.min(Math.max(page, 0), lastPage);
    const start = this.page * PAGE_SIZE;
    const shown = this.rows.slice(start, start + PAGE_SIZE);
    this.body.replaceChildren(...shown.map((row) => this.line(row)));
    this.position.textContent = `${counted(start + 1)}–${counted(start + shown.length)} of ${counted(this.rows.length)}`;
    this.turners.forEach((button, place) => (button.disabled = this.page === (place < 2 ? 0 : lastPage)));
  }

  line([status, line]) {
    const terms = line.split("\t");
    const row = this.result.variables.map((name, place) => [`$${name}`, terms[place]]);
    const why = element("button", { type: "button", click: () => this.explain(row.filter(([, term]) => term)) }, "Why?");
    return element(
      "tr",
      { class: status },
      element("td", {}, element("span", { class: `mark ${status}` }, status)),
      ...row.map(([, term]) => this.names.cell(term)),
      this.result.can_explain ? element("td", { class: "why" }, why) : null,
    );
  }
}
