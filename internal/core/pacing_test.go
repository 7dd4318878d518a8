package core_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"lcbgwd/internal/lcc/trainproto"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/sim"
	"lcbgwd/olcb"
)

func TestPacingAddsLittleToReadingOrWritingAConfiguration(t *testing.T) {
	for name, bytes := range map[string]struct{ request, reply int }{"read": {7, 70}, "write": {70, 6}} {
		t.Run(name+" on CAN", func(t *testing.T) { exchangeDatagrams(t, newYard(), bytes.request, bytes.reply, 0) })
		for _, delay := range []time.Duration{0, time.Millisecond} {
			t.Run(fmt.Sprint(name, " on an adapter ", delay, " away"), func(t *testing.T) {
				y := newYardIn(sim.NewWorld(1))
				y.main.AddAdapter("tty", y.bus, time.Microsecond).Delay = delay
				exchangeDatagrams(t, y, bytes.request, bytes.reply, delay)
			})
		}
	}
}

// exchangeDatagrams has a tool and a board take turns. Each step needs its bits on the bus, and the
// delays on the way to the bus and to the tool, which a plain hub has too.
func exchangeDatagrams(t *testing.T, y *yard, requestBytes, replyBytes int, delay time.Duration) {
	const steps, toolsRoundTrip = 200, 400 * time.Microsecond
	tool, board := y.on(y.main.AddClient().Station), y.on(y.bus.AddBoards())
	datagrams := 0
	send := func(from, to sender, bytes int) {
		datagrams++
		from.send(olcb.Message{MTI: olcb.Datagram, Source: from.ID, Destination: to.ID, Data: make([]byte, bytes)})
	}
	answer := func(from, to sender, bytes int) {
		from.Heard = func(m olcb.Message) {
			if m.MTI == olcb.Datagram {
				y.After(0, func() { send(from, to, bytes) })
			}
		}
	}
	answer(board, tool, replyBytes)
	answer(tool, board, requestBytes)
	y.Run(5 * time.Second)
	y.bus.Bits = 0
	began := y.Now()
	send(tool, board, requestBytes)
	if !y.RunUntil(time.Minute, func() bool { return datagrams > 2*steps }) {
		t.Fatalf("only %d datagrams were sent", datagrams)
	}
	needed := time.Duration(y.bus.Bits)*sim.BitTime + steps*(delay+toolsRoundTrip)
	if ratio := float64(y.Now().Sub(began)) / float64(needed); ratio > 1.01 {
		t.Errorf("it took %.3f times what is needed", ratio)
	}
}

func TestPausesOfTheDaemonDoNotFillAnAdapterOnAFullBus(t *testing.T) {
	forEachSeed(t, func(t *testing.T, w *sim.World) {
		batch := time.Duration([]int{1, 16}[w.Random.IntN(2)]) * time.Millisecond
		longestPause := time.Duration([]int{10, 25, 60, 150}[w.Random.IntN(4)]) * time.Millisecond
		playPauses(t, newYardIn(w), batch, longestPause)
	})
}

// The boards begin at any moment of a client's flood, and win against all of it.
func playPauses(t *testing.T, y *yard, batch, longestPause time.Duration) {
	const flood = 300
	adapter := y.main.AddAdapter("tty", y.bus, batch)
	tool, board := ways["GridConnect"](y), y.on(y.bus.AddBoards())
	y.Run(2 * time.Second)
	for i := range olcb.EventID(flood) {
		tool.send(tool.Report(i))
	}
	y.Run(y.Between(0, 50*time.Millisecond))
	for range 4000 {
		board.send(olcb.Message{MTI: olcb.ConsumerIdentifiedUnknown, Source: board.ID, Data: make([]byte, 8)})
	}
	for range 20 {
		y.Run(y.Between(0, 200*time.Millisecond))
		pause := y.Between(longestPause*2/5, longestPause)
		y.gateway.Pause(pause)
		y.Run(pause)
	}
	y.Run(6 * time.Second)
	most := 16
	if batch > time.Millisecond {
		// The gateway sends a batch's worth before it can hear that the boards have begun.
		most += limits.BusWindow
	}
	if events := y.events(); adapter.MostHeld > most || len(events) != flood || !slices.IsSorted(events) {
		t.Errorf("the adapter held %d frames, and %d events arrived", adapter.MostHeld, len(events))
	}
}

// On a plain hub the events between the two commands give the lead train time to forward the speed.
func TestAStopThatPassesEventsArrivesAfterTheSpeedThatAConsistForwards(t *testing.T) {
	forEachJoining(t, func(t *testing.T, y *yard) {
		tool, lead, rear := ways["GridConnect"](y), y.on(y.bus.AddBoards()), y.on(y.bus.AddBoards())
		command := func(from, to sender, data ...byte) {
			from.send(olcb.Message{MTI: trainproto.Command, Source: from.ID, Destination: to.ID, Data: data})
		}
		var obeyed []byte
		lead.Heard = func(m olcb.Message) {
			if m.MTI == trainproto.Command {
				y.After(3*time.Millisecond, func() { command(lead, rear, trainproto.Forwarded|trainproto.SetSpeed, 0x4F, 0x80) })
			}
		}
		rear.Heard = func(m olcb.Message) {
			if m.MTI == trainproto.Command {
				obeyed = append(obeyed, m.Data[0]&^trainproto.Forwarded)
			}
		}
		reports := func() {
			for i := range olcb.EventID(12) {
				tool.send(tool.Report(i))
			}
		}
		y.Run(5 * time.Second)
		reports()
		command(tool, lead, trainproto.SetSpeed, 0x4F, 0x80)
		reports()
		command(tool, rear, trainproto.EmergencyStop)
		y.Run(100 * time.Millisecond)
		if want := []byte{trainproto.SetSpeed, trainproto.EmergencyStop}; !slices.Equal(obeyed, want) {
			t.Errorf("the rear train got the instructions %v, want %v", obeyed, want)
		}
	})
}
