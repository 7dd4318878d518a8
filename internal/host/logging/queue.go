package logging

import (
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"lcbgwd/internal/limits"
)

const flushDeadline = time.Second

// queue stands between the callers and an output that may block.
type queue struct {
	out      io.Writer
	render   func(entry) string
	waiting  chan queued
	recent   recent
	lost     atomic.Uint64
	stop     chan struct{}
	stopOnce sync.Once
	stopped  chan struct{}
}

type queued struct {
	entry
	// lostBefore puts the report of a loss where the gap is.
	lostBefore uint64
}

func newQueue(out io.Writer, render func(entry) string) *queue {
	q := &queue{
		out:     out,
		render:  render,
		waiting: make(chan queued, limits.LogQueue),
		stop:    make(chan struct{}),
		stopped: make(chan struct{}),
	}
	go q.run()
	return q
}

func (q *queue) put(e entry) {
	q.recent.keep(e)
	next := queued{entry: e, lostBefore: q.lost.Swap(0)}
	select {
	case q.waiting <- next:
	default:
		q.lost.Add(next.lostBefore + 1)
	}
}

func (q *queue) run() {
	defer close(q.stopped)
	for {
		select {
		case next := <-q.waiting:
			q.write(next)
		case <-q.stop:
			for len(q.waiting) > 0 {
				q.write(<-q.waiting)
			}
			return
		}
	}
}

func (q *queue) write(next queued) {
	q.reportLoss(next.lostBefore)
	if _, err := io.WriteString(q.out, q.render(next.entry)); err != nil {
		q.lost.Add(1)
	} else if len(q.waiting) == 0 {
		q.reportLoss(q.lost.Swap(0))
	}
}

func (q *queue) reportLoss(count uint64) {
	if count == 0 {
		return
	}
	loss := notice(slog.LevelWarn, "log lines were lost because the output did not take them", slog.Uint64("count", count))
	if _, err := io.WriteString(q.out, q.render(loss)); err != nil {
		q.lost.Add(count)
	}
}

func (q *queue) close() {
	q.stopOnce.Do(func() { close(q.stop) })
	select {
	case <-q.stopped:
	case <-time.After(flushDeadline):
	}
}
