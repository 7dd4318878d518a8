package report

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

type notingTap struct {
	active bool
	notes  []string
}

func (n *notingTap) Active() bool { return n.active }

func (n *notingTap) Frame(_ time.Time, segment, link string, _ can.Frame) {
	n.notes = append(n.notes, fmt.Sprintf("frame %s/%s", segment, link))
}

func (n *notingTap) Message(_ time.Time, segment, link string, _ olcb.Message) {
	n.notes = append(n.notes, fmt.Sprintf("message %s/%s", segment, link))
}

func newRecorder(tap Tap) *Recorder {
	return New(clock.New(time.Unix(1e9, 0)), slog.New(slog.DiscardHandler), tap)
}

func TestTotalsCountByKindAndReasonAndDoNotChangeLater(t *testing.T) {
	r := newRecorder(nil)
	for _, mti := range []olcb.MTI{0x05B4, 0x0F14, 0x0100, 0x0828, 0x1C48, 0x1F88} {
		r.CountMessage(mti)
	}
	r.Discard(status.DiscardDamaged, 2)
	r.Withhold(status.FilterLoop, 3)
	totals := r.Totals()
	r.Discard(status.DiscardDamaged, 1)
	want := map[status.MessageKind]uint64{
		status.MessageEvent: 2, status.MessageGlobal: 1, status.MessageAddressed: 1, status.MessageDatagram: 1, status.MessageStream: 1,
	}
	if !maps.Equal(totals.Messages, want) || totals.Discards[status.DiscardDamaged] != 2 || totals.Filtered[status.FilterLoop] != 3 {
		t.Errorf("got %+v", totals)
	}
}

func TestTheTapSeesTrafficWithItsPlaceOnlyWhileItIsActive(t *testing.T) {
	tap, jmri, overheard := &notingTap{}, &link.Link{Name: "jmri", Segment: "main"}, 0
	r := newRecorder(tap)
	r.Overhear = func(olcb.Message) { overheard++ }
	for _, tap.active = range []bool{false, true} {
		r.PollTap()
		for _, from := range []*link.Link{jmri, nil} {
			r.ShowFrame("main", from, &can.Frame{})
			r.ShowMessage(from, &olcb.Message{MTI: olcb.Datagram})
		}
	}
	if want := []string{"frame main/jmri", "message main/jmri", "frame main/", "message /"}; !slices.Equal(tap.notes, want) || overheard != 1 {
		t.Errorf("got %q, and %d were overheard", tap.notes, overheard)
	}
}

func TestAnIncidentIsNewsOnceAndIsShownForAWhile(t *testing.T) {
	r, problem := newRecorder(nil), status.Problem{Kind: status.ProblemOverload}
	first, second := r.Incident("can0", problem), r.Incident("can0", problem)
	shown := len(r.Incidents())
	r.clock.Run(limits.IncidentShown + time.Second)
	if !first || second || shown != 1 || len(r.Incidents()) != 0 {
		t.Errorf("news: %v, then %v; %d shown, and later %d", first, second, shown, len(r.Incidents()))
	}
}
