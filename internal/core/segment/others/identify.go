package others

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// An empty enquiry makes every node on a port speak, so it is a rare last resort.
const enquiryGap = 30 * time.Second

// heldFrame waits until its alias has said who it is.
type heldFrame struct {
	frame    can.Frame
	answered bool
	// gapFollows is set if frames after this one were lost, which must not be joined across.
	gapFollows bool
}

// receive takes a frame of a message from the alias.
func (a *aliasEntry) receive(frame *can.Frame, h *frames.Header) {
	t := a.table
	identifies := responder.Identifies(h.MTI)
	if identifies {
		a.announced(frames.NodeID(frame), responder.IsInitialized(h.MTI))
	}
	if a.node != nil && !a.void {
		a.speaks()
		t.assemble(a, frame, h, false)
		return
	}
	if !h.MTI.Addressed() || t.gateway.Addressee(h.Destination) != 0 {
		answered := t.gateway.AnswerUnidentified(a.Link, *frame, *h)
		a.hold(heldFrame{frame: *frame, answered: answered})
	}
	a.setUnknownSender(a.node == nil)
	if !a.question.Pending() {
		a.ask()
	} else if identifies {
		t.enquireAll(a.Link)
	}
}

// announced takes the node ID from Initialization Complete or Verified Node ID.
func (a *aliasEntry) announced(id olcb.NodeID, restarted bool) {
	t := a.table
	switch known := t.NodeAt(a.Alias); {
	case id == 0 && a.void:
		a.identify(known)
	case restarted, known == 0, id == known, a.void && id != t.ownID && !t.upper.Knows(id):
		a.identify(id)
	case a.void:
		// It answers to another's ID. That is a duplicate to report, and no reason to rebind.
		a.identify(known)
	}
}

func (a *aliasEntry) hold(frame heldFrame) {
	t := a.table
	if t.heldFrames >= limits.UnidentifiedHold && len(a.held) >= limits.UnidentifiedShare {
		t.report.Discard(status.DiscardUnknownAlias, 1)
		a.held[len(a.held)-1].gapFollows = true
		return
	}
	a.held = append(a.held, frame)
	t.heldFrames++
}

func (a *aliasEntry) ask() {
	t := a.table
	if a.node != nil {
		t.gateway.Enquire(a.node.id, a.Link)
	}
	t.gateway.AskWho(a.Place)
	a.question = t.clock.After(responder.ReplyTime, func() {
		// No one has claimed a void alias, so it is still the same node's.
		if a.node != nil {
			a.identify(a.node.id)
			return
		}
		t.enquireAll(a.Link)
		patience := limits.Answer
		if !a.Link.IsBus() {
			// A connection may have stalled, with the answer on its way.
			patience = limits.AnswerAfterRedial
		}
		a.question = t.clock.After(patience-responder.ReplyTime, a.giveUp)
	})
}

func (a *aliasEntry) giveUp() {
	t := a.table
	if a.Link.Delayed() {
		a.question.Start(responder.ReplyTime)
		return
	}
	if !a.warned && len(a.held) > 0 {
		a.warned = true
		t.report.Log.Warn("a node does not say who it is, so its messages stay on its own segment",
			"alias", a.Alias.String(), "link", a.Link.String(),
			"advice", "Restart that node or program, so that it announces its node ID.")
	}
	a.discardHeld()
}

// enquireAll asks every node behind a link for its alias, for one that will not answer Verify Node ID.
func (t *Table) enquireAll(l *link.Link) {
	if t.clock.Since(t.lastEnquired) >= enquiryGap {
		t.lastEnquired = t.clock.Now()
		t.gateway.Enquire(0, l)
	}
}

func (a *aliasEntry) takeHeld() []heldFrame {
	held := a.held
	a.held = nil
	a.question.Stop()
	a.table.heldFrames -= len(held)
	return held
}

func (a *aliasEntry) releaseHeld() {
	for _, held := range a.takeHeld() {
		h := frames.Parse(&held.frame)
		a.table.assemble(a, &held.frame, &h, held.answered)
		if held.gapFollows {
			a.table.dropPartials(a.Alias)
		}
	}
}

func (a *aliasEntry) discardHeld() {
	a.table.report.Discard(status.DiscardUnknownAlias, len(a.takeHeld()))
}
