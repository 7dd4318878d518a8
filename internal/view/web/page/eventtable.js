import { byId, html, onButton, patch, setText } from "./dom.js";
import { ago, counted, dotted, number } from "./format.js";
import { nodeLink, nodeName } from "./nodes.js";
import { showPager } from "./pager.js";
import { poll } from "./poll.js";

const mostNamed = 3;
const interval = 3000;
const stateMeanings = { valid: "was so", invalid: "was not so" };

const tables = [];
let showTraffic;

function head() {
  const titles = { name: "Event", producers: "Produced by", consumers: "Consumed by", state: "Announced", reports: "Reported", heard: "Last seen" };
  return html("thead", {}, html("tr", {},
    Object.entries(titles).map(([kind, title]) => html("th", { class: kind }, title)),
    html("th", { class: "action" }, html("span", { class: "unseen" }, "Traffic"))));
}

function nodesCell(kind, label, ids) {
  const links = ids.slice(0, mostNamed).flatMap((id, i) => [i > 0 && ", ", nodeLink(id)]);
  const more = ids.length > mostNamed && html("span", { class: "quiet" }, ` and ${number(ids.length - mostNamed)} more`);
  return html("td", { class: kind, "data-label": label, title: ids.slice(0, 40).map((id) => dotted(id, nodeName(id) !== id && nodeName(id))).join("\n") },
    ids.length > 0 ? links : html("span", { class: "quiet" }, "none known"), more);
}

function stateCell({ state, state_at: at, state_from: producer }, now) {
  if (!state) {
    return html("td", { class: "state" });
  }
  const title = `${nodeName(producer)} announced that what this event reports ${stateMeanings[state] ?? state}. That may have changed since.`;
  return html("td", { class: "state", "data-label": "Announced", title },
    html("span", { class: `badge ${state}` }, state), " ", html("span", { class: "quiet" }, ago(now - Date.parse(at))));
}

function row(event, now) {
  const name = event.name ? html("strong", {}, event.name) : html("span", {}, event.range_end ? "A range of events" : event.meaning ?? "");
  // A range shows only the bytes in which its end differs.
  const same = event.range_end && [...event.id].findIndex((digit, i) => digit !== event.range_end[i]);
  const id = event.range_end ? `${event.id} to ${event.range_end.slice(same - (same % 3))}` : event.id;
  return html("tr", {},
    html("td", { class: "name" }, name, html("p", { class: name.textContent ? "quiet mono" : "mono" }, id)),
    nodesCell("producers", "From", event.producers),
    nodesCell("consumers", "To", event.consumers),
    stateCell(event, now),
    html("td", { class: "reports" }, event.count > 0 && counted(event.count, "time")),
    html("td", { class: "heard" }, event.last_seen && ago(now - Date.parse(event.last_seen))),
    html("td", { class: "action" }, !event.range_end && html("button",
      { type: "button", class: "plain", "data-id": event.id, "aria-label": `Traffic of ${event.name || event.id}` }, "Traffic")));
}

// eventTable fills the element with the ID NAME-table with a page of events, and keeps it current.
// filters returns the parameters for api/events, or nothing while the table is out of sight. showTotal
// is told how many events there are, and returns the words for none.
export function eventTable(name, pageSize, filters, showTotal) {
  let page = 0;
  let lastPage = 0;
  let shown = { events: [] };

  const button = (id, text) => html("button", { id: `${name}-${id}`, type: "button" }, text);
  byId(`${name}-table`).append(
    html("table", { class: "events" }, head(), html("tbody", { id: `${name}-rows` })),
    html("p", { id: `${name}-empty`, class: "empty", hidden: "" }),
    html("div", { id: `${name}-pager`, class: "footer", hidden: "" },
      html("span", { id: `${name}-range` }), button("previous", "Previous"), button("next", "Next")));

  const draw = () => patch(byId(`${name}-rows`), shown.events.map((event) => row(event, shown.now)));

  function show(events, now, { headers, milliseconds }) {
    const total = Number(headers.get("X-Total-Count"));
    lastPage = Math.max(0, Math.ceil(total / pageSize) - 1);
    if (page > lastPage) {
      page = lastPage;
      return 0;
    }
    shown = { events, now };
    draw();
    setText(`${name}-empty`, showTotal(total));
    byId(`${name}-empty`).hidden = total > 0;
    showPager(name, page, pageSize, total);
    // A large table is hard work for a small Pi, so it gets most of its time back.
    return Math.min(Math.max(interval, 20 * milliseconds), 60000);
  }

  const path = () => filters() && `api/events?${new URLSearchParams([...filters(), ["offset", page * pageSize], ["limit", pageSize]])}`;
  const refresh = poll(path, show, console.warn, 60000);

  function turnTo(wanted) {
    page = Math.max(0, Math.min(wanted, lastPage));
    refresh();
  }

  // restart also takes away the rows at once, for filters that have nothing to do with the last.
  function restart() {
    shown = { events: [] };
    draw();
    byId(`${name}-empty`).hidden = byId(`${name}-pager`).hidden = true;
    turnTo(0);
  }

  byId(`${name}-previous`).addEventListener("click", () => turnTo(page - 1));
  byId(`${name}-next`).addEventListener("click", () => turnTo(page + 1));
  onButton(`${name}-rows`, ({ dataset }) => showTraffic(dataset.id));
  tables.push(draw);
  return { turnTo, restart };
}

// redrawEvents is called when the nodes' names may have changed.
export function redrawEvents() {
  tables.forEach((draw) => draw());
}

export function onEventTraffic(handle) {
  showTraffic = handle;
}
