package demo

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"sync"
	"time"

	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/simnode"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

const tick = 20 * time.Millisecond

// layout connects the simulated nodes to the gateway. A write that fails needs no handling: the
// gateway is closing.
type layout struct {
	// mutex gives the nodes one caller at a time.
	mutex   sync.Mutex
	started time.Time
	groups  []*wiredGroup
	senders map[*simnode.Node]func(olcb.Message)
	ports   []io.Closer
	readers sync.WaitGroup
}

type wiredGroup struct {
	*simnode.Group
	port   io.Writer
	unsent []can.Frame
}

func newLayout() *layout {
	return &layout{started: time.Now(), senders: map[*simnode.Node]func(olcb.Message){}}
}

func (l *layout) build(main, yard, tcp opener) error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return errors.Join(
		l.addGroup(main, blocks, signals, junction), l.addGroup(yard, ladder, turntable), l.addGroup(yard, lights),
		l.addTCP(tcp, panel),
	)
}

func (l *layout) addGroup(open opener, nodes ...*simnode.Node) error {
	port, err := open()
	if err != nil {
		return err
	}
	g := &wiredGroup{port: port}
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
	return nil
}

func (l *layout) addTCP(open opener, n *simnode.Node) error {
	port, err := open()
	if err != nil {
		return err
	}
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
	return nil
}

func (l *layout) read(port io.ReadCloser, take func([]byte) (rest []byte)) {
	l.ports = append(l.ports, port)
	l.readers.Go(func() {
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

func (l *layout) do(action func()) {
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

func (l *layout) run(ctx context.Context) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for beat := 1; ; beat++ {
		select {
		case <-ticker.C:
			l.do(func() { play(beat, func(n *simnode.Node, event olcb.EventID) { l.senders[n](n.Report(event)) }) })
		case <-ctx.Done():
			return
		}
	}
}

func (l *layout) close() {
	for _, port := range l.ports {
		port.Close()
	}
	l.readers.Wait()
}
