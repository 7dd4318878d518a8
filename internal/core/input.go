package core

import (
	"errors"

	"go.einride.tech/can"

	"lcbgwd/internal/core/loop"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/gridconnect"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

// ReceiveFrame takes a frame from a port.
func (l *Link) ReceiveFrame(frame can.Frame) {
	if !l.state.Up || l.router.closing || l.segment.Ours.Closed() {
		return
	}
	l.state.Traffic.In++
	header := frames.Parse(&frame)
	if l.bus != nil {
		l.bus.Heard(&frame, &header)
	}
	if header.MTI == olcb.VerifyNodeIDGlobal {
		alias := header.Source
		if l.isGreeting(frame.Data[:frame.Length], func() olcb.NodeID { return l.segment.NodeAt(alias) }) {
			return
		}
	}
	switch l.router.loops.InspectFrame(l.state, &frame, &header) {
	case loop.Receive:
		l.port.Receive(&frame, &header)
	case loop.PassOn:
		l.port.PassOn(&frame, &header)
	case loop.Drop:
	}
}

func (l *Link) receiveMessage(message olcb.Message) {
	if !l.state.Up || l.router.closing {
		return
	}
	l.state.Traffic.In++
	if message.MTI == olcb.VerifyNodeIDGlobal && l.isGreeting(message.Data, nil) {
		return
	}
	verdict := l.router.loops.InspectMessage(l.state, &message)
	if verdict == loop.Receive {
		l.router.routes.ReceiveMessage(l.state, message)
	}
}

// Malformed says that the text of one frame from a port could not be read.
func (l *Link) Malformed() { l.port.Malformed() }

// FramesLost says that a CAN or serial port has missed frames. They may have been confirmations, or
// parts of messages.
func (l *Link) FramesLost() {
	if l.state.Open() {
		l.bus.ConfirmationsLost()
		l.port.FrameLost()
	}
}

// FramesMissed says that a controller has missed frames of others. Its confirmations still come.
func (l *Link) FramesMissed() {
	if l.state.Open() {
		l.port.FrameLost()
	}
}

// Enquire asks the nodes behind a CAN or serial port to show that they are there: one of them, or all
// if the ID is zero. It does nothing on a port that is down or blocked.
func (l *Link) Enquire(id olcb.NodeID) {
	if l.state.Open() {
		l.segment.Ours.Enquire(id, l.state)
	}
}

// Paused reports whether the edge must stop passing input until Resume.
func (l *Link) Paused() bool { return l.state.Paused() }

// Feed passes a connection's bytes to the router until they are used up or the link is Paused.
// After an error the connection must be closed.
type Feed func(data []byte) (rest []byte, err error)

// NewFeed returns the feed for one connection of the link.
func (l *Link) NewFeed() Feed {
	if l.port == nil {
		return l.messageFeed()
	}
	return l.frameFeed()
}

func (l *Link) frameFeed() Feed {
	var text gridconnect.Decoder
	return func(data []byte) ([]byte, error) {
		for len(data) > 0 && !l.Paused() {
			frame, rest, err := text.Decode(data)
			data = rest
			if err == nil {
				l.ReceiveFrame(frame)
			} else if errors.Is(err, gridconnect.ErrMalformed) {
				l.Malformed()
			}
		}
		return data, nil
	}
}

func (l *Link) messageFeed() Feed {
	var decoder tcplink.Decoder
	var sender olcb.NodeID
	return func(data []byte) ([]byte, error) {
		for !l.Paused() {
			message, rest, err := decoder.Decode(data)
			data = rest
			switch {
			case err == nil:
				if decoder.Sender() != sender {
					sender = decoder.Sender()
					l.router.gateways.Sender(l.state, sender)
				}
				l.receiveMessage(message)
			case errors.Is(err, tcplink.ErrIncomplete):
				return nil, nil
			case errors.Is(err, tcplink.ErrDamaged):
				l.router.report.Discard(status.DiscardDamaged, 1)
			default:
				return nil, err
			}
		}
		return data, nil
	}
}
