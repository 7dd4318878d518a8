import { byId, html, patch, setText } from "./dom.js";
import { entryRow, note } from "./entry.js";
import { counted, moment, number } from "./format.js";
import { inOrder, searchHistory } from "./history.js";
import { kept, Log } from "./log.js";
import { saveGridConnect, saveText } from "./save.js";
import { matcher } from "./search.js";
import { follow } from "./stream.js";

const rowsAtFirst = 300;
const rowsAfterProblem = 100;
const drawInterval = 150;
const typingPause = 250;
// Long enough to press a button in another window and come back for the result.
const hiddenGrace = 60000;

const live = new Log();
// paused is what the list shows while it stands still: the live log as it was, or the traffic around
// a problem. Recording goes on meanwhile.
let paused = null;
// The list has the gateway's history after the first of these times and up to the second, if set.
let clearedAt, pausedAt;
let problem = null;
let newSincePause = 0;
let rowsShown = rowsAtFirst;
let connected = false;
let refusal = "";
let stopFollowing = null;
// newest is the last line of the stream that had a place in the order.
let newest = { order: 0 };
let searching = null;
let namedNodes = 0;
let drawnOrder = 0;
let drawTimer = null;
let hiddenTimer, typingTimer;

const showsFrames = () => byId("monitor-mode").value === "frames";
const showsQuestions = () => byId("monitor-questions").checked;
const unit = () => (showsFrames() ? "frame" : "message");

function draw() {
  drawTimer = null;
  const { matching, reach } = paused ?? live;
  const rows = byId("monitor-rows");
  const fresh = matching.slice(-rowsShown).filter((entry) => entry.order > drawnOrder);
  drawnOrder = matching.at(-1)?.order ?? 0;
  rows.prepend(...fresh.reverse().map(entryRow));
  while (rows.childElementCount > rowsShown) {
    rows.lastElementChild.remove();
  }
  byId("monitor-earlier").hidden = rowsShown >= kept || (matching.length <= rowsShown && !reach?.more);
  byId("monitor-empty").hidden = matching.length > 0;
  setText("monitor-empty", emptyText());
  const [state, tone] = paused ? ["paused", "warning"] : connected ? ["live", "good"] : ["not connected", "error"];
  setText("monitor-state", state);
  byId("monitor-state").className = `count ${tone}`;
  setText("monitor-pause", paused ? "Resume" : "Pause");
  setText("monitor-count", refusal ? `The gateway says: ${refusal}.` : summary(paused ?? live));
  byId("monitor-gridconnect").hidden = !showsFrames();
  byId("monitor-questions-choice").hidden = showsFrames();
}

function emptyText() {
  if (searching) return "Searching…";
  const filtered = byId("monitor-filter").value || byId("monitor-segment").value;
  return filtered ? "Nothing matches yet." : "Waiting for traffic. Press a button on the layout.";
}

function summary({ matching, reach }) {
  const count = counted(matching.filter((entry) => entry.type !== "note").length, unit());
  if (problem) {
    return `${count} around ${moment(new Date(problem.since))}, newest first.`;
  }
  const since = reach && !reach.more && !clearedAt && matching.length < kept && !(matching[0]?.order < reach.order) ? ` since ${moment(new Date(reach.time))}` : "";
  return `${count}${since}, newest first.${paused ? ` ${number(newSincePause)} more since the pause.` : ""}`;
}

function redraw() {
  const { scrollTop } = byId("monitor-log");
  byId("monitor-rows").replaceChildren();
  drawnOrder = 0;
  draw();
  byId("monitor-log").scrollTop = scrollTop;
}

// aroundProblem returns the traffic before and after a problem's start, with a note between them.
async function aroundProblem(query, signal) {
  const { since, summary } = problem;
  const { reach, entries } = await searchHistory({ ...query, until: since, last: Math.max(1, query.last - rowsAfterProblem - 1) }, signal);
  const gone = reach.serial > 1 && Date.parse(reach.time) > Date.parse(since);
  const later = gone ? [] : (await searchHistory({ ...query, last: 0, after: since, first: rowsAfterProblem }, signal)).entries;
  const text = gone ? `The traffic from then is no longer kept. The oldest is from ${moment(new Date(reach.time))}.` : summary;
  const start = { ...note(text, since), order: (entries.at(-1)?.order ?? reach.order - 1) + 0.5, start: true };
  return { reach, entries: [...entries, start, ...later] };
}

// searchBack fills the list from the gateway's history, up to a number of entries.
async function searchBack(last = rowsShown) {
  clearTimeout(typingTimer);
  searching?.abort();
  const request = (searching = new AbortController());
  const log = paused ?? live;
  const query = { raw: showsFrames(), search: byId("monitor-filter").value, segment: byId("monitor-segment").value, questions: String(showsQuestions()), last };
  try {
    const { reach, entries } = await (problem
      ? aroundProblem(query, request.signal)
      : searchHistory({ ...query, after: clearedAt, until: paused && pausedAt }, request.signal));
    if (problem) {
      log.clear();
    }
    log.merge(entries, reach);
    refusal = "";
  } catch (error) {
    if (request.signal.aborted) {
      return;
    }
    console.warn(error);
    refusal = connected ? error.message : refusal;
  }
  searching = null;
  redraw();
}

