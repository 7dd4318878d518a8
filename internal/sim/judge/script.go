package judge

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"lcbgwd/olcb"
)

const (
	// settled is when all nodes have started. Who hears whose start is a race, so the script begins here.
	settled       = 10 * time.Second
	scenesPerSeed = 8
	longestHold   = 10 * time.Second
	// sceneGap lets a scene's messages arrive before the next one's faults could excuse their loss.
	sceneGap = 6 * time.Second
)

// act is one step of a script, which both plays take at the same time.
type act struct {
	at   time.Duration
	what string
	do   func(*play)
}

// part is the time that a scene takes in a script. All is at rest at its end.
type part struct {
	span
	scene string
}

// script is what happens on a layout. It is written before either play, so that neither can change it.
type script struct {
	*layout
	random *rand.Rand
	acts   []*act
	parts  []part
	// now is the time of the next act, and end that by which all faults so far are over.
	now, end time.Duration
	// serial makes each event and speed differ from all others.
	serial uint16
}

func newScript(seed uint64) *script {
	random := rand.New(rand.NewPCG(seed, 1))
	s := &script{layout: newLayout(random), random: random, end: settled}
	for range scenesPerSeed {
		start, next := s.end, pick(random, scenes)
		s.now = start
		next.write(s)
		whole := span{start, max(s.now, s.end) + time.Second}
		if random.IntN(4) == 0 {
			s.now = between(random, whole.from, whole.to)
			s.holdAnywhere()
		}
		for range random.IntN(8) {
			s.now = between(random, whole.from, whole.to)
			s.sayAnything(pick(random, s.talkers()))
		}
		s.end = max(s.end, whole.to) + sceneGap
		s.now, s.parts = s.end, append(s.parts, part{span{start, s.end}, next.name})
		s.add("the end of "+next.name, (*play).noteSettings)
	}
	slices.SortStableFunc(s.acts, func(a, b *act) int { return cmp.Compare(a.at, b.at) })
	for _, h := range s.hops() {
		slices.SortFunc(h.holds, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	}
	return s
}

func (s *script) add(what string, do func(*play)) {
	s.acts = append(s.acts, &act{at: s.now, what: what, do: do})
}

func (s *script) wait(least, most time.Duration) { s.now += between(s.random, least, most) }

func (s *script) chance(oneIn int) bool { return s.random.IntN(oneIn) == 0 }

func (s *script) cables() (cables []*hop) {
	for _, at := range s.sites[1:] {
		cables = append(cables, at.trunk)
	}
	for _, p := range s.places {
		if p.cable != nil {
			cables = append(cables, p.cable)
		}
	}
	return cables
}

func (s *script) hops() []*hop {
	hops := s.cables()
	for _, at := range s.sites {
		hops = append(hops, &at.hop)
	}
	return hops
}

// talkers are the nodes that take part in ordinary traffic.
func (s *script) talkers() []*member {
	return slices.DeleteFunc(slices.Clone(s.nodes), func(m *member) bool { return m.role == bootloader })
}

// hold stalls a cable or pauses a site.
func (s *script) hold(h *hop, duration time.Duration) {
	h.holds, s.end = append(h.holds, span{s.now, s.now + duration}), max(s.end, s.now+duration)
	s.add(fmt.Sprintf("%s stands still for %v", h.name, duration), func(p *play) { p.holds[h](duration) })
}

// holdAnywhere spares a connection's last moments. What it had sent would come back to it on the next
// connection, from a plain hub too, and cost its nodes their aliases.
func (s *script) holdAnywhere() {
	h, duration := pick(s.random, s.hops()), between(s.random, time.Millisecond, longestHold)
	for _, cable := range s.cables() {
		for _, outage := range cable.outages {
			if slices.Contains(s.withEnds(cable), h) && (span{s.now, s.now + duration}).overlaps(span{outage.from, outage.from + cable.lag}) {
				return
			}
		}
	}
	s.hold(h, duration)
}

// reconnect ends a cable's connection, and moves on to when it is dialled again.
func (s *script) reconnect(cable *hop, halfOpen bool, gap time.Duration) {
	cable.outages = append(cable.outages, span{s.now, s.now + gap})
	if halfOpen {
		s.add(cable.name+" is left half open", func(p *play) { p.cables[cable].Abandon() })
	} else {
		s.add(cable.name+" is closed", func(p *play) { p.cables[cable].Cut() })
	}
	s.now += gap
	s.add(cable.name+" is dialled", func(p *play) { p.cables[cable].Dial() })
}

func (s *script) say(from *member, mti olcb.MTI, to *member, data ...byte) {
	message := olcb.Message{MTI: mti, Data: data}
	if to != nil {
		message.Destination = to.id
	}
	s.add("", func(p *play) { p.nodes[from.index].send(message) })
}

func (s *script) unique() []byte {
	s.serial++
	return []byte{byte(s.serial >> 8), byte(s.serial)}
}

func (s *script) newEvent(from *member) []byte { return append(from.id.Append(nil), s.unique()...) }

func (s *script) report(from *member, count int) {
	for range count {
		s.say(from, olcb.EventReport, nil, s.newEvent(from)...)
	}
}

func (s *script) announce(from *member, count int) {
	for range count {
		s.say(from, olcb.ProducerIdentifiedUnknown, nil, s.newEvent(from)...)
	}
}

func (s *script) setSpeed(from, to *member) {
	s.say(from, trainCommand, to, append([]byte{setSpeed}, s.unique()...)...)
}

func (s *script) stop(from, to *member) { s.say(from, trainCommand, to, emergencyStop) }

// drive sends a train a speed or a stop.
func (s *script) drive(from, to *member) {
	if s.chance(3) {
		s.stop(from, to)
	} else {
		s.setSpeed(from, to)
	}
}

func (s *script) rollCall() { s.say(s.any(throttle), olcb.VerifyNodeIDGlobal, nil) }

func (s *script) any(r role) *member { return pick(s.random, s.withRole(r)) }

func (s *script) sayAnything(from *member) {
	other := pick(s.random, slices.DeleteFunc(s.talkers(), func(m *member) bool { return m == from }))
	switch kind := s.random.IntN(10); {
	case kind < 5 && from.role == throttle:
		s.drive(from, s.any(train))
	case kind == 5:
		s.say(from, olcb.Datagram, other, slices.Repeat(s.unique(), 1+s.random.IntN(36))...)
	case kind == 6:
		s.say(from, pick(s.random, []olcb.MTI{olcb.SimpleNodeInfoRequest, olcb.ProtocolSupportInquiry}), other)
	case kind == 7:
		s.say(from, olcb.EventReportWithPayload, nil, slices.Repeat(s.newEvent(from), 2+s.random.IntN(3))...)
	default:
		s.report(from, 1)
	}
}
