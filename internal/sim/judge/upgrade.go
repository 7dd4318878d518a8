package judge

import (
	"slices"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/olcb"
)

// A firmware upgrade goes as between OpenMRN's bootloader and its client: freeze, a restart, a request
// to write a stream, the stream with a pause after each buffer, and unfreeze.
const (
	streamRequest  olcb.MTI = 0x0CC8
	streamReply    olcb.MTI = 0x0868
	streamProceed  olcb.MTI = 0x0888
	streamComplete olcb.MTI = 0x08A8

	memoryConfiguration = 0x20
	writeStream         = 0x20
	writeStreamReply    = 0x30
	freeze              = 0xA1
	unfreeze            = 0xA0
	firmwareSpace       = 0xEF
	updaterStream       = 0x04
	loaderStream        = 0x5A

	errorUnimplemented olcb.ErrorCode = 0x1040
	errorTemporary     olcb.ErrorCode = 0x2000

	bytesPerFrame = 7
	bufferBytes   = 10 * bytesPerFrame
	imageBytes    = 3 * bufferBytes
	// controllerFrames is what a CAN controller keeps while its processor is busy.
	controllerFrames = 3
)

// loader is the state of a bootloader.
type loader struct {
	erase   time.Duration
	erasing bool
	kept    []can.Frame
	// writer is the alias that asked to write. No other may end the stream.
	writer   aliasmap.Alias
	writerID olcb.NodeID
	image    []byte
	complete bool
	// installed has the image of each upgrade that ended well, and when it did.
	installed map[string]time.Duration
}

// keepsForLater reports whether the node is too busy to look at a frame.
func (l *loader) keepsForLater(frame can.Frame) bool {
	if l.erasing && len(l.kept) < controllerFrames {
		l.kept = append(l.kept, frame)
	}
	return l.erasing
}

func memoryCommand(asked request) byte {
	if asked.MTI != olcb.Datagram || len(asked.Data) < 2 || asked.Data[0] != memoryConfiguration {
		return 0
	}
	return asked.Data[1]
}

// load reports whether a message was a step of an upgrade.
func (n *node) load(asked request) bool {
	l := &n.loader
	command := memoryCommand(asked)
	switch {
	case command == freeze:
		l.image, l.complete = nil, false
		n.restart()
	case command == writeStream:
		l.writer, l.writerID = asked.alias, asked.Source
		n.reply(asked, olcb.DatagramReceivedOK, 0x80)
		n.reply(asked, olcb.Datagram, memoryConfiguration, writeStreamReply, 0, 0, 0, 0, firmwareSpace)
	case asked.MTI == streamRequest:
		n.reply(asked, streamReply, 0, bufferBytes, 0x80, 0, updaterStream, loaderStream)
	case asked.MTI == olcb.StreamData:
		l.image = append(l.image, asked.Data[1:]...)
		if len(l.image)%bufferBytes == 0 {
			n.flash()
		}
	case asked.MTI == streamComplete && asked.alias == l.writer:
		l.complete = true
	case asked.MTI == streamComplete:
		n.reply(asked, olcb.TerminateDueToError, errorTemporary.Append(nil)...)
	case command == unfreeze && l.complete:
		l.installed[string(l.image)] = n.play.now()
		n.reply(asked, olcb.DatagramReceivedOK)
	case asked.MTI == olcb.SimpleNodeInfoRequest:
		n.reply(asked, olcb.OptionalInteractionRejected, errorUnimplemented.Append(nil)...)
	default:
		return false
	}
	return true
}

// flash writes a full buffer, and asks for the next. The first needs an erase.
func (n *node) flash() {
	l := &n.loader
	proceed := func() {
		n.sendTo(olcb.Message{MTI: streamProceed, Destination: l.writerID, Data: []byte{updaterStream, loaderStream, 0, 0}}, l.writer)
	}
	if len(l.image) > bufferBytes {
		proceed()
		return
	}
	l.erasing = true
	n.absences = append(n.absences, absence{span: span{n.play.now(), n.play.now() + l.erase}})
	n.play.after(l.erase, func() {
		kept := l.kept
		l.erasing, l.kept = false, nil
		proceed()
		for _, frame := range kept {
			n.can.receive(frame)
		}
	})
}

// upgrade is the state of the tool that sends an image. It is more patient than a real one.
type upgrade struct {
	target *member
	unsent []byte
	// The whole stream goes to the alias that accepted it.
	stream request
}

func (n *node) startUpgrade(target *member, image []byte) {
	n.upgrade = upgrade{target: target, unsent: image}
	n.tellLoader(olcb.Datagram, memoryConfiguration, freeze, firmwareSpace)
}

func (n *node) tellLoader(mti olcb.MTI, data ...byte) {
	n.send(olcb.Message{MTI: mti, Destination: n.upgrade.target.id, Data: data})
}

// continueUpgrade reports whether a message was a step of an upgrade.
func (n *node) continueUpgrade(asked request) bool {
	u := &n.upgrade
	if u.target == nil || asked.Source != u.target.id {
		return false
	}
	if asked.MTI == streamReply {
		u.stream = asked
	}
	command := memoryCommand(asked)
	switch {
	case asked.MTI == olcb.InitializationComplete:
		n.tellLoader(olcb.Datagram, memoryConfiguration, writeStream, 0, 0, 0, 0, firmwareSpace, updaterStream)
	case command == writeStreamReply:
		n.reply(asked, olcb.DatagramReceivedOK)
		n.tellLoader(streamRequest, 0, bufferBytes, 0, 0, updaterStream)
	case asked.MTI != streamReply && asked.MTI != streamProceed:
		return false
	case len(u.unsent) > 0:
		for part := range slices.Chunk(u.unsent[:bufferBytes], bytesPerFrame) {
			n.reply(u.stream, olcb.StreamData, append([]byte{loaderStream}, part...)...)
		}
		u.unsent = u.unsent[bufferBytes:]
	default:
		n.tellLoader(streamComplete, updaterStream, loaderStream)
		n.tellLoader(olcb.Datagram, memoryConfiguration, unfreeze, firmwareSpace)
		u.target = nil
	}
	return true
}
