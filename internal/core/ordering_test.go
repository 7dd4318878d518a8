package core_test

import (
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
	"time"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/lcc/trainproto"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/sim"
	"lcbgwd/olcb"
)

// crossing is one gateway with senders on every kind of link, and the exits that they all reach.
type crossing struct {
	*yard
	testing.TB
	sources []*source
	posted  []post
	// trainPosts counts those that are train commands.
	trainPosts int
	exits      []*exit
	boards     []*sim.Station
}

// source is a node, and a number for its link.
type source struct {
	sender
	link int
}

// post is a message that was sent. Its index is in its data, unless it is a stop or a clear.
type post struct {
	olcb.Message
	link int
	role role
}

// role is what the rules of order make of a post. It is written out from them, and not asked of the
// code under test. chain names the posts that stay in order across all links, if any.
type role struct {
	isCommand, isStop bool
	chain             string
}

// exit is a node that hears the messages, through one port or connection.
type exit struct {
	name  string
	id    olcb.NodeID
	heard []olcb.Message
}

const postMark = 0x0C05

func newCrossing(t *testing.T, w *sim.World) *crossing {
	c := &crossing{yard: newYardIn(w), TB: t}
	c.main.AddPort("can0", c.bus)
	shed, serialBus := c.gateway.AddSegment("shed"), w.AddBus()
	adapter := shed.AddAdapter("tty", serialBus, 4*time.Millisecond)
	t.Cleanup(func() {
		if adapter.Dropped > 0 {
			t.Errorf("the adapter dropped %d frames", adapter.Dropped)
		}
	})
	c.boards = []*sim.Station{c.bus.AddBoards(), serialBus.AddBoards()}
	c.addExit("CAN", c.on(c.bus.AddStation()))
	c.addExit("serial", c.on(serialBus.AddStation()))
	c.addExit("GridConnect", c.on(shed.AddClient().Station))
	c.addExit("OpenLCB-TCP", ways["OpenLCB-TCP"](c.yard))
	for link := range 3 + w.Random.IntN(3) {
		c.addLink(link)
	}
	w.RunUntil(time.Minute, w.Idle)
	return c
}

func (c *crossing) addExit(name string, n sender) {
	e := &exit{name: name, id: n.ID}
	n.Heard = func(m olcb.Message) {
		m.Data = slices.Clone(m.Data)
		e.heard = append(e.heard, m)
	}
	c.exits = append(c.exits, e)
}

// addLink adds several nodes on one link. Those behind OpenLCB-TCP have no alias until they speak.
func (c *crossing) addLink(link int) {
	if c.Random.IntN(2) == 0 {
		client := c.main.AddClient()
		for range 3 {
			c.sources = append(c.sources, &source{c.on(client.Station), link})
		}
		return
	}
	hub := ways["OpenLCB-TCP"](c.yard)
	for range 8 {
		c.sources = append(c.sources, &source{sender{c.newNode(), hub.send}, link})
	}
}

// post sends a random message. Its kind is from 0 to 9.
func (c *crossing) post(from *source, kind int) {
	number := binary.BigEndian.AppendUint32([]byte{postMark >> 8, postMark & 0xFF, 0, 0}, uint32(len(c.posted)))
	m, train := olcb.Message{MTI: olcb.EventReport, Source: from.ID, Data: number}, pick(c.World, c.exits).id
	switch kind {
	case 0:
		m.Data = (eventproto.EmergencyStop - olcb.EventID(c.Random.IntN(2))).Append(nil)
	case 1:
		m.Data = (eventproto.EmergencyOff - olcb.EventID(c.Random.IntN(2))).Append(nil)
	case 2:
		m.MTI, m.Destination, m.Data = trainproto.Command, train, []byte{trainproto.EmergencyStop}
	case 3:
		m.MTI, m.Destination, m.Data = trainproto.Command, train, append([]byte{trainproto.SetSpeed}, number[4:]...)
	case 4, 5:
		m.MTI = olcb.ProducerIdentifiedUnknown
	case 6:
		m.MTI, m.Destination, m.Data = unknownAddressedMTI, train, slices.Concat(number, make([]byte, c.Random.IntN(30)))
	case 7:
		m.MTI, m.Data = olcb.EventReportWithPayload, slices.Concat(number, make([]byte, 1+c.Random.IntN(20)))
	}
	c.posted = append(c.posted, post{m, from.link, role{
		isCommand: kind < 4 || kind > 6,
		isStop:    kind == 2 || (kind <= 1 && m.Data[len(m.Data)-1]&1 == 1),
		chain:     []string{"layout", "layout", "trains", "trains", ""}[min(kind, 4)],
	}})
	if m.MTI == trainproto.Command {
		c.trainPosts++
	}
	from.send(m)
	// Messages from different links then reach the gateway in the order of their sending.
	c.Run(time.Microsecond)
}

