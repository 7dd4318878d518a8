package aliasmap

import (
	"slices"
	"time"

	"lcbgwd/olcb"
)

// ObjectionTime is the wait between the last Check ID frame and Reserve ID: the 200 ms of §6.2.1,
// and a margin for observers whose clocks see the first late.
const ObjectionTime = 210 * time.Millisecond

type reservation struct {
	alias Alias
	due   time.Time
}

// Check picks an alias and starts to reserve it. The caller sends the four Check ID frames, and
// calls Departed when they have left. Any number of reservations may run side by side.
// It returns false if no alias is free.
func (m *Map) Check() (Alias, bool) {
	start := m.first
	if start == 0 {
		start = Alias(m.random.UintN(aliasMask + 1))
	}
	m.first = 0
	for offset := range Alias(aliasMask + 1) {
		// An odd stride visits every alias, and keeps ours from forming runs.
		alias := (start + offset*0x9E3) & aliasMask
		if alias != 0 && m.states[alias] == Free {
			m.set(alias, Checking, 0)
			return alias, true
		}
	}
	return 0, false
}

// CheckAgain is Check for a certain alias, such as one that a node has had before. It reports whether
// that is free.
func (m *Map) CheckAgain(alias Alias) bool {
	state, _ := m.Lookup(alias)
	if state != Free || alias&aliasMask == 0 {
		return false
	}
	m.first = 0
	m.set(alias, Checking, 0)
	return true
}

// Departed starts the wait for objections to an alias that is being checked.
func (m *Map) Departed(alias Alias, now time.Time) {
	if state, _ := m.Lookup(alias); state == Checking {
		m.stopWaiting(alias)
		m.waiting = append(m.waiting, reservation{alias, now.Add(ObjectionTime)})
	}
}

// Deadline returns when Reserve will next have an alias, or the zero time.
func (m *Map) Deadline() time.Time {
	if len(m.waiting) == 0 {
		return time.Time{}
	}
	return m.waiting[0].due
}

// Reserve returns an alias to which no one has objected in time. It is now Reserved, and the
// caller sends Reserve ID.
func (m *Map) Reserve(now time.Time) (Alias, bool) {
	if len(m.waiting) == 0 || m.waiting[0].due.After(now) {
		return 0, false
	}
	alias := m.waiting[0].alias
	m.set(alias, Reserved, 0)
	return alias, true
}

// Define binds a Reserved alias to a node, and reports whether it was Reserved. The caller sends
// Alias Map Definition.
func (m *Map) Define(alias Alias, node olcb.NodeID) bool {
	state, _ := m.Lookup(alias)
	if state == Reserved {
		m.set(alias, Defined, node)
	}
	return state == Reserved
}

func (m *Map) stopWaiting(alias Alias) {
	m.waiting = slices.DeleteFunc(m.waiting, func(r reservation) bool { return r.alias == alias })
}

// Conflict is what a frame from outside means for our aliases.
type Conflict uint8

// The outcomes of §6.2.5.
const (
	NoConflict Conflict = iota
	// Defend calls for a Reserve ID frame.
	Defend
	// Lost means that the alias is no longer ours, and calls for Alias Map Reset if it was Defined.
	Lost
)

// Heard takes the source alias of each frame from outside, and whether that was a Check ID frame.
func (m *Map) Heard(source Alias, checkID bool) Conflict {
	state, _ := m.Lookup(source)
	switch {
	case !state.Ours():
		return NoConflict
	case checkID && state != Checking:
		return Defend
	default:
		m.Release(source)
		return Lost
	}
}
