package gateway

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"lcbgwd/internal/status"
)

func TestASerialAdapterIsAPortThatSurvivesUnplugging(t *testing.T) {
	device := filepath.Join(t.TempDir(), "adapter")
	settings := onAdapter(device, "")
	settings.Segments[0].Baud, settings.Segments[0].FlowControl = 460800, true
	g := start(t, settings)
	g.awaitWords(status.ProblemPortDown, "no such file or directory; this machine has ", "CAN interface", "serial device")
	client := g.dial("yard")
	client.send(":X10701BBBN02000000000B;")
	for range 2 {
		adapter := plugIn(t, mute)
		adapter.linkAs(device)
		adapter.until(":X19100...N050101018C00;")
		wantLine(t, device, unix.B460800|unix.CRTSCTS)

		adapter.say("noise\r\n" + nodeA)
		client.until(":X19100...N02000000000A;")
		client.send(":X195B4BBBN0102030405060708;")
		adapter.until(":X195B4...N0102030405060708;")

		must(t, os.Remove(device))
		adapter.Close()
		g.awaitProblem(status.ProblemPortDown, true)
		if nodes := g.firstPort().Nodes; nodes != 0 {
			t.Errorf("%d nodes are left on the port", nodes)
		}
	}
}

func openAsAnotherProgram(t *testing.T, device string) (fd int) {
	fd, err := unix.Open(device, unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
	must(t, err)
	t.Cleanup(func() { unix.Close(fd) })
	return fd
}

func wantLine(t *testing.T, device string, speedAndFlow uint32) {
	t.Helper()
	line, err := unix.IoctlGetTermios(openAsAnotherProgram(t, device), unix.TCGETS)
	must(t, err)
	if line.Cflag&(unix.CBAUD|unix.CRTSCTS) != speedAndFlow || line.Lflag&(unix.ECHO|unix.ICANON) != 0 {
		t.Errorf("the line is set to %+v", line)
	}
}

func TestEachAdapterGetsItsLineAndItsTextAndNothingBetweenFrames(t *testing.T) {
	const plain, plainEvent = `^:X[0-9A-F]{8}N[0-9A-F]*;$`, ":X195B4123N01020304050607AB;"
	for name, test := range map[Adapter]struct {
		line        uint32
		each, event string
	}{
		"":               {unix.B57600, plain, plainEvent},
		"gridconnect":    {unix.B57600, plain, plainEvent},
		"lcc-buffer-usb": {unix.B57600, plain, plainEvent},
		"sprog-usb-lcc":  {unix.B460800 | unix.CRTSCTS, plain, plainEvent},
		"sprog-pi-lcc":   {unix.B460800 | unix.CRTSCTS, plain, plainEvent},
		"merg":           {unix.B115200, plain, ":XCACB4123N01020304050607AB;"},
		"slcan":          {unix.B115200, `^(C|V|S4|O|F|T[0-9A-F]{9,25})\r$`, "T195B4123801020304050607AB\r"},
	} {
		t.Run(string(name), func(t *testing.T) {
			t.Parallel()
			adapter := plugIn(t, mute)
			g := start(t, onAdapter(adapter.Device, name))
			g.awaitProblem(status.ProblemPortDown, false)
			wantLine(t, adapter.Device, test.line)
			client := g.dial("main")
			client.send(plainEvent)
			for _, text := range append(adapter.until("^"+test.event+"$"), adapter.until("")...) {
				if !regexp.MustCompile(test.each).MatchString(text) {
					t.Errorf("the adapter got %q", text)
				}
			}
			adapter.say(strings.Replace(test.event, "123", "456", 1))
			client.until(":X195B4456N01020304050607AB;")
		})
	}
}

func TestJMRIAndTheGatewayNeverShareAnAdapter(t *testing.T) {
	adapter := plugIn(t, mute)
	jmri := openAsAnotherProgram(t, adapter.Device)
	must(t, unix.Flock(jmri, unix.LOCK_EX|unix.LOCK_NB))
	g := start(t, onAdapter(adapter.Device, "sprog-usb-lcc"))
	g.awaitWords(status.ProblemPortDown, "it is in use by ", "connect JMRI to the gateway")
	wantLine(t, adapter.Device, unix.B57600)

	must(t, unix.Flock(jmri, unix.LOCK_UN))
	g.awaitProblem(status.ProblemPortDown, false)
	if err := unix.Flock(jmri, unix.LOCK_EX|unix.LOCK_NB); !errors.Is(err, unix.EWOULDBLOCK) {
		t.Errorf("JMRI's lock gave %v", err)
	}
}

func TestALineThatAnotherProgramChangedIsReportedAndSetUpAgain(t *testing.T) {
	t.Parallel()
	adapter := plugIn(t, mute)
	g := start(t, onAdapter(adapter.Device, "merg"))
	adapter.until("050101018C00")
	must(t, unix.IoctlSetTermios(openAsAnotherProgram(t, adapter.Device), unix.TCSETS, &unix.Termios{Cflag: unix.B9600, Cc: [19]uint8{unix.VMIN: 1}}))
	g.awaitLog("another program has changed the line's settings")
	await(t, "a second opening", func() bool { return strings.Count(g.logText(), "msg=connected") == 2 })
	wantLine(t, adapter.Device, unix.B115200)
}

func TestAnAdapterOfAnotherFormIsNamedAndAReloadMendsIt(t *testing.T) {
	for name, frames := range map[Adapter]string{"merg": ":XCACB4123N01;:XCACB4123N02;", "slcan": "T195B4123101\rT195B4123102\r"} {
		adapter := plugIn(t, mute)
		g := start(t, onAdapter(adapter.Device, ""))
		g.awaitProblem(status.ProblemPortDown, false)
		client := g.dial("main")
		adapter.say(frames)
		g.awaitWords(status.ProblemWrongAdapter, `Set adapter = "`+string(name)+`"`)

		must(t, g.reloadWith(onAdapter(adapter.Device, name)))
		g.awaitProblem(status.ProblemPortDown, false)
		adapter.say(frames)
		client.until(":X195B4123N02;")
		if g.has(status.ProblemWrongAdapter) || g.firstPort().Bus.Adapter != string(name) {
			t.Errorf("the status is %+v", g.status())
		}
	}
}

func TestAnAdapterThatSaysNothingIsAProblemUntilANodeIsHeard(t *testing.T) {
	t.Parallel()
	adapter := plugIn(t, mute)
	g := start(t, onAdapter(adapter.Device, ""))
	g.awaitWords(status.ProblemAloneOnBus, "has heard no node", "power", `"slcan"`)
	adapter.say(nodeA)
	g.awaitProblem(status.ProblemAloneOnBus, false)
}

func TestSettingsWithABadAdapterAreRefused(t *testing.T) {
	odd := onAdapter("/dev/null", "slcan")
	odd.Segments[0].Bitrate = 83_333
	for want, settings := range map[string]Settings{`"canable", and not "lcc-buffer-usb"`: onAdapter("/dev/null", "canable"), "cannot run at 83333": odd} {
		if _, err := Start(settings, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestSLCANOpensAtTheBitrateAndClosesAtTheEnd(t *testing.T) {
	for name, answer := range map[string]firmware{"Lawicel": lawicel("F00\r"), "CANable": mute} {
		adapter := plugIn(t, answer)
		settings := onAdapter(adapter.Device, "slcan")
		g := start(t, settings)
		if got := adapter.until("^T"); !slices.Equal(got[:len(got)-1], []string{"C\r", "V\r", "S4\r", "O\r", "F\r"}) {
			t.Errorf("%s got %q", name, got)
		}
		settings.Segments[0].Bitrate = 250_000
		must(t, g.reloadWith(settings))
		adapter.until("^C\r")
		adapter.until("^S5\r")
		adapter.until("^T19100...6050101018C00\r")
		if port := g.firstPort(); g.has(status.ProblemAdapterErrors) || port.Bus.Bitrate != 250_000 {
			t.Errorf("%s: the status is %+v", name, g.status())
		}
		g.Close()
		adapter.until("^T10703...6050101018C00\r")
		adapter.until("^C\r")
	}
}

func TestAnSLCANAdapterThatRefusesToOpenIsDown(t *testing.T) {
	adapter := plugIn(t, func(string) string { return "\a" })
	start(t, onAdapter(adapter.Device, "slcan")).awaitWords(status.ProblemPortDown, "refused a command, S4")
}

func TestAnSLCANAdaptersErrorsAreReported(t *testing.T) {
	t.Parallel()
	adapter := plugIn(t, lawicel("FA4\r"))
	g := start(t, onAdapter(adapter.Device, "slcan"))
	g.awaitWords(status.ProblemAloneOnBus, "cannot send")
	adapter.until("^O\r")
	adapter.say("sb256256\r")
	g.awaitProblem(status.ProblemBusOff, true)
	adapter.until("^O\r")
	await(t, "the restart to be counted", func() bool { return g.firstPort().Bus.Errors[status.BusErrorRestarted] == 1 })
}
