package serialport

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/edge/busport"
	"lcbgwd/internal/edge/port"
	"lcbgwd/internal/status"
)

// serialAdapter is what is known of a serial port through all its openings.
type serialAdapter struct {
	*busport.Bus
	settings Settings
	model    adapter.Model
	openLine func() (line, error)

	// The lock guards the rest.
	reader *adapter.Reader
	// current is nil while the line is closed.
	current   *session
	incidents status.Incidents
	// mismatchSince is when the text stopped making sense, and mismatchLogged the advice last logged.
	mismatchSince  time.Time
	mismatchLogged string
}

func newSerialAdapter(p *port.Port, settings Settings, openLine func() (line, error)) *serialAdapter {
	a := &serialAdapter{Bus: busport.New(p, ""), settings: settings, openLine: openLine}
	a.model, _ = adapter.Find(settings.Adapter)
	a.reader = adapter.NewReader(a.model, settings.Baud)
	a.Link.Describe(a.describe)
	return a
}

func (a *serialAdapter) opened(s *session) {
	driver := bushealth.Driver{Echo: bushealth.EchoHandedOver, Adapter: true, LineCheck: a.lineCheck()}
	a.Engine.Do(func() {
		a.current = s
		a.SetPace(a.settings.Bitrate, driver)
		a.Health.Opened(bushealth.Reading{Driver: driver, Bitrate: a.settings.Bitrate, State: status.ControllerUnknown}, a.Engine.Now())
	})
}

func (a *serialAdapter) closed() {
	a.Engine.Do(func() {
		a.current = nil
		a.Health.Closed()
		a.reader, a.mismatchSince = adapter.NewReader(a.model, a.settings.Baud), time.Time{}
	})
}

// lineCheck is the advice for an adapter that says nothing, as slcan does until it is opened.
func (a *serialAdapter) lineCheck() string {
	product := serial.Describe(a.Name).Product
	if likely := adapter.Guess(product); likely != "" && likely != a.model.Name {
		return fmt.Sprintf("the segment's adapter, since a %q needs adapter = %q", product, likely)
	}
	check := fmt.Sprintf("that adapter = %q at %d baud is right for it", a.model.Name, a.settings.Baud)
	if a.model.Form != adapter.SLCAN {
		check += ` (a CANable or Lawicel says nothing until it is set to "slcan")`
	}
	return check
}

// review logs what has come to light since the last poll.
func (a *serialAdapter) review() {
	problem, found := a.mismatch()
	if !found {
		a.Health.Review(a.Engine.Now())
	} else if problem.Advice != a.mismatchLogged {
		a.mismatchLogged = problem.Advice
		a.Log.Warn("an adapter does not fit its settings", "problem", problem.Summary, "advice", problem.Advice)
	}
}

// mismatch returns the problem of an adapter whose text does not fit its settings.
func (a *serialAdapter) mismatch() (problem status.Problem, found bool) {
	summary, advice := a.reader.Mismatch()
	if summary == "" {
		a.mismatchSince = time.Time{}
		return problem, false
	}
	a.mismatchSince = cmp.Or(a.mismatchSince, a.Engine.Now())
	return a.problem(status.ProblemWrongAdapter, status.SeverityError, a.mismatchSince, summary, advice), true
}

// problem makes a problem whose summary is the port's name and then what is wrong with it.
func (a *serialAdapter) problem(kind status.ProblemKind, severity status.Severity, since time.Time, what, advice string) status.Problem {
	return status.Problem{
		Kind: kind, Severity: severity, Since: since, Summary: status.Printable(fmt.Sprintf("The %v %s.", a.Link, what)), Advice: advice,
	}
}

func (a *serialAdapter) describe(bus *status.Bus) []status.Problem {
	problems := a.Health.Describe(bus, a.Engine.Now())
	bus.Adapter, bus.Baud, bus.Bitrate = string(a.model.Name), a.settings.Baud, a.settings.Bitrate
	if a.model.Form != adapter.SLCAN {
		// The others have no way to report an error, and unknown is not zero.
		bus.Errors = nil
	}
	if problem, found := a.mismatch(); found {
		return []status.Problem{problem}
	}
	if s := a.current; s != nil {
		// An adapter's own report of a dead bus says more than the nodes' silence does.
		if !slices.ContainsFunc(problems, func(p status.Problem) bool { return p.Kind == status.ProblemAloneOnBus }) {
			problems = append(problems, s.contactProblems()...)
		}
		problems = append(problems, s.channelProblems()...)
	}
	return append(problems, a.incidents.Shown(a.Engine.Now())...)
}
