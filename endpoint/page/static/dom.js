// Every element is made here, and a string child is always text.

const DRAWN = ["svg", "rect", "path", "text", "title", "g"];

// "svg:a" is a link in a drawing.
export function element(tag, attributes = {}, ...children) {
  const isDrawing = DRAWN.includes(tag) || tag === "svg:a";
  const made = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag.replace("svg:", "")) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value !== false && value !== undefined) made.setAttribute(name, value);
  }
  made.append(...children.filter((child) => child !== null));
  return made;
}

export const byId = (id) => document.getElementById(id);
export const counted = (number) => number.toLocaleString("en", { maximumFractionDigits: 6 });
export const several = (number, one, many) => `${counted(number)} ${number === 1 ? one : many}`;
export const failure = (error) => element("p", { class: "notice error", role: "alert" }, error.message);
