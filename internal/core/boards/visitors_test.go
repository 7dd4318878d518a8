package boards_test

import (
	"testing"
	"time"

	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

func TestThrottlesTrainsAndToolsAreNotMissedAndBoardsAre(t *testing.T) {
	to := func(mti olcb.MTI, data ...byte) olcb.Message {
		return olcb.Message{MTI: mti, Destination: firstBoard, Data: data}
	}
	about := func(mti olcb.MTI, event olcb.EventID) olcb.Message {
		return olcb.Message{MTI: mti, Data: event.Append(nil)}
	}
	for name, c := range map[string]struct {
		node  responder.Node
		says  olcb.Message
		board bool
	}{
		"a DCC train":                 {node: responder.Node{ID: 0x0601_0000_C003}},
		"a train by its event":        {says: about(0x0547, 0x0101_0000_0000_0303)},
		"a train by its reply":        {says: to(0x01E9, 0x10)},
		"a train by its protocols":    {says: to(0x0668, 0x44, 0x14, 0)},
		"a locomotive's second node":  {node: responder.Node{Info: olcb.NodeInfo{Model: "Logical train node"}}},
		"a throttle that drives":      {says: to(0x05EB, 0, 0x40, 0)},
		"a throttle that searches":    {says: about(0x0914, 0x0900_99FF_FFFF_03E0)},
		"a throttle by its model":     {node: responder.Node{Info: olcb.NodeInfo{Model: "WiFi Throttle"}}},
		"JMRI by its ID":              {node: responder.Node{ID: 0x0201_12FE_056C}},
		"JMRI by its name":            {node: responder.Node{Info: olcb.NodeInfo{Manufacturer: "JMRI"}}},
		"a tool that asks for names":  {says: to(0x0DE8)},
		"a tool that reads a CDI":     {says: to(0x1C48, 0x20, 0x43, 0, 0, 0, 0, 64)},
		"a board that detects trains": {board: true, node: responder.Node{Info: olcb.NodeInfo{Model: "Train detector"}}, says: about(0x0547, 7)},
		"a board without a word":      {board: true},
		"a board that is read":        {board: true, says: to(0x1C48, 0x20, 0x53, 0, 0, 0, 0, 1)},
		"a board that gives options":  {board: true, says: to(0x1C48, 0x20, 0x82, 0x60, 0, 0xE2, 0xFF)},
		"a board with its protocols":  {board: true, says: to(0x0668, 0x54, 0x58, 0)},
		"a board that asks for state": {board: true, says: about(0x0914, 0x0501_0101_2201_0000)},
	} {
		t.Run(name, func(t *testing.T) {
			l, n := newLayout(t, 1), &simnode.Node{Node: c.node}
			if n.ID == 0 {
				n.ID = visitorID
			}
			// A board's names are fetched by the gateway, and a node on another segment is reached through it.
			station := l.gateway.AddSegment("yard").AddClient()
			station.Add(n)
			l.Run(3 * time.Second)
			if c.says.Source = n.ID; c.says.MTI != 0 {
				station.Send(c.says)
			}
			l.Run(3 * time.Second)
			// On the second day it is there and does nothing, and on the third it is not.
			l.restart(nothing)
			station.Connect()
			l.Run(10 * time.Second)
			l.restart(nothing)
			l.Run(61 * time.Second)
			if got := l.silentProblems(); (len(got) > 0) != c.board {
				t.Errorf("the problems are %q", got)
			}
		})
	}
}

func TestANodeThatReleasesItsAliasIsNotMissed(t *testing.T) {
	l := newLayout(t, 2)
	l.file.Save()
	l.station.Remove(l.boards[1])
	l.Run(time.Second)
	l.expectGone(l.boards[1].ID)
}

func TestOfAClientThatClosesOnlyABoardWithEventsIsExpectedAtTheNextStart(t *testing.T) {
	l := newLayout(t, 1)
	board, program := sim.NewBoard(firstBoard+1, firstBoard), &simnode.Node{Node: responder.Node{ID: visitorID}, Consumes: []olcb.EventID{0x0100_0000_0000_FFFD}}
	client := l.main.AddClient()
	client.Add(board)
	client.Add(program)
	l.Run(5 * time.Second)
	client.Disconnect()
	l.Run(5 * time.Minute)
	l.expectMissed()
	l.expectGone(program.ID)
	if state := l.node(board.ID).State; state != status.NodeSilent {
		t.Errorf("the board is %q", state)
	}
	l.restart(nothing)
	l.Run(time.Minute)
	l.expectMissed("05.01.01.01.22.02, last seen at the GridConnect client")
}

func TestTheBoardsOfAnotherGatewayAreLeftToIt(t *testing.T) {
	for _, protocol := range []string{"GridConnect", "OpenLCB-TCP"} {
		l := newLayout(t, 1)
		other, bus := l.AddGateway(gatewayID+1), l.AddBus()
		segment := other.AddSegment("module")
		segment.AddPort("can0", bus)
		if protocol == "GridConnect" {
			segment.AddUplink(l.main)
		} else {
			other.AddUplink(l.gateway)
		}
		bus.AddBoards().Add(sim.NewBoard(firstBoard+1, firstBoard))
		l.Run(30 * time.Second)
		if l.file.Save(); l.node(firstBoard+1).State != status.NodePresent || len(l.file.Holds.Boards) != 1 {
			t.Errorf("over %s, %d boards are saved", protocol, len(l.file.Holds.Boards))
		}
	}
}

func TestAGatewayThatVanishesIsRememberedWithoutItsBoardsUntilItIsForgotten(t *testing.T) {
	for _, restart := range []bool{false, true} {
		l := newLayout(t, 1)
		other, bus := l.AddGateway(gatewayID+1), l.AddBus()
		other.SetName("Harbour")
		segment := other.AddSegment("module")
		segment.AddPort("can0", bus)
		cable := l.AddCable(other.Dialer(segment), l.gateway.Listener(l.main), time.Millisecond)
		bus.AddBoards().Add(sim.NewBoard(firstBoard+1, firstBoard))
		l.Run(time.Minute)
		cable.Abandon()
		l.Run(time.Minute)
		if l.file.Save(); len(l.file.Holds.Boards) != 1 || len(l.file.Holds.Gateways) != 1 {
			t.Errorf("%d boards are saved, and the gateways %v", len(l.file.Holds.Boards), l.file.Holds.Gateways)
		}
		if restart {
			l.restart(nothing)
			l.Run(61 * time.Second)
		}
		before := l.has(status.ProblemGatewayVanished)
		if err := l.forget(other.ID); err != nil || !before || l.has(status.ProblemGatewayVanished) {
			t.Errorf("forgetting it gives %v, and it was missed before: %v", err, before)
		}
		l.expectMissed()
		l.expectGone(firstBoard + 1)
		if len(l.file.Holds.Gateways) > 0 {
			t.Errorf("the gateways %v are saved", l.file.Holds.Gateways)
		}
	}
}
