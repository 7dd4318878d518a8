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
// A command runs meanwhile.
func preparePause(t *testing.T, command string) (pause func()) {
	const script = "until grep -q '^State:.T' /proc/%[1]d/status; do sleep 0.1; done; %[2]s; sleep 4; kill -CONT %[1]d"
	waker := exec.CommandContext(t.Context(), "sh", "-c", fmt.Sprintf(script, os.Getpid(), command))
	must(t, waker.Start())
	return func() {
		must(t, syscall.Kill(os.Getpid(), syscall.SIGSTOP))
		must(t, waker.Wait())
	}
}

func TestVMAPauseOfTheDaemonLosesNothingAndIsNotBlamedOnTheBus(t *testing.T) {
	const events, beforePause = 1000, 1
	bus := addTimedBus(t, "bus0", floodFrame)
	g := start(t, onBuses("bus0"))
	bus.until(greeting)
	jmri := g.addSpeaker("main", 0x0200_0000_0AAA, bus)
	// Until the pause each frame is slow, so that some are unconfirmed when it begins.
	setDelay := fmt.Sprintf("tc qdisc change dev bus0 root netem rate %dbit delay ", shapedRate(floodFrame))
	shell(t, setDelay+"100ms")
	pause := preparePause(t, setDelay+"0ms")
	jmri.send(jmri.events(events))

	for number := range uint64(events) {
		if number == beforePause {
			await(t, "the flood to be queued", func() bool { return g.status().Segments[0].Links[0].Bus.QueuedFrames > events/2 })
			before := len(g.logText())
			pause()
			if problems, since := g.status().Problems, g.logText()[before:]; len(problems) > 0 || strings.Contains(since, "takes no frames") {
				t.Errorf("after the pause the problems are %+v, and the log has:\n%s", problems, since)
			}
		}
		frame, _ := nextFrame(bus, " 195B4AAA")
		if event := frame.Data.PackBigEndian(); event != number {
			t.Fatalf("event %d came in place of %d", event, number)
		}
	}
}