// arrivals returns the indexes of the posts as an exit heard them. It fails unless each has arrived
// once, and nothing else from the sources.
func (c *crossing) arrivals(e *exit) (indexes []int) {
	due := map[string][]int{}
	key := func(m olcb.Message) string { return fmt.Sprintf("%v %v %X", m.Source, m.MTI, m.Data) }
	for i, p := range c.posted {
		if p.Destination == 0 || p.Destination == e.id {
			due[key(p.Message)] = append(due[key(p.Message)], i)
		}
	}
	for _, m := range e.heard {
		if line := due[key(m)]; len(line) > 0 {
			indexes, due[key(m)] = append(indexes, line[0]), line[1:]
		} else if slices.ContainsFunc(c.sources, func(s *source) bool { return s.ID == m.Source }) && !responder.Identifies(m.MTI) {
			c.Fatalf("%s: no one sent %+v", e.name, m)
		}
	}
	for post, line := range due {
		if len(line) > 0 {
			c.Fatalf("%s: %s never arrived", e.name, post)
		}
	}
	return indexes
}

// checkOrder holds the arrivals to rules 1, 2 and 4. A link that is paused is not read, so its train
// commands arrive later than they were sent.
func (c *crossing) checkOrder(e *exit, arrivals []int) {
	latest := map[string]int{}
	for _, i := range arrivals {
		p := c.posted[i]
		node, link, chain := fmt.Sprint("node ", p.Source), fmt.Sprint("link ", p.link), p.role.chain
		if c.mayHavePaused() {
			chain += link
		}
		for group, rule := range map[string]struct{ binds, mayPass bool }{
			node: {true, p.role.isStop}, link: {p.role.isCommand, p.role.isStop}, "all " + chain: {p.role.chain != "", false},
		} {
			// A stop may have passed earlier posts, and none may pass it.
			if rule.binds && i < latest[group] {
				c.Fatalf("%s: post %d came after %d, both of %s", e.name, i, latest[group], group)
			}
			if rule.binds && !rule.mayPass {
				latest[group] = i
			}
		}
	}
}

func (c *crossing) mayHavePaused() bool { return c.trainPosts > limits.BusFairShare }

// check lets all arrive, checks each exit, and starts afresh.
func (c *crossing) check(more func(e *exit, arrivals []int)) {
	if !c.RunUntil(10*time.Minute, c.Idle) {
		c.Fatal("the layout does not come to rest")
	}
	for _, e := range c.exits {
		arrivals := c.arrivals(e)
		c.checkOrder(e, arrivals)
		more(e, arrivals)
		e.heard = nil
	}
	c.posted, c.trainPosts = nil, 0
}

func TestRandomTrafficKeepsTheRulesOfOrder(t *testing.T) {
	forEachSeed(t, func(t *testing.T, w *sim.World) {
		c := newCrossing(t, w)
		// Floods, while aliases are still being reserved and boards start on the buses.
		for round := range 6 {
			pick(w, c.boards).Add(sim.NewBoard(boardID(round), boardID(round)))
			for range 1 + w.Random.IntN(8) {
				from, kind := pick(w, c.sources), w.Random.IntN(10)
				for range pick(w, []int{1, 1, 3, 60}) {
					c.post(from, pick(w, []int{kind, kind, w.Random.IntN(10)}))
				}
				w.Run(w.Between(0, 20*time.Millisecond))
			}
			c.check(func(*exit, []int) {})
		}

		// Rule 3: without a flood, all but stops keep the order of arrival.
		for _, from := range c.sources {
			c.post(from, 9)
		}
		c.check(func(*exit, []int) {})
		for range 5 {
			for range limits.BusFairShare {
				c.post(pick(w, c.sources), pick(w, []int{3, 4, 8, 9}))
			}
			c.check(func(e *exit, arrivals []int) {
				if !slices.IsSorted(arrivals) {
					t.Fatalf("%s: calm links came as %v", e.name, arrivals)
				}
			})
		}

		// Nor does another node's event wait for a flood of announcements.
		for range sim.BoardEvents {
			c.post(c.sources[0], 4)
		}
		c.post(c.sources[1], 9)
		c.check(func(e *exit, arrivals []int) {
			if at := slices.Index(arrivals, sim.BoardEvents); at > 15 && (e.name == "CAN" || e.name == "serial") {
				t.Fatalf("%s: the event came after %d announcements", e.name, at)
			}
		})
		c.wantNoDiscards(t)
	})
}
