// Terms arrive as in SPARQL TSV: <iri>, _:label, "text"@en, "text"^^<iri>, or a bare number or boolean.

import { element } from "./dom.js";

const ESCAPES = { t: "\t", n: "\n", r: "\r", b: "\b", f: "\f" };
const LOCAL_NAME = /^([\p{L}\p{N}_]([\p{L}\p{N}_.-]*[\p{L}\p{N}_-])?)?$/u;
const NUMERIC = /#(integer|decimal|double|float)>$/;

export const isResource = (term) => term[0] === "<" || term[0] === "_";

export function textOf(literal) {
  if (literal[0] !== '"') return literal;
  const unescape = (_, code, letter) => (code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPES[letter] ?? letter));
  return literal.slice(1, literal.lastIndexOf('"')).replace(/\\(?:u([0-9A-Fa-f]{4})|(.))/g, unescape);
}

export function numberOf(term) {
  if (!term || isResource(term) || (term[0] === '"' && !NUMERIC.test(term))) return NaN;
  return Number(textOf(term));
}

export function fromBinding(binding) {
  if (!binding) return "";
  if (binding.type === "uri") return `<${binding.value}>`;
  return binding.type === "bnode" ? `_:${binding.value}` : JSON.stringify(binding.value);
}

export class Names {
  constructor({ prefixes, labels }) {
    this.labels = new Map(Object.entries(labels));
    this.namespaces = Object.entries(prefixes).sort((one, other) => other[1].length - one[1].length);
  }

  short(term) {
    const iri = term.slice(1, -1);
    const fits = ([, start]) => iri.startsWith(start) && LOCAL_NAME.test(iri.slice(start.length));
    const found = term[0] === "<" && this.namespaces.find(fits);
    return found ? `${found[0]}:${iri.slice(found[1].length)}` : term;
  }

  text(term) {
    if (!isResource(term)) return textOf(term);
    return this.labels.has(term) ? textOf(this.labels.get(term)) : this.short(term);
  }

  // An IRI leads to our own page about it, and never to itself.
  cell(term) {
    if (isResource(term)) {
      const href = `page/about?${new URLSearchParams({ term })}`;
      const link = element("a", { href, title: term, "data-panel": "" }, this.text(term));
      return element("td", {}, link, " ", this.labels.has(term) ? element("small", {}, this.short(term)) : null);
    }
    const suffix = term[0] === '"' ? term.slice(term.lastIndexOf('"') + 1) : "";
    const note = suffix[0] === "^" ? this.short(suffix.slice(2)) : suffix;
    return element("td", {}, textOf(term), " ", note ? element("small", {}, note) : null);
  }
}
