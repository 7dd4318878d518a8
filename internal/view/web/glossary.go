package web

import (
	"sync"

	"lcbgwd/internal/host/eventnames"
	"lcbgwd/internal/view/events"
	"lcbgwd/olcb"
)

// mostNames bounds the node names that one reply remembers.
const mostNames = 4096

// glossary is for one reply or batch. It remembers what would cost a turn at the router's lock.
type glossary struct {
	source *presenter
	events eventnames.Names
	index  func() *events.Index
	names  map[olcb.NodeID]string
}

func newGlossary(source *presenter) glossary {
	return glossary{source, source.EventNames(), sync.OnceValue(source.Events().Recent), map[olcb.NodeID]string{}}
}

func (g glossary) EventName(id olcb.EventID) string { return g.events.Name(id) }

func (g glossary) NodeName(id olcb.NodeID) string {
	name, known := g.names[id]
	if !known {
		if len(g.names) == mostNames {
			clear(g.names)
		}
		name = g.source.NodeName(id)
		g.names[id] = name
	}
	return name
}

func (g glossary) NodeLabel(id olcb.NodeID) string { return g.source.sharedNameLabel(id) }

func (g glossary) Consumers(id olcb.EventID) []olcb.NodeID { return g.index().Consumers(id) }
