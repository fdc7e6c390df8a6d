// Reads counts, as intervals, from a server that was started with --cors and this page's origin.

const ENDPOINT = new URLSearchParams(location.search).get("endpoint") ?? "http://127.0.0.1:7878";
const REFRESH_MS = 30_000;
const QUERY = `
  PREFIX : <http://example.org/clinic#>
  PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
  SELECT ?label (COUNT(DISTINCT ?patient) AS ?patients) WHERE {
    VALUES ?need { :NeedsFollowUp :NeedsIsolation :NeedsCulture :NeedsSpecialist }
    ?patient a ?need . ?need rdfs:label ?label
  } GROUP BY ?label`;

const [settle, tiles, state] = ["settle", "tiles", "state"].map((id) => document.getElementById(id));

function tile({ group, intervals: { patients: { lower, upper } } }) {
  const [item, figure] = ["li", "b"].map((tag) => document.createElement(tag));
  figure.textContent = upper === lower ? lower : upper === null ? `${lower} or more` : `${lower} to ${upper}`;
  item.classList.toggle("open", upper !== lower);
  item.append(figure, group.label.value);
  return item;
}

async function refresh() {
  try {
    const body = new URLSearchParams({ query: QUERY, answers: settle.checked ? "certain" : "lower" });
    const response = await fetch(`${ENDPOINT}/bounds`, { method: "POST", body });
    if (!response.ok) throw new Error(await response.text());
    const { counts, consistency } = await response.json();
    const groups = (counts ?? []).sort((one, other) => one.group.label.value.localeCompare(other.group.label.value));
    tiles.replaceChildren(...groups.map(tile));
    state.textContent = `Data: ${consistency}. Read at ${new Date().toLocaleTimeString()}.`;
  } catch (error) {
    tiles.replaceChildren();
    state.textContent = `${ENDPOINT} cannot be read (${error.message}). Does it run with --cors ${location.origin}?`;
  }
}

settle.addEventListener("change", refresh);
setInterval(refresh, REFRESH_MS);
refresh();
