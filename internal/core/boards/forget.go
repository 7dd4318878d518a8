package boards

import (
	"errors"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// lastCall is twice the time in which a node must reply.
const lastCall = 1500 * time.Millisecond

var (
	errAnswers = errors.New("it still answers, so it would be remembered again: take it off the layout first")
	errUnsure  = errors.New("it or its bus is too busy to tell whether it is still there: try again in a moment")
	errOwnNode = errors.New("it is the gateway's own node")
)

// Forget drops a node that the owner says is gone for good, and then calls done. A node that has not
// been found silent yet is asked first, so that a mistake cannot take the route of one that is in use.
func (r *Register) Forget(id olcb.NodeID, done func(error)) {
	known, listed := r.Roster.Find(id)
	switch {
	case id == r.Routes.Self().ID:
		done(errOwnNode)
	case !listed && r.away[id] == nil:
		done(status.ErrUnknownNode)
	case !listed || known.Node.Silent:
		r.forgetNow(id)
		done(nil)
	default:
		asked := r.Clock.Now()
		r.Roster.CallOut(id)
		r.Clock.After(lastCall, func() { done(r.forgetUnlessHeard(id, asked)) })
	}
}

func (r *Register) forgetUnlessHeard(id olcb.NodeID, asked time.Time) error {
	known, listed := r.Roster.Find(id)
	switch n := known.Node; {
	case !listed || n.Silent:
	case !n.Heard.Before(asked):
		return errAnswers
	case n.Place.Link.Delayed() || n.Place.Link.Lagging() || r.Routes.InExchange(id):
		return errUnsure
	}
	r.forgetNow(id)
	return nil
}

func (r *Register) forgetNow(id olcb.NodeID) {
	r.Report.Log.Info("forgot a node, as asked", "node", r.Roster.Label(id))
	r.Roster.Forget(id)
	r.drop(id)
}
