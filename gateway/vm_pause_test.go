//go:build vm

package gateway

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// preparePause returns a function that stops this process, and the gateway in it, for four seconds.
func preparePause(t *testing.T) (pause func()) {
	const script = "until grep -q '^State:.T' /proc/%[1]d/status; do sleep 0.1; done; sleep 4; kill -CONT %[1]d"
	waker := exec.CommandContext(t.Context(), "sh", "-c", fmt.Sprintf(script, os.Getpid()))
	must(t, waker.Start())
	return func() {
		must(t, syscall.Kill(os.Getpid(), syscall.SIGSTOP))
		must(t, waker.Wait())
	}
}

func TestVMAPauseOfTheDaemonLosesNothingAndIsNotBlamedOnTheBus(t *testing.T) {
	const events, beforePause = 1000, 50
	bus := addTimedBus(t, "bus0", floodFrame)
	g := start(t, onBuses("bus0"))
	bus.until(greeting)
	jmri, pause := g.addSpeaker("main", 0x0200_0000_0AAA, bus), preparePause(t)
	jmri.send(jmri.events(events))

	for number := range uint64(events) {
		if number == beforePause {
			if waiting := g.status().Segments[0].Links[0].Bus.QueuedFrames; waiting == 0 {
				t.Fatal("nothing waits for the bus")
			}
			pause()
		}
		frame, _ := nextFrame(bus, " 195B4AAA")
		if event := frame.Data.PackBigEndian(); event != number {
			t.Fatalf("event %d came in place of %d", event, number)
		}
	}
	if problems := g.status().Problems; len(problems) > 0 || strings.Contains(g.logText(), "takes no frames") {
		t.Errorf("the problems are %+v, and the log has:\n%s", problems, g.logText())
	}
}
