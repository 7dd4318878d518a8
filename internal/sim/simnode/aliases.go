package simnode

import (
	"slices"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

func (g *Group) reserve(m *member) {
	for m.alias == 0 || g.byAlias[m.alias] != nil || g.nodeAt[m.alias] != 0 {
		m.alias = aliasmap.Alias(g.random.UintN(1 << 12))
	}
	g.byAlias[m.alias] = m
	for _, frame := range frames.CheckIDs(m.alias, m.ID) {
		g.send(frame)
	}
}

func (g *Group) define(m *member) {
	m.defined = true
	g.send(frames.Control(frames.ReserveID, m.alias, 0))
	g.send(frames.Control(frames.MapDefinition, m.alias, m.ID))
	if !m.started {
		m.started = true
		m.start(func(message olcb.Message) { g.emit(m, message, 0) })
		g.askAtStart(m)
	}
}

func (g *Group) release(m *member) {
	if m.defined {
		g.send(frames.Control(frames.MapReset, m.alias, m.ID))
	}
	g.stopWaiting(m)
	delete(g.byAlias, m.alias)
	m.alias, m.defined = 0, false
}

// contest follows CAN Frame Transfer §6.2.5 for a frame from outside.
func (g *Group) contest(h frames.Header) {
	switch m := g.byAlias[h.Source]; {
	case m == nil:
	case m.defined && h.Kind == frames.CheckID:
		g.send(frames.Control(frames.ReserveID, m.alias, 0))
	default:
		g.release(m)
		g.reserve(m)
	}
}

func (g *Group) learn(alias aliasmap.Alias, id olcb.NodeID) {
	if id == 0 || g.nodeAt[alias] == id && g.aliasOf[id] == alias {
		return
	}
	g.forget(alias)
	g.nodeAt[alias], g.aliasOf[id] = id, alias
	for _, m := range g.waiting {
		m.outbox = slices.DeleteFunc(m.outbox, func(message olcb.Message) bool {
			found := m.defined && message.Destination == id
			if found {
				g.emit(m, message, alias)
			}
			return found
		})
	}
}

func (g *Group) forget(alias aliasmap.Alias) {
	if id := g.nodeAt[alias]; g.aliasOf[id] == alias {
		delete(g.aliasOf, id)
	}
	delete(g.nodeAt, alias)
	g.assembler.Forget(alias)
}
