package web

import (
	"context"
	"encoding/json"
	"net/http"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/view/monitor"
)

const (
	// A viewer gets at most batchEntries in each batchInterval, about ten full LCC buses, so that
	// putting a flood into words cannot take the processor from routing.
	batchInterval = 50 * time.Millisecond
	batchEntries  = 512
	aliveInterval = 3 * time.Second
)

// liveFeed sends one viewer's records as lines of JSON.
type liveFeed struct {
	source  *presenter
	viewer  *monitor.Viewer
	query   monitorQuery
	started time.Time
}

// run returns when the viewer has left or has taken nothing for writeTimeout.
func (f liveFeed) run(ctx context.Context, w http.ResponseWriter) {
	batches, alive := time.NewTicker(batchInterval), time.NewTicker(aliveInterval)
	defer batches.Stop()
	defer alive.Stop()
	for entries := f.alive(nil); send(w, entries) == nil; {
		select {
		case <-ctx.Done():
			return
		case <-alive.C:
			entries = f.alive(entries[:0])
		case <-batches.C:
			entries = f.batch(entries[:0])
		}
	}
}

func (f liveFeed) alive(entries []monitor.Entry) []monitor.Entry {
	if !f.query.raw {
		f.source.Watch()
	}
	return append(entries, monitor.Entry{Type: monitor.EntryAlive, Time: time.Now(), Serial: f.viewer.Expected(), StartedAt: f.started})
}

func (f liveFeed) batch(entries []monitor.Entry) []monitor.Entry {
	glossary := newGlossary(f.source)
	var record monitor.Record
	for read := 0; read < limits.MonitorRecords && len(entries) < batchEntries; read++ {
		missed, ok := f.viewer.Next(&record)
		if !ok {
			break
		}
		if missed > 0 {
			entries = append(entries, monitor.Entry{Type: monitor.EntryMissed, Time: time.Now(), Missed: missed})
		}
		if f.query.filter.Passes(&record) {
			entries = append(entries, record.Entry(glossary))
		}
	}
	return entries
}

func send(w http.ResponseWriter, entries []monitor.Entry) error {
	if len(entries) == 0 {
		return nil
	}
	controller, encoder := http.NewResponseController(w), json.NewEncoder(w)
	if err := controller.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return err
	}
	for i := range entries {
		if err := encoder.Encode(&entries[i]); err != nil {
			return err
		}
	}
	return controller.Flush()
}
