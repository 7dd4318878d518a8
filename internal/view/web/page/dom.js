// Text reaches the page only as text nodes and attribute values, never as markup.

export const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// patch changes only what differs, so that focus, selection and scrolling survive an update.
export function patch(parent, ...children) {
  const wanted = children.flat().filter(Boolean).map((child) => (child instanceof Node ? child : new Text(child)));
  const present = [...parent.childNodes];
  wanted.forEach((node, i) => (present[i] ? patchNode(present[i], node) : parent.append(node)));
  present.slice(wanted.length).forEach((node) => node.remove());
}

function patchNode(present, wanted) {
  if (present.isEqualNode(wanted)) {
    return;
  }
  if (present.nodeName !== wanted.nodeName || wanted.nodeType === Node.TEXT_NODE) {
    present.replaceWith(wanted);
    return;
  }
  for (const name of present.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) {
      present.removeAttribute(name);
    }
  }
  for (const { name, value } of wanted.attributes) {
    present.setAttribute(name, value);
  }
  patch(present, [...wanted.childNodes]);
}

export function setText(id, text) {
  if (byId(id).textContent !== text) {
    byId(id).textContent = text;
  }
}

// onButton handles the buttons inside an element, whichever it has at the time.
export function onButton(id, handle) {
  byId(id).addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (button) {
      handle(button);
    }
  });
}
