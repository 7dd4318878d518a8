package cli

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"lcbgwd/internal/cli/cmdline"
)

func TestAddresses(t *testing.T) {
	for text, want := range map[string]string{
		"pi.local":               "http://pi.local:12080 http://pi.local:12020",
		"http://pi.local/":       "http://pi.local:12080/ http://pi.local:12020/",
		"192.168.1.5:80":         "http://192.168.1.5:80",
		":8080":                  "http://127.0.0.1:8080",
		"8080":                   "http://127.0.0.1:8080",
		"::1":                    "http://[::1]:12080 http://[::1]:12020",
		"[::1]:81":               "http://[::1]:81",
		"https://club.test/lcc/": "https://club.test/lcc/",
		"pi.local:12080/#nodes":  "http://pi.local:12080/",
	} {
		if got, err := parseURL(text); err != nil || fmt.Sprint(got) != "["+want+"]" {
			t.Errorf("%s: got %v, %v, want %s", text, got, err, want)
		}
	}
}

func TestUsageMistakes(t *testing.T) {
	address := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("a mistaken command asked the gateway") })
	for args, want := range map[string]string{
		"--nodes 1":                 "unknown option --nodes",
		"--node":                    "a value is missing after --node",
		"pi.local":                  `unexpected argument "pi.local"`,
		"--url ftp://pi":            "not an HTTP address",
		"--config a.toml":           "exclude each other",
		"--url=":                    "not an HTTP address",
		"--gridconnect --json":      "exclude each other",
		"--event 050101018C01":      "has 6 bytes and needs 8",
		"--raw --node 050101018C01": "--raw goes with --segment only",
	} {
		got := run(t, Monitor, append([]string{"--url", address}, strings.Fields(args)...)...)
		if got.code != 2 || !strings.Contains(got.stderr, want) || got.stdout != "" {
			t.Errorf("%s: got %+v, want %q", args, got, want)
		}
	}
}

func TestHelpAndFailures(t *testing.T) {
	gone := httptest.NewServer(nil)
	defer gone.Close()
	failures := map[string]string{
		"is not an lcbgwd gateway": serve(t, answerText(200, "text/html", "<h1>A printer</h1>")),
		"Unavailable: full\uFFFD":  serve(t, answerText(503, "text/plain", "full"+hostile+"\xff")),
		"gave no HTTP reply":       serve(t, func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }),
		"no gateway answers at":    gone.URL,
	}
	gone.Close()
	for name, command := range map[string]cmdline.Command{"status": Status, "monitor": Monitor, "report": Report} {
		if got := run(t, command, "--help"); got.code != 0 || !strings.HasPrefix(got.stdout, "Usage: lcbgwd "+name) {
			t.Errorf("%s --help: got %+v", name, got)
		}
		for want, address := range failures {
			got := run(t, command, "--url", address)
			if got.code != 1 || !strings.Contains(got.stderr, want) || strings.Count(got.stderr, "\n") != 1 {
				t.Errorf("%s: got %+v, want one line with %q", name, got, want)
			}
		}
	}
}
