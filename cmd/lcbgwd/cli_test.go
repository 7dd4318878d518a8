package main

import (
	"net"
	"path/filepath"
	"strings"
	"testing"
)

// The exit statuses that the manual gives.
const exitOK, exitFailure, exitUsage = 0, 1, 2

const loopbackHub = "discovery = false\n[segment.main]\nlisten = '127.0.0.1:0'\n"

func TestHelpAndVersionGoToStandardOutput(t *testing.T) {
	for args, want := range map[string]string{
		"--help":         "lcbgwd check [FILE]",
		"-h":             "lcbgwd check [FILE]",
		"help":           "lcbgwd check [FILE]",
		"help check":     "Usage: lcbgwd check",
		"check --help":   "Usage: lcbgwd check",
		"status --help":  "lcbgwd status",
		"monitor --help": "lcbgwd monitor",
		"ports --help":   "Usage: lcbgwd ports",
		"demo --help":    "lcbgwd demo",
		"--version":      "lcbgwd " + testVersion + "\n",
		"version":        "lcbgwd " + testVersion + "\n",
	} {
		got := runToEnd(t, strings.Fields(args)...)
		if got.status != exitOK || got.stderr != "" || !strings.Contains(got.stdout, want) {
			t.Errorf("%s: got %+v, want %q", args, got, want)
		}
	}
}

func TestBadUsageIsOneLineAndStatus2(t *testing.T) {
	for args, want := range map[string]string{
		"--lisen":                    "-lisen",
		"--config":                   "a value is missing",
		"--config a --config=":       "it is empty",
		"--config a --can a --can b": "only one",
		"--config a --can can0":      "exclude each other",
		"--config a check":           "a command comes first",
		"--can /dev/ttyACM0":         "is a serial device",
		"stauts":                     `did you mean "status"?`,
		"layout.toml":                "--config layout.toml",
		"frobnicate":                 "not a command",
		"check a b":                  "only one",
		"check --loud":               "-loud",
	} {
		t.Run(args, func(t *testing.T) { runToEnd(t, strings.Fields(args)...).expectRefusal(t, exitUsage, want) })
	}
}

func TestCheckPrintsWhatLoadsAgain(t *testing.T) {
	first := runToEnd(t, "check", configFile(t, "\ufeff[segment.main]\r\nlisten = 12021\r\nconnect = 'hub'\r\n"))
	if first.status != exitOK || first.stderr != "" ||
		!strings.Contains(first.stdout, "[segment.main]\nlisten = \":12021\"\nconnect = [\"hub:12021\"]\npublish = true\nsimple_filter = true\n") {
		t.Fatalf("got %+v", first)
	}
	if second := runToEnd(t, "check", "--config", configFile(t, first.stdout)); second != first {
		t.Errorf("got %+v, want %+v", second, first)
	}
}

func TestQuietCheckPrintsOnlyWarnings(t *testing.T) {
	file := configFile(t, loopbackHub+"baud = 9600")
	runToEnd(t, "check", file, "--quiet").expectRefusal(t, exitOK, "warning: "+file+":4: segment.main.baud: has no effect")
}

func TestBadFileStopsCheckAndStartAlike(t *testing.T) {
	file := configFile(t, loopbackHub+"lisen = 1\ncan = 0\n")
	absent := filepath.Join(t.TempDir(), "absent.toml")
	for _, how := range []string{"check", "--config"} {
		got := runToEnd(t, how, file)
		lines := strings.Split(strings.TrimSpace(got.stderr), "\n")
		if got.status != exitUsage || got.stdout != "" || len(lines) != 2 ||
			lines[0] != file+`:4: segment.main.lisen: unknown key; did you mean "listen"?` {
			t.Errorf("%s: got %+v", how, got)
		}
		runToEnd(t, how, absent).expectRefusal(t, exitUsage, absent+": cannot be read")
	}
}

func TestPortInUseIsOneLineAndStatus1(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	address := taken.Addr().String()
	for _, table := range []string{"segment.yard", "openlcb_tcp"} {
		file := configFile(t, loopbackHub+"["+table+"]\nlisten = '"+address+"'")
		runToEnd(t, "--config", file).expectRefusal(t, exitFailure, address, "in use")
	}
}
