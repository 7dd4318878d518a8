import { byId, setText } from "./dom.js";
import { showEventKnowledge } from "./events.js";
import { onEventTraffic, redrawEvents } from "./eventtable.js";
import { clock, dotted, duration } from "./format.js";
import { showGateways } from "./gateways.js";
import { filterMonitor, offerSegments, renameNodes, showProblemTraffic } from "./monitor.js";
import { showNetwork } from "./network.js";
import { closeNodeDetail, onDetailTraffic, redrawNodeDetail } from "./nodedetail.js";
import { onTraffic, showNodes } from "./nodes.js";
import { poll } from "./poll.js";
import { onProblemTraffic, showProblems } from "./problems.js";

const interval = 2000;
let name = "LCC gateway";
let lastContact;

function showLost(lost) {
  byId("lost").hidden = !lost;
  document.body.classList.toggle("stale", lost);
}

function showStatus(status, now) {
  lastContact = new Date();
  showLost(false);
  status.problems ??= [];
  status.segments ??= [];
  status.gateways ??= [];
  name = status.name || "LCC gateway";
  document.title = `${status.problems.length > 0 ? `(${status.problems.length}) ` : ""}${name} · lcbgwd`;
  setText("name", name);
  setText("about", dotted(`lcbgwd ${status.version}`, `running for ${duration(now - Date.parse(status.started_at))}`));
  showProblems(status, now);
  showGateways(status, now);
  showNetwork(status);
  showEventKnowledge(status.events);
  offerSegments(status.segments.map((segment) => segment.name));
  return interval;
}

function lose(error) {
  console.warn(error);
  showLost(true);
  document.title = `(no contact) ${name} · lcbgwd`;
  const age = lastContact ? `What you see is from ${clock(lastContact)}. ` : "";
  setText("lost-detail", `${age}Check that lcbgwd is running and this device is on its network. The page keeps trying.`);
}

function showTraffic(id) {
  closeNodeDetail();
  filterMonitor(id);
}

poll(() => "api/status", showStatus, lose);
poll(() => "api/nodes", (nodes, now) => {
  showNodes(nodes, now);
  redrawNodeDetail();
  redrawEvents();
  renameNodes(nodes);
  // A long list is hard work for a small Pi, so it is asked for less often.
  return Math.min(interval + nodes.length, 8000);
}, console.warn);
onTraffic(showTraffic);
onDetailTraffic(showTraffic);
onEventTraffic(showTraffic);
onProblemTraffic(showProblemTraffic);
