// Package judge holds gateways to what a plain hub does. It plays one seeded layout twice, with hubs
// and with real routers in their place, and compares what the nodes received and how the trains ended.
//
// It knows none of the gateway's rules, and looks at no router's state. All that it lets differ is in
// allowed.go, and docs/routing.md has the same list.
package judge

import (
	"fmt"
	"io"
	"slices"
	"time"

	"lcbgwd/olcb"
)

// Kind is a way in which gateways can do worse than hubs.
type Kind string

// The kinds.
const (
	Invented     Kind = "invented"
	Lost         Kind = "lost"
	Extra        Kind = "extra"
	Reordered    Kind = "reordered"
	AliasGivenUp Kind = "alias given up"
	WrongSpeed   Kind = "wrong speed"
	NoUpgrade    Kind = "no upgrade"
	// Unsound is a fault of the judge's own: it finds fault with the plain wire.
	Unsound Kind = "unsound"
)

// Finding is one difference that has no reason.
type Finding struct {
	Kind Kind
	// Scene names the part of the script, and At is the time since its start.
	Scene  string
	At     time.Duration
	Detail string
}

func (f Finding) String() string {
	return fmt.Sprintf("%s %s (%s): %s", clockTime(f.At), f.Kind, f.Scene, f.Detail)
}

// Verdict is the result of one seed.
type Verdict struct {
	Layout   string
	Findings []Finding
	// Same counts the messages that arrived in both plays, once for each node that got them.
	Same int
	// Allowed counts the differences that have a reason.
	Allowed map[Reason]int
}

// Traffic is where the two plays write all that happens. Either may be nil.
type Traffic struct{ Plain, Gateways io.Writer }

// Try plays a seed twice, and compares.
func Try(seed uint64, traffic Traffic) Verdict {
	s := newScript(seed)
	return compare(perform(s, seed, true, traffic.Plain), perform(s, seed, false, traffic.Gateways))
}

// trial is the comparison of two plays of one script.
type trial struct {
	*script
	plain, routed *play
	verdict       Verdict
	// shaken has the acts of which a message was allowed to arrive in one play only.
	shaken  map[*act]bool
	floods  map[*place][]span
	stopsAt map[*place][]time.Duration
}

func compare(plain, routed *play) Verdict {
	t := &trial{
		script: plain.script, plain: plain, routed: routed, shaken: map[*act]bool{}, floods: map[*place][]span{},
		stopsAt: map[*place][]time.Duration{},
		verdict: Verdict{Layout: plain.describe(), Allowed: map[Reason]int{}},
	}
	plain.match()
	routed.match()
	onWire, byIdentity := plain.traceCauses()
	through, twins := routed.traceCauses()
	for id, s := range twins {
		if twin := byIdentity[id]; twin != nil {
			s.twin, twin.twin = twin, s
		}
	}
	for at, frames := range routed.busFrames {
		t.floods[at] = floodsOn(frames, at.site.holds)
	}
	for _, n := range routed.nodes {
		for _, r := range n.receipts {
			if r.isStop() {
				t.stopsAt[n.place] = append(t.stopsAt[n.place], r.at)
			}
		}
	}
	t.checkArrivals(through)
	t.checkUnpaired(onWire, Lost, "only on the wire")
	t.checkUnpaired(through, Extra, "only through gateways")
	for _, m := range t.nodes {
		t.checkInventions(m)
		t.checkOrder(m)
		t.checkEnd(plain.nodes[m.index], routed.nodes[m.index])
	}
	slices.SortStableFunc(t.verdict.Findings, func(a, b Finding) int { return int((a.At - b.At) / time.Microsecond) })
	return t.verdict
}

func (t *trial) find(kind Kind, at time.Duration, format string, values ...any) {
	scene := "start"
	for _, p := range t.parts {
		if p.from <= at {
			scene = p.scene
		}
	}
	t.verdict.Findings = append(t.verdict.Findings, Finding{kind, scene, at, fmt.Sprintf(format, values...)})
}

// allows counts a reason, and reports whether there is one.
func (t *trial) allows(reason Reason) bool {
	if reason != noReason {
		t.verdict.Allowed[reason]++
	}
	return reason != noReason
}

func (t *trial) checkInventions(m *member) {
	for _, r := range t.plain.nodes[m.index].receipts {
		if r.of == nil {
			t.find(Unsound, r.at, "on the wire %v gets %v, which was not sent", m, r.content)
		}
	}
	for _, r := range t.routed.nodes[m.index].receipts {
		if r.of == nil && !t.allows(t.whyUnsent(r)) {
			t.find(Invented, r.at, "%v gets %v, which was not sent, or not that often", m, r.content)
		}
	}
}

