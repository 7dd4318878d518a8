package core_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/lcc/trainproto"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// yard is one gateway with a bus of real speed on its first segment.
type yard struct {
	*sim.World
	gateway *sim.Gateway
	main    *sim.Segment
	bus     *sim.Bus
	nodes   olcb.NodeID
	// carried are the frames that the gateway has put on the bus.
	carried   []can.Frame
	hearsLate bool
}

func newYard() *yard {
	y := newYardIn(sim.NewWorld(1))
	y.main.AddPort("can0", y.bus)
	return y
}

// newYardIn leaves it to the caller to join the gateway to the bus.
func newYardIn(w *sim.World) *yard {
	y := &yard{World: w}
	y.gateway, y.bus = y.AddGateway(gatewayID), y.AddBus()
	y.main = y.gateway.AddSegment("main")
	y.bus.Watch = func(frame can.Frame, from *sim.Port) {
		if from != nil {
			y.carried = append(y.carried, frame)
		}
	}
	return y
}

// sender is a node and the way that it reaches the gateway.
type sender struct {
	*simnode.Node
	send func(olcb.Message)
}

func (y *yard) newNode() *simnode.Node {
	y.nodes++
	return &simnode.Node{Node: responder.Node{ID: 0x0200_0000_0000 + y.nodes}}
}

func (y *yard) on(station *sim.Station) sender {
	n := y.newNode()
	station.Add(n)
	return sender{n, station.Send}
}

func (y *yard) otherBus() *sim.Station {
	bus := y.AddBus()
	segment := y.gateway.AddSegment(fmt.Sprint("s", y.nodes))
	segment.AddPort("can1", bus)
	// Without the filter, each bus would be slowed by carrying the other's events.
	segment.SetFilters(core.Filters{Simple: true, Events: true})
	return bus.AddStation()
}

var ways = map[string]func(*yard) sender{
	"GridConnect":     func(y *yard) sender { return y.on(y.main.AddClient().Station) },
	"another segment": func(y *yard) sender { return y.on(y.gateway.AddSegment(fmt.Sprint("s", y.nodes)).AddClient().Station) },
	"OpenLCB-TCP": func(y *yard) sender {
		n := y.newNode()
		return sender{n, y.gateway.AddTCPClient(n).Send}
	},
}

func (y *yard) events() (events []olcb.EventID) {
	for _, frame := range y.carried {
		if frames.Parse(&frame).MTI == olcb.EventReport {
			events = append(events, olcb.EventID(frame.Data.PackBigEndian()))
		}
	}
	return events
}

func (y *yard) wantNoDiscards(t *testing.T) {
	t.Helper()
	for reason, count := range y.gateway.Status().Counters.Discards {
		if count > 0 {
			t.Errorf("%d discards for %s", count, reason)
		}
	}
}

func TestAFloodFillsTheBusAndDelaysNoOtherSource(t *testing.T) {
	// Past the read-ahead the sender is paused. The other message is no emergency, so turns alone help it.
	const flood, other = 2 * limits.BusReadAhead, olcb.EventID(0x0A00_0000_0000_0000)
	for floodWay, addFlooder := range ways {
		for otherWay, addOther := range ways {
			t.Run(floodWay+" against "+otherWay, func(t *testing.T) {
				y := newYard()
				flooder, bystander := addFlooder(y), addOther(y)
				y.Run(2 * time.Second)
				y.carried, y.bus.Bits = nil, 0
				began := y.Now()
				for i := range olcb.EventID(flood) {
					flooder.send(flooder.Report(i))
				}
				y.Run(time.Second)
				before := len(y.carried)
				bystander.send(bystander.Report(other))
				y.RunUntil(time.Minute, func() bool { return len(y.carried) > flood })

				events := y.events()
				at := slices.Index(events, other)
				if at < 0 || at-before > 15 {
					t.Fatalf("the other message waited behind %d frames", at-before)
				}
				events = slices.Delete(events, at, at+1)
				if len(events) != flood || !slices.IsSorted(events) {
					t.Errorf("%d of %d frames arrived, in order: %v", len(events), flood, slices.IsSorted(events))
				}
				if use := float64(time.Duration(y.bus.Bits)*sim.BitTime) / float64(y.Now().Sub(began)); use < 0.95 {
					t.Errorf("the bus was in use for %.2f of the time", use)
				}
				y.wantNoDiscards(t)
			})
		}
	}
}

func TestAFloodOfTrainCommandsDelaysAnotherThrottlesBy50MillisecondsAtMost(t *testing.T) {
	const flood = 3000
	for way, add := range ways {
		t.Run(way, func(t *testing.T) {
			y := newYard()
			flooder, other, train := add(y), add(y), y.on(y.bus.AddStation())
			y.Run(time.Second)
			train.send(train.Verified())
			y.Run(2 * time.Second)
			heard := map[olcb.NodeID]int{}
			train.Heard = func(m olcb.Message) {
				if m.MTI == trainproto.Command {
					heard[m.Source]++
				}
			}
			speed := func(from sender) {
				from.send(olcb.Message{MTI: trainproto.Command, Source: from.ID, Destination: train.ID, Data: []byte{trainproto.SetSpeed, 0x40, 0}})
			}
			for range flood {
				speed(flooder)
			}
			for sent := 1; sent <= 20; sent++ {
				y.Run(y.Between(0, 50*time.Millisecond))
				speed(other)
				if !y.RunUntil(50*time.Millisecond, func() bool { return heard[other.ID] == sent }) {
					t.Fatalf("command %d has not arrived", sent)
				}
			}
			if during := heard[flooder.ID]; during == flood || !y.RunUntil(time.Minute, y.Idle) || heard[flooder.ID] != flood {
				t.Errorf("%d of the flood had arrived by then, and %d in the end", during, heard[flooder.ID])
			}
		})
	}
}

