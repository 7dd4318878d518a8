import { byId, html, onButton, patch, setText } from "./dom.js";
import { ago, dotted, number } from "./format.js";
import { showPager } from "./pager.js";
import { matcher, searchText } from "./search.js";

const pageSize = matchMedia("(max-width: 760px)").matches ? 10 : 15;
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

let nodes = [];
let names = new Map();
let fetchedAt;
let page = 0;

export const place = (node) => (node.own ? "This gateway" : node.segment || "OpenLCB-TCP");

// sinceFetch returns how old a time was when the list came.
export const sinceFetch = (time) => fetchedAt - Date.parse(time);

// A remembered board that has not been heard in this run has the year 1.
export const lastHeard = (node) => (Date.parse(node.last_heard) < 0 ? "not yet" : ago(node.own ? 0 : sinceFetch(node.last_heard)));

export const isSilent = (node) => node.state === "silent";

const label = (node) => node.label || node.name;

export const nodeName = (id) => names.get(id) || id;

// nodeLink opens a node. Its content is the node's name, unless another is given.
export const nodeLink = (id, content = nodeName(id)) => html("a", { class: "node", href: `#node=${id}` }, content);

// findNode takes an ID, with or without its dots, or a name.
export function findNode(text) {
  const plain = (words) => words.toLowerCase().replace(/[\s.:]/g, "");
  return nodes.find((node) => plain(node.id) === plain(text)) ?? nodes.find((node) => label(node) && plain(label(node)) === plain(text));
}

function row(node) {
  const product = [node.manufacturer, node.model !== node.name && node.model].filter(Boolean).join(" ");
  const versions = dotted(
    node.hardware_version && `hardware ${node.hardware_version}`,
    node.software_version && `software ${node.software_version}`);
  const facts = dotted(node.description, [product, node.software_version].filter(Boolean).join(" "));
  return html("tr", {},
    html("td", { class: "name" },
      nodeLink(node.id, node.name ? html("strong", {}, label(node)) : html("span", { class: "quiet" }, "No name")),
      isSilent(node) && html("span", { class: "badge warning" }, "silent"),
      facts && html("p", { class: "quiet", title: versions }, facts)),
    html("td", { class: "id mono" }, node.id),
    html("td", { class: "alias mono" }, node.alias),
    html("td", { class: "where" }, html("p", {}, place(node)), html("p", { class: "quiet" }, node.gateway ?? node.link)),
    html("td", { class: "kind" }, node.kind),
    html("td", { class: "heard" }, lastHeard(node)),
    html("td", { class: "action" }, html("button",
      { type: "button", class: "plain", "data-id": node.id, "aria-label": `Traffic of ${label(node) || node.id}` }, "Traffic")));
}

function draw() {
  const matches = matcher(byId("node-search").value);
  const found = nodes.filter((node) => matches(node.searchText));
  const lastPage = Math.max(0, Math.ceil(found.length / pageSize) - 1);
  page = Math.max(0, Math.min(page, lastPage));
  const first = page * pageSize;
  const shown = found.slice(first, first + pageSize);
  patch(byId("node-rows"), shown.map(row));
  setText("node-count", found.length === nodes.length ? number(nodes.length) : `${number(found.length)} of ${number(nodes.length)}`);
  byId("node-empty").hidden = found.length > 0;
  showPager("node", page, pageSize, found.length);
}

export function showNodes(list, now) {
  for (const node of list) {
    node.searchText = searchText(
      [label(node), node.description, node.manufacturer, node.model, node.software_version, node.alias, place(node), node.link, node.gateway, node.kind, isSilent(node) && "silent"],
      [node.id]);
  }
  // The list comes by ID, and nodes without a name keep that order at the end. Silent ones come first.
  nodes = list.sort((a, b) => isSilent(b) - isSilent(a) || !a.name - !b.name || collator.compare(a.name, b.name));
  names = new Map(nodes.map((node) => [node.id, isSilent(node) ? `${label(node) || node.id} (silent)` : label(node)]));
  fetchedAt = now;
  draw();
}

export function onTraffic(handle) {
  onButton("node-rows", (button) => handle(button.dataset.id));
}

function turnTo(wanted) {
  page = wanted;
  draw();
}

byId("node-search").addEventListener("input", () => turnTo(0));
byId("node-previous").addEventListener("click", () => turnTo(page - 1));
byId("node-next").addEventListener("click", () => turnTo(page + 1));