func (t *trial) checkArrivals(through []*sending) {
	for _, s := range through {
		for _, m := range t.nodes {
			if s.twin == nil || !s.isFor(m) {
				continue
			}
			switch onWire, routed := s.twin.receiptAt(m), s.receiptAt(m); {
			case onWire != nil && routed != nil:
				t.verdict.Same++
			case onWire == nil && routed == nil:
			case t.allows(t.whyInOnePlay(s, m)):
				t.shaken[s.act] = true
			case routed == nil:
				t.find(Lost, s.tried, "%v does not get %v", m, s.content)
			default:
				t.find(Extra, s.tried, "%v gets %v at %s, and not on the wire", m, s.content, clockTime(routed.at))
			}
		}
	}
}

// checkUnpaired finds the messages that a node had reason to send in one play only.
func (t *trial) checkUnpaired(scripted []*sending, kind Kind, where string) {
	for _, s := range scripted {
		if s.twin == nil && !t.shaken[s.act] {
			t.find(kind, s.tried, "%v sends %v %s", s.from, s.content, where)
		}
	}
}

// checkOrder looks at each pair of messages that reached a node in another order than they were due.
func (t *trial) checkOrder(m *member) {
	// byDue has the receipts so far, in the order in which they were due.
	var byDue []*receipt
	for _, r := range t.routed.nodes[m.index].receipts {
		// One Verified Node ID is like another, and the gateway's questions add many.
		if r.of == nil || r.of.twin.receiptAt(m) == nil || r.mti == olcb.VerifiedNodeID {
			continue
		}
		i, found := len(byDue), false
		for ; i > 0 && r.dueBefore(byDue[i-1]); i-- {
			if passer := byDue[i-1]; !found && t.wronglyPassed(r, passer) {
				found = true
				t.find(Reordered, r.of.tried, "%v gets %v at %s, after %v", m, r.content, clockTime(r.at), passer.content)
			}
		}
		byDue = slices.Insert(byDue, i, r)
	}
}

func (r *receipt) dueBefore(other *receipt) bool {
	return r.due < other.due || (r.due == other.due && r.of.serial < other.of.serial)
}

// wronglyPassed takes two messages that reached a node through gateways, the passer first.
func (t *trial) wronglyPassed(passed, passer *receipt) bool {
	sameOnWire := passer.of.twin.receiptAt(passer.to).position < passed.of.twin.receiptAt(passed.to).position
	// What a node forwards can leave it in another order than on the wire, and must arrive as it left.
	if sameOnWire && passed.source != passer.source {
		return false
	}
	return !t.allows(t.whyPassed(passed, passer))
}

func (t *trial) checkEnd(onWire, routed *node) {
	isLate := func(at time.Duration) bool { return at >= settled }
	scripted := slices.DeleteFunc(slices.Clone(onWire.collisions), func(at time.Duration) bool { return !isLate(at) })
	for _, at := range routed.collisions {
		if isLate(at) && !slices.ContainsFunc(scripted, func(other time.Duration) bool { return (at - other).Abs() < time.Second }) {
			t.find(AliasGivenUp, at, "%v hears a frame from its own alias", routed.member)
		}
	}
	for image, at := range onWire.loader.installed {
		if routed.loader.installed[image] == 0 {
			t.find(NoUpgrade, at, "%v does not install its image", routed.member)
		}
	}
	for i, p := range t.parts {
		for s := range settingCount {
			want, got := onWire.noted[i][s], routed.noted[i][s]
			changed := i == 0 || want != onWire.noted[i-1][s] || got != routed.noted[i-1][s]
			if changed && want.value() != got.value() && !t.mayEndOtherwise(want, got) {
				t.find(WrongSpeed, p.to-time.Millisecond, "%v ends with %X, and on the wire with %X", routed.member, got.value(), want.value())
			}
		}
	}
}

// mayEndOtherwise takes the last command that a train obeyed in each play.
func (t *trial) mayEndOtherwise(onWire, routed *receipt) bool {
	for _, r := range []*receipt{onWire, routed} {
		if r != nil && r.of != nil && r.of.twin.receiptAt(r.to) == nil && t.shaken[r.of.act] {
			return true
		}
	}
	if onWire == nil || onWire.of == nil || routed == nil || routed.of == nil {
		return false
	}
	// The wire's last command came earlier through gateways, which is right only if the two raced.
	passer := onWire.of.twin.receiptAt(onWire.to)
	earlier := routed.of.twin.receiptAt(routed.to)
	if passer == nil || earlier == nil {
		return false
	}
	reason := t.whyPassed(routed, passer)
	if reason != Race {
		return reason != noReason
	}
	// Commands that one throttle sends to one place may meet again by two ways through a consist.
	// Gateways must not make a race of that where the wire had none.
	first, last := earlier.of.origin(), onWire.of.origin()
	if first.from != last.from || last.serial < first.serial || !first.mti.Addressed() ||
		t.member(first.destination).place != t.member(last.destination).place {
		return true
	}
	return onWire.at-earlier.at < raceTime || t.heldUp(routed) || t.heldUp(passer)
}
