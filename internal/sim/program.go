package sim

import (
	"time"

	"lcbgwd/internal/sim/simnode"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

// Program is the client's end of a connection to a gateway.
type Program struct {
	gateway *Gateway
	segment *Segment
	socket  *socket
	unsent  []byte
	frozen  bool
	// A slow reader has a readRate, and reads again at the end of its rest.
	readRate  BytesPerSecond
	resting   bool
	connected func()
	take      func([]byte) (rest []byte)
}

// NewProgram returns a program for the end of a Cable. It calls connected for each new connection,
// and take until all that has arrived is used.
func NewProgram(connected func(), take func(data []byte) (rest []byte)) *Program {
	return &Program{connected: connected, take: take}
}

// Connect opens a new connection, if there is none and the gateway is running.
func (p *Program) Connect() {
	if !p.gateway.Running() || (p.socket != nil && !p.socket.closed) {
		return
	}
	p.plug(p.gateway.accept(p.segment))
}

func (p *Program) plug(s *socket) {
	p.socket, p.unsent = s, nil
	p.socket.wake, p.socket.ended = p.exchange, func() {}
	p.connected()
}

// Disconnect closes the connection.
func (p *Program) Disconnect() { p.socket.close() }

// SetFrozen stops or resumes reading.
func (p *Program) SetFrozen(frozen bool) {
	p.frozen = frozen
	p.exchange()
}

// BytesPerSecond is the speed of a reader.
type BytesPerSecond int

// ReadAt makes the program a slow reader.
func (p *Program) ReadAt(rate BytesPerSecond) { p.readRate = rate }

// Write sends bytes as soon as the connection has room.
func (p *Program) Write(data []byte) {
	p.unsent = append(p.unsent, data...)
	p.flush()
}

func (p *Program) flush() { p.unsent = p.unsent[p.socket.write(p.unsent):] }

func (p *Program) exchange() {
	for !p.frozen && !p.resting && len(p.socket.unread) > 0 {
		before := len(p.socket.unread)
		p.socket.readUpTo(p.take(p.socket.unread))
		if p.readRate > 0 {
			p.resting = true
			p.socket.world.After(time.Duration(before-len(p.socket.unread))*time.Second/time.Duration(p.readRate), func() {
				p.resting = false
				p.exchange()
			})
		}
	}
	p.flush()
}

// TCPClient is a node with an OpenLCB-TCP connection, which announces itself each time it connects.
type TCPClient struct {
	*Program
	node simnode.TCPNode
}

// AddTCPClient connects a node.
func (g *Gateway) AddTCPClient(n *simnode.Node) TCPClient {
	c := TCPClient{Program: &Program{gateway: g}}
	c.node = simnode.TCPNode{Node: n, Send: func(m olcb.Message) { c.Write(tcplink.Append(nil, n.ID, 0, m)) }}
	var decoder tcplink.Decoder
	c.connected = func() {
		decoder = tcplink.Decoder{}
		c.node.Start()
	}
	c.take = func(data []byte) []byte {
		message, rest, err := decoder.Decode(data)
		if err == nil {
			c.node.Receive(message)
		}
		return rest
	}
	c.Connect()
	return c
}

// Send sends a message from the node.
func (c TCPClient) Send(m olcb.Message) { c.node.Send(m) }
