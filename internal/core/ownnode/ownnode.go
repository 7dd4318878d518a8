// Package ownnode is what the gateway's own node does beyond saying who it is. It serves memory
// through the Memory Configuration protocol, read-only; it reads other nodes' memory the same way;
// and it may produce two events that say whether all is well. It stands above routing, as any node
// does, and does not know what the memory holds.
package ownnode

import (
	"encoding/binary"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// Protocols are those that the own node always has.
const Protocols = responder.SimpleNodeInfo | responder.Datagrams | responder.MemoryConfiguration | responder.CDI

// Network is how the own node speaks.
type Network interface {
	Self() *responder.Node
	// Say sends a message wherever it belongs, and Tell on one link alone.
	Say(olcb.Message)
	Tell(*link.Link, olcb.Message)
}

// Space is the number of an address space.
type Space uint8

// The spaces whose use the standard fixes (Memory Configuration §4.2).
const (
	SpaceConfiguration Space = 0xFD
	SpaceCDI           Space = 0xFF
)

// Spaces gives the present content of each space. The node keeps what it gets, and never changes it.
type Spaces map[Space]func() []byte

// Node is the own node's upper protocols.
type Node struct {
	network Network
	clock   *clock.Clock
	spaces  Spaces

	partners map[olcb.NodeID]*partner
	// lockedBy is the node that has reserved this one, or zero (§4.17).
	lockedBy olcb.NodeID
	health   health
}

// New returns a node that serves some spaces, and produces no events yet.
func New(network Network, c *clock.Clock, spaces Spaces) *Node {
	n := &Node{network: network, clock: c, spaces: spaces, partners: map[olcb.NodeID]*partner{}}
	n.health.review = c.NewTimer(n.reviewHealth)
	return n
}

// Take is offered each message that is addressed to the own node, and reports whether it has dealt with it.
func (n *Node) Take(m olcb.Message) (taken bool) {
	switch m.MTI {
	case olcb.Datagram:
		n.takeDatagram(m.Source, m.Data)
	case olcb.DatagramReceivedOK:
		n.partners[m.Source].accepted()
	case olcb.DatagramRejected:
		n.partners[m.Source].rejected(errorCode(m.Data))
	case olcb.IdentifyEventsAddressed:
		n.IdentifyEvents()
		return n.health.isWell != nil
	default:
		return false
	}
	return true
}

// errorCode takes missing bytes as zero (Datagram Transport §4.3).
func errorCode(data []byte) olcb.ErrorCode {
	var code [2]byte
	copy(code[:], data)
	return olcb.ErrorCode(binary.BigEndian.Uint16(code[:]))
}

func (n *Node) say(mti olcb.MTI, to olcb.NodeID, data []byte) {
	n.network.Say(olcb.Message{MTI: mti, Source: n.network.Self().ID, Destination: to, Data: data})
}

// Partners counts the nodes with which datagrams are being exchanged.
func (n *Node) Partners() int { return len(n.partners) }
