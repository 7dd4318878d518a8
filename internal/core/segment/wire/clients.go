package wire

import (
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/gridconnect"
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
func (w *Wire) toClients(f *Frame) {
	if len(w.clients) == 0 || (f.Only != nil && !f.Only.IsClient()) {
		return
	}
	run := &w.run
	to := audience{from: f.From, only: f.Only, isMessage: f.Header.Kind == frames.Message, mti: f.Header.MTI}
	if f.Node == 0 {
		to.except = f.From
	}
	if to != run.audience || run.frames == longestRun {
		w.endRun()
	}
	if run.frames == 0 {
		run.audience = to
		run.log.Begin(longestRun * longestLine)
		run.end.StartIfIdle(0)
	}
	text := run.log.Bytes()
	*text = gridconnect.Append(*text, f.Frame)
	run.frames++
}

func (w *Wire) endRun() {
	if w.run.frames == 0 {
		return
	}
	to, run := w.run.audience, w.run.log.End()
	run.Frames, run.From, run.Bulk = w.run.frames, to.from, eventproto.IsAnnouncement(to.mti)
	w.run.frames = 0
	clients := w.clients
	if to.only != nil {
		clients = nil
		if port := w.ports[to.only]; port != nil {
			clients = []*Port{port}
		}
	}
	for _, port := range clients {
		switch reason := port.Link.Withholds(to.mti, false); {
		case port.Link == to.except:
		case reason == link.Passes || (!to.isMessage && !port.Link.Blocked):
			port.outbox.WriteRun(&run)
		case to.isMessage:
			w.withhold(reason, to.mti, run.Frames)
		}
	}
}
