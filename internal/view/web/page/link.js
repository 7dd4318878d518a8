import { html } from "./dom.js";
import { counted, dotted, number } from "./format.js";
import { loadPlot } from "./plot.js";

const kinds = {
  can: "CAN bus",
  serial: "Serial adapter",
  gridconnect_client: "GridConnect client",
  gridconnect_uplink: "GridConnect uplink",
  openlcb_tcp_client: "Client",
  openlcb_tcp_uplink: "Uplink",
};
const tones = { up: "good", down: "error", stalled: "error", blocked: "warning" };
const controllerFaults = {
  error_warning: "The controller sees errors",
  error_passive: "The controller is error-passive",
  bus_off: "The controller is bus-off",
};

function busFaults(bus) {
  const lost = bus.overruns + bus.socket_overflows;
  return dotted(
    (bus.tx_errors > 0 || bus.rx_errors > 0) && `error counters: ${bus.tx_errors ?? 0} sending, ${bus.rx_errors ?? 0} receiving`,
    lost > 0 && `${counted(lost, "frame")} overrun`);
}

export function linkItem(link) {
  const { bus } = link;
  const controllerFault = controllerFaults[bus?.controller];
  const tone = link.state === "up" && controllerFault ? "warning" : (tones[link.state] ?? "warning");
  const reason = link.detail || controllerFault;
  const faults = bus && busFaults(bus);
  const facts = dotted(
    kinds[link.kind] ?? link.kind,
    link.gateway && link.name,
    link.peer,
    bus?.driver,
    bus?.adapter && `${bus.adapter} at ${number(bus.baud)} baud`,
    bus?.bitrate && `${number(bus.bitrate / 1000)} kbit/s`,
    counted(link.nodes, "node"),
    link.simple_filter === "on" && "simple-node filter",
    link.queued_bytes >= 1024 && `${number(link.queued_bytes >> 10)} KiB waiting`);
  return html("li", { class: `link ${tone}` },
    html("div", { class: "spread" }, html("strong", {}, link.gateway ?? link.name), html("span", { class: "badge" }, link.state)),
    html("p", { class: "quiet", title: `${number(link.in)} in, ${number(link.out)} out` }, facts),
    reason && html("p", { class: "reason" }, reason),
    faults && html("p", { class: "quiet" }, faults),
    bus && loadPlot(bus));
}
