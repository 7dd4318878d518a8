// One node, opened over the page. The address says which, as in #node=05.01.01.01.8C.01, so that it
// can be shared and Back closes it.
import { byId, html, patch, setText } from "./dom.js";
import { eventTable } from "./eventtable.js";
import { dotted, duration, number } from "./format.js";
import { findNode, isSilent, lastHeard, place, sinceFetch } from "./nodes.js";

const pageSize = matchMedia("(max-width: 760px)").matches ? 5 : 8;
const kinds = { full: "Full node", simple: "Simple node, which needs only some of the layout's messages" };
const dialog = byId("detail");

// shownID is the node whose events the tables have.
let shownID;
let nodesKnown = false;

const wanted = () => new URLSearchParams(location.hash.slice(1)).get("node");

const tables = ["producer", "consumer"].map((role) =>
  eventTable(role, pageSize, () => shownID && [[role, shownID]], (total) => {
    setText(`${role}-count`, number(total));
    return "None that the gateway knows of.";
  }));

function starts(node) {
  if (!node.starts) {
    return "None heard since the gateway started";
  }
  const when = `${duration(sinceFetch(node.last_start))} ago`;
  return node.starts === 1 ? `Started once, ${when}` : `Started ${number(node.starts)} times, last ${when}`;
}

function facts(node) {
  return [
    ["Description", node.description],
    ["Product", [node.manufacturer, node.model].filter(Boolean).join(" ")],
    ["Hardware version", node.hardware_version],
    ["Software version", node.software_version],
    ["Place", dotted(node.segment ? `Segment ${node.segment}` : place(node), node.gateway, node.link)],
    ["Alias", node.alias],
    ["Kind", kinds[node.kind]],
    ["Last heard", !node.own && lastHeard(node)],
    ["Restarts", !node.own && starts(node)],
  ].filter(([, value]) => value).map(([term, value]) => html("div", {}, html("dt", {}, term), html("dd", {}, value)));
}

function draw() {
  const node = wanted() && findNode(wanted());
  if (node?.id !== shownID) {
    shownID = node?.id;
    tables.forEach((table) => table.restart());
    setText("producer-count", "");
    setText("consumer-count", "");
    dialog.scrollTop = 0;
  }
  if (!wanted() || !nodesKnown) {
    dialog.close();
    return;
  }
  patch(byId("detail-title"), node ? node.label || node.name || "No name" : "No such node", " ",
    node && isSilent(node) && html("span", { class: "badge warning" }, "silent"));
  setText("detail-id", node?.id ?? wanted());
  patch(byId("detail-facts"), node ? facts(node) : []);
  byId("detail-unknown").hidden = Boolean(node);
  byId("detail-events").hidden = byId("detail-traffic").hidden = !node;
  if (!dialog.open) {
    dialog.showModal();
  }
}

// redrawNodeDetail is called with each new list of nodes.
export function redrawNodeDetail() {
  nodesKnown = true;
  draw();
}

export function closeNodeDetail() {
  if (wanted()) {
    history.pushState(null, "", location.pathname + location.search);
    draw();
  }
}

export function onDetailTraffic(handle) {
  byId("detail-traffic").addEventListener("click", () => handle(shownID));
}

addEventListener("hashchange", draw);
byId("detail-close").addEventListener("click", closeNodeDetail);
// Escape closes the dialog by itself. A click on the dialog's own element is one beside its content.
dialog.addEventListener("close", () => dialog.open || closeNodeDetail());
dialog.addEventListener("click", ({ target }) => target === dialog && closeNodeDetail());
