package segment

import (
	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

// longestRun is short enough that a sender is paused in time for a client that is behind.
const longestRun, longestLine = 64, len(":X12345678N0102030405060708;\n")

// clientRun gathers the frames in a row that the same clients get, so that each client is looked at
// once for all of them.
type clientRun struct {
	log      *outbox.Log
	audience audience
	frames   int
	// end is due at once while there are frames.
	end *clock.Timer
}

// audience is all about a frame that decides which clients get it.
type audience struct {
	from, except, only *link.Link
	isMessage          bool
	mti                olcb.MTI
}

// toClients sends a frame to the clients that should have it.
func (s *Segment) toClients(out *outgoing) {
	if len(s.clients) == 0 || (out.only != nil && !out.only.IsClient()) {
		return
	}
	run := &s.run
	to := audience{from: out.from, only: out.only, isMessage: out.header.Kind == frames.Message, mti: out.header.MTI}
	if out.node == 0 {
		to.except = out.from
	}
	if to != run.audience || run.frames == longestRun {
		s.endRun()
	}
	if run.frames == 0 {
		run.audience = to
		run.log.Begin(longestRun * longestLine)
		run.end.StartIfIdle(0)
	}
	text := run.log.Bytes()
	*text = canlink.AppendGridConnect(*text, out.frame)
	run.frames++
}

func (s *Segment) endRun() {
	if s.run.frames == 0 {
		return
	}
	to, run := s.run.audience, s.run.log.End()
	run.Frames, run.From, run.Bulk = s.run.frames, to.from, eventproto.IsAnnouncement(to.mti)
	s.run.frames = 0
	clients := s.clients
	if to.only != nil {
		clients = nil
		if port := s.ports[to.only]; port != nil {
			clients = []*Port{port}
		}
	}
	for _, port := range clients {
		switch reason := port.link.Withholds(to.mti, false); {
		case port.link == to.except:
		case reason == link.Passes || (!to.isMessage && !port.link.Blocked):
			port.outbox.WriteRun(&run)
		case to.isMessage:
			s.withhold(reason, to.mti, run.Frames)
		}
	}
}

// tellClients sends a frame of a reservation. Each join has its own course through a reservation,
// and sends its own.
func (s *Segment) tellClients(frame can.Frame) {
	out := outgoing{frame: frame, header: frames.Parse(&frame)}
	s.show(&out)
	s.toClients(&out)
}
