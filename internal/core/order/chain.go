package order

// A chain is entries that must leave in the order of their arrival. An entry is in one chain of each
// kind at most, and may take its turn once it is the first in all of them.
type chain[Value any] struct{ front, back *entry[Value] }

type chainKind uint8

const (
	// ofFlow has all entries of a flow, and ofLink the commands of a link (rule 1).
	ofFlow chainKind = iota
	ofLink
	// ofAll has all train commands, or all emergency events and their clears (rule 2).
	ofAll
	chainKinds
)

type entry[Value any] struct {
	value      Value
	flow       *flow[Value]
	from       *sender[Value]
	neighbours [chainKinds]struct{ ahead, behind *entry[Value] }
	// arrival is small because a power-up queues so many entries. It wraps around.
	arrival uint32
	class   Class
	joined  bool
}

func (e *entry[Value]) before(other *entry[Value]) bool { return int32(e.arrival-other.arrival) < 0 }

func (e *entry[Value]) waitsIn(kind chainKind) bool { return e.neighbours[kind].ahead != nil }

func (c *chain[Value]) add(kind chainKind, e *entry[Value]) {
	e.neighbours[kind].ahead, e.neighbours[kind].behind = c.back, nil
	if c.back == nil {
		c.front = e
	} else {
		c.back.neighbours[kind].behind = e
	}
	c.back = e
}

func (c *chain[Value]) remove(kind chainKind, e *entry[Value]) {
	ahead, behind := e.neighbours[kind].ahead, e.neighbours[kind].behind
	if ahead == nil {
		c.front = behind
	} else {
		ahead.neighbours[kind].behind = behind
	}
	if behind == nil {
		c.back = ahead
	} else {
		behind.neighbours[kind].ahead = ahead
	}
}

// sharedChain is a chain of the kind ofAll, with a count of the stops in it.
type sharedChain[Value any] struct {
	chain[Value]
	stops int
}

// sharedChainOf returns the chain that rule 2 puts a class in, or nil.
func (q *Queue[Value]) sharedChainOf(class Class) *sharedChain[Value] {
	switch class {
	case LayoutStop, LayoutClear:
		return &q.emergencies
	case TrainStop, TrainCommand:
		return &q.trains
	default:
		return nil
	}
}

// firstNeeded returns an entry that can go now, and must for this one to go. That may be this one.
func (q *Queue[Value]) firstNeeded(e *entry[Value]) *entry[Value] {
	for {
		switch {
		case e.waitsIn(ofAll):
			e = q.sharedChainOf(e.class).front
		case e.class.IsStop():
			return e
		case e.waitsIn(ofFlow):
			e = e.flow.front
		case e.waitsIn(ofLink):
			e = e.from.commands.front
		default:
			return e
		}
	}
}
