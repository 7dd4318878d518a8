package eventtable

import (
	"testing"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status/statustest"
	"lcbgwd/olcb"
)

// The MTIs are from the table in Event Transport §4.
func TestAnEventHasTheStateThatAProducerLastAnnounced(t *testing.T) {
	table := New(1)
	for second, step := range []struct {
		what   string
		source olcb.NodeID
		mti    olcb.MTI
		want   State
	}{
		{"a consumer says valid", signals, 0x04C4, State{}},
		{"the producer says valid", detector, 0x0544, State{detector, true, epoch.Add(time.Second)}},
		{"it reports the event", detector, 0x05B4, State{detector, true, epoch.Add(time.Second)}},
		{"another producer says invalid", tool, 0x0545, State{tool, false, epoch.Add(3 * time.Second)}},
		{"that one no longer knows", tool, 0x0547, State{detector, true, epoch.Add(time.Second)}},
		{"the first restarts", detector, 0x0100, State{}},
	} {
		table.Add(step.source)
		table.Hear(&olcb.Message{MTI: step.mti, Source: step.source, Data: olcb.EventID(7).Append(nil)}, epoch.Add(time.Duration(second)*time.Second))
		if got, found := table.State(7, []olcb.NodeID{detector, signals, tool, 9}); got != step.want || found != (step.want != State{}) {
			t.Errorf("%s: got %+v, want %+v", step.what, got, step.want)
		}
	}
}

func TestStatesAreBoundedAsClaimsAre(t *testing.T) {
	table := New(1)
	table.claims = limits.IdentifiedEvents
	table.say(detector, 0x0544, 7)
	if _, found := table.State(7, []olcb.NodeID{detector}); found {
		t.Error("a state was kept for a claim that had no room")
	}
}

func TestTimesAreKeptAsIfTheClockWasNeverSet(t *testing.T) {
	table, started := New(1), time.Now()
	table.Add(detector)
	for event, now := range []time.Time{started, statustest.Stepped(t, started.Add(time.Second), 7*24*time.Hour)} {
		table.Hear(&olcb.Message{MTI: olcb.EventReport, Source: detector, Data: olcb.EventID(event).Append(nil)}, now)
	}
	if got := table.allReports()[1].At().Sub(table.Origin()); got != time.Second {
		t.Errorf("the second report came %v after the first", got)
	}
}
