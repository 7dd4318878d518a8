package serialport

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/edge/port"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim/firmware"
	"lcbgwd/internal/sim/realtime"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// rig is a real core with one serial port, a stand-in for the adapter, boards on its bus, and a client.
// It runs under a fake clock, so that a sleep takes no time and ends only when all else is at rest.
type rig struct {
	*testing.T
	kind    firmware.Kind
	adapter *firmware.Adapter
	engine  *engine.Engine
	layout  *realtime.Layout
	boards  []*simnode.Node
	client  client

	mutex sync.Mutex
	// onBus is the text of every frame that the adapter has put on the bus.
	onBus strings.Builder
}

const (
	boardCount = 3
	gatewayID  = 0x0501_0101_8C00
)

// play gives a scene a rig whose boards have been running for a while, and whose port is not open yet.
func play(t *testing.T, kind firmware.Kind, scene func(*rig)) {
	t.Run(kind.Name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			r := &rig{T: t, kind: kind, adapter: firmware.New(kind), layout: realtime.New()}
			for i := range olcb.NodeID(boardCount) {
				r.boards = append(r.boards, &simnode.Node{Node: responder.Node{ID: 0x0200_0000_0001 + i}})
			}
			bus := r.adapter.Bus()
			r.layout.AddGroup(struct {
				io.Reader
				io.WriteCloser
			}{io.TeeReader(bus, r), bus}, r.boards...)
			t.Cleanup(r.layout.Close)
			time.Sleep(time.Second)
			scene(r)
		})
	})
}

// Write takes what goes onto the bus.
func (r *rig) Write(text []byte) (int, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.onBus.Write(text)
}

func (r *rig) countOnBus(text string) int {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return strings.Count(r.onBus.String(), text)
}

// memoryLine is the gateway's end of a serial line that takes everything at once.
type memoryLine struct{ in, out *firmware.Pipe }

func (l memoryLine) Read(buffer []byte) (int, error) { return l.in.Read(buffer) }
func (l memoryLine) Write(text []byte) (int, error)  { return l.out.Write(text) }
func (l memoryLine) Close() error                    { return errors.Join(l.in.Close(), l.out.Close()) }
func (memoryLine) SetWriteDeadline(time.Time) error  { return nil }
func (memoryLine) Unsent() (int, error)              { return 0, nil }
func (memoryLine) DiscardUnsent() error              { return nil }
func (memoryLine) CheckSettings() error              { return nil }

func (r *rig) openLine() (line, error) {
	toHost, toAdapter := firmware.NewPipe(), firmware.NewPipe()
	r.adapter.RaiseDTR()
	r.engine.Go(func() { _ = r.adapter.Serve(memoryLine{toAdapter, toHost}) })
	return memoryLine{toHost, toAdapter}, nil
}

// start opens the port. The nodes are not watched, so the port has only its own questions to go by.
func (r *rig) start() {
	log := slog.New(slog.NewTextHandler(r.Output(), nil))
	r.engine = engine.NewWithGoTimers(core.New(core.Config{NodeID: gatewayID, Seed: 1, Logger: log}, time.Now()))
	settings := Settings{}
	if r.kind.Form == adapter.SLCAN {
		settings.Adapter = "slcan"
	}
	ports := port.NewSet(r.engine, log)
	r.engine.Do(func() {
		r.engine.EnsureSegment("main")
		ports.Open([]port.Wanted{wanted("main", "adapter", settings.withDefaults(), r.openLine)})
		r.client = client{engine: r.engine, link: r.engine.AddLink(status.LinkGridConnectClient, "client", "main")}
		r.client.link.Up(&r.client)
	})
	r.Cleanup(func() {
		ports.Close()
		r.engine.Close()
	})
}

// join opens the port, and expects all boards to be known after a few seconds.
func (r *rig) join() {
	r.Helper()
	r.start()
	time.Sleep(4 * time.Second)
	if nodes := r.port().Nodes; nodes != boardCount {
		r.Fatalf("%d nodes are known, after the commands %q", nodes, r.adapter.Commands())
	}
}

// client keeps all that it is sent. The lock guards it.
type client struct {
	engine *engine.Engine
	link   *core.Link
	got    strings.Builder
}

func (c *client) OutputReady() { c.engine.Ready(c) }
func (*client) Resume()        {}
func (*client) Hangup()        {}

func (c *client) Collect() engine.Write {
	for text := c.link.Output(); len(text) > 0; text = c.link.Output() {
		c.got.Write(text)
		c.link.Wrote(len(text))
	}
	return nil
}

func (r *rig) clientSends(text string) {
	r.engine.Do(func() {
		if rest, err := r.client.link.NewFeed()([]byte(text)); len(rest) > 0 || err != nil {
			r.Errorf("%q was left over: %v", rest, err)
		}
	})
}

func (r *rig) clientGot(text string) (got bool) {
	r.engine.Do(func() { got = strings.Contains(r.client.got.String(), text) })
	return got
}

// sendEvents has the client report events a hundredth of a second apart, and returns how many reach the bus.
func (r *rig) sendEvents(count int) (arrived int) {
	const event = ":X195B4AAAN0102030405060708;"
	before := r.countOnBus(event)
	r.clientSends(":X10701AAAN02000000000A;")
	for range count {
		r.clientSends(event)
		time.Sleep(10 * time.Millisecond)
	}
	time.Sleep(100 * time.Millisecond)
	return r.countOnBus(event) - before
}

func (r *rig) expectTrafficBothWays() {
	r.Helper()
	event := olcb.EventID(time.Now().UnixNano())
	r.layout.Send(r.boards[0], r.boards[0].Report(event))
	if arrived := r.sendEvents(1); arrived != 1 || !r.clientGot(fmt.Sprintf("N%016X;", uint64(event))) {
		r.Errorf("traffic does not pass both ways (%d of 1 reached the bus), after the commands %q", arrived, r.adapter.Commands())
	}
}

func (r *rig) status() (st status.Status) {
	r.engine.Do(func() { st = r.engine.Router().Status() })
	return st
}

func (r *rig) port() status.Link { return r.status().Segments[0].Links[0] }

// expectProblems leaves out those of single nodes, which are the core's.
func (r *rig) expectProblems(want ...status.ProblemKind) {
	r.Helper()
	problems := slices.DeleteFunc(r.status().Problems, func(p status.Problem) bool { return p.Kind == status.ProblemNodeSilent })
	if !slices.EqualFunc(problems, want, func(p status.Problem, kind status.ProblemKind) bool { return p.Kind == kind }) {
		r.Errorf("want the problems %v, got %+v", want, problems)
	}
}

// given counts how often the adapter has had a command.
func (r *rig) given(command string) int {
	return len(slices.DeleteFunc(r.adapter.Commands(), func(other string) bool { return other != command }))
}
