package judge

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

const (
	objectionTime = 200 * time.Millisecond
	// OpenMRN waits this long for an answer to its enquiry, and again after Verify Node ID.
	lookUpTime = time.Second
)

// canStack is one node's side of CAN Frame Transfer.
type canStack struct {
	*node
	space *aliasSpace
	// transmit queues a frame of the node's, and intrude one from something next to it.
	transmit, intrude func(can.Frame)

	alias   aliasmap.Alias
	defined bool
	// tries counts the aliases that the node has taken.
	tries     int
	table     aliasTable
	assembler *canlink.Assembler
	// outbox waits for the node's alias, or for that of the first one's destination.
	outbox   []*sending
	lookedUp *sending
	// leaving has an element for each frame that is queued: the message that it ends, or nil.
	leaving []*sending
	// began is when the first frame of its latest message left.
	began time.Duration
}

func newCANStack(n *node, space *aliasSpace) *canStack {
	s := &canStack{node: n, space: space, table: newAliasTable(n.habit)}
	s.dropPartials()
	return s
}

func (s *canStack) dropPartials() {
	s.assembler = canlink.NewAssembler(func(canlink.Message, olcb.ErrorCode) {})
}

func (s *canStack) put(frame can.Frame, ends *sending) {
	s.leaving = append(s.leaving, ends)
	s.transmit(frame)
}

func (s *canStack) control(kind frames.Kind, id olcb.NodeID) {
	s.put(frames.Control(kind, s.alias, id), nil)
}

// reserve starts to take a new alias (§6.2.1).
func (s *canStack) reserve() {
	if s.defined {
		s.absences = append(s.absences, absence{span{s.play.now(), never}, true})
	}
	s.defined = false
	all := s.play.aliases
	for used := true; used; s.tries++ {
		s.alias = aliasmap.Alias(1 + all[(s.index+s.tries*len(s.play.nodes))%len(all)])
		_, used = s.space.names[s.alias]
	}
	for _, frame := range frames.CheckIDs(s.alias, s.id) {
		s.put(frame, nil)
	}
}

func (s *canStack) define() {
	s.defined = true
	s.control(frames.ReserveID, 0)
	s.control(frames.MapDefinition, s.id)
	for i := range s.absences {
		if s.absences[i].to == never {
			s.absences[i].to = s.play.now()
		}
	}
	s.flush()
}

func (s *canStack) provokeCollision() { s.intrude(frames.Control(frames.ReserveID, s.alias, 0)) }

func (s *canStack) sent(frame can.Frame) {
	h := frames.Parse(&frame)
	s.space.note(&frame, h)
	ends := s.leaving[0]
	s.leaving = s.leaving[1:]
	if !h.Part.Continues() {
		s.began = s.play.now()
	}
	if ends != nil {
		ends.began = s.began
		s.play.left(ends)
	}
	if frames.IsLastCheckID(&frame) {
		s.play.world.After(objectionTime, func() {
			if s.alias == h.Source {
				s.define()
			}
		})
	}
}

func (s *canStack) receive(frame can.Frame) {
	h := frames.Parse(&frame)
	s.space.note(&frame, h)
	if s.alias == 0 || s.deaf() || s.loader.keepsForLater(frame) {
		return
	}
	if h.Source == s.alias {
		s.contest(h)
		return
	}
	id := frames.NodeID(&frame)
	if h.Kind == frames.MapEnquiry && id == 0 {
		s.enquiries = append(s.enquiries, s.play.now())
	}
	if s.table.update(h, id) && len(s.outbox) > 0 {
		s.flush()
	}
	switch {
	case !s.defined:
	case h.Kind == frames.MapEnquiry && (id == 0 || id == s.id):
		s.control(frames.MapDefinition, s.id)
	case h.Kind == frames.Message && (!h.MTI.Addressed() || h.Destination == s.alias):
		if whole, complete := s.assembler.Add(frame, s.play.world.Now()); complete {
			s.deliver(whole)
		}
	}
}

// contest takes another's frame from the node's own alias (§6.2.5).
func (s *canStack) contest(h frames.Header) {
	if s.defined && h.Kind == frames.CheckID {
		s.control(frames.ReserveID, 0)
		return
	}
	if s.defined {
		s.play.log("%v gives up alias %v", s.member, s.alias)
		s.collisions = append(s.collisions, s.play.now())
		s.control(frames.MapReset, s.id)
	}
	s.reserve()
}

func (s *canStack) deliver(whole canlink.Message) {
	message := olcb.Message{MTI: whole.MTI, Source: s.table.nodeAt[whole.Source], Data: whole.Data}
	if whole.MTI.Addressed() {
		message.Destination = s.id
	}
	if message.Source == 0 {
		// The node needs no name to act on the message, but the journal does.
		message.Source = s.space.names[whole.Source]
		if s.habit == java && whole.MTI.Addressed() {
			s.play.log("%v ignores %v", s.member, contentOf(message))
			s.ignored[contentOf(message)] = true
			return
		}
	}
	s.node.receive(message, whole.Source)
}

func (s *canStack) queue(m *sending) {
	s.outbox = append(s.outbox, m)
	s.flush()
}

func (s *canStack) flush() {
	for s.defined && len(s.outbox) > 0 {
		m := s.outbox[0]
		to := s.aliasFor(m)
		if m.mti.Addressed() && to == 0 && s.habit == openMRN && !m.notFound {
			s.lookUp(m)
			return
		}
		s.outbox = s.outbox[1:]
		if target := s.play.member(m.destination); target != nil && s.play.plain {
			m.misaddressed = to != s.play.nodes[target.index].can.alias
		}
		if m.mti.Addressed() && to == 0 {
			s.play.log("%v has no alias for %v", s.member, m.content)
			continue
		}
		s.emit(m, to)
	}
}

func (s *canStack) aliasFor(m *sending) aliasmap.Alias {
	switch target := s.play.member(m.destination); {
	case m.toAlias != 0 || target == nil:
		return m.toAlias
	case s.habit == noAliases:
		return s.play.nodes[target.index].can.alias
	default:
		return s.table.use(m.destination)
	}
}

func (s *canStack) emit(m *sending, to aliasmap.Alias) {
	parts, err := canlink.AppendFrames(nil, canlink.Message{MTI: m.mti, Source: s.alias, Destination: to, Data: []byte(m.data)})
	if err != nil {
		panic(err)
	}
	for _, frame := range parts[:len(parts)-1] {
		s.put(frame, nil)
	}
	s.put(parts[len(parts)-1], m)
}

func (s *canStack) lookUp(m *sending) {
	if s.lookedUp == m {
		return
	}
	s.lookedUp = m
	waits := func() bool { return len(s.outbox) > 0 && s.outbox[0] == m }
	s.control(frames.MapEnquiry, m.destination)
	s.play.world.After(lookUpTime, func() {
		if waits() && s.defined {
			s.emit(s.record(olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Data: m.destination.Append(nil)}), 0)
		}
	})
	s.play.world.After(2*lookUpTime, func() {
		if waits() {
			m.notFound = true
			s.flush()
		}
	})
}
