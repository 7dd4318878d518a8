package ownnode

import (
	"encoding/binary"
	"maps"
	"slices"

	"lcbgwd/olcb"
)

// replyPending is the flag of Datagram Received OK that promises a datagram in return.
const replyPending = 0x80

// servedMemory is the content that one node is reading. It stays the same for as long as the node
// reads on toward higher addresses, so that no text is torn by a change.
type servedMemory struct {
	last    access
	content []byte
}

func (n *Node) takeDatagram(from olcb.NodeID, data []byte) {
	switch {
	case len(data) == 0 || data[0] != memoryProtocol:
		n.reject(from, errorUnknownDatagram)
	case len(data) == 1:
		n.reject(from, errorUnknownCommand)
	case command(data[1]) < getOptions:
		n.takeAccess(from, data)
	default:
		n.takeCommand(from, command(data[1]), data[2:])
	}
}

func (n *Node) takeAccess(from olcb.NodeID, data []byte) {
	a, rest, whole := parseAccess(data)
	refusal := errorReadOnly
	if n.spaces[a.space] == nil {
		refusal = errorUnknownSpace
	}
	switch c := command(data[1]) &^ spaceBits; {
	case !slices.Contains([]command{read, readReply, readFailed, write, writeUnderMask, writeStream}, c):
		n.reject(from, errorUnknownCommand)
	case !whole, c == read && len(rest) == 0:
		n.reject(from, olcb.ErrorInvalidArguments)
	case c == read:
		// The count's top bit is reserved (§4.4).
		count := int(rest[0] & 0x7F)
		n.reply(from, func() []byte { return n.read(&n.partners[from].served, a, count) })
	case c == readReply, c == readFailed:
		n.accept(from)
		n.partners[from].takeReply(a, rest, c == readFailed)
	case c == writeStream:
		n.reject(from, refusal)
	default:
		// A write that fails at once is accepted as a datagram, and refused in a reply (§4.8).
		n.reply(from, func() []byte { return a.datagram(writeFailed, refusal.Append(nil)) })
	}
}

func (n *Node) read(served *servedMemory, a access, count int) []byte {
	content := n.spaces[a.space]
	switch {
	case content == nil:
		return a.datagram(readFailed, errorUnknownSpace.Append(nil))
	case count == 0 || count > MaxRead:
		return a.datagram(readFailed, olcb.ErrorInvalidArguments.Append(nil))
	case served.content == nil || a.space != served.last.space || a.address <= served.last.address:
		served.content = content()
	}
	served.last = a
	if a.address >= uint32(len(served.content)) {
		return a.datagram(readFailed, errorOutOfBounds.Append(nil))
	}
	rest := served.content[a.address:]
	return a.datagram(readReply, rest[:min(count, len(rest))])
}

func (n *Node) takeCommand(from olcb.NodeID, c command, arguments []byte) {
	wanted, namesNode := olcb.ReadNodeID(arguments)
	switch {
	case c == getOptions:
		n.reply(from, n.options)
	case c == getSpaceInfo && len(arguments) > 0:
		space := Space(arguments[0])
		n.reply(from, func() []byte { return n.spaceInfo(space) })
	case c == lock && namesNode:
		n.reply(from, func() []byte { return n.lock(wanted) })
	case c == getSpaceInfo, c == lock:
		n.reject(from, olcb.ErrorInvalidArguments)
	case c == updateComplete:
		n.accept(from)
	case c == reset:
		n.accept(from)
		n.restart()
	default:
		n.reject(from, errorUnknownCommand)
	}
}

// options is the reply of §4.14.
func (n *Node) options() []byte {
	const unalignedReads, reservedAsOnes = 0x4000, 0xE2
	spaces := slices.Sorted(maps.Keys(n.spaces))
	data := binary.BigEndian.AppendUint16([]byte{memoryProtocol, byte(optionsReply)}, unalignedReads)
	return append(data, reservedAsOnes, byte(spaces[len(spaces)-1]), byte(spaces[0]))
}

// spaceInfo is the reply of §4.16.
func (n *Node) spaceInfo(space Space) []byte {
	const readOnly = 0x01
	content := n.spaces[space]
	if content == nil {
		// The rest may be left out, but some tools read it regardless.
		return []byte{memoryProtocol, byte(spaceAbsent), byte(space), 0, 0, 0, 0, readOnly}
	}
	highest := uint32(len(content()) - 1)
	return append(binary.BigEndian.AppendUint32([]byte{memoryProtocol, byte(spacePresent), byte(space)}, highest), readOnly)
}

// lock is the test and set of §4.17, which binds only the tools that use it.
func (n *Node) lock(wanted olcb.NodeID) []byte {
	if n.lockedBy == 0 || wanted == 0 {
		n.lockedBy = wanted
	}
	return n.lockedBy.Append([]byte{memoryProtocol, byte(lockReply)})
}

// restart starts the own node anew (§4.24). The gateway around it goes on undisturbed.
func (n *Node) restart() {
	n.lockedBy = 0
	n.network.Say(n.network.Self().Initialized())
	n.IdentifyEvents()
}

func (n *Node) accept(from olcb.NodeID) { n.say(olcb.DatagramReceivedOK, from, []byte{0}) }

func (n *Node) reject(from olcb.NodeID, code olcb.ErrorCode) {
	n.say(olcb.DatagramRejected, from, code.Append(nil))
}

func (n *Node) reply(to olcb.NodeID, compose func() []byte) {
	if !n.hasRoomFor(to) {
		n.reject(to, olcb.ErrorBufferFull)
		return
	}
	n.say(olcb.DatagramReceivedOK, to, []byte{replyPending})
	n.partner(to).send(&datagram{compose: compose})
}
