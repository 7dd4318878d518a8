package ownnode

import (
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

const well, problem = "050101018C000001", "050101018C000002"

func TestHealthEventsAreAnnouncedReportedAndAnswered(t *testing.T) {
	r, isWell := start(t), true
	r.send(olcb.IdentifyEventsGlobal, "")
	r.expect()
	if r.Take(olcb.Message{MTI: olcb.IdentifyEventsAddressed}) {
		t.Error("a node without events takes Identify Events")
	}

	r.ProduceHealth(func() bool { return isWell })
	r.clock.Run(0)
	r.expect("0547 "+well, "0547 "+problem)
	r.clock.Run(3 * time.Second)
	r.expect("0544 "+well, "0545 "+problem, "05B4 "+well)

	isWell = false
	r.clock.Run(4 * time.Second)
	r.expect("0545 "+well, "0544 "+problem, "05B4 "+problem)
	for _, mti := range []olcb.MTI{olcb.IdentifyEventsGlobal, olcb.IdentifyEventsAddressed} {
		r.send(mti, "")
		r.expect("0545 "+well, "0544 "+problem)
	}
	r.send(eventproto.IdentifyProducer, problem)
	r.send(eventproto.IdentifyProducer, "050101018C000003")
	r.send(eventproto.IdentifyConsumer, well)
	r.expect("0544 " + problem)

	if r.self.Protocols&responder.EventExchange == 0 {
		t.Error("the node does not claim events")
	}
	r.ProduceHealth(nil)
	if r.self.Protocols != Protocols || !r.clock.Next().IsZero() {
		t.Error("the events have not ended")
	}
}

func (r *rig) reports() []string {
	reports := slices.DeleteFunc(r.said, func(line string) bool { return !strings.HasPrefix(line, "05B4") })
	r.said = nil
	return reports
}

func TestHealthEventsDoNotFlap(t *testing.T) {
	// A problem lasts for some seconds of each period, for an hour.
	for _, c := range []struct{ lasts, period, mostReports int }{{2, 5, 0}, {5, 10, 1}, {5, 30, 3}, {10, 120, 7}} {
		r, isWell := start(t), true
		r.ProduceHealth(func() bool { return isWell })
		r.clock.Run(time.Minute)
		r.reports()
		for second := range 3600 {
			isWell = second%c.period >= c.lasts
			r.clock.Run(time.Second)
		}
		if got := r.reports(); len(got) != c.mostReports || (len(got) > 0 && got[len(got)-1] != "05B4 "+problem) {
			t.Errorf("%+v gives %q", c, got)
		}
		r.clock.Run(longestCalm)
		r.reports()
		r.send(eventproto.IdentifyProducer, well)
		r.expect("0544 " + well)
	}
}
