// Package responder answers what the Message Network standard asks of every node.
package responder

import (
	"encoding/binary"
	"time"

	"lcbgwd/internal/lcc/streamproto"
	"lcbgwd/olcb"
)

// VerifyNodeIDAddressed2015 is the MTI that the 2015 standard gave by mistake, and old nodes send.
const VerifyNodeIDAddressed2015 olcb.MTI = 0x0498

// ReplyTime is a little over the 750 ms in which a node must reply (§3.7).
const ReplyTime = time.Second

// Protocols are the flags of a Protocol Support Reply (§3.3.7), without its trailing zeros.
type Protocols uint32

// The protocols that a Node may claim.
const (
	SimpleSubset        Protocols = 0x80_00_00
	Datagrams           Protocols = 0x40_00_00
	MemoryConfiguration Protocols = 0x10_00_00
	EventExchange       Protocols = 0x04_00_00
	SimpleNodeInfo      Protocols = 0x00_10_00
	CDI                 Protocols = 0x00_08_00
	// FirmwareUpgradeActive is claimed by a bootloader.
	FirmwareUpgradeActive Protocols = 0x00_00_10
)

// Node identifies itself, and rejects everything else that is addressed to it.
type Node struct {
	ID        olcb.NodeID
	Info      olcb.NodeInfo
	Protocols Protocols
}

// Initialized returns the node's Initialization Complete message.
func (n *Node) Initialized() olcb.Message {
	return n.announce(olcb.InitializationComplete, olcb.InitializationCompleteSimple)
}

// Verified returns the node's Verified Node ID message.
func (n *Node) Verified() olcb.Message {
	return n.announce(olcb.VerifiedNodeID, olcb.VerifiedNodeIDSimple)
}

func (n *Node) announce(full, simple olcb.MTI) olcb.Message {
	m := olcb.Message{MTI: full, Source: n.ID, Data: n.ID.Append(nil)}
	if n.Protocols&SimpleSubset != 0 {
		m.MTI = simple
	}
	return m
}

// Answer returns the reply, if any, to a message that is global or addressed to the node.
func (n *Node) Answer(m olcb.Message) (olcb.Message, bool) {
	reply := olcb.Message{Source: n.ID, Destination: m.Source}
	switch m.MTI {
	case olcb.VerifyNodeIDGlobal:
		if wanted, named := olcb.ReadNodeID(m.Data); named && wanted != n.ID {
			return reply, false
		}
		return n.Verified(), true
	case olcb.VerifyNodeIDAddressed, VerifyNodeIDAddressed2015:
		return n.Verified(), true
	case olcb.ProtocolSupportInquiry:
		reply.MTI = olcb.ProtocolSupportReply
		reply.Data = []byte{byte(n.Protocols >> 16), byte(n.Protocols >> 8), byte(n.Protocols), 0, 0, 0}
	case olcb.SimpleNodeInfoRequest:
		reply.MTI, reply.Data = olcb.SimpleNodeInfoReply, n.Info.Append(nil)
	case olcb.Datagram:
		reply.MTI, reply.Data = olcb.DatagramRejected, olcb.ErrorUnknownMTI.Append(nil)
	case olcb.OptionalInteractionRejected, olcb.TerminateDueToError, olcb.ProtocolSupportReply,
		olcb.SimpleNodeInfoReply, olcb.DatagramReceivedOK, olcb.DatagramRejected:
		// Rejecting a reply could set two nodes rejecting each other for ever.
		return reply, false
	default:
		if !m.MTI.Addressed() {
			return reply, false
		}
		reply.MTI = olcb.OptionalInteractionRejected
		reply.Data = binary.BigEndian.AppendUint16(olcb.ErrorUnknownMTI.Append(nil), uint16(m.MTI))
	}
	return reply, true
}

// IsInitialized reports whether an MTI is that of Initialization Complete, full or simple.
func IsInitialized(mti olcb.MTI) bool { return mti&^1 == olcb.InitializationComplete }

// Identifies reports whether an MTI is one by which a node says who it is.
func Identifies(mti olcb.MTI) bool { return IsInitialized(mti) || mti&^1 == olcb.VerifiedNodeID }

// Verify returns the node's global Verify Node ID for one node, or for all if the ID is zero.
func (n *Node) Verify(id olcb.NodeID) olcb.Message {
	message := olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Source: n.ID}
	if id != 0 {
		message.Data = id.Append(nil)
	}
	return message
}

// MustAnswer reports whether every node must reply to an addressed message with an MTI, if only
// with a rejection.
func MustAnswer(mti olcb.MTI) bool {
	switch mti {
	case olcb.VerifyNodeIDAddressed, VerifyNodeIDAddressed2015, olcb.ProtocolSupportInquiry, olcb.SimpleNodeInfoRequest, olcb.Datagram:
		return true
	default:
		return false
	}
}

// IsExchange reports whether an MTI is one of the datagram or the stream protocol.
func IsExchange(mti olcb.MTI) bool {
	switch mti {
	case olcb.Datagram, olcb.DatagramReceivedOK, olcb.DatagramRejected, olcb.StreamData, streamproto.Request, streamproto.Reply, streamproto.Proceed, streamproto.Complete:
		return true
	default:
		return false
	}
}
