import { byId, setText } from "./dom.js";
import { eventTable } from "./eventtable.js";
import { number } from "./format.js";

const pageSize = matchMedia("(max-width: 760px)").matches ? 5 : 15;
const typingPause = 250;

let typingTimer;

const filters = () => [["search", byId("event-search").value.trim()], ["unconsumed", byId("event-unconsumed").checked]].filter(([, value]) => value);

const { turnTo } = eventTable("event", pageSize, filters, (total) => {
  const filtered = filters().length > 0;
  setText("event-count", filtered ? `${number(total)} found` : number(total));
  return filtered ? "No event matches." : "No event has been heard yet.";
});

export function showEventKnowledge(knowledge) {
  setText("event-knowledge", knowledge?.summary ?? "");
  setText("detail-knowledge", knowledge?.complete ? "" : knowledge?.summary ?? "");
}

byId("event-search").addEventListener("input", () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => turnTo(0), typingPause);
});
byId("event-unconsumed").addEventListener("change", () => turnTo(0));
