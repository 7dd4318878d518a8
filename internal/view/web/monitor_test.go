package web

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.einride.tech/can"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/olcb"
)

func (f *fixture) event(segment string, source olcb.NodeID, event olcb.EventID) {
	f.hear(segment, olcb.Message{MTI: olcb.EventReport, Source: source, Data: event.Append(nil)})
}

func (f *fixture) hear(segment string, message olcb.Message) {
	f.locked(func() {
		f.history.Message(time.Unix(100, 0), segment, "can0", message)
		f.table.Add(message.Source)
		f.table.Hear(&message, time.Unix(100, 0))
	})
}

func (f *fixture) frame(segment string, frame can.Frame) {
	f.locked(func() { f.history.Frame(time.Now(), segment, "", frame) })
}

// viewing reports whether a viewer of messages is being served, which keeps the gateway watching.
func (f *fixture) viewing() bool {
	before := f.watches.Load()
	pass(limits.Watching / 2)
	return f.watches.Load() > before
}

// pass moves the fake clock on.
func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func TestMonitorFiltersMessages(t *testing.T) {
	const stop = 0x0100_0000_0000_FFFD
	withServer(t, func(f *fixture) {
		next := f.view("?node=05.01.01.01.8C.01&segment=yard&event=010000000000FFFD")
		f.event("main", panel, stop)
		f.event("yard", panel+1, stop)
		f.event("yard", panel, stop+1)
		f.event("yard", panel, stop)
		want := monitor.Entry{
			Type: "message", Time: time.Unix(100, 0), Serial: 4, Segment: "yard", Link: "can0", MTI: "0x05B4",
			Source: "05.01.01.01.8C.01", SourceName: "Panel", Event: "01.00.00.00.00.00.FF.FD",
			Title: "Event", Detail: "01.00.00.00.00.00.FF.FD (emergency stop)", Data: "010000000000FFFD", Length: 8,
		}
		if diff := cmp.Diff(want, next()); diff != "" {
			f.Error(diff)
		}
	})
}

func TestRawMonitorFiltersFramesAndFetchesNoNames(t *testing.T) {
	withServer(t, func(f *fixture) {
		next := f.view("?raw=true&segment=yard")
		f.event("yard", panel, 1)
		f.frame("main", can.Frame{ID: 0x10700111, IsExtended: true})
		f.frame("yard", can.Frame{ID: 0x10700222, IsExtended: true})
		if entry := next(); entry.Type != "frame" || entry.Header != "10700222" || f.watches.Load() != 0 {
			f.Errorf("got %+v and %d watches", entry, f.watches.Load())
		}
	})
}

func TestQuietMonitorStaysOpenAndKeepsWatching(t *testing.T) {
	withServer(t, func(f *fixture) {
		a := f.request(http.MethodGet, "/api/monitor")
		go func() { _, _ = io.Copy(io.Discard, a.body) }()
		for range 100 {
			if !f.viewing() {
				f.Fatal("the stream has stopped watching")
			}
		}
		f.server.Close()
		if f.viewing() {
			f.Error("the stream outlives the server")
		}
	})
}

func TestSlowViewerIsToldHowMuchItMissed(t *testing.T) {
	const total = 3 * limits.MonitorRecords
	withServer(t, func(f *fixture) {
		next := f.view("")
		for event := range olcb.EventID(total) {
			f.event("main", panel, event)
		}
		var missed uint64
		for expected := olcb.EventID(0); expected < total; expected++ {
			entry := next()
			if entry.Type == "missed" {
				missed += entry.Missed
				expected, entry = expected+olcb.EventID(entry.Missed), next()
			}
			if entry.Event != expected.String() {
				f.Fatalf("got event %s, want %s", entry.Event, expected)
			}
		}
		if missed < total-limits.MonitorRecords {
			f.Errorf("told of %d missed", missed)
		}
	})
}

func TestStuckViewerIsClosed(t *testing.T) {
	withServer(t, func(f *fixture) {
		conn := f.dial()
		if _, err := io.WriteString(conn, "GET /api/monitor HTTP/1.1\r\nHost: gateway\r\n\r\n"); err != nil {
			f.Fatal(err)
		}
		synctest.Wait()
		if f.watches.Load() == 0 {
			f.Fatal("the viewer was not let in")
		}
		pass(time.Minute)
		if _, err := conn.Read(make([]byte, 1)); err == nil {
			f.Error("a viewer that reads nothing is still there after a minute")
		}
	})
}

func TestViewersAreCapped(t *testing.T) {
	withServer(t, func(f *fixture) {
		first := f.request(http.MethodGet, "/api/monitor")
		for range limits.Viewers - 1 {
			f.view("?raw=true")
		}
		a := f.request(http.MethodGet, "/api/monitor")
		if a.code != http.StatusServiceUnavailable || !strings.Contains(f.text(a), "viewers") || f.refused.Load() != 1 {
			f.Fatalf("got %d and %d refusals", a.code, f.refused.Load())
		}
		first.body.Close()
		synctest.Wait()
		f.view("")
	})
}
