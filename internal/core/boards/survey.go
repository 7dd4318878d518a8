package boards

import (
	"math/rand/v2"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/route"
	"lcbgwd/olcb"
)

const (
	// The buses are looked at in steps of about surveyStep. One with more than quietFrames in a step,
	// which is a tenth of what it can carry, is not quiet.
	surveyStep  = 200 * time.Millisecond
	quietFrames = 20
	// A question needs at least quietSteps in a row, which outlasts the time in which the last board had
	// to answer. Chance adds to both, since the answers reach every bus and other gateways wait as well.
	quietSteps, extraSteps = 7, 8
)

// survey asks each board whose list of events is unknown for that list, once.
type survey struct {
	timer  *clock.Timer
	random *rand.Rand
	// stepsLeft must yet be quiet. frames and version are the links' counts and the event table's at the last one.
	stepsLeft int
	frames    map[*link.Link]uint64
	version   uint64
}

func newSurvey(timer *clock.Timer, seed uint64) survey {
	return survey{timer: timer, random: rand.New(rand.NewPCG(seed, 0))}
}

func (r *Register) surveySoon() {
	if s := &r.survey; r.watching && !s.timer.Pending() {
		s.startOver()
		s.timer.Start(surveyStep)
	}
}

func (s *survey) startOver() { s.stepsLeft = quietSteps + s.random.IntN(extraSteps) }

func (r *Register) surveyNext() {
	s := &r.survey
	if !r.watching {
		return
	}
	s.stepsLeft--
	if !r.wasQuiet() {
		s.startOver()
	}
	if s.stepsLeft == 0 {
		next, anyLeft := r.nextToAsk()
		if !anyLeft {
			s.frames = nil
			return
		}
		if next != nil {
			r.askForEvents(next)
		}
		s.startOver()
	}
	s.timer.Start(surveyStep*3/4 + time.Duration(s.random.Int64N(int64(surveyStep/2))))
}

// wasQuiet reports whether, since the last step, no event was learned and every bus had little to carry.
// Any port may have a bus behind it, so what a connection brings counts too.
func (r *Register) wasQuiet() bool {
	s, version := &r.survey, r.Roster.Events().Version()
	quiet, frames := version == s.version, make(map[*link.Link]uint64, len(s.frames))
	for l := range r.Routes.Links() {
		if !l.Open() || l.Stalled || l.Segment == "" {
			continue
		}
		frames[l] = l.Traffic.In
		if l.IsBus() {
			frames[l] += l.Traffic.Out
		}
		quiet = quiet && frames[l]-s.frames[l] <= quietFrames && !l.Delayed()
	}
	s.frames, s.version = frames, version
	return quiet
}

// nextToAsk returns nil if all the boards that are left must not be disturbed now.
func (r *Register) nextToAsk() (next *route.Node, anyLeft bool) {
	for known := range r.Roster.All() {
		n := known.Node
		if n.Silent || r.Roster.Events().Listing(n.ID).Listed || !r.isBoard(known) {
			continue
		}
		if r.Roster.MayAsk(n.ID) && takesQuestions(n.Place.Link) {
			return n, true
		}
		anyLeft = true
	}
	return nil, anyLeft
}

func (r *Register) askForEvents(n *route.Node) {
	r.Roster.EventsAsked(n)
	r.Routes.Tell(n.Place.Link, olcb.Message{MTI: olcb.IdentifyEventsAddressed, Source: r.Routes.Self().ID, Destination: n.ID})
}
