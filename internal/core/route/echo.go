package route

import (
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/responder"
)

// echoWindow covers a lap of a loop through busy buses.
const echoWindow = 500 * time.Millisecond

// recent is a node's last messages. It keeps a loop quiet until a probe has found it, which can take
// as long as a new port's alias reservation.
type recent struct {
	messages [8]sighting
	next     uint8
	lastMove time.Duration
}

type sighting struct {
	digest uint64
	from   *link.Link
	at     time.Duration
}

// isEcho reports whether the same message has just come by another link, and else notes it. On the
// same link, another alias is the node after a restart.
func (r *recent) isEcho(e *Envelope, uptime time.Duration) bool {
	this := sighting{digest(e), e.From.Link, uptime}
	if uptime-r.lastMove < echoWindow {
		for _, earlier := range &r.messages {
			if earlier.digest == this.digest && earlier.from != nil && earlier.from != this.from && uptime-earlier.at < echoWindow {
				return true
			}
		}
	}
	if responder.IsInitialized(e.MTI) {
		// After a restart, anywhere, it may well say again what it said before.
		clear(r.messages[:])
	}
	r.messages[int(r.next)%len(r.messages)] = this
	r.next++
	return false
}

// digest is FNV-1a, started from the message's header.
func digest(e *Envelope) uint64 {
	const prime = 0x100000001B3
	sum := (uint64(e.Destination)<<16 | uint64(e.MTI)) * prime
	for _, b := range e.Data {
		sum = (sum ^ uint64(b)) * prime
	}
	return sum
}
