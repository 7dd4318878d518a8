package web

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/host/eventnames"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/events"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/olcb"
)

const panel olcb.NodeID = 0x0501_0101_8C01

// fixture is a server on connections without buffers, under a fake clock. It is its own Source.
type fixture struct {
	*testing.T
	server           *http.Server
	history          *monitor.History
	lock             sync.Mutex
	table            *eventtable.Table
	catalog          *events.Catalog
	listener         *pipeListener
	nodes            []status.Node
	health           error
	watches, refused atomic.Int32
}

func (*fixture) Status() status.Status {
	yard := status.Segment{Name: "yard", Links: []status.Link{{Name: "can1", Bus: &status.Bus{}}}}
	return status.Status{Version: "1.2.3", NodeID: "05.01.01.01.8C.00", Segments: []status.Segment{{Name: "main"}, yard}}
}
func (*fixture) EventNames() eventnames.Names   { return eventnames.Names{} }
func (f *fixture) Events() *events.Catalog      { return f.catalog }
func (*fixture) SettingsText() string           { return "name = \"Basement\"\n" }
func (*fixture) RecentLog() []string            { return []string{"a line\n"} }
func (f *fixture) Nodes() []status.Node         { return slices.Clone(f.nodes) }
func (*fixture) NodeName(id olcb.NodeID) string { return map[olcb.NodeID]string{panel: "Panel"}[id] }
func (f *fixture) Watch()                       { f.watches.Add(1) }
func (f *fixture) Healthy() error               { return f.health }
func (f *fixture) ViewerRefused()               { f.refused.Add(1) }

func (f *fixture) locked(action func()) {
	f.lock.Lock()
	defer f.lock.Unlock()
	action()
}

// withServer fails the test if a goroutine outlives the server's Close.
func withServer(t *testing.T, test func(*fixture)) {
	synctest.Test(t, func(t *testing.T) {
		f := &fixture{T: t, listener: &pipeListener{conns: make(chan net.Conn)}}
		f.history = monitor.NewHistory(f.locked)
		f.table = eventtable.New(1)
		f.catalog = events.NewCatalog(func(read func(*eventtable.Table)) { f.locked(func() { read(f.table) }) })
		metrics := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "up 1\n") })
		f.server = NewServer(f, f.history, metrics, slog.New(slog.DiscardHandler))
		go func() { _ = f.server.Serve(f.listener) }()
		defer f.server.Close()
		test(f)
	})
}

type pipeListener struct {
	conns   chan net.Conn
	closing sync.Once
}

func (l *pipeListener) Accept() (net.Conn, error) {
	if conn, ok := <-l.conns; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (l *pipeListener) Close() error {
	l.closing.Do(func() { close(l.conns) })
	return nil
}

func (*pipeListener) Addr() net.Addr { return &net.TCPAddr{} }

func (f *fixture) dial() net.Conn {
	client, server := net.Pipe()
	f.listener.conns <- server
	f.Cleanup(func() { client.Close() })
	return client
}

type answer struct {
	code   int
	header http.Header
	body   io.ReadCloser
}

func (f *fixture) request(method, path string) answer {
	f.Helper()
	request, err := http.NewRequest(method, "http://gateway"+path, nil)
	if err != nil {
		f.Fatal(err)
	}
	transport := http.Transport{DialContext: func(context.Context, string, string) (net.Conn, error) { return f.dial(), nil }}
	response, err := transport.RoundTrip(request)
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { response.Body.Close() })
	return answer{response.StatusCode, response.Header, response.Body}
}

func (f *fixture) text(a answer) string {
	f.Helper()
	body, err := io.ReadAll(a.body)
	if err != nil {
		f.Fatal(err)
	}
	return string(body)
}

// view opens the monitor, and returns a function that reads the next entry that is no sign of life.
func (f *fixture) view(query string) func() monitor.Entry {
	f.Helper()
	a := f.request(http.MethodGet, "/api/monitor"+query)
	if a.code != http.StatusOK {
		f.Fatalf("the monitor answered %d: %s", a.code, f.text(a))
	}
	decoder := json.NewDecoder(a.body)
	return func() monitor.Entry {
		f.Helper()
		for range 100 {
			var entry monitor.Entry
			if err := decoder.Decode(&entry); err != nil {
				f.Fatal(err)
			}
			if entry.Type != monitor.EntryAlive {
				return entry
			}
		}
		f.Fatal("nothing but signs of life came")
		return monitor.Entry{}
	}
}
