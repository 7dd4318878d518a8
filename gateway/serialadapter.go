package gateway

import (
	"cmp"
	"fmt"
	"time"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
)

// serialSpec is a segment's serial settings, with the adapter's in place of those left out.
type serialSpec struct {
	adapter       adapter.Name
	baud, bitrate BitsPerSecond
	flowControl   bool
}

func (s Segment) serialSpec() serialSpec {
	model, _ := adapter.Find(adapter.Name(s.Adapter))
	spec := serialSpec{adapter: model.Name, baud: s.Baud, bitrate: cmp.Or(s.Bitrate, frames.LCCBitrate), flowControl: s.FlowControl}
	if s.Baud == 0 {
		spec.baud, spec.flowControl = BitsPerSecond(model.Baud), s.FlowControl || model.FlowControl
	}
	return spec
}

func (s Segment) checkAdapter() error {
	model, known := adapter.Find(adapter.Name(s.Adapter))
	if !known {
		return fmt.Errorf("the adapter of segment %q is %q, and not %s", s.Name, s.Adapter, adapter.Choices())
	}
	return model.CheckBitrate(uint32(s.Bitrate))
}

// serialAdapter is what is known of a serial port through all its openings.
type serialAdapter struct {
	*port
	engine *engine
	model  adapter.Model
	busOff chan struct{}

	// The engine's lock guards the rest.
	health *bushealth.Monitor
	reader *adapter.Reader
	// mismatchSince is when the text stopped making sense, and mismatchLogged the advice last logged.
	mismatchSince  time.Time
	mismatchLogged string
}

func newSerialAdapter(p *port) *serialAdapter {
	a := &serialAdapter{port: p, engine: p.gateway.engine, busOff: make(chan struct{}, 1)}
	a.model, _ = adapter.Find(p.serial.adapter)
	a.health = bushealth.New(bushealth.Port{Title: p.link.String()}, p.gateway.log)
	a.reader = adapter.NewReader(a.model, uint32(p.serial.baud))
	p.link.Describe(a.describe)
	return a
}

func (a *serialAdapter) opened() {
	driver := bushealth.Driver{Echo: bushealth.EchoHandedOver, Adapter: true, LineCheck: a.lineCheck()}
	a.engine.do(func() {
		a.link.SetBus(busFacts(uint32(a.serial.bitrate), driver))
		a.health.Opened(bushealth.Reading{Driver: driver, Bitrate: uint32(a.serial.bitrate), State: status.ControllerUnknown}, a.engine.now)
	})
}

func (a *serialAdapter) closed() {
	a.engine.do(func() {
		a.health.Closed()
		a.reader, a.mismatchSince = adapter.NewReader(a.model, uint32(a.serial.baud)), time.Time{}
	})
}

// lineCheck is the advice for an adapter that says nothing, as slcan does until it is opened.
func (a *serialAdapter) lineCheck() string {
	product := serial.Describe(a.target).Product
	if likely := adapter.Guess(product); likely != "" && likely != a.model.Name {
		return fmt.Sprintf("the segment's adapter, since a %q needs adapter = %q", product, likely)
	}
	check := fmt.Sprintf("that adapter = %q at %d baud is right for it", a.model.Name, a.serial.baud)
	if a.model.Form != adapter.SLCAN {
		check += ` (a CANable or Lawicel says nothing until it is set to "slcan")`
	}
	return check
}

// review logs what has come to light since the last poll.
func (a *serialAdapter) review() {
	problem, found := a.mismatch()
	if !found {
		a.health.Review(a.engine.now)
	} else if problem.Advice != a.mismatchLogged {
		a.mismatchLogged = problem.Advice
		a.gateway.log.Warn("an adapter does not fit its settings", "problem", problem.Summary, "advice", problem.Advice)
	}
}

func (a *serialAdapter) mismatch() (problem status.Problem, found bool) {
	summary, advice := a.reader.Mismatch()
	if summary == "" {
		a.mismatchSince = time.Time{}
		return problem, false
	}
	a.mismatchSince = cmp.Or(a.mismatchSince, a.engine.now)
	return status.Problem{
		Kind: status.ProblemWrongAdapter, Severity: status.SeverityError, Since: a.mismatchSince,
		Summary: status.Printable(fmt.Sprintf("The %v %s.", a.link, summary)), Advice: advice,
	}, true
}

func (a *serialAdapter) describe(bus *status.Bus) []status.Problem {
	problems := a.health.Describe(bus, a.engine.now)
	bus.Adapter, bus.Baud, bus.Bitrate = string(a.model.Name), uint32(a.serial.baud), uint32(a.serial.bitrate)
	if a.model.Form != adapter.SLCAN {
		// The others have no way to report an error, and unknown is not zero.
		bus.Errors = nil
	}
	if problem, found := a.mismatch(); found {
		return []status.Problem{problem}
	}
	return problems
}
