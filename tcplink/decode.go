package tcplink

import (
	"encoding/binary"
	"errors"
	"fmt"

	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// The results of Decode other than a message.
var (
	// ErrIncomplete means that all the bytes are used, and the next message needs more.
	ErrIncomplete = errors.New("the OpenLCB-TCP message is not complete yet")
	// ErrDamaged means that a message in parts was given up. The stream goes on.
	ErrDamaged = errors.New("a message in parts is out of order or too long")
	// ErrMalformed is wrapped with the reason. The stream has no boundaries left, and must be closed.
	ErrMalformed = errors.New("malformed OpenLCB-TCP stream")
)

// Decoder reads messages from bytes that may be split anywhere. It joins parts, steps over chained
// prefixes and skips link control messages. The zero value is ready to use.
type Decoder struct {
	// started holds the beginning of a transmission that the last bytes did not finish.
	started  []byte
	partials []partial
	// damaged counts the messages given up and not yet reported.
	damaged int
	sender  olcb.NodeID
}

// Sender returns the node ID of the gateway that sent the last message on this connection, from its
// outermost prefix. It is zero before the first.
func (d *Decoder) Sender() olcb.NodeID { return d.sender }

// Decode returns the next message or an error, and the bytes that remain. The message's data is
// valid until the next call, as long as the caller leaves the bytes as they are.
func (d *Decoder) Decode(data []byte) (m olcb.Message, rest []byte, err error) {
	for {
		if d.damaged > 0 {
			d.damaged--
			return olcb.Message{}, data, ErrDamaged
		}
		var whole []byte
		whole, data, err = d.nextTransmission(data)
		if err != nil {
			return olcb.Message{}, nil, err
		}
		if binary.BigEndian.Uint16(whole)&flagMessage == 0 {
			continue
		}
		var p prefix
		p, m, err = parse(whole)
		if err != nil {
			return olcb.Message{}, nil, err
		}
		d.sender, _ = olcb.ReadNodeID(whole[leadBytes:])
		if p.part == 0 {
			return m, data, nil
		}
		if joined, complete := d.join(p, m); complete {
			return joined, data, nil
		}
	}
}

// nextTransmission returns one outermost prefix with all that it counts.
func (d *Decoder) nextTransmission(data []byte) (whole, rest []byte, err error) {
	if len(d.started) == 0 && len(data) >= leadBytes {
		size, err := transmissionSize(data)
		if err != nil {
			return nil, nil, err
		}
		if size <= len(data) {
			return data[:size], data[size:], nil
		}
	}
	data = d.carry(data, leadBytes)
	if len(d.started) < leadBytes {
		return nil, nil, ErrIncomplete
	}
	size, err := transmissionSize(d.started)
	if err != nil {
		return nil, nil, err
	}
	data = d.carry(data, size)
	if len(d.started) < size {
		return nil, nil, ErrIncomplete
	}
	whole, d.started = d.started, d.started[:0]
	return whole, data, nil
}

func (d *Decoder) carry(data []byte, size int) (rest []byte) {
	taken := min(max(size-len(d.started), 0), len(data))
	d.started = append(d.started, data[:taken]...)
	return data[taken:]
}

func transmissionSize(lead []byte) (int, error) {
	flags := binary.BigEndian.Uint16(lead)
	length := int(lead[2])<<16 | int(lead[3])<<8 | int(lead[4])
	switch {
	case flags&flagReserved != 0:
		return 0, fmt.Errorf("%w: the flags 0x%04X have reserved bits set", ErrMalformed, flags)
	case length < stampBytes:
		return 0, fmt.Errorf("%w: a length of %d is too short for a prefix", ErrMalformed, length)
	case length > limits.TCPMessageBytes:
		return 0, fmt.Errorf("%w: a length of %d is over the limit of %d", ErrMalformed, length, limits.TCPMessageBytes)
	}
	return leadBytes + length, nil
}

// prefix is what matters of a chain of prefixes: the first sender, and which part this is.
type prefix struct {
	gateway olcb.NodeID
	part    uint16
}

func parse(body []byte) (p prefix, m olcb.Message, err error) {
	for chained := true; chained; body = body[leadBytes+stampBytes:] {
		if len(body) < leadBytes+stampBytes {
			return p, m, fmt.Errorf("%w: the length is too short for a chained prefix", ErrMalformed)
		}
		flags := binary.BigEndian.Uint16(body)
		chained = flags&flagChained != 0
		p.gateway, _ = olcb.ReadNodeID(body[leadBytes:])
		if p.part == 0 {
			p.part = flags & flagParts
		}
	}
	if len(body) < headerBytes {
		return p, m, fmt.Errorf("%w: the length is too short for an MTI and a source", ErrMalformed)
	}
	m.MTI = olcb.MTI(binary.BigEndian.Uint16(body))
	m.Source, _ = olcb.ReadNodeID(body[2:])
	m.Data = body[headerBytes:]
	if m.MTI.Addressed() {
		var present bool
		m.Destination, present = olcb.ReadNodeID(m.Data)
		if !present {
			return p, m, fmt.Errorf("%w: the length is too short for the destination of MTI %v", ErrMalformed, m.MTI)
		}
		m.Data = m.Data[nodeIDBytes:]
	}
	return p, m, nil
}
