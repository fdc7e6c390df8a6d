// Completion in the editor: variables, prefixes, and the names that the server finds by label.

import { askFor } from "./server.js";
import { Names, textOf } from "./terms.js";

const WORD = /[\p{L}\p{N}_:?$-]/u;
const PAUSE_MS = 100, SHORTEST_WORD = 2;
const KEYWORDS = `a as asc ask avg base bind bound by construct count desc describe distinct exists false filter from graph
  group having if in lang limit max min minus named not offset optional order prefix reduced regex sample select service
  silent str sum true undef union values where`.split(/\s+/);
// What leaves a comment, a string or an IRI open at the end of a line's beginning.
const CLOSED = /<[^<>"{}|^`\\\s]*>|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g;
const OPEN = /[#"']|<[^\s=]*$/;

function declared(editor) {
  return Object.fromEntries([...editor.getValue().matchAll(/PREFIX\s+([^\s:]*):\s*<([^>]*)>/gi)].map((found) => found.slice(1)));
}

// Ace filters by the caption, so an entry that matched in another way has to pass unseen.
function entries(result, prefixes, typed) {
  const names = new Names({ prefixes, labels: result.labels });
  return result.found.map(({ iri, kind, matched }, place) => {
    const value = names.short(iri);
    const label = matched ? textOf(matched) : names.labels.has(iri) ? names.text(iri) : null;
    const caption = label ?? (value[0] === "<" ? value.slice(1, -1).split(/[#/]/).pop() : value);
    const meta = label && value[0] !== "<" ? value : kind;
    const skipFilter = !caption.toLowerCase().includes(typed.toLowerCase());
    return { value, caption, meta, skipFilter, score: 1000 * (result.found.length - place) };
  });
}

export class Completer {
  identifierRegexps = [WORD];

  constructor(editor, complain) {
    Object.assign(this, { complain, prefixes: {} });
    askFor("page/prefixes").then((prefixes) => (this.prefixes = prefixes), complain);
    editor.commands.on("afterExec", ({ command, args }) => {
      clearTimeout(this.timer);
      const isTyped = command.name === "insertstring" && args?.length === 1;
      if (isTyped || (command.name === "backspace" && editor.completer?.activated)) {
        this.timer = setTimeout(() => this.offerAnew(editor), PAUSE_MS);
      }
    });
  }

  // Ace's own live completion asks once for each word, but the server sends only its best few.
  offerAnew(editor) {
    const word = ace.require("ace/autocomplete/util").getCompletionPrefix(editor);
    const popup = ace.require("ace/autocomplete").Autocomplete.for(editor);
    if (popup.activated) popup.updateCompletions(false);
    else if (word.length >= SHORTEST_WORD && editor.isFocused()) Object.assign(popup, { autoShown: true }).showPopup(editor);
  }

  getCompletions(editor, session, position, typed, offer) {
    const before = session.getLine(position.row).slice(0, position.column - typed.length);
    const own = (choices) => offer(null, choices.map((choice) => ({ ...choice, completer: this })));
    this.latest?.abort();
    if (OPEN.test(before.replace(CLOSED, "")) || /^(_:|-?\d+$)/.test(typed) || KEYWORDS.includes(typed.toLowerCase())) return own([]);
    if (typed[0] === "?" || typed[0] === "$") {
      const variables = new Set(session.getValue().match(/[?$]\w+/g));
      return own([...variables].filter((name) => name !== typed).map((value) => ({ value, meta: "variable" })));
    }
    const prefixes = { ...this.prefixes, ...declared(editor) };
    const isDeclaring = /PREFIX\s+$/i.test(before);
    const spelt = Object.entries(prefixes).map(([name, iri]) => ({ value: isDeclaring ? `${name}: <${iri}>` : `${name}:`, meta: "prefix" }));
    if (isDeclaring) return own(spelt);
    const [, prefix, rest] = typed.match(/^([^:]*):(.*)/) ?? [];
    const sought = Object.hasOwn(prefixes, prefix) ? { text: rest, namespace: prefixes[prefix] } : { text: typed };
    const { signal } = (this.latest = new AbortController());
    askFor("page/find", sought, signal).then(
      (result) => own([...entries(result, prefixes, typed), ...spelt.filter(({ value }) => value.startsWith(typed) && value !== typed)]),
      (error) => signal.aborted || this.complain(error),
    );
  }

  onInsert(editor, { value }) {
    const prefix = value.split(":")[0];
    if (Object.hasOwn(this.prefixes, prefix) && !Object.hasOwn(declared(editor), prefix)) {
      editor.session.insert({ row: 0, column: 0 }, `PREFIX ${prefix}: <${this.prefixes[prefix]}>\n`);
    }
  }
}
