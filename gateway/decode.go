package gateway

import (
	"errors"

	"lcbgwd/canlink"
	"lcbgwd/internal/router"
	"lcbgwd/internal/status"
	"lcbgwd/tcplink"
)

// decoder passes input to the router, with the lock held, until it is used up or the link is paused.
type decoder func(data []byte) (rest []byte, err error)

func newDecoder(p protocol, r *router.Router, link *router.Link) decoder {
	if p == openLCBTCP {
		return messageDecoder(r, link)
	}
	return frameDecoder(link)
}

func frameDecoder(link *router.Link) decoder {
	var text canlink.GridConnectDecoder
	return func(data []byte) ([]byte, error) {
		for len(data) > 0 && !link.Paused() {
			frame, rest, err := text.Decode(data)
			if data = rest; err == nil {
				link.ReceiveFrame(frame)
			} else if errors.Is(err, canlink.ErrMalformed) {
				link.Malformed()
			}
		}
		return data, nil
	}
}

func messageDecoder(r *router.Router, link *router.Link) decoder {
	var stream tcplink.Decoder
	return func(data []byte) ([]byte, error) {
		for !link.Paused() {
			message, rest, err := stream.Decode(data)
			switch data = rest; {
			case err == nil:
				link.ReceiveMessage(message)
			case errors.Is(err, tcplink.ErrIncomplete):
				return nil, nil
			case errors.Is(err, tcplink.ErrDamaged):
				r.Discard(status.DiscardDamaged)
			default:
				return nil, err
			}
		}
		return data, nil
	}
}
