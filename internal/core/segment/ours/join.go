package ours

import (
	"slices"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/busqueue"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

// stage is how far the reservation of one of our aliases has come on one port.
type stage uint8

const (
	stageUnchecked stage = iota
	// stageSpoiled is stageChecking after one of the frames was lost: they are all sent again.
	stageSpoiled
	stageChecking
	stageWaiting
	stagePassed
	stageReserved
	stageDefining
	stageUsable
)

// Join is the gateway's aliases on a bus or an uplink. Such a port leads to nodes that were not there
// to object when the segment's aliases were reserved. So each alias is reserved on it afresh, and a
// node's frames wait in the port's queue for that.
type Join struct {
	Port    *wire.Port
	aliases *Aliases
	// started is set while reservations go on, and greeted once the own node has been announced.
	started, greeted bool
	stages           [frames.AliasCount]stage
	waits            map[aliasmap.Alias]*clock.Timer
	// usableBy is the node that each alias is defined for on the port.
	usableBy [frames.AliasCount]olcb.NodeID
}

// AddUplink adds an uplink to the wire.
func (a *Aliases) AddUplink(l *link.Link, out *outbox.Outbox) *Join {
	j := a.addJoin()
	j.Port = a.wire.AddUplink(l, out, j)
	return j
}

// AddBus adds a bus to the wire.
func (a *Aliases) AddBus(l *link.Link, outputReady func()) *Join {
	j := a.addJoin()
	j.Port = a.wire.AddBus(l, outputReady, j)
	return j
}

func (a *Aliases) addJoin() *Join {
	j := &Join{aliases: a, waits: map[aliasmap.Alias]*clock.Timer{}}
	a.joins = append(a.joins, j)
	return j
}

// joinOf returns nil for a client.
func (a *Aliases) joinOf(l *link.Link) *Join {
	if i := slices.IndexFunc(a.joins, func(j *Join) bool { return j.Port.Link == l }); i >= 0 {
		return a.joins[i]
	}
	return nil
}

// Remove is for a port that is taken away.
func (j *Join) Remove() {
	j.aliases.joins = slices.DeleteFunc(j.aliases.joins, func(other *Join) bool { return other == j })
}

// Start begins with the own alias, on a port that has come up or is back. The others follow once the
// own node has been announced.
func (j *Join) Start() {
	if j.Port.Bus != nil {
		j.Port.Bus.Open()
	}
	j.started = true
	if own := j.aliases.own.alias; own != 0 {
		j.check(own)
	}
	j.Port.Flush()
}

// Reset forgets all reservations on the port. The nodes' messages stay queued.
func (j *Join) Reset() {
	j.started, j.greeted = false, false
	clear(j.stages[:])
	clear(j.usableBy[:])
	for _, wait := range j.waits {
		wait.Stop()
	}
	clear(j.waits)
	j.Port.Queue.Remove(busqueue.IsHousekeeping)
}

// SignOff releases all aliases on the port.
func (j *Join) SignOff() {
	j.started = false
	for alias := range aliasmap.Alias(frames.AliasCount) {
		j.withdraw(alias, false)
	}
}

// Usable reports whether an alias has been defined for a node on the port.
func (j *Join) Usable(alias aliasmap.Alias, node olcb.NodeID) bool { return j.usableBy[alias] == node }

// Stalled takes a bus that has stopped taking frames.
func (j *Join) Stalled() { j.aliases.signs.PathLost(j.Port.Link) }

// TestFrame is a lone Check ID for the own alias.
func (j *Join) TestFrame() (can.Frame, bool) {
	own := j.aliases.own
	return frames.CheckIDs(own.alias, own.node)[0], own.alias != 0
}

// moving reports whether what is queued can be expected to leave.
func (j *Join) moving() bool { return j.started && j.Port.Queue.Moving() }

// prompt reports whether what is queued can be expected to leave soon. A bus that its own nodes keep
// full must not hold up the reservations that the segment's other ports wait for.
func (j *Join) prompt() bool { return j.moving() && (j.Port.Bus == nil || !j.Port.Bus.Starved()) }

// owes reports whether the segment should wait for the port to send an alias's checks.
func (j *Join) owes(alias aliasmap.Alias) bool {
	return j.prompt() && j.checksNow(alias) && j.stages[alias] < stageWaiting
}

func (j *Join) checksNow(alias aliasmap.Alias) bool {
	return j.started && (j.greeted || alias == j.aliases.own.alias)
}

func (j *Join) check(alias aliasmap.Alias) {
	if !j.checksNow(alias) {
		return
	}
	a := j.aliases
	j.stages[alias] = stageChecking
	checks := frames.CheckIDs(alias, a.own.node)
	if alias == a.own.alias {
		a.signs.OwnCheckSent(checks[3], j.Port.Link)
	}
	// The checks must not overtake the Alias Map Reset of the alias's last use.
	flow := busqueue.Checks
	if j.Port.Queue.HasFrom(alias) {
		flow = busqueue.Definitions
	}
	for i, frame := range checks {
		j.Port.Queue.PushOwn(flow, frame, i < len(checks)-1)
	}
	j.Port.Flush()
}

// CheckDeparted takes a Check ID frame of ours that has left, or been lost.
func (j *Join) CheckDeparted(frame can.Frame, lost bool) {
	alias := frames.Parse(&frame).Source
	if lost && j.stages[alias] == stageChecking {
		j.stages[alias] = stageSpoiled
	}
	if !frames.IsLastCheckID(&frame) {
		return
	}
	switch j.stages[alias] {
	case stageSpoiled:
		j.check(alias)
	case stageChecking:
		j.stages[alias] = stageWaiting
		j.waits[alias] = j.aliases.clock.After(aliasmap.ObjectionTime, func() {
			delete(j.waits, alias)
			j.stages[alias] = stagePassed
			j.proceed(alias)
		})
		j.aliases.noteDeparture(alias)
	default:
	}
}

// proceed sends Reserve ID and Alias Map Definition once both the port and the segment are that far.
func (j *Join) proceed(alias aliasmap.Alias) {
	state, node := j.aliases.states.Lookup(alias)
	greeting := !j.greeted && state == aliasmap.Defined
	if j.stages[alias] == stagePassed && state != aliasmap.Checking {
		j.stages[alias] = stageReserved
		j.Port.Queue.PushOwn(busqueue.Definitions, frames.Control(frames.ReserveID, alias, 0), state == aliasmap.Defined)
	}
	if j.stages[alias] == stageReserved && state == aliasmap.Defined {
		j.stages[alias] = stageDefining
		definition := frames.Control(frames.MapDefinition, alias, node)
		if j.aliases.proxyAt[alias].forCommand {
			j.Port.Queue.PushDefinition(definition)
		} else {
			j.Port.Queue.PushOwn(busqueue.Definitions, definition, greeting)
		}
		if greeting {
			j.greet()
		}
	}
	j.Port.Flush()
}

// greet announces the own node, asks who is there, and checks the other aliases.
func (j *Join) greet() {
	a := j.aliases
	j.greeted = true
	j.Port.Queue.PushOwn(busqueue.Definitions, a.initializationFrame(), false)
	a.neighbours.PortJoined(j.Port)
	for alias := range aliasmap.Alias(frames.AliasCount) {
		if state, _ := a.states.Lookup(alias); state.Ours() && j.stages[alias] == stageUnchecked {
			j.check(alias)
		}
	}
}

// Taken is given each frame as it leaves the queue.
func (j *Join) Taken(item busqueue.Item) {
	alias := item.Header.Source
	if item.Header.Kind == frames.MapDefinition && busqueue.IsHousekeeping(&item) && j.stages[alias] == stageDefining {
		j.stages[alias], j.usableBy[alias] = stageUsable, frames.NodeID(&item.Frame)
		j.Port.Queue.Wake()
	}
	switch {
	case item.Header.Kind == frames.MapEnquiry && item.Frame.Length == 0:
		j.aliases.neighbours.EnquirySent(j.Port, link.Place{Link: item.Origin, Alias: alias})
	case item.Header.Kind == frames.MapReset:
		j.aliases.neighbours.Recheck(frames.NodeID(&item.Frame))
	}
}

// withdraw ends our use of an alias on the port.
func (j *Join) withdraw(alias aliasmap.Alias, collided bool) {
	node := j.usableBy[alias]
	j.stages[alias] = stageUnchecked
	j.usableBy[alias] = 0
	j.waits[alias].Stop()
	delete(j.waits, alias)
	j.Port.Queue.Revoke(alias, node)
	if node == 0 {
		return
	}
	reset := frames.Control(frames.MapReset, alias, node)
	if collided {
		j.Port.Queue.PushUrgent(reset)
	} else {
		j.Port.Queue.PushOwn(busqueue.Definitions, reset, false)
	}
	j.Port.Flush()
}
