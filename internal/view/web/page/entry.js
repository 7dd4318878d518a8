import { html } from "./dom.js";
import { preciseClock } from "./format.js";
import { searchText } from "./search.js";

const faults = new Set(["0x0068", "0x00A8", "0x0A48"]);
const eventReports = new Set(["0x05B4", "0x0F14"]);

export const note = (text, time = new Date().toISOString()) => ({ type: "note", time, text });

export const place = (entry) => entry.segment || (entry.link ? "OpenLCB-TCP" : "gateway");

export function frameText(entry) {
  return `${entry.header}#${entry.remote ? `R${entry.length ?? ""}` : (entry.data ?? "")}`;
}

function parties(entry) {
  const source = entry.source_label || entry.source_name || entry.source;
  return entry.destination ? `${source} → ${entry.destination_label || entry.destination_name || entry.destination}` : source;
}

// The gateway searches its history in the same text: see internal/view/monitor/search.go.
export function entrySearchText(entry) {
  entry.searchText ??= searchText(
    [entry.title, entry.detail, entry.source_name, entry.destination_name, entry.source_label, entry.destination_label, entry.consumed_by,
      entry.question, place(entry), entry.mti, entry.header && frameText(entry)],
    [entry.source, entry.destination, entry.event, ...(entry.consumers ?? [])]);
  return entry.searchText;
}

function tone(entry) {
  if (faults.has(entry.mti)) return "error";
  return eventReports.has(entry.mti) ? "event" : "";
}

// detail lets the ID of an event with a name step back.
function detail({ detail, event_name: name }) {
  return name && detail.startsWith(name) ? [name, html("span", { class: "quiet" }, detail.slice(name.length))] : detail;
}

export function entryRow(entry) {
  const time = html("time", { class: "mono" }, preciseClock(new Date(entry.time)));
  if (entry.type === "note") {
    return html("li", { class: entry.start ? "note start" : "note" }, time, html("span", {}, entry.text));
  }
  return html("li", { class: tone(entry) }, time,
    html("span", { class: "place", title: entry.link ?? "" }, place(entry)),
    entry.type === "frame"
      ? html("span", { class: "who mono" }, frameText(entry))
      : html("span", { class: "who", title: [entry.source, entry.destination].filter(Boolean).join(" → ") }, parties(entry)),
    html("span", { class: "what" }, html("b", {}, entry.title), " ", detail(entry),
      entry.consumed_by && html("span", { title: "Consumers" }, ` → ${entry.consumed_by}`),
      entry.question && " ", entry.question && html("span", { class: "badge" }, `gateway's ${entry.question}`)));
}
