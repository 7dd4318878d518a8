//go:build vm && linux

package drivers

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/status"
)

func TestHATAPowerUpReachesAClientWholeAndLosesNoCommand(t *testing.T) {
	const boards, events, commands = 16, 300, 10
	bus := fitHAT(t)
	d, jmri := joinHAT(t, bus, hatSegment)
	powered := make(chan error, 1)
	go func() {
		var err error
		for alias := 0x100; alias < 0x100+boards; alias++ {
			err = errors.Join(err, bus.send("10701%03X#020000000%03[1]X", alias), bus.send("19100%03X#020000000%03[1]X", alias))
		}
		for i := range boards * events {
			err = errors.Join(err, bus.send("194C7%03X#020000000%03[1]X%04X", 0x100+i%boards, i/boards))
		}
		powered <- err
	}()
	next := map[string]int{}
	for heard := range boards * events {
		frame := jmri.until(":X194C7")
		alias := frame[7:10]
		if want := fmt.Sprintf(":X194C7%sN020000000%[1]s%04X;", alias, next[alias]); frame != want {
			t.Fatalf("%s came in place of %s", frame, want)
		}
		next[alias]++
		if heard%(boards*events/commands) == 0 {
			jmri.send(fmt.Sprintf(":X195B4AAAN%016X;", heard/(boards*events/commands)))
		}
	}
	must(t, <-powered)
	for command := range commands {
		if frame, _ := bus.until("195B4AAA"); frame != fmt.Sprintf("195B4AAA#%016X", command) {
			t.Fatalf("%s came in place of command %d", frame, command)
		}
	}
	must(t, d.checkProblems())
	d.WantCount("WARN", 0)
	if port := d.port(); port.Nodes != boards || port.Bus.Driver != "mcp251x" {
		t.Errorf("the port is %+v", port)
	}
}

func TestHATAFloodArrivesWholeAndHoldsUpNeitherAStopNorANode(t *testing.T) {
	const events, stop = 2000, "010000000000FFFD"
	bus := fitHAT(t)
	d, flooder := joinHAT(t, bus, hatSegment)
	stopper := d.connect()
	stopper.send(":X10701BBBN02000000000B;:X19100BBBN02000000000B;")
	must(t, errors.Join(bus.send("10701CCC#02000000000C"), bus.send("10701DDD#02000000000D")))
	bus.until("19100BBB")
	var flood strings.Builder
	for number := range events {
		fmt.Fprintf(&flood, ":X195B4AAAN%016X;", number)
	}
	flooder.send(flood.String())

	var stopSent, nodeSent, began, ended time.Time
	var stopWait, nodeWait time.Duration
	for arrived := 0; arrived < events || !stopSent.IsZero() || !nodeSent.IsZero(); {
		switch frame, at := bus.until("195"); frame {
		case "195B4BBB#" + stop:
			stopWait, stopSent = max(stopWait, at.Sub(stopSent)), time.Time{}
		case "195EBCCC#0DDD02":
			nodeWait, nodeSent = max(nodeWait, at.Sub(nodeSent)), time.Time{}
		case fmt.Sprintf("195B4AAA#%016X", arrived):
			if arrived, ended = arrived+1, at; arrived == 1 {
				began = at
			}
			// Primes keep both out of step with the gateway's bursts.
			if arrived%457 == 0 && stopSent.IsZero() {
				stopSent = time.Now()
				stopper.send(":X195B4BBBN" + stop + ";")
			}
			if arrived%53 == 0 && nodeSent.IsZero() {
				nodeSent = time.Now()
				must(t, bus.send("195EBCCC#0DDD02")) // It loses arbitration to all of the flood.
			}
		default:
			t.Fatalf("%s came in place of event %d", frame, arrived)
		}
	}
	t.Logf("%.0f frames/s; the longest waits were %v for a stop and %v for a node's frame", (events-1)/ended.Sub(began).Seconds(), stopWait, nodeWait)
	if max(stopWait, nodeWait) > 20*time.Millisecond {
		t.Error("that is over 20 ms")
	}
	must(t, d.checkProblems())
}

func TestHATAnOverrunIsNamedAndLosesNoFrameOfOurs(t *testing.T) {
	const events = 200
	bus := fitHAT(t)
	d, jmri := joinHAT(t, bus, hatSegment)
	turn(t, "latency_us", 5000)
	for number := range events {
		jmri.send(fmt.Sprintf(":X195B4AAAN%016X;", number))
		must(t, bus.send("195B4CCC#%016X", number))
	}
	for number := range events {
		if frame, _ := bus.until("195B4AAA"); frame != fmt.Sprintf("195B4AAA#%016X", number) {
			t.Fatalf("%s came in place of event %d", frame, number)
		}
	}
	turn(t, "latency_us", 50)
	d.awaitProblems("overruns: .*An MCP2515 holds only two frames")
	framesPass(bus, jmri)
	d.WantCount("WARN", 1)
	if lost := d.status().Counters.Discards[status.DiscardUnconfirmed]; lost != 0 || d.port().Bus.Overruns == 0 {
		t.Errorf("%d frames count as lost, and the bus is %+v", lost, d.port().Bus)
	}
}
