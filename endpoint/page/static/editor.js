// The Ace editor in place of the text area, with the server's own syntax errors and vocabulary.

import { byId, element } from "./dom.js";
import { Names } from "./terms.js";

const PAUSE_MS = 400;
const WORD = /[\p{L}\p{N}_:?$-]/u;

// Ace's own rules take an IRI apart at its punctuation.
function sparqlMode() {
  const mode = new (ace.require("ace/mode/sparql").Mode)();
  const Rules = mode.HighlightRules;
  mode.HighlightRules = function () {
    const rules = new Rules();
    rules.getRules().start.unshift({ token: "entity", regex: /<[^<>"{}|^`\\\s]*>/ });
    return rules;
  };
  return mode;
}

function completer(words) {
  const names = new Names(words);
  const entry = (meta) => ({ iri }) => {
    const value = names.short(iri);
    const label = names.labels.has(iri) ? names.text(iri) : undefined;
    return { value, caption: value[0] === "<" ? value.split(/[#/]/).pop().slice(0, -1) : value, meta, docText: label };
  };
  const terms = [...words.classes.map(entry("class")), ...words.properties.map(entry("property"))];
  const prefixes = Object.entries(words.prefixes);
  return {
    identifierRegexps: [WORD],
    getCompletions(editor, session, position, typed, offer) {
      const before = session.getLine(position.row).slice(0, position.column - typed.length);
      if (/(^|\s)#/.test(before)) return offer(null, []);
      if (typed[0] === "?") {
        const variables = new Set(session.getValue().match(/\?\w+/g));
        return offer(null, [...variables].filter((name) => name !== typed).map((value) => ({ value, meta: "variable" })));
      }
      const isDeclaring = /PREFIX\s+$/i.test(before);
      const spelt = prefixes.map(([prefix, iri]) => ({ value: isDeclaring ? `${prefix}: <${iri}>` : `${prefix}:`, meta: "prefix" }));
      const choices = isDeclaring ? spelt : [...terms, ...spelt];
      offer(null, choices.map((choice) => ({ ...choice, completer: this })));
    },
    onInsert(editor, { value }) {
      const prefix = value.split(":")[0];
      const declared = [...editor.getValue().matchAll(/PREFIX\s+([^\s:]*):/gi)].map((found) => found[1]);
      if (Object.hasOwn(words.prefixes, prefix) && !declared.includes(prefix)) {
        editor.session.insert({ row: 0, column: 0 }, `PREFIX ${prefix}: <${words.prefixes[prefix]}>\n`);
      }
    },
  };
}

export class Editor {
  constructor(area, run) {
    ace.config.set("useStrictCSP", true);
    const place = element("div", { class: "editor" });
    area.after(place);
    area.hidden = true;
    this.area = area;
    this.ace = ace.edit(place, {
      value: area.value,
      mode: sparqlMode(),
      highlightActiveLine: false,
      highlightGutterLine: false,
      navigateWithinSoftTabs: true,
      useWorker: false,
      minLines: 9,
      maxLines: 24,
      wrap: true,
      tabSize: 2,
      showPrintMargin: false,
      showFoldWidgets: false,
      enableMobileMenu: false,
      enableBasicAutocompletion: true,
      enableLiveAutocompletion: true,
      liveAutocompletionThreshold: 2,
    });
    this.ace.completers = [];
    this.ace.renderer.setScrollMargin(8, 8);
    this.ace.textInput.getElement().setAttribute("aria-label", "SPARQL query");
    // Tab has to leave the editor, or a keyboard could not.
    this.ace.commands.bindKeys({ Tab: null, "Shift-Tab": null });
    this.ace.commands.addCommand({ name: "run", bindKey: "Ctrl-Enter|Command-Enter", exec: run });
    this.ace.on("change", () => this.changed());
  }

  set text(text) {
    this.ace.setValue(text, -1);
  }

  changed() {
    this.area.value = this.ace.getValue();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.check().catch((error) => this.complain(error)), PAUSE_MS);
  }

  complain(error) {
    byId("syntax").textContent = `The server cannot help with editing: ${error.message}`;
  }

  async learnWords() {
    const response = await fetch("page/words");
    if (!response.ok) throw new Error(await response.text());
    this.ace.completers = [completer(await response.json())];
  }

  // Marks the first syntax error, and returns it.
  async check() {
    const query = this.area.value;
    const response = await fetch("page/syntax", { method: "POST", body: new URLSearchParams({ query }) });
    if (!response.ok) throw new Error(await response.text());
    const mistake = await response.json();
    if (query === this.area.value) this.mark(mistake);
    return mistake;
  }

  mark(mistake) {
    const { session } = this.ace;
    session.removeMarker(this.marker);
    session.clearAnnotations();
    byId("syntax").textContent = mistake ? `Line ${mistake.line}, column ${mistake.column}: ${mistake.message}` : "";
    if (!mistake) return;
    const row = mistake.line - 1;
    // The server counts characters, and Ace their UTF-16 halves.
    const column = [...session.getLine(row)].slice(0, mistake.column - 1).join("").length;
    const length = session.getLine(row).slice(column).match(/^\S*/)[0].length;
    const start = length ? column : Math.max(column - 1, 0);
    this.marker = session.addMarker(new ace.Range(row, start, row, column + length), "mistake", "text");
    session.setAnnotations([{ row, column, text: mistake.message, type: "error" }]);
  }
}
