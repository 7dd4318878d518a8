import { byId, html, onButton, patch, svg } from "./dom.js";
import { counted, moment } from "./format.js";
import { pageLink } from "./gateways.js";

const shownAtFirst = 4;
const circle = "M12 2.5a9.5 9.5 0 1 0 0 19a9.5 9.5 0 1 0 0-19";
const icons = {
  good: `${circle}M8 12.3l2.8 2.8l5.2-5.8`,
  warning: "M12 3.5L2.5 20h19zM12 10v4.5M12 17.2v.1",
  error: `${circle}M12 7.5v5.5M12 16.3v.1`,
};

let expanded = false;
let problems = [];
let redraw;

function notice(tone, title, text, aside) {
  return html("div", { class: `notice ${tone}` },
    svg("svg", { viewBox: "0 0 24 24", role: "img", "aria-label": tone }, svg("path", { d: icons[tone] })),
    html("div", {}, html("h2", {}, title), html("p", {}, text)),
    aside);
}

// Another gateway's problem leads to that gateway's page, which has the traffic.
function problemNotice(problem, index, status, now) {
  const reporter = status.gateways.find((gateway) => gateway.node_id === problem.gateway);
  return notice(problem.severity === "error" ? "error" : "warning", problem.summary, problem.advice,
    html("span", { class: "quiet" }, `since ${moment(new Date(problem.since), now)}`,
      pageLink(reporter, {}, "Its page")
        || html("button", { type: "button", class: "plain", "data-index": index, title: "The traffic around its start" }, "Traffic")));
}

export function showProblems(status, now) {
  redraw = () => showProblems(status, now);
  problems = status.problems;
  if (problems.length === 0) {
    patch(byId("problems"), notice("good", "All is well", "The gateway sees no problem."));
    return;
  }
  const more = problems.length - shownAtFirst;
  patch(byId("problems"),
    (expanded ? problems : problems.slice(0, shownAtFirst)).map((problem, index) => problemNotice(problem, index, status, now)),
    more > 0 && html("button", { type: "button", class: "plain", "aria-expanded": expanded },
      expanded ? "Show fewer" : `Show ${counted(more, "more problem")}`));
}

export function onProblemTraffic(handle) {
  onButton("problems", ({ dataset: { index } }) => index && handle(problems[index]));
}

onButton("problems", ({ dataset: { index } }) => {
  if (!index) {
    expanded = !expanded;
    redraw();
  }
});
