import { entrySearchText } from "./entry.js";

export const kept = 10000;

function push(list, entries) {
  for (const entry of entries) {
    list.push(entry);
  }
  list.splice(0, list.length - kept);
}

// Log holds the latest entries, oldest first, as their field "order" has them. Those that match are
// kept apart, so that a busy layout does not push out the rare ones that the filter waits for.
export class Log {
  all = [];
  matching = [];
  // reach is the opening line of the last search of the gateway's history, for this filter.
  reach = null;
  #passes = (entry) => !entry.question;

  // add returns how many of the entries match.
  add(entries) {
    const newest = this.matching.at(-1)?.order ?? 0;
    const matching = entries.filter((entry) => entry.order > newest && this.#passes(entry));
    push(this.all, entries);
    push(this.matching, matching);
    return matching.length;
  }

  // merge takes all that matches from reach on, which closes the gaps that notes there stand for.
  merge(entries, reach) {
    const stays = (entry) => !entry.gap || entry.order < reach.order;
    const byOrder = new Map([...this.matching.filter(stays), ...entries.filter(this.#passes)].map((entry) => [entry.order, entry]));
    this.matching = [...byOrder.values()].sort((a, b) => a.order - b.order).slice(-kept);
    this.reach = reach;
  }

  filter(matches, segment, questions) {
    this.#passes = (entry) => entry.type === "note" ||
      ((questions || !entry.question) && (!segment || entry.segment === segment) && matches(entrySearchText(entry)));
    const byOrder = new Map([...this.all, ...this.matching].filter(this.#passes).map((entry) => [entry.order, entry]));
    this.matching = [...byOrder.values()].sort((a, b) => a.order - b.order).slice(-kept);
    this.reach = null;
  }

  clear() {
    this.all = [];
    this.matching = [];
    this.reach = null;
  }

  copy() {
    const copy = new Log();
    copy.all = [...this.all];
    copy.matching = [...this.matching];
    copy.reach = this.reach;
    copy.#passes = this.#passes;
    return copy;
  }
}
