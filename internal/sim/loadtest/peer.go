// Package loadtest measures a hub or gateway from outside, by its addresses, and checks that every
// message arrives in order.
package loadtest

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"sync/atomic"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

// patience is how long a peer waits for its next bytes.
const patience = 60 * time.Second

// readBytes is the most that one read takes.
const readBytes = 64 << 10

// Address is HOST:PORT for GridConnect, tcp://HOST:PORT for OpenLCB-TCP, or can://INTERFACE.
type Address string

func (a Address) connect() (conn net.Conn, isTCP bool, err error) {
	if name, isCAN := strings.CutPrefix(string(a), "can://"); isCAN {
		conn, err = dialCAN(name)
		return conn, false, err
	}
	hostPort, isTCP := strings.CutPrefix(string(a), "tcp://")
	conn, err = net.DialTimeout("tcp", hostPort, patience)
	return conn, isTCP, err
}

// peer is a connection with one node behind it.
type peer struct {
	net.Conn
	isTCP bool
	id    olcb.NodeID
	alias aliasmap.Alias

	buffer, unread []byte
	// arrived is when unread was read.
	arrived   time.Time
	text      canlink.GridConnectDecoder
	assembler *canlink.Assembler
	stream    tcplink.Decoder
}

// dialled gives the peers aliases that differ.
var dialled atomic.Uint32

func dial(address Address) (*peer, error) {
	conn, isTCP, err := address.connect()
	if err != nil {
		return nil, err
	}
	return &peer{
		Conn: conn, isTCP: isTCP, buffer: make([]byte, readBytes),
		// The shared do-it-yourself range.
		id: 0x09_00_0D_00_00_00 | olcb.NodeID(rand.Uint32N(1<<24)), alias: aliasmap.Alias(1 + dialled.Add(1)%0x7FF),
		assembler: canlink.NewAssembler(func(canlink.Message, olcb.ErrorCode) {}),
	}, nil
}

// message is addressed by alias on GridConnect and by node ID on OpenLCB-TCP.
type message struct {
	mti  olcb.MTI
	peer olcb.NodeID
	data []byte
}

func (p *peer) encode(out []byte, m message) []byte {
	if p.isTCP {
		return tcplink.Append(out, p.id, 0, olcb.Message{MTI: m.mti, Source: p.id, Destination: m.peer, Data: m.data})
	}
	// The tool's own messages all fit on CAN.
	parts, _ := canlink.AppendFrames(nil, canlink.Message{MTI: m.mti, Source: p.alias, Destination: aliasmap.Alias(m.peer), Data: m.data})
	for _, frame := range parts {
		out = canlink.AppendGridConnect(out, frame)
	}
	return out
}

func (p *peer) send(messages ...message) error {
	var out []byte
	for _, m := range messages {
		out = p.encode(out, m)
	}
	_, err := p.Write(out)
	return err
}

// announce takes the alias without the wait for objections, so the tool is not for a live layout.
func (p *peer) announce() error {
	if !p.isTCP {
		if _, err := p.Write(canlink.AppendGridConnect(nil, frames.Control(frames.MapDefinition, p.alias, p.id))); err != nil {
			return err
		}
	}
	return p.send(message{mti: olcb.InitializationComplete, data: p.id.Append(nil)})
}

func (p *peer) fill() error {
	if err := p.SetReadDeadline(time.Now().Add(patience)); err != nil {
		return err
	}
	count, err := p.Read(p.buffer)
	p.unread, p.arrived = p.buffer[:count], time.Now()
	return err
}

// await returns the next message of a type, with its source as its peer.
func (p *peer) await(mti olcb.MTI) (message, error) {
	for {
		if len(p.unread) == 0 {
			if err := p.fill(); err != nil {
				return message{}, err
			}
		}
		m, err := p.decode()
		if err != nil || m.mti == mti {
			return m, err
		}
	}
}

// decode returns the zero message if the bytes complete none.
func (p *peer) decode() (message, error) {
	if p.isTCP {
		m, rest, err := p.stream.Decode(p.unread)
		p.unread = rest
		if errors.Is(err, tcplink.ErrIncomplete) {
			err = nil
		}
		return message{m.MTI, m.Source, m.Data}, err
	}
	frame, rest, err := p.text.Decode(p.unread)
	p.unread = rest
	if errors.Is(err, canlink.ErrMalformed) {
		return message{}, err
	}
	m, _ := p.assembler.Add(frame, p.arrived)
	return message{m.MTI, olcb.NodeID(m.Source), m.Data}, nil
}

// The upper half of an event ID marks the tool's events, and the lower half numbers them.
const measuredMark, warmUpMark = 0x0900_0D4C, 0x0900_0D57

func event(mark uint32, number int) message {
	return message{mti: olcb.EventReport, data: binary.BigEndian.AppendUint64(nil, uint64(mark)<<32|uint64(number))}
}

// awaitEvent returns the next event with a mark.
func (p *peer) awaitEvent(mark uint32) (m message, number int, err error) {
	for {
		m, err = p.await(olcb.EventReport)
		if err != nil {
			return m, 0, err
		}
		if len(m.data) == 8 && binary.BigEndian.Uint32(m.data) == mark {
			return m, int(binary.BigEndian.Uint32(m.data[4:])), nil
		}
	}
}

func (p *peer) expectEvent(want int) error {
	_, got, err := p.awaitEvent(measuredMark)
	if err != nil {
		return fmt.Errorf("waiting for message %d: %w", want, err)
	} else if got != want {
		return fmt.Errorf("message %d came in place of %d", got, want)
	}
	return nil
}
