package core_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
	"time"

	"lcbgwd/internal/core/order"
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
	exits   []*exit
	boards  []*sim.Station
}

// source is a node, and a number for its link.
type source struct {
	sender
	link int
}

// post is a message that was sent. Its index is in its data, unless it is a stop or a clear.
type post struct {
	olcb.Message
	link  int
	class order.Class
	// subject is what a stop or its undoing is about.
	subject order.Subject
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
	p := post{Message: m, link: from.link}
	// Written out from the standards, and not asked of the code under test.
	switch last := m.Data[len(m.Data)-1]; {
	case kind <= 1 && last&1 == 1, kind == 2:
		p.class = order.Stop
	case kind <= 1, kind == 3:
		p.class = order.Resume
	case kind == 4, kind == 5:
		p.class = order.Announcement
	case kind != 6:
		p.class = order.Command
	}
	p.subject = []order.Subject{1, 2, order.Subject(train), order.Subject(train), 0}[min(kind, 4)]
	c.posted = append(c.posted, p)
	from.send(m)
	// Messages from different links then reach the gateway in the order of their sending.
	c.Run(time.Microsecond)
}

// arrivals returns the indexes of the posts other than stops as an exit heard them. It fails unless
// each node's have all arrived once and in order (rule 1), and its stops at least once.
func (c *crossing) arrivals(e *exit) (indexes []int) {
	due, stops := map[olcb.NodeID][]int{}, map[string]int{}
	for i, p := range c.posted {
		switch {
		case p.Destination != 0 && p.Destination != e.id:
		case p.class == order.Stop:
			stops[fmt.Sprintf("%v %X", p.Source, p.Data)]++
		default:
			due[p.Source] = append(due[p.Source], i)
		}
	}
	lastWasResume := map[olcb.NodeID]bool{}
	for _, m := range e.heard {
		line := due[m.Source]
		switch class, _ := order.ClassifyMessage(&m); {
		case class == order.Stop:
			stops[fmt.Sprintf("%v %X", m.Source, m.Data)]--
		case len(line) > 0 && m.MTI == c.posted[line[0]].MTI && bytes.Equal(m.Data, c.posted[line[0]].Data):
			indexes, due[m.Source], lastWasResume[m.Source] = append(indexes, line[0]), line[1:], class == order.Resume
		case class == order.Resume && lastWasResume[m.Source]:
			// The latest word follows what it has overtaken.
		case slices.ContainsFunc(c.sources, func(s *source) bool { return s.ID == m.Source }) && !responder.Identifies(m.MTI):
			c.Fatalf("%s: %+v is out of its node's order, which has %v next", e.name, m, line[:min(len(line), 3)])
		}
	}
	for node, line := range due {
		if len(line) > 0 {
			c.Fatalf("%s: %d messages of %v never arrived", e.name, len(line), node)
		}
	}
	for stop, missing := range stops {
		if missing > 0 {
			c.Fatalf("%s: the stop %s never arrived", e.name, stop)
		}
	}
	return indexes
}

// checkCommands holds each link's commands to their order (rule 2).
func (c *crossing) checkCommands(e *exit, arrivals []int) {
	latest := map[int]int{}
	for _, i := range arrivals {
		if p := c.posted[i]; p.class.IsCommand() {
			if i < latest[p.link] {
				c.Fatalf("%s: post %d came after %d of the same link", e.name, i, latest[p.link])
			}
			latest[p.link] = i
		}
	}
}

// checkLastWords fails if what is heard last of anything is from before its last stop (rule 5).
func (c *crossing) checkLastWords(e *exit) {
	heardLast := map[order.Subject][]byte{}
	for _, m := range e.heard {
		if class, _ := order.ClassifyMessage(&m); class != order.Stop && class != order.Resume {
			continue
		}
		subject := order.Subject(m.Destination)
		if m.Destination == 0 {
			subject = order.Subject(1 + m.Data[7]>>1&1)
		}
		heardLast[subject] = m.Data
	}
	sinceStop := map[order.Subject][][]byte{}
	for _, p := range c.posted {
		if p.class == order.Stop {
			sinceStop[p.subject] = [][]byte{p.Data}
		} else if sinceStop[p.subject] != nil {
			sinceStop[p.subject] = append(sinceStop[p.subject], p.Data)
		}
	}
	for subject, last := range heardLast {
		if allowed := sinceStop[subject]; allowed != nil && !slices.ContainsFunc(allowed, func(data []byte) bool { return bytes.Equal(data, last) }) {
			c.Fatalf("%s: the last word for %X is %X, and since its stop there were %X", e.name, uint64(subject), last, allowed)
		}
	}
}

// check lets all arrive, checks each exit, and starts afresh.
func (c *crossing) check(more func(e *exit, arrivals []int)) {
	if !c.RunUntil(10*time.Minute, c.Idle) {
		c.Fatal("the layout does not come to rest")
	}
	for _, e := range c.exits {
		arrivals := c.arrivals(e)
		c.checkCommands(e, arrivals)
		c.checkLastWords(e)
		more(e, arrivals)
		e.heard = nil
	}
	c.posted = nil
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

		// Rule 3: without a flood, all but stops and announcements keep the order of arrival.
		for _, from := range c.sources {
			c.post(from, 9)
		}
		c.check(func(*exit, []int) {})
		for range 5 {
			for range limits.BusFairShare {
				c.post(pick(w, c.sources), pick(w, []int{3, 4, 8, 9}))
			}
			c.check(func(e *exit, arrivals []int) {
				arrivals = slices.DeleteFunc(arrivals, func(i int) bool { return c.posted[i].class == order.Announcement })
				if !slices.IsSorted(arrivals) {
					t.Fatalf("%s: calm links came as %v", e.name, arrivals)
				}
			})
		}

		// Rule 4: another node's event does not wait for a board's announcements.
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
