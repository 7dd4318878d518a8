import { byId, html, onButton, patch, setText } from "./dom.js";
import { counted, dotted, moment, number } from "./format.js";
import { nodeName } from "./nodes.js";

const shownAtFirst = matchMedia("(max-width: 760px)").matches ? 5 : 12;
const linesAtMost = 3;
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
const whyUnread = {
  none: "It has not answered yet.",
  older_release: "It is an older release, so only its own page has its problems.",
  unknown_format: "Its state cannot be read by this release, so only its own page has its problems.",
  out_of_reach: "It is an older release, or a CAN bus may lie on the way, so only its own page has its problems.",
};
const tones = ["error", "warning", "plain", "good"];

let expanded = false;
let byID = new Map();
let redraw;

const label = (gateway) => gateway.name || gateway.node_id;

// One that went with the gateway between may well be running.
const isCutOff = (gateway) => gateway.state !== "present" && byID.get(gateway.via)?.state === gateway.state;

// verdict returns a tone and a word or two. Nothing is called well that cannot be seen.
function verdict(gateway) {
  const problems = gateway.problems.length + (gateway.unlisted_problems ?? 0);
  if (isCutOff(gateway)) return ["plain", "cut off"];
  if (gateway.state === "vanished") return ["error", "vanished"];
  if (gateway.state !== "present") return ["plain", gateway.state];
  if (problems > 0) return [gateway.problems.some((problem) => problem.severity === "error") ? "error" : "warning", counted(problems, "problem")];
  if (gateway.silent_nodes) return ["warning", `${number(gateway.silent_nodes.length)} silent`];
  return gateway.reading === "ok" ? ["good", "well"] : ["plain", "not read"];
}

// pageLink is a link to another gateway's page, or nothing if it is not there or has none.
export function pageLink(gateway, attributes, text) {
  return gateway?.state === "present" && gateway.page?.startsWith("http://")
    && html("a", { ...attributes, href: gateway.page, title: gateway.page }, text);
}

function note(gateway, now) {
  const since = moment(new Date(gateway.since), now);
  if (isCutOff(gateway)) return `Out of sight since ${since}.`;
  switch (gateway.state) {
    case "vanished": return `Missing since ${since}.`;
    case "left": return `Left in good order at ${since}.`;
    case "awaited": return "It was here before the last start.";
    default: return whyUnread[gateway.reading] ?? (!gateway.watches_nodes && "It does not watch its nodes, so a dead board may not show.");
  }
}

function item(gateway, now) {
  const [tone, word] = verdict(gateway);
  const lines = [
    ...gateway.problems.map((problem) => problem.summary),
    ...(gateway.silent_nodes ?? []).map((id) => `No answer from ${nodeName(id).replace(/ \(silent\)$/, "")}.`),
  ];
  const facts = dotted(
    gateway.reading === "ok" && counted(gateway.nodes, "node"),
    ...gateway.ports.filter((port) => !port.kind.endsWith("uplink")).map((port) => `${port.name} ${port.state}`),
    byID.has(gateway.via) && `by way of ${label(byID.get(gateway.via))}`,
    gateway.version && `lcbgwd ${gateway.version}`);
  const remark = note(gateway, now);
  return html("li", { class: tone, title: gateway.node_id },
    html("div", { class: "spread" },
      html("h3", {}, pageLink(gateway, {}, label(gateway)) || label(gateway)),
      html("span", { class: "badge" }, word)),
    facts && html("p", { class: "quiet" }, facts),
    lines.slice(0, linesAtMost).map((line) => html("p", { class: "reason" }, line)),
    lines.length > linesAtMost && html("p", { class: "quiet" }, `and ${number(lines.length - linesAtMost)} more`),
    remark && html("p", { class: "quiet" }, remark));
}

export function showGateways(status, now) {
  redraw = () => showGateways(status, now);
  byID = new Map(status.gateways.map((gateway) => [gateway.node_id, gateway]));
  const rank = (gateway) => tones.indexOf(verdict(gateway)[0]);
  const gateways = [...status.gateways].sort((a, b) => rank(a) - rank(b) || collator.compare(label(a), label(b)));
  byId("gateways").hidden = byId("gateways-link").hidden = gateways.length === 0;
  // Those in trouble are never folded away.
  const atFirst = Math.max(shownAtFirst, gateways.filter((gateway) => rank(gateway) < tones.indexOf("plain")).length);
  setText("gateway-count", number(gateways.length));
  patch(byId("gateway-list"),
    html("ul", {}, (expanded ? gateways : gateways.slice(0, atFirst)).map((gateway) => item(gateway, now))),
    gateways.length > atFirst && html("button", { type: "button", class: "plain", "aria-expanded": expanded },
      expanded ? "Show fewer" : `Show ${number(gateways.length - atFirst)} more`));
}

onButton("gateway-list", () => {
  expanded = !expanded;
  redraw();
});
