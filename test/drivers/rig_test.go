//go:build vm && linux

// Package drivers runs the daemon on Linux's own drivers, with models in place of the hardware. It runs
// in the machine of scripts/test-drivers, whose clock counts instructions, so its times do not depend
// on the host's load.
package drivers

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/test/internal/program"
)

const (
	daemonPath = "/tmp/lcbgwd"
	// patience only ends a test that has failed.
	patience = 20 * time.Second
)

func TestMain(m *testing.M) {
	if _, err := os.Stat(knobs); err != nil {
		fmt.Fprintln(os.Stderr, "run these tests with scripts/test-drivers")
		os.Exit(1)
	}
	os.Exit(m.Run())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func shell(t *testing.T, command string) string {
	t.Helper()
	return program.Run(t, exec.Command("sh", "-ec", command))
}

// await asks seldom, since a second of this machine's clock costs as much as is done in it.
func await(t *testing.T, check func() error) {
	t.Helper()
	for deadline := time.Now().Add(patience); check() != nil; time.Sleep(310 * time.Millisecond) {
		if time.Now().After(deadline) {
			must(t, check())
		}
	}
}

// every calls do at each interval, until that fails or the test ends.
func every(t *testing.T, interval time.Duration, do func(number int) error) {
	go func() {
		for number := 0; t.Context().Err() == nil && do(number) == nil; number++ {
			time.Sleep(interval)
		}
	}()
}

type daemon struct {
	*program.Program
	t    *testing.T
	file string
}

// startDaemon adds the listeners to a segment's section.
func startDaemon(t *testing.T, segment string) *daemon {
	d := &daemon{t: t, file: filepath.Join(t.TempDir(), "lcbgwd.toml")}
	must(t, os.WriteFile(d.file, []byte("node_id = \"05.01.01.01.8C.00\"\n"+segment+
		"listen = \"127.0.0.1:12021\"\n[http]\nlisten = \"127.0.0.1:12020\"\n"), 0o600))
	d.Program = program.Start(t, exec.Command(daemonPath, "--config", d.file))
	await(t, func() error { return fetch(new(status.Status)) })
	return d
}

func fetch(into *status.Status) error {
	response, err := http.Get("http://127.0.0.1:12020/api/status")
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return json.NewDecoder(response.Body).Decode(into)
}

func (d *daemon) status() (s status.Status) {
	must(d.t, fetch(&s))
	return s
}

func (d *daemon) port() status.Link { return d.status().Segments[0].Links[0] }

// diagnosis has a line for each problem, which starts with its kind.
func (d *daemon) diagnosis() (lines []string) {
	for _, p := range d.status().Problems {
		// The tests' nodes answer no questions.
		if p.Kind != status.ProblemNodeSilent {
			lines = append(lines, fmt.Sprintf("%s: %s %s", p.Kind, p.Summary, p.Advice))
		}
	}
	slices.Sort(lines)
	return lines
}

// checkProblems passes if the problems, sorted by kind, are those of the patterns and no others.
func (d *daemon) checkProblems(patterns ...string) error {
	lines := d.diagnosis()
	if !slices.EqualFunc(lines, patterns, func(line, pattern string) bool { return regexp.MustCompile("^" + pattern).MatchString(line) }) {
		return fmt.Errorf("the problems are %q, and not %q", lines, patterns)
	}
	return nil
}

func (d *daemon) awaitProblems(patterns ...string) {
	d.t.Helper()
	await(d.t, func() error { return d.checkProblems(patterns...) })
}

// throughout checks something several times a second, for as long as the gateway takes for two readings.
func (d *daemon) throughout(check func() error) {
	d.t.Helper()
	for range 14 {
		must(d.t, check())
		time.Sleep(310 * time.Millisecond)
	}
}

// awaitLasting waits for the problems, and checks that they do not flicker.
func (d *daemon) awaitLasting(patterns ...string) {
	d.t.Helper()
	d.awaitProblems(patterns...)
	d.throughout(func() error { return d.checkProblems(patterns...) })
}

// client speaks GridConnect to the daemon.
type client struct {
	t     *testing.T
	conn  net.Conn
	lines *bufio.Scanner
	// sending keeps the frames of two goroutines apart.
	sending sync.Mutex
}

func (d *daemon) connect() *client {
	conn, err := net.Dial("tcp", "127.0.0.1:12021")
	must(d.t, err)
	d.t.Cleanup(func() { conn.Close() })
	d.AwaitOutput(regexp.QuoteMeta(conn.LocalAddr().String()))
	return &client{t: d.t, conn: conn, lines: bufio.NewScanner(conn)}
}

func (c *client) write(text string) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	_, err := io.WriteString(c.conn, text)
	return err
}

func (c *client) send(text string) { must(c.t, c.write(text)) }

// chatter reports an event at each interval, until the test ends.
func (c *client) chatter(interval time.Duration) {
	every(c.t, interval, func(number int) error { return c.write(fmt.Sprintf(":X195B4AAAN02000000000A%04X;", uint16(number))) })
}

// until returns the next frame that starts so.
func (c *client) until(prefix string) string {
	c.t.Helper()
	must(c.t, c.conn.SetReadDeadline(time.Now().Add(patience)))
	for c.lines.Scan() {
		if strings.HasPrefix(c.lines.Text(), prefix) {
			return c.lines.Text()
		}
	}
	c.t.Fatalf("the client got no %s: %v", prefix, c.lines.Err())
	return ""
}