function record(entries) {
  newSincePause += live.add(entries);
  drawTimer ??= setTimeout(draw, drawInterval);
}

// gap is a note that stands for entries which the history may still have.
function gap(text, time) {
  newest = { ...newest, order: newest.order + 0.001 };
  return { ...note(text, time), order: newest.order, gap: true };
}

function receive(lines) {
  const entries = [];
  for (const line of inOrder(lines)) {
    if (line.type === "missed") {
      entries.push(gap(`Missed ${counted(line.missed, unit())}: they came too fast to show.`, line.time));
    } else if (line.type === "alive") {
      // It has the number of the entry that is to come.
      newest = { time: line.time, order: Math.max(newest.order, line.order - 1) };
    } else {
      entries.push((newest = line));
    }
  }
  record(entries);
  if (!connected) {
    connected = true;
    refusal = "";
    if (!problem) {
      searchBack();
    }
  }
}

function interrupt(why) {
  record(connected ? [gap(why)] : []);
  connected = false;
}

function start() {
  stopFollowing?.();
  stopFollowing = follow(showsFrames() ? "api/monitor?raw=true" : "api/monitor", receive, (reason) => {
    refusal = reason;
    interrupt("Recording stopped: the connection to the gateway broke.");
  });
}

function followVisibility() {
  clearTimeout(hiddenTimer);
  if (document.hidden) {
    hiddenTimer = setTimeout(() => {
      stopFollowing?.();
      stopFollowing = null;
      interrupt("Recording stopped while this tab was hidden.");
    }, hiddenGrace);
  } else if (!stopFollowing) {
    start();
  }
}

function applyFilter() {
  for (const log of [live, paused]) {
    log?.filter(matcher(byId("monitor-filter").value), byId("monitor-segment").value, showsQuestions());
  }
  rowsShown = rowsAtFirst;
  searching?.abort();
  searching = new AbortController();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(searchBack, typingPause);
  redraw();
}

function empty() {
  searching?.abort();
  searching = null;
  live.clear();
  paused?.clear();
  newSincePause = 0;
  rowsShown = rowsAtFirst;
}

function changeMode() {
  connected = false;
  newest = { ...newest, order: 0 };
  empty();
  redraw();
  start();
  if (problem) {
    searchBack().then(scrollToProblem);
  }
}

function setPaused(log) {
  [paused, pausedAt, problem, newSincePause] = [log, newest.time, null, 0];
}

async function save(write) {
  await searchBack(kept);
  write((paused ?? live).matching, showsFrames());
}

// renameNodes puts the past into words again once more names are known, as after the first look.
export function renameNodes(nodes) {
  const count = nodes.filter((node) => node.name).length;
  if (count <= namedNodes) {
    namedNodes = count;
  } else if (connected && !paused && !searching && !showsFrames()) {
    namedNodes = count;
    searchBack();
  }
}

export function offerSegments(names) {
  const select = byId("monitor-segment");
  const chosen = select.value;
  patch(select, html("option", { value: "" }, "All segments"), names.map((name) => html("option", { value: name }, name)));
  if (select.value !== chosen) {
    select.value = names.includes(chosen) ? chosen : "";
    applyFilter();
  }
}

function turnTo(filter) {
  clearedAt = undefined;
  byId("monitor-filter").value = filter;
  byId("monitor-segment").value = "";
  applyFilter();
  byId("monitor").scrollIntoView();
  byId("monitor-log").focus({ preventScroll: true });
  byId("monitor-log").scrollTop = 0;
}

// filterMonitor shows the messages from, to and about a node or an event.
export function filterMonitor(id) {
  setPaused(null);
  if (showsFrames()) {
    byId("monitor-mode").value = "messages";
    changeMode();
  }
  turnTo(id);
}

function scrollToProblem() {
  const log = byId("monitor-log");
  const start = log.querySelector(".start");
  if (start) {
    log.scrollTop += start.getBoundingClientRect().top - log.getBoundingClientRect().top - log.clientHeight / 4;
  }
}

// showProblemTraffic shows what was sent around a problem's start, until the user resumes.
export function showProblemTraffic(chosen) {
  setPaused(new Log());
  problem = chosen;
  turnTo("");
  searchBack().then(scrollToProblem);
}

byId("monitor-filter").addEventListener("input", applyFilter);
byId("monitor-segment").addEventListener("change", applyFilter);
byId("monitor-questions").addEventListener("change", applyFilter);
byId("monitor-mode").addEventListener("change", changeMode);
byId("monitor-save").addEventListener("click", () => save(saveText));
byId("monitor-gridconnect").addEventListener("click", () => save(saveGridConnect));
byId("monitor-earlier").addEventListener("click", () => {
  rowsShown += rowsAtFirst;
  searchBack();
});
byId("monitor-clear").addEventListener("click", () => {
  clearedAt = newest.time;
  setPaused(paused);
  empty();
  redraw();
});
byId("monitor-pause").addEventListener("click", () => {
  setPaused(paused ? null : live.copy());
  redraw();
  if (!live.reach) {
    searchBack();
  }
});
document.addEventListener("visibilitychange", followVisibility);
followVisibility();
