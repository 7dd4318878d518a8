package gateway

import (
	"bufio"
	"fmt"
	"io"
	"log/slog"
	"net"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/sim/loadtest"
	"lcbgwd/internal/status"
)

const (
	// patience only ends a test that has failed.
	patience = time.Minute
	anyPort  = "127.0.0.1:0"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func twoSegments() Settings {
	return Settings{
		NodeID:     0x0501_0101_8C00,
		Segments:   []Segment{{Name: "main", Listen: anyPort, SimpleFilter: true}, {Name: "yard", Listen: anyPort}},
		OpenLCBTCP: OpenLCBTCP{Listen: anyPort}, HTTPListen: anyPort,
	}
}

// running is a gateway that is closed when its test ends.
type running struct {
	*Gateway
	t      testing.TB
	mutex  sync.Mutex
	logged strings.Builder
}

func start(t testing.TB, settings Settings) *running {
	t.Helper()
	g := &running{t: t}
	var err error
	g.Gateway, err = Start(settings, Options{Logger: slog.New(slog.NewTextHandler(g, nil))})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		g.Close()
		if t.Failed() {
			text := g.logText()
			t.Log(text[max(len(text)-8000, 0):])
		}
	})
	return g
}

func (g *running) Write(line []byte) (int, error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.logged.Write(line)
}

func (g *running) logText() string {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.logged.String()
}

func (g *running) status() status.Status { return view{g.Gateway}.Status() }

// address returns that of a segment's listener, or of "tcp" or "http".
func (g *running) address(name string) (address string) {
	to, special := map[string]tcpconn.Role{"tcp": tcpconn.ForOpenLCBTCP, "http": tcpconn.ForHTTP}[name]
	if !special {
		to = tcpconn.ForSegment(name)
	}
	g.engine.Do(func() { address = g.listeners.Address(to) })
	return address
}

func (g *running) loadAddress(name string) loadtest.Address {
	if name == "tcp" {
		return loadtest.Address("tcp://" + g.address(name))
	}
	return loadtest.Address(g.address(name))
}

func (g *running) gather(sendTo, readFrom string, readers int) *loadtest.Audience {
	g.t.Helper()
	audience, err := loadtest.Gather(g.loadAddress(sendTo), g.loadAddress(readFrom), readers)
	must(g.t, err)
	g.t.Cleanup(audience.Close)
	return audience
}

func (g *running) reloadWith(settings Settings) error {
	return g.Reload(func() (Settings, error) { return settings, nil })
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func await(t testing.TB, what string, holds func() bool) {
	t.Helper()
	ticker := time.NewTicker(10 * time.Millisecond)
	defer ticker.Stop()
	for deadline := time.Now().Add(patience); !holds(); {
		if (<-ticker.C).After(deadline) {
			t.Fatal("waited in vain for", what)
		}
	}
}

func (g *running) awaitLog(text string) {
	g.t.Helper()
	await(g.t, text+" in the log", func() bool { return strings.Contains(g.logText(), text) })
}

func (g *running) has(kind status.ProblemKind) bool {
	for _, problem := range g.status().Problems {
		if problem.Kind == kind {
			return true
		}
	}
	return false
}

func (g *running) awaitProblem(kind status.ProblemKind, present bool) {
	g.t.Helper()
	await(g.t, fmt.Sprintf("the problem %s to be %v", kind, present), func() bool { return g.has(kind) == present })
}

// peer is the far end of a connection or a line, which gets text line by line.
type peer struct {
	t     testing.TB
	file  timedFile
	lines *bufio.Reader
}

type timedFile interface {
	io.ReadWriteCloser
	SetReadDeadline(time.Time) error
}

func newPeer(t testing.TB, file timedFile) *peer {
	t.Cleanup(func() { file.Close() })
	return &peer{t, file, bufio.NewReader(file)}
}

// dial returns once the gateway has accepted or refused the connection.
func (g *running) dial(name string) *peer {
	g.t.Helper()
	conn, err := net.Dial("tcp", g.address(name))
	must(g.t, err)
	g.awaitLog(conn.LocalAddr().String())
	return newPeer(g.t, conn)
}

func (p *peer) send(text string) {
	p.t.Helper()
	_, err := io.WriteString(p.file, text)
	must(p.t, err)
}

// until returns the lines up to and with the first that matches.
func (p *peer) until(pattern string) (lines []string) {
	p.t.Helper()
	must(p.t, p.file.SetReadDeadline(time.Now().Add(patience)))
	for expression := regexp.MustCompile(pattern); ; {
		line, err := p.lines.ReadString('\n')
		if err != nil {
			p.t.Fatalf("no %s after %q: %v", pattern, lines[max(len(lines)-20, 0):], err)
		}
		lines = append(lines, strings.TrimSpace(line))
		if expression.MatchString(line) {
			return lines
		}
	}
}

func (p *peer) expectClosed() {
	p.t.Helper()
	must(p.t, p.file.SetReadDeadline(time.Now().Add(patience)))
	if _, err := io.Copy(io.Discard, p.lines); err != nil && strings.Contains(err.Error(), "timeout") {
		p.t.Fatal("the connection stays open")
	}
}

const (
	nodeA = ":X10701AAAN02000000000A;:X19100AAAN02000000000A;"
	// tcpNode is Initialization Complete from 03.00.00.00.00.01 on OpenLCB-TCP.
	tcpNode = "\x80\x00\x00\x00\x1a" + "\x03\x00\x00\x00\x00\x01" + "\x00\x00\x00\x00\x00\x00" +
		"\x01\x00" + "\x03\x00\x00\x00\x00\x01" + "\x03\x00\x00\x00\x00\x01"
)
