// Package realtime puts simulated nodes on real connections, in real time.
package realtime

import (
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

const tick = 10 * time.Millisecond

// Layout is simulated nodes and their connections. A write that fails needs no handling: the
// gateway is closing.
type Layout struct {
	// mutex gives the nodes one caller at a time.
	mutex   sync.Mutex
	started time.Time
	groups  []*wiredGroup
	senders map[*simnode.Node]func(olcb.Message)
	ports   []io.Closer
	tasks   sync.WaitGroup
	closed  chan struct{}
}

type wiredGroup struct {
	*simnode.Group
	nodes  []*simnode.Node
	port   io.Writer
	unsent []can.Frame
}

// New returns a layout without nodes.
func New() *Layout {
	l := &Layout{started: time.Now(), senders: map[*simnode.Node]func(olcb.Message){}, closed: make(chan struct{})}
	l.tasks.Go(l.keepTime)
	return l
}

// AddGroup powers up nodes behind a GridConnect connection.
func (l *Layout) AddGroup(port io.ReadWriteCloser, nodes ...*simnode.Node) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	g := &wiredGroup{nodes: nodes, port: port}
	g.Group = simnode.NewGroup(rand.Uint64(), func(frame can.Frame) { g.unsent = append(g.unsent, frame) })
	l.groups = append(l.groups, g)
	for _, n := range nodes {
		g.Add(n)
		l.senders[n] = g.Send
	}
	var decoder canlink.GridConnectDecoder
	l.read(port, func(text []byte) []byte {
		frame, rest, err := decoder.Decode(text)
		if err == nil {
			g.Receive(frame)
		}
		return rest
	})
}

// AddTCP powers up a node behind an OpenLCB-TCP connection.
func (l *Layout) AddTCP(port io.ReadWriteCloser, n *simnode.Node) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	wired := simnode.TCPNode{Node: n, Send: func(m olcb.Message) {
		_, _ = port.Write(tcplink.Append(nil, n.ID, time.Since(l.started), m))
	}}
	l.senders[n] = wired.Send
	wired.Start()
	var decoder tcplink.Decoder
	l.read(port, func(data []byte) []byte {
		message, rest, err := decoder.Decode(data)
		if err == nil {
			wired.Receive(message)
		}
		return rest
	})
}

// Send sends a message from one of the nodes.
func (l *Layout) Send(from *simnode.Node, m olcb.Message) { l.do(func() { l.senders[from](m) }) }

// CutPower silences a node of a group, without a word to the others.
func (l *Layout) CutPower(n *simnode.Node) {
	l.do(func() {
		for _, g := range l.groups {
			if slices.Contains(g.nodes, n) {
				g.CutPower(n)
			}
		}
	})
}

func (l *Layout) read(port io.ReadCloser, take func([]byte) (rest []byte)) {
	l.ports = append(l.ports, port)
	l.tasks.Go(func() {
		buffer := make([]byte, 4096)
		for count, err := port.Read(buffer); err == nil; count, err = port.Read(buffer) {
			l.do(func() {
				for data := buffer[:count]; len(data) > 0; {
					data = take(data)
				}
			})
		}
	})
}

func (l *Layout) do(action func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for _, g := range l.groups {
		g.Advance(time.Now())
	}
	action()
	for _, g := range l.groups {
		// Hearing one frame can make a node of the group send another.
		for ; len(g.unsent) > 0; g.unsent = g.unsent[1:] {
			_, _ = g.port.Write(canlink.AppendGridConnect(nil, g.unsent[0]))
			g.Sent(g.unsent[0])
		}
	}
}

func (l *Layout) keepTime() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			l.do(func() {})
		case <-l.closed:
			return
		}
	}
}

// Close closes the connections.
func (l *Layout) Close() {
	close(l.closed)
	for _, port := range l.ports {
		port.Close()
	}
	l.tasks.Wait()
}
