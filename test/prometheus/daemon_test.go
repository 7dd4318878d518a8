//go:build integration && linux

// Package prometheus tests the metrics, the alert rules and the dashboard with the real promtool
// and Prometheus.
package prometheus

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"lcbgwd/gateway"
	"lcbgwd/internal/device/serial"
	"lcbgwd/test/internal/program"
)

// daemon is the real binary, with an adapter on a pseudo-terminal and a CAN interface that is absent,
// and another gateway that has joined it.
type daemon struct {
	*program.Program
	file, http string
	client     net.Conn
}

func startDaemon(t *testing.T) daemon {
	dir := t.TempDir()
	binary, err := program.BuildDaemon(dir)
	if err != nil {
		t.Fatal(err)
	}
	d := daemon{file: filepath.Join(dir, "lcbgwd.toml")}
	writeFile(t, d.file, fmt.Sprintf(`
		discovery = false
		watch_nodes = true
		openlcb_tcp.listen = "127.0.0.1:0"
		segment.main.serial = %q
		segment.main.listen = "127.0.0.1:0"
		segment.yard.can = "absent0"
		http.listen = "127.0.0.1:0"`, openAdapter(t)))
	d.Program = program.Start(t, exec.Command(binary, "--config", d.file))
	d.http = d.AwaitOutput(`listening address=(\S+) .*status page`)[1]
	d.client, err = net.Dial("tcp", d.AwaitOutput(`listening address=(\S+) .*GridConnect`)[1])
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { d.client.Close() })
	go answerQuestions(d.client)
	other, err := gateway.Start(gateway.Settings{
		NodeID: 0x0501_0101_8C01, Name: "Shed",
		OpenLCBTCP: gateway.OpenLCBTCP{Connect: []string{d.AwaitOutput(`listening address=(\S+) .*OpenLCB-TCP`)[1]}},
	}, gateway.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(other.Close)
	return d
}

// answerQuestions keeps the client's node from counting as silent. Any frame will do for that.
func answerQuestions(client net.Conn) {
	for lines := bufio.NewScanner(client); lines.Scan(); {
		if strings.HasPrefix(lines.Text(), ":X19490") {
			_, _ = io.WriteString(client, aliasDefinition)
		}
	}
}

// openAdapter returns the device of an adapter that takes every frame.
func openAdapter(t *testing.T) string {
	adapter, err := serial.OpenPseudo()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { adapter.Close() })
	go discard(adapter)
	return adapter.Device
}

// discard reads until the end of the test closes the reader.
func discard(reader io.Reader) { _, _ = io.Copy(io.Discard, reader) }

const (
	aliasDefinition = ":X10701123N020121000012;\n"
	event           = ":X195B4123N0102030405060708;\n"
	malformed       = ":X19ZZ;\n"
)

func (d daemon) send(t *testing.T, frames string) {
	t.Helper()
	if _, err := io.WriteString(d.client, frames); err != nil {
		t.Fatal(err)
	}
}

func (d daemon) metrics(t *testing.T) string {
	t.Helper()
	response, err := http.Get("http://" + d.http + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s, %v: %s", response.Status, err, page)
	}
	return string(page)
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
