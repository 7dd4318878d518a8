//go:build vm && linux

package drivers

import (
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"lcbgwd/internal/cli/selftest"
	"lcbgwd/test/internal/program"
)

// settingsOfHAT leaves out the queue, which the kernel makes when an interface is first set up.
func settingsOfHAT(t *testing.T) string {
	return regexp.MustCompile(`qdisc \w+`).ReplaceAllString(shell(t, "ip -details link show can0"), "")
}

// runSelftest checks what must hold of every run that is not refused.
func runSelftest(t *testing.T) (report selftest.Report, outcome string) {
	t.Helper()
	cmd, began := exec.Command(daemonPath, "selftest", "--json"), time.Now()
	output, _ := cmd.Output() // The exit status is checked below.
	if took := time.Since(began); took > 15*time.Second || attempts(t) != "0" {
		t.Errorf("it took %v, and began %s frames on the bus", took, attempts(t))
	}
	must(t, json.Unmarshal(output, &report))
	if code := cmd.ProcessState.ExitCode(); (code == 1) != (report.Result == selftest.Failed) || code > 1 {
		t.Errorf("the exit status is %d for %s", code, output)
	}
	for _, step := range report.Steps {
		outcome += fmt.Sprintf("%s %s: %s %s\n", step.Name, step.Result, step.Summary, step.Advice)
	}
	return report, outcome
}

func TestSelftestFindsEachFault(t *testing.T) {
	const sound = "interrupt passed.*\ncrystal passed.*16 MHz.*\n"
	for _, test := range []struct {
		name, knobs string
		traffic     bool
		want        string
	}{
		{"no cable", "nodes=0", false, sound + "bus passed: The bus is silent"},
		{"good frames", "", true, sound + `bus passed: The bus has \d+ good frames. \n`},
		{"one board", "nodes=1", true, sound + "bus passed.*alone on its bus"},
		{"noise", "noise=20", true, sound + "bus failed: .*errors among good frames.*terminator"},
		{"another bitrate", "bitrate=250000", true, sound + "bus failed: .*few good frames or none.*125000"},
		{"dead line", "line=1", true, "interrupt failed.*do not arrive.*interrupt=.*\ncrystal skipped.*\nbus skipped"},
		{"stuck line", "line=2 latency_us=2000", false, "interrupt failed.*without pause.*interrupt=.*\ncrystal skipped.*\nbus passed"},
		{"8 MHz for 16", "crystal_hz=8000000", true,
			"crystal failed: The overlay says 16 MHz, and the crystal runs at 8 MHz. Change .* oscillator=8000000.*\nbus passed.*good frames"},
		{"12 MHz for 16", "crystal_hz=12000000", true, "runs at 12 MHz.*oscillator=12000000.*\nbus passed.*good frames"},
		{"16 MHz for 12, slow SPI", "overlay_hz=12000000 spi_hz=1000000 latency_us=400", true, "says 12 MHz, and the crystal runs at 16 MHz.*\nbus passed.*good frames"},
	} {
		t.Run(test.name, func(t *testing.T) {
			if bus := fitHAT(t, test.knobs); test.traffic {
				bus.chatter(50 * time.Millisecond)
			}
			report, outcome := runSelftest(t)
			if !regexp.MustCompile(test.want).MatchString(outcome) {
				t.Errorf("got\n%swant\n%s", outcome, test.want)
			}
			if c := report.Steps[1].Crystal; c != nil && math.Abs(float64(c.MeasuredHz)/float64(c.CrystalHz)-1) > 0.01 {
				t.Errorf("the crystal is measured badly: %+v", c)
			}
			if shown := settingsOfHAT(t); !strings.Contains(shown, "can state STOPPED restart-ms 0") || len(report.Notes) != 1 {
				t.Errorf("the notes are %q, and the interface is\n%s", report.Notes, shown)
			}
		})
	}
}

func TestSelftestLeavesTheInterfaceAsItFoundIt(t *testing.T) {
	for _, test := range []struct {
		setUp, during string
		signal        syscall.Signal
	}{
		{"up type can bitrate 250000 sample-point 0.7 sjw 2 triple-sampling on restart-ms 70", "can0 passed", 0},
		{"up type can bitrate 125000", "Crystal", syscall.SIGINT},
		{"type can bitrate 50000 listen-only on", "Listening", syscall.SIGINT},
		{"up type can bitrate 125000 loopback on", "Listening", syscall.SIGHUP},
	} {
		fitHAT(t)
		shell(t, "ip link set can0 "+test.setUp)
		before := settingsOfHAT(t)
		run := program.Start(t, exec.Command(daemonPath, "selftest", "can0"))
		run.AwaitOutput(test.during)
		if test.signal == 0 {
			t.Log(run.Output())
		} else if began := time.Now(); run.Stop(test.signal) != 1 || time.Since(began) > time.Second {
			t.Errorf("it ended after %v with\n%s", time.Since(began), run.Output())
		} else {
			run.WantCount("interrupted; can0 has its settings back", 1)
		}
		if after := settingsOfHAT(t); after != before || attempts(t) != "0" {
			t.Errorf("it began %s frames on the bus, and made\n%s\nof\n%s", attempts(t), after, before)
		}
	}
}

func wantRefusal(t *testing.T, cmd *exec.Cmd, words string) {
	t.Helper()
	if output, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(output), words) {
		t.Errorf("%v ended with %v and printed %s", cmd, cmd.ProcessState, output)
	}
}

func TestSelftestAndAGatewayKeepOutOfEachOthersWay(t *testing.T) {
	bus := fitHAT(t)
	run := program.Start(t, exec.Command(daemonPath, "selftest"))
	run.AwaitOutput("Interrupt line")
	d := startDaemon(t, hatSegment)
	d.awaitProblems("port_down: .*lcbgwd selftest is testing it")
	wantRefusal(t, exec.Command(daemonPath, "selftest"), "another lcbgwd selftest is testing can0")
	if attempts(t) != "0" {
		t.Error("the gateway has set the interface up in mid-test")
	}
	run.AwaitOutput("can0 passed.")
	d.awaitProblems()
	bus.until("19100")

	wantRefusal(t, exec.Command(daemonPath, "selftest"), fmt.Sprintf("lcbgwd (process %d)", d.PID()))
	wantRefusal(t, exec.Command(daemonPath, "selftest", "can9"), "this machine has can0")
	unprivileged := exec.Command(daemonPath, "selftest")
	unprivileged.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	wantRefusal(t, unprivileged, "run: sudo lcbgwd selftest can0")
	framesPass(bus, d.connect())
	d.WantCount("not connected", 1)
}
