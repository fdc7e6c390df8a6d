// Sends dropped files as one update, and shows how far that is and what came of it.

import { byId, counted, element, failure, several } from "./dom.js";
import { address, askFor } from "./server.js";

const LINES_AROUND = 2, WIDEST_LINE = 160;
const CONSISTENCY = { checking: "checking consistency", unknown: "consistency unknown" };

const form = byId("adding");
const chooser = form.querySelector("input[type=file]");
const [bar, saying] = byId("progress").children;
const megabytes = (bytes) => `${counted(Math.round(bytes / 2 ** 20 * 10) / 10)} MiB`;

// fetch cannot tell how much has been sent.
function send(files) {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  const request = new XMLHttpRequest();
  request.open("POST", address("page/add"));
  const token = byId("token")?.value.trim();
  if (token) request.setRequestHeader("Authorization", `Bearer ${token}`);
  request.upload.onprogress = ({ loaded, total }) => {
    bar.value = loaded / total;
    saying.textContent = `Sending: ${megabytes(loaded)} of ${megabytes(total)}`;
  };
  let clock;
  request.upload.onload = () => {
    const start = Date.now();
    const tell = () => (saying.textContent = `Reading and reasoning: ${Math.round((Date.now() - start) / 1000)} s`);
    bar.removeAttribute("value");
    tell();
    clock = setInterval(tell, 1000);
  };
  return new Promise((resolve, reject) => {
    request.onloadend = () => {
      clearInterval(clock);
      if (request.status === 200) resolve(request.responseText);
      else if (request.status === 401) reject(new Error("The write token is missing or wrong."));
      else reject(new Error(request.responseText.trim() || "A file could not be read, or the connection broke. The overview shows whether anything was added."));
    };
    request.send(body);
  }).then(JSON.parse);
}

// Nothing for a packed file or another encoding, whose lines the browser cannot count.
async function excerpt(files, { file: name, line, column }) {
  const [file, ...namesakes] = files.filter((each) => each.name === name);
  const text = file && line && !namesakes.length ? await file.text() : "\0";
  if (text.includes("\0")) return null;
  const first = Math.max(line - LINES_AROUND, 1);
  const from = Math.max((column ?? 0) - WIDEST_LINE / 2, 0);
  const lines = text.split(/\r\n?|\n/, line + LINES_AROUND).slice(first - 1);
  const row = (each, place) =>
    element("span", { class: first + place === line ? "faulty" : false }, element("small", {}, `${first + place}`), each.slice(from, from + WIDEST_LINE));
  return element("pre", { class: "excerpt" }, ...lines.map(row));
}

async function added(inserted, names) {
  const status = await askFor("status");
  byId("size").textContent = `${counted(status.triples.asserted)} triples · ${CONSISTENCY[status.consistency] ?? status.consistency}`;
  const page = (route, words) => element("a", { href: address(route) }, words);
  const faults = [
    status.consistency === "inconsistent" ? "The data now contradicts itself." : "",
    status.not_understood.length ? `${several(status.not_understood.length, "import or axiom is", "imports or axioms are")} missing or not understood.` : "",
    status.skipped_count ? `${several(status.skipped_count, "statement was", "statements were")} skipped so far.` : "",
  ].filter(Boolean);
  return [
    element("p", { class: "notice exact" }, `Added ${several(inserted, "new triple", "new triples")} from ${names}. `, page("page/explore", "Explore"), " or ", page("", "query"), " them."),
    faults.length ? element("p", { class: "notice sound" }, `${faults.join(" ")} See the `, page("page/overview", "overview"), ".") : null,
  ];
}

async function outcomeOf(files) {
  const names = files.map((file) => file.name).join(", ");
  const [size, most] = [files.reduce((sum, file) => sum + file.size, 0), Number(form.dataset.mostBytes)];
  if (size > most) {
    throw new Error(`Nothing was added: ${names}: ${megabytes(size)} is more than the ${megabytes(most)} of --max-request-size. Compress it, or use owlbound load.`);
  }
  const outcome = await send(files);
  if (!outcome.error) return added(outcome.inserted, names);
  return [failure(new Error(`Nothing was added: ${outcome.error}`)), await excerpt(files, outcome)];
}

let waiting = Promise.resolve();

function add(files) {
  if (!files.length) return;
  waiting = waiting.then(async () => {
    bar.value = 0;
    saying.textContent = "Sending…";
    byId("progress").hidden = false;
    const parts = await outcomeOf(files).catch((error) => [failure(error)]);
    byId("progress").hidden = true;
    byId("outcomes").prepend(element("div", {}, ...parts));
  });
}

chooser.addEventListener("change", () => {
  add([...chooser.files]);
  chooser.value = "";
});
form.addEventListener("submit", (event) => event.preventDefault());
// On the whole page, or a near miss would make the browser open the file.
for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    event.preventDefault();
    byId("drop").classList.toggle("hovered", name === "dragover");
    if (name === "drop") add([...event.dataTransfer.files]);
  });
}
