// The Ace editor in place of the text area, with the server's own syntax errors and vocabulary.

import { Completer } from "./completion.js";
import { byId, element } from "./dom.js";

const PAUSE_MS = 400;

// Ace's own rules take an IRI apart at its punctuation, and ASK after its AS.
function sparqlMode() {
  const mode = new (ace.require("ace/mode/sparql").Mode)();
  const Rules = mode.HighlightRules;
  mode.HighlightRules = function () {
    const rules = new Rules();
    rules.getRules().start.unshift({ token: "entity", regex: /<[^<>"{}|^`\\\s]*>/ }, { token: "keyword", regex: /\b[Aa][Ss][KkCc]\b/ });
    return rules;
  };
  return mode;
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
    });
    this.ace.completers = [new Completer(this.ace, (error) => this.complain(error))];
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
