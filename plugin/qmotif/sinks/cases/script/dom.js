// Making elements. A string always becomes text, so no user's words are read as markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === true) element.setAttribute(name, "");
    else if (value || value === 0) element.setAttribute(name, value);
  }
  return fill(element, children);
}

/** Children may be nested lists. Those that are false, null or 0 are skipped. */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function classes(...names) {
  return names.filter(Boolean).join(" ");
}

export function badge(text, kind) {
  return [" ", html("bdi", { class: classes("badge", kind) }, text)];
}

export function facts(...parts) {
  const joined = parts.filter(Boolean).map((part, place) => [place > 0 && " · ", part]);
  return html("p", { class: "facts" }, joined);
}

/** The heading of a view, with what can be done there. */
export function viewTitle(heading, ...actions) {
  const print = html("button", { type: "button", click: () => window.print() }, "Print");
  return html(
    "div",
    { class: "title" },
    html("h1", { tabindex: -1 }, heading),
    html("nav", { class: "screen", "aria-label": "Actions" }, actions, print),
  );
}

/** A panel that a link opened. It takes the focus. */
export function panel(heading, close, ...content) {
  const title = html("div", { class: "title" }, html("h2", {}, heading), html("nav", {}, close));
  return html("section", { class: "opened screen", tabindex: -1 }, title, content);
}
