// Triples as nodes and arrows. Each part of the graph is laid out as its breadth-first tree, from left to
// right, so boxes never overlap; the remaining arrows are drawn across.

import { element } from "./dom.js";
import { address } from "./server.js";
import { isResource, Names } from "./terms.js";

const ROW = 30, BOX = 24, BEND = 26, HEAD = 7, MARGIN = 6, FONT = "13px system-ui, sans-serif";
const TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
const KINDS = { asserted: "asserted", inferred: "inferred", possible: "possible, not decided" };

const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: FONT });
const widthOf = (text) => Math.ceil(ruler.measureText(text).width);

// A name without a label is told by its end, so that loses its beginning.
function fitted(term, names, width) {
  const isName = isResource(term) && !names.labels.has(term);
  let text = names.text(term).replace(/\s+/g, " ");
  if (isName && term[0] === "_") return text.length > 10 ? `${text.slice(0, 9)}…` : text;
  if (isName && widthOf(text) > width) text = text.match(/([^#/:<>]*)\/?>?$/)[1] || text;
  if (widthOf(text) <= width) return text;
  const letters = isName ? [...text].slice(-80) : [...text].slice(0, 80);
  const cut = () => (isName ? `…${letters.join("")}` : `${letters.join("").trimEnd()}…`);
  while (letters.length && widthOf(cut()) > width) letters.splice(isName ? 0 : -1, 1);
  return cut();
}

// Each use of a literal is a node of its own.
function graphOf(links) {
  const nodes = new Map();
  const node = (term, key) => nodes.get(key) ?? nodes.set(key, { term, edges: [], children: [] }).get(key);
  const edges = links.map(([kind, s, p, o], place) => ({ kind, p, from: node(s, s), to: node(o, isResource(o) ? o : place) }));
  for (const edge of edges) for (const end of new Set([edge.from, edge.to])) end.edges.push(edge);
  return { nodes: [...nodes.values()], edges };
}

// Gives each node its depth, its children, and the edges that join it to its parent.
function grow(root) {
  const waiting = [Object.assign(root, { depth: 0, joins: [] })];
  for (const parent of waiting) {
    for (const edge of parent.edges) {
      const other = edge.from === parent ? edge.to : edge.from;
      if (other.depth === undefined) {
        waiting.push(Object.assign(other, { depth: parent.depth + 1, parent, joins: [] }));
        parent.children.push(other);
      }
      if (other.parent === parent) other.joins.push(Object.assign(edge, { child: other }));
    }
  }
}

// Returns where the rows below it begin.
function place(node, top) {
  const below = node.children.reduce((next, child) => place(child, next), top);
  const bottom = Math.max(below, top + ROW + 18 * Math.max(node.joins.length - 1, 0));
  node.y = (top + bottom) / 2;
  return bottom;
}

function arrow(edge, line, [tipX, tipY, sign], [labelX, labelY], names) {
  return element(
    "g",
    { class: `link ${edge.kind}` },
    element("title", {}, `${[edge.from.term, edge.p, edge.to.term].map((term) => names.text(term)).join(" → ")} (${KINDS[edge.kind]})`),
    element("path", { d: line }),
    element("path", { class: "head", d: `M${tipX} ${tipY}l${-sign * HEAD} -4v8z` }),
    element("text", { x: labelX, y: labelY }, edge.text),
  );
}

function alongTree(edge, names) {
  const { child } = edge;
  const { parent, joins } = child;
  const y = child.y + 18 * (joins.indexOf(edge) - (joins.length - 1) / 2);
  const [start, end] = [parent.x + parent.width, child.x];
  const bent = parent.columnEnd + BEND;
  const isForward = edge.to === child;
  const line = `M${start} ${parent.y}H${bent - BEND}C${bent - 8} ${parent.y} ${bent - BEND + 4} ${y} ${bent} ${y}H${end}`;
  // Arrows that lead back would all meet in one point, so their heads stand where they part.
  return arrow(edge, line, isForward ? [end, y, 1] : [bent - 3, y, -1], [bent + 8, y - 4], names);
}

function across(edge, turn, names) {
  const { from, to } = edge;
  const side = (node, other) => (node.depth > other.depth ? [node.x, -1] : [node.x + node.width, 1]);
  const [[x1, out1], [x2, out2]] = [side(from, to), side(to, from)];
  const [y1, y2] = from === to ? [from.y - 7, from.y + 7] : [from.y + 6, to.y + 6];
  const reach = from.depth === to.depth ? 40 + 14 * (turn % 3) : Math.abs(x2 - x1) / 2;
  const [c1, c2] = [x1 + out1 * reach, x2 + out2 * reach];
  const middle = (x1 + 3 * c1 + 3 * c2 + x2) / 8;
  const labelX = from.depth === to.depth ? middle + 4 : middle - widthOf(edge.text) / 2;
  edge.right = labelX + widthOf(edge.text);
  return arrow(edge, `M${x1} ${y1}C${c1} ${y1} ${c2} ${y2} ${x2} ${y2}`, [x2, y2, -out2], [labelX, (y1 + y2) / 2 + 4], names);
}

function box(node, isCentre, names) {
  const height = BOX + 18 * Math.max(node.joins.length - 1, 0);
  const parts = [
    element("title", {}, `${names.text(node.term)}\n${names.short(node.term)}`),
    element("rect", { x: node.x, y: node.y - height / 2, width: node.width, height, rx: isResource(node.term) ? 7 : 0 }),
    element("text", { x: node.x + 8, y: node.y + 4.5 }, node.text),
  ];
  if (!isResource(node.term)) return element("g", { class: "node literal" }, ...parts);
  const href = address("page/about", { term: node.term });
  return element("svg:a", { class: `node${isCentre ? " centre" : ""}`, href, "data-panel": "" }, ...parts);
}

function legend(note) {
  const key = ([kind, words]) =>
    element("span", {}, element("svg", { width: 28, height: 8, class: `link ${kind}` }, element("path", { d: "M0 4H28" })), " ", words);
  return element("figcaption", {}, ...Object.entries(KINDS).map(key), note ? element("span", {}, note) : null);
}

export function drawPicture(figure, { links, centre }, names, note) {
  figure.hidden = !links?.length;
  if (figure.hidden) return;
  const { nodes, edges } = graphOf(links);
  // On a phone the centre is a bare box: its name is the heading above.
  const isTight = centre && figure.clientWidth < 480;
  const room = isTight ? figure.clientWidth - 110 : Math.max(figure.clientWidth - 110, 330);
  const [forNode, forEdge] = (isTight ? [0.6, 0.4] : [0.37, 0.26]).map((share) => Math.min(share * room, 260));
  for (const node of nodes) {
    node.text = isTight && node.term === centre ? "" : fitted(node.term, names, forNode);
    node.width = widthOf(node.text) + 16;
  }
  for (const edge of edges) edge.text = edge.p === TYPE ? "a" : fitted(edge.p, names, forEdge);

  const weight = (node) => (node.term === centre ? Infinity : node.edges.length);
  let height = MARGIN + 6;
  for (const node of [...nodes].sort((one, other) => weight(other) - weight(one))) {
    if (node.depth !== undefined) continue;
    grow(node);
    height = place(node, height) + MARGIN;
  }
  let x = MARGIN;
  for (let depth = 0; nodes.some((node) => node.depth === depth); depth++) {
    const column = nodes.filter((node) => node.depth === depth);
    if (depth) x += BEND + 22 + Math.max(...column.flatMap((node) => node.joins.map((edge) => widthOf(edge.text))));
    const columnEnd = x + Math.max(...column.map((node) => node.width));
    for (const node of column) Object.assign(node, { x, columnEnd });
    x = columnEnd;
  }
  const arrows = edges.map((edge, turn) => (edge.child ? alongTree(edge, names) : across(edge, turn, names)));
  const width = Math.max(x, ...edges.map((edge) => edge.right ?? 0)) + MARGIN;
  const boxes = nodes.map((node) => box(node, node.term === centre, names));
  const drawing = element("svg", { width, height, role: "group", "aria-label": "The triples as a picture" }, ...arrows, ...boxes);
  figure.replaceChildren(element("div", { class: "scroll" }, drawing), legend(note));
}

export function drawPictures(inside) {
  for (const figure of inside.querySelectorAll("[data-picture]")) {
    const content = JSON.parse(figure.dataset.picture);
    drawPicture(figure, content, new Names(content), "(only a few of each kind)");
  }
}
