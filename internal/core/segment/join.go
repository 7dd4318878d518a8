package segment

import (
	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/busqueue"
	"lcbgwd/internal/core/clock"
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

// join is the gateway's joining of a bus or an uplink. Such a port leads to nodes that were not
// there to object when the segment's aliases were reserved. So each alias is reserved on it afresh,
// and a node's frames wait in a queue for that.
type join struct {
	segment *Segment
	port    *Port
	queue   *busqueue.Queue
	// started is set while reservations go on, and greeted once the own node has been announced.
	started, greeted bool
	stages           [frames.AliasCount]stage
	waits            map[aliasmap.Alias]*clock.Timer
	// usableBy is the node that each alias is defined for on the port.
	usableBy [frames.AliasCount]olcb.NodeID
	flushing bool
}

func (s *Segment) addJoin(port *Port) *join {
	j := &join{segment: s, port: port, waits: map[aliasmap.Alias]*clock.Timer{}}
	j.queue = busqueue.NewQueue(s.clock, func(item *busqueue.Item) bool {
		return item.Node == 0 || j.usableBy[item.Header.Source] == item.Node
	})
	s.joins = append(s.joins, j)
	return j
}

// start begins with the own alias. The others follow the greeting.
func (j *join) start() {
	j.started = true
	j.queue.SetMoving(true)
	if own := j.segment.own.alias; own != 0 {
		j.check(own)
	}
	j.flush()
}

// reset forgets all reservations on the port. The nodes' messages stay queued.
func (j *join) reset() {
	j.started, j.greeted = false, false
	j.queue.SetMoving(false)
	clear(j.stages[:])
	clear(j.usableBy[:])
	for _, wait := range j.waits {
		wait.Stop()
	}
	clear(j.waits)
	j.queue.Remove(busqueue.IsHousekeeping)
}

// moving reports whether what is queued can be expected to leave.
func (j *join) moving() bool { return j.started && j.queue.Moving() }

// prompt reports whether what is queued can be expected to leave soon. A bus that its own nodes keep
// full must not hold up the reservations that the segment's other ports wait for.
func (j *join) prompt() bool { return j.moving() && (j.port.bus == nil || !j.port.bus.Starved()) }

// owes reports whether the segment should wait for the port to send an alias's checks.
func (j *join) owes(alias aliasmap.Alias) bool {
	return j.prompt() && j.checksNow(alias) && j.stages[alias] < stageWaiting
}

func (j *join) checksNow(alias aliasmap.Alias) bool {
	return j.started && (j.greeted || alias == j.segment.own.alias)
}

func (j *join) check(alias aliasmap.Alias) {
	if !j.checksNow(alias) {
		return
	}
	s := j.segment
	j.stages[alias] = stageChecking
	checks := frames.CheckIDs(alias, s.self.ID)
	if alias == s.own.alias {
		s.upper.Notice(Notice{Kind: OwnCheckSent, Frame: checks[3], Link: j.port.link})
	}
	// The checks must not overtake the Alias Map Reset of the alias's last use.
	flow := busqueue.Checks
	if j.queue.HasFrom(alias) {
		flow = busqueue.Definitions
	}
	for i, frame := range checks {
		j.queue.PushOwn(flow, frame, i < len(checks)-1)
	}
	j.flush()
}

// CheckDeparted takes a Check ID frame of ours that has left, or been lost.
func (j *join) CheckDeparted(frame can.Frame, lost bool) {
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
		j.waits[alias] = j.segment.clock.After(aliasmap.ObjectionTime, func() {
			delete(j.waits, alias)
			j.stages[alias] = stagePassed
			j.proceed(alias)
		})
		j.segment.noteDeparture(alias)
	default:
	}
}

// proceed sends Reserve ID and Alias Map Definition once both the port and the segment are that far.
func (j *join) proceed(alias aliasmap.Alias) {
	state, node := j.segment.aliases.Lookup(alias)
	greeting := !j.greeted && state == aliasmap.Defined
	if j.stages[alias] == stagePassed && state != aliasmap.Checking {
		j.stages[alias] = stageReserved
		j.queue.PushOwn(busqueue.Definitions, frames.Control(frames.ReserveID, alias, 0), state == aliasmap.Defined)
	}
	if j.stages[alias] == stageReserved && state == aliasmap.Defined {
		j.stages[alias] = stageDefining
		definition := frames.Control(frames.MapDefinition, alias, node)
		if j.segment.proxyAt[alias].hurried {
			j.queue.PushDefinition(definition)
		} else {
			j.queue.PushOwn(busqueue.Definitions, definition, greeting)
		}
		if greeting {
			j.greet()
		}
	}
	j.flush()
}

// greet announces the own node, asks who is there, and checks the other aliases.
func (j *join) greet() {
	s := j.segment
	j.greeted = true
	j.queue.PushOwn(busqueue.Definitions, s.initializationFrame(), false)
	s.upper.Notice(Notice{Kind: PortJoined, Link: j.port.link})
	s.enquire(0, j.port)
	for alias := range aliasmap.Alias(frames.AliasCount) {
		if state, _ := s.aliases.Lookup(alias); state.Ours() && j.stages[alias] == stageUnchecked {
			j.check(alias)
		}
	}
}

// Taken is given each frame as it leaves the queue.
func (j *join) Taken(item busqueue.Item) {
	alias := item.Header.Source
	if item.Header.Kind == frames.MapDefinition && busqueue.IsHousekeeping(&item) && j.stages[alias] == stageDefining {
		j.stages[alias], j.usableBy[alias] = stageUsable, frames.NodeID(&item.Frame)
		j.queue.Wake()
	}
	switch {
	case item.Header.Kind == frames.MapEnquiry && item.Frame.Length == 0:
		j.segment.enquiryLeft(j.port, item.Origin, alias)
	case item.Header.Kind == frames.MapReset:
		j.segment.doubt(frames.NodeID(&item.Frame), resetSent)
	}
}

// withdraw ends our use of an alias on the port.
func (j *join) withdraw(alias aliasmap.Alias, collided bool) {
	node := j.usableBy[alias]
	j.stages[alias] = stageUnchecked
	j.usableBy[alias] = 0
	j.waits[alias].Stop()
	delete(j.waits, alias)
	j.queue.Revoke(alias, node)
	if node == 0 {
		return
	}
	reset := frames.Control(frames.MapReset, alias, node)
	if collided {
		j.queue.PushUrgent(reset)
	} else {
		j.queue.PushOwn(busqueue.Definitions, reset, false)
	}
	j.flush()
}
