// Every element is made here, and a string child is always text.

export function element(tag, attributes = {}, ...children) {
  const isDrawing = tag === "svg" || tag === "rect";
  const made = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value !== false && value !== undefined) made.setAttribute(name, value);
  }
  made.append(...children.filter((child) => child !== null));
  return made;
}

export const byId = (id) => document.getElementById(id);
export const counted = (number) => number.toLocaleString("en", { maximumFractionDigits: 6 });
