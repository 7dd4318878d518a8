package logging

import (
	"log/slog"
	"sync"
	"time"

	"lcbgwd/internal/limits"
)

// otherKinds shares one allowance once the table is full, as messages that are not constant fill it.
const otherKinds = "(various)"

// limiter admits limits.LogBurst lines of each message in a window that the first one opens.
type limiter struct {
	report func(entry)

	mu      sync.Mutex
	windows map[string]*window
}

type window struct {
	lines int
	level slog.Level
	timer *time.Timer
}

func newLimiter(report func(entry)) *limiter {
	return &limiter{report: report, windows: map[string]*window{}}
}

func (l *limiter) admit(message string, level slog.Level) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.windows[message] == nil && len(l.windows) >= limits.LogQueue {
		message = otherKinds
	}
	open := l.windows[message]
	if open == nil {
		open = &window{level: level, timer: time.AfterFunc(limits.LogWindow, func() {
			l.mu.Lock()
			defer l.mu.Unlock()
			l.end(message)
		})}
		l.windows[message] = open
	}
	open.lines++
	open.level = max(open.level, level)
	return open.lines <= limits.LogBurst
}

func (l *limiter) endAll() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for message := range l.windows {
		l.end(message)
	}
}

func (l *limiter) end(message string) {
	open := l.windows[message]
	if open == nil {
		return
	}
	open.timer.Stop()
	delete(l.windows, message)
	if suppressed := open.lines - limits.LogBurst; suppressed > 0 {
		l.report(notice(open.level, "similar log lines were suppressed",
			slog.Int("count", suppressed), slog.String("message", message)))
	}
}
