package logging

import (
	"log/slog"
	"slices"
	"sync"

	"lcbgwd/internal/limits"
)

// recent keeps the last entries for a report, since the service may not read the journal.
type recent struct {
	mutex   sync.Mutex
	entries []entry
	// oldest is where the next one goes once all places are taken.
	oldest int
}

func (r *recent) keep(e entry) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if len(r.entries) < limits.LogLinesKept {
		r.entries = append(r.entries, e)
		return
	}
	r.entries[r.oldest] = e
	r.oldest = (r.oldest + 1) % limits.LogLinesKept
}

// RecentLines returns the last lines of the log, oldest first.
func (h handler) RecentLines() (lines []string) {
	r := &h.log.queue.recent
	r.mutex.Lock()
	entries := slices.Concat(r.entries[r.oldest:], r.entries[:r.oldest])
	r.mutex.Unlock()
	for _, e := range entries {
		lines = append(lines, terminalLine(e))
	}
	return lines
}

// Level returns the lowest level that is logged.
func (l *Log) Level() slog.Level { return l.level.Level() }
