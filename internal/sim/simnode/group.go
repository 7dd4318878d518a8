package simnode

import (
	"math/rand/v2"
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

const (
	objectionTime = 200 * time.Millisecond
	answerTime    = 3 * time.Second
)

// Group is the CAN nodes behind one port. They share what they learn of others' aliases.
type Group struct {
	// Cache is how they keep those aliases.
	Cache Cache

	send      func(can.Frame)
	random    *rand.Rand
	assembler *canlink.Assembler
	now       time.Time

	members []*member
	byID    map[olcb.NodeID]*member
	byAlias map[aliasmap.Alias]*member
	nodeAt  map[aliasmap.Alias]olcb.NodeID
	aliasOf map[olcb.NodeID]aliasmap.Alias
	// waiting are the members that have a time to act at.
	waiting []*member
}

type member struct {
	*Node
	alias            aliasmap.Alias
	defined, started bool
	// outbox waits for the member's alias, or for those of its destinations.
	outbox []olcb.Message
	due    time.Time
}

// NewGroup returns a group that queues its frames with send. The caller passes each of them to
// Sent once it has left.
func NewGroup(seed uint64, send func(can.Frame)) *Group {
	return &Group{
		send: send, random: rand.New(rand.NewPCG(seed, 0)),
		assembler: canlink.NewAssembler(func(canlink.Message, olcb.ErrorCode) {}),
		byID:      map[olcb.NodeID]*member{}, byAlias: map[aliasmap.Alias]*member{},
		nodeAt: map[aliasmap.Alias]olcb.NodeID{}, aliasOf: map[olcb.NodeID]aliasmap.Alias{},
	}
}

// Add powers a node up.
func (g *Group) Add(n *Node) { g.AddAs(n, 0) }

// AddAs powers a node up that tries a certain alias first.
func (g *Group) AddAs(n *Node, alias aliasmap.Alias) {
	m := &member{Node: n, alias: alias}
	g.members, g.byID[n.ID] = append(g.members, m), m
	g.reserve(m)
}

// Alias returns the alias that one of the group's nodes has or is reserving.
func (g *Group) Alias(n *Node) aliasmap.Alias { return g.byID[n.ID].alias }

// CutPower takes a node away without a word.
func (g *Group) CutPower(n *Node) {
	g.byID[n.ID].defined = false
	g.Remove(n)
	if len(g.members) == 0 {
		g.forgetAll()
	}
}

// Remove shuts a node down, with Alias Map Reset.
func (g *Group) Remove(n *Node) {
	m := g.byID[n.ID]
	g.release(m)
	delete(g.byID, n.ID)
	g.members = slices.DeleteFunc(g.members, func(other *member) bool { return other == m })
}

// Relearn asks for all aliases, as a program should after it has been disconnected.
func (g *Group) Relearn() {
	g.forgetAll()
	if i := slices.IndexFunc(g.members, func(m *member) bool { return m.defined }); i >= 0 {
		g.send(frames.Control(frames.MapEnquiry, g.members[i].alias, 0))
	}
}

// Send sends a message from one of the group's nodes, as soon as the aliases are known.
func (g *Group) Send(message olcb.Message) {
	m := g.byID[message.Source]
	switch to := g.aliasOf[message.Destination]; {
	case !m.defined:
		m.outbox = append(m.outbox, message)
	case to != 0 || !message.MTI.Addressed():
		g.emit(m, message, to)
	case !g.Cache.looksUp():
		// It cannot be sent, and its loss shows where it is expected.
	default:
		m.outbox = append(m.outbox, message)
		g.send(frames.Control(frames.MapEnquiry, m.alias, message.Destination))
		g.emit(m, olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Data: message.Destination.Append(nil)}, 0)
		g.wait(m, answerTime)
	}
}

func (g *Group) emit(m *member, message olcb.Message, to aliasmap.Alias) {
	// A message that has no CAN form makes no frames, and its loss shows where it is expected.
	parts, _ := canlink.AppendFrames(nil, canlink.Message{MTI: message.MTI, Source: m.alias, Destination: to, Data: message.Data})
	for _, frame := range parts {
		g.send(frame)
	}
}

func (g *Group) wait(m *member, delay time.Duration) {
	g.stopWaiting(m)
	m.due, g.waiting = g.now.Add(delay), append(g.waiting, m)
}

func (g *Group) stopWaiting(m *member) {
	if !m.due.IsZero() {
		m.due = time.Time{}
		g.waiting = slices.DeleteFunc(g.waiting, func(other *member) bool { return other == m })
	}
}

// Deadline returns when Advance must next be called, or the zero time.
func (g *Group) Deadline() (deadline time.Time) {
	for _, m := range g.waiting {
		if deadline.IsZero() || m.due.Before(deadline) {
			deadline = m.due
		}
	}
	return deadline
}

// Advance sets the time for the calls that follow, and does what has come due.
func (g *Group) Advance(now time.Time) {
	g.now = now
	for {
		i := slices.IndexFunc(g.waiting, func(m *member) bool { return !m.due.After(now) })
		if i < 0 {
			return
		}
		m := g.waiting[i]
		g.stopWaiting(m)
		// What a defined member still has is for destinations that have not answered.
		outbox := m.outbox
		m.outbox = nil
		if !m.defined {
			g.define(m)
			for _, message := range outbox {
				g.Send(message)
			}
		}
	}
}