func TestAnEmergencyStopOvertakesManyFloods(t *testing.T) {
	const emergencyStop = 0x0100_0000_0000_FFFD
	y := newYard()
	var senders []sender
	for range 50 {
		senders = append(senders, ways["OpenLCB-TCP"](y))
	}
	y.Run(2 * time.Second)
	for _, s := range senders[1:] {
		for i := range olcb.EventID(100) {
			s.send(s.Report(i))
		}
	}
	y.Run(time.Second)
	y.carried = nil
	senders[0].send(senders[0].Report(emergencyStop))
	y.Run(time.Second)
	if at := slices.Index(y.events(), emergencyStop); at < 0 || at > 15 {
		t.Errorf("it waited behind %d frames", at)
	}
}

func TestTwoFullBusesFeedingAThirdLoseEventsLast(t *testing.T) {
	const each = 20_000
	for _, test := range []struct {
		name             string
		eventEvery       olcb.EventID
		wantEventsToDrop bool
	}{{"a quarter are events", 4, false}, {"all are events", 1, true}} {
		t.Run(test.name, func(t *testing.T) {
			y := newYard()
			senders := []sender{y.on(y.otherBus()), y.on(y.otherBus())}
			target := y.on(y.bus.AddStation())
			y.Run(time.Second)
			target.send(target.Verified())
			y.Run(4 * time.Second)
			for _, s := range senders {
				for i := range olcb.EventID(each) {
					m := s.Report(i)
					if i%test.eventEvery != 0 {
						m = olcb.Message{MTI: olcb.ProtocolSupportReply, Source: s.ID, Destination: target.ID, Data: m.Data[2:]}
					}
					s.send(m)
				}
			}
			for range 80 {
				y.Run(time.Second)
				if queued := y.gateway.Status().Segments[0].Links[0].Bus.QueuedFrames; queued > limits.BusEventOverload+100 {
					t.Fatalf("%d frames are queued", queued)
				}
			}
			st := y.gateway.Status()
			lost, lostEvents := st.Counters.Discards[status.DiscardOverload], st.Counters.Discards[status.DiscardEventOverload]
			if lost+lostEvents == 0 || (lostEvents > 0) != test.wantEventsToDrop {
				t.Errorf("%d events and %d other frames were discarded", lostEvents, lost)
			}
			if got := len(y.events()); !test.wantEventsToDrop && got != 2*each/int(test.eventEvery) {
				t.Errorf("%d events arrived", got)
			}
			if len(st.Problems) == 0 || st.Problems[0].Kind != status.ProblemOverload {
				t.Errorf("the problems are %+v", st.Problems)
			}
		})
	}
}

func TestTwoHundredNodesAnnouncedAtOnceAreOnTheBusInThreeSeconds(t *testing.T) {
	y := newYard()
	heard := map[olcb.NodeID][]olcb.MTI{}
	y.on(y.bus.AddStation()).Heard = func(m olcb.Message) { heard[m.Source] = append(heard[m.Source], m.MTI) }
	y.bus.Audit(func(fault string) { t.Error(fault) })
	y.Run(time.Second)
	clear(heard)
	for range 200 {
		s := ways["OpenLCB-TCP"](y)
		s.send(s.Report(1))
	}
	y.Run(3 * time.Second)
	if len(heard) != 200 {
		t.Errorf("%d nodes were heard", len(heard))
	}
	for id, got := range heard {
		if !slices.Equal(got, []olcb.MTI{olcb.InitializationComplete, olcb.EventReport}) {
			t.Errorf("from %v came %v", id, got)
		}
	}
}

func TestMoreNodesThanAliasesAllReachABusWithinTheRules(t *testing.T) {
	const nodes, rounds = 6000, 3
	y := newYard()
	record := y.bus.Watch
	y.bus.Audit(func(fault string) { t.Fatal(fault) })
	audit := y.bus.Watch
	y.bus.Watch = func(frame can.Frame, from *sim.Port) {
		record(frame, from)
		audit(frame, from)
	}
	relays := []sender{ways["OpenLCB-TCP"](y), ways["OpenLCB-TCP"](y), ways["OpenLCB-TCP"](y)}
	for i := range olcb.NodeID(nodes * rounds) {
		relays[i%3].send(olcb.Message{MTI: olcb.EventReport, Source: 0x0300_0000_0000 + i%nodes, Data: make([]byte, 8)})
	}
	if !y.RunUntil(10*time.Minute, y.Idle) || len(y.events()) != nodes*rounds {
		t.Errorf("%d events arrived", len(y.events()))
	}
	y.wantNoDiscards(t)
}

func TestTheLeastRecentlyUsedProxyGivesWay(t *testing.T) {
	const nodes = 5000
	p := newPlayer(t)
	client, pc := p.add(status.LinkGridConnectClient, "jmri", "main"), p.add(status.LinkTCPClient, "pc", "")
	for i := range nodes {
		pc.send("05B4 03%010X %016X", i+1, i)
		// The first node stays in use.
		pc.send("0110 030000000001")
		p.wait(time.Millisecond)
	}
	p.wait(5 * time.Second)
	var events int
	var released []string
	for _, line := range client.take() {
		if strings.HasPrefix(line, ":X195B4") {
			events++
		} else if strings.HasPrefix(line, ":X10703") {
			released = append(released, line[11:23])
		}
	}
	if events != nodes || len(released) < nodes-limits.AliasesInUse || released[0] != "030000000002" ||
		slices.Contains(released, "030000000001") {
		t.Errorf("%d events arrived, and %d aliases were released, first %v", events, len(released), released[:3])
	}
	p.wantDiscards(nil)
}
