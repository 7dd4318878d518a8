package loop

import (
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

func (r *rig) inspect(from *link.Link, line string) Verdict {
	frame := layertest.Frame(line)
	header := frames.Parse(&frame)
	return r.InspectFrame(from, &frame, &header)
}

// The guard tells links apart by their state alone, so the rig's connections stand in for ports.

func TestTheOwnCheckThatComesBackByAnotherLinkBlocksThatLink(t *testing.T) {
	const check = ":X14C00123N;"
	r := newRig()
	r.OwnCheckSent(layertest.Frame(check), r.client.Link)
	if r.inspect(r.client.Link, check) != Receive || r.inspect(r.uplink.Link, ":X14C00456N;") != Receive {
		t.Fatal("another's check was taken for ours")
	}
	if r.inspect(r.uplink.Link, check) != Drop || r.inspect(r.uplink.Link, ":X195B4AAAN;") != Drop || r.inspect(r.client.Link, ":X195B4AAAN;") != Receive {
		t.Fatal("the wrong frames are dropped")
	}
	if problem := r.Problem(r.uplink.Link); problem.Kind != status.ProblemLoop || !strings.Contains(problem.Summary, "uplink uplink is blocked") {
		t.Errorf("got %+v", problem)
	}
}

func TestAProbeOnASegmentIsPassedOnOnceAndShowsAGateway(t *testing.T) {
	const probe, hello = ":X19490AAANFF4C01020304;", ":X19490AAANFF4C00000000;"
	r := newRig()
	if r.inspect(r.uplink.Link, hello) != Drop || !r.uplink.Link.ToGateway {
		t.Error("a gateway's greeting was not recognized")
	}
	if first, second := r.inspect(r.client.Link, probe), r.inspect(r.client.Link, probe); first != PassOn || second != Drop {
		t.Errorf("the verdicts are %d and %d", first, second)
	}
}

func TestABlockedLinkTakesOverAtOnceWhenTheOtherPathGoesDown(t *testing.T) {
	r := newRig()
	r.run(time.Second, true)
	blocked := r.uplink.Link.Blocked
	r.client.Link.Up = false
	r.Down(r.client.Link)
	r.Remove(r.client.Link)
	if !blocked || r.uplink.Link.Blocked {
		t.Errorf("blocked before: %v, and after: %v", blocked, r.uplink.Link.Blocked)
	}
}

func TestMessageNetwork354ASecondNodeWithTheOwnIDIsReportedOnceItHasAnswered(t *testing.T) {
	for answers, want := range map[bool]uint64{false: 0, true: 1} {
		r := newRig()
		r.run(5*time.Second, false)
		r.receive(r.client, layertest.From(layertest.OwnID, olcb.EventReport))
		r.run(2100*time.Millisecond, false)
		if answers {
			r.receive(r.client, layertest.From(layertest.OwnID, olcb.VerifiedNodeID))
		}
		r.run(5*time.Second, false)
		if got := r.Report.Counters.DuplicateIDs; got != want {
			t.Errorf("%d duplicates, want %d", got, want)
		}
	}
}
