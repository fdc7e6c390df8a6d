// Ties the form to its result. Without scripts, the server does the same for the first rows.

import { drawChart, drawStages } from "./charts.js";
import { byId, element } from "./dom.js";
import { Editor } from "./editor.js";
import { History } from "./history.js";
import { showInPanel, taken } from "./panel.js";
import { drawPicture } from "./picture.js";
import { Table } from "./table.js";
import { Names } from "./terms.js";

const form = byId("form");
const editor = new Editor(byId("query"), () => form.requestSubmit());
const past = new History(byId("history"));
let latest = null;

const asked = () => new URLSearchParams(new FormData(form));

function say(guarantee, ...words) {
  byId("guarantee").className = `notice ${guarantee}`;
  byId("guarantee").replaceChildren(...words);
}

function reason({ cause, message, remedy }) {
  const longest = Number(byId("reasons").dataset.longest);
  const mayTakeLonger = Number(form.elements.timeout?.value) < longest;
  const again = () => {
    form.elements.timeout?.remove();
    form.requestSubmit();
  };
  const button = element("button", { type: "button", click: again }, mayTakeLonger ? `Allow ${longest} s` : "Ask again");
  const parts = [element("b", {}, "Why not exact?"), ` ${message} `, element("em", {}, remedy), " ", cause === "time" ? button : null];
  return element("p", { class: "notice reason" }, ...parts);
}

function showPicture(result, names) {
  const all = (result.tally.certain ?? 0) + (result.tally.undecided ?? 0) + (result.tally.asserted ?? 0);
  const part = result.links?.length < all ? `the first ${result.links.length} triples; ` : "";
  drawPicture(byId("picture"), result, names, `(${part}what the query makes up counts as inferred)`);
}

function show(result, parameters) {
  const names = new Names(result);
  const explain = (row) => showInPanel("page/why", { method: "POST", body: new URLSearchParams([...parameters, ...row]) });
  if (parameters.get("answers") === "asserted") say("", result.sentence);
  else say(result.guarantee, element("b", {}, result.guarantee === "none" ? "No guarantee" : result.guarantee), " ", result.sentence);
  byId("hints").replaceChildren(...result.hints.map((hint) => element("p", { class: "notice hint" }, hint)));
  byId("reasons").replaceChildren(...result.reasons.map(reason));
  showPicture(result, names);
  new Table(byId("table"), result, names, explain);
  drawStages(byId("stage-chart"), result);
  drawChart(byId("chart"), result, names);
  byId("asked").replaceChildren(...[...parameters].map(([name, value]) => element("input", { type: "hidden", name, value })));
  byId("download").hidden = false;
  for (const button of byId("download").querySelectorAll("button")) {
    button.hidden = (button.dataset.for === "graph") !== (result.form === "CONSTRUCT");
  }
}

function fail(message) {
  say("");
  for (const id of ["reasons", "hints", "table"]) byId(id).replaceChildren();
  for (const id of ["picture", "stage-chart", "chart", "download"]) byId(id).hidden = true;
  byId("error").textContent = message;
  byId("error").hidden = false;
}

async function run() {
  const parameters = asked();
  latest?.abort();
  const { signal } = (latest = new AbortController());
  byId("result").setAttribute("aria-busy", "true");
  byId("error").hidden = true;
  say("", "Running…");
  try {
    const mistake = await editor.check();
    if (mistake) throw new Error(`Line ${mistake.line}, column ${mistake.column}: ${mistake.message}`);
    const response = await fetch("page/rows", { method: "POST", body: parameters, signal });
    if (!response.ok) throw new Error((await response.text()).trim());
    show(await response.json(), parameters);
    past.add(parameters);
  } catch (error) {
    if (signal.aborted) return;
    fail(error.message);
  }
  byId("result").setAttribute("aria-busy", "false");
}

function fill(search) {
  const parameters = new URLSearchParams(search);
  if (!parameters.has("query")) return false;
  editor.text = parameters.get("query");
  form.elements.answers.value = parameters.get("answers") ?? "certain";
  if (form.elements.repair) form.elements.repair.checked = parameters.get("repair") === "iar";
  return true;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (location.search !== `?${asked()}`) history.pushState(null, "", `?${asked()}`);
  run();
});
for (const control of [form.elements.answers, form.elements.repair]) {
  control?.addEventListener("change", () => form.requestSubmit());
}
addEventListener("popstate", () => fill(location.search) && run());

document.addEventListener("click", (event) => {
  const [details, example] = [taken(event, "a[data-panel]"), taken(event, ".queries a")];
  if (details) showInPanel(details);
  else if (example && fill(example.search)) form.requestSubmit();
});

byId("share").hidden = false;
byId("share").addEventListener("click", async ({ target }) => {
  history.replaceState(null, "", `?${asked()}`);
  try {
    await navigator.clipboard.writeText(location.href);
    target.textContent = "Link copied";
  } catch {
    // Browsers keep the clipboard from pages that are not served securely.
    target.textContent = "Copy it from the address bar";
  }
  setTimeout(() => (target.textContent = "Copy link"), 4000);
});

if (fill(location.search)) run();
