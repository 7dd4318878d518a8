//go:build vm

package gateway

import (
	"strings"
	"testing"

	"lcbgwd/internal/status"
)

func TestVMControlModesAreClearedAtSetUpAndNamedOtherwise(t *testing.T) {
	t.Cleanup(func() {
		shell(t, "ip link set can0 down; ip link set can0 type can listen-only off loopback off one-shot off presume-ack off")
	})
	settings := onBuses("can0")
	settings.Segments[0].Bitrate = 125000
	for _, mode := range []string{"listen-only", "loopback", "one-shot", "presume-ack"} {
		shell(t, "ip link set can0 down; ip link set can0 up type can bitrate 125000 berr-reporting on "+mode+" on")
		g := start(t, settings)
		g.awaitWords(status.ProblemControlMode, "is in "+mode+" mode", "sudo ip link set can0 down")
		shell(t, "ip link set can0 down")
		g.awaitLog("set an interface up")
		g.awaitProblem(status.ProblemPortDown, false)
		shown := shell(t, "ip -details link show can0")
		if g.has(status.ProblemControlMode) || !strings.Contains(shown, "can <BERR-REPORTING> state") {
			t.Errorf("%s: the problems are %+v, with\n%s", mode, g.status().Problems, shown)
		}
		g.Close()
	}
}

func TestVMAMissingInterfacesProblemNamesThePortsThatAreThere(t *testing.T) {
	start(t, onBuses("can7")).awaitWords(status.ProblemPortDown,
		"there is no such interface; this machine has the CAN interfaces can0, can1, vcan0, vcan1 and no USB serial device.")
}
