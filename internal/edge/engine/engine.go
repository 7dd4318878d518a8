// Package engine runs the core, which has no goroutine or clock of its own. It lets in one caller at
// a time, tells the core the time, runs its timers, and has the links send what it has queued.
//
// Whoever calls the core also writes out what that call produced, outside the lock and without
// waiting. So a frame crosses the gateway on one goroutine, and only a client that is behind needs
// a goroutine for writing.
//
// Throughout internal/edge and gateway, "the lock" is the engine's. It guards the core, and also the
// state that the other packages of the edge share between their goroutines.
package engine

import (
	"errors"
	"sync"
	"time"

	"lcbgwd/internal/core"
)

const (
	pulseTimeout = 2 * time.Second
	awaitTimeout = 1500 * time.Millisecond
	awaitPoll    = 5 * time.Millisecond
)

// Engine is the lock around one core.
type Engine struct {
	alarm  alarm
	pulses chan chan struct{}
	closed chan struct{}
	tasks  sync.WaitGroup

	// mutex guards the rest.
	mutex    sync.Mutex
	router   *core.Router
	segments map[string]*core.Segment
	now      time.Time
	ready    []Outlet
	wakesAt  time.Time
}

// Outlet is the sending side of a link.
type Outlet interface {
	// Collect takes what the core has for the link, with the lock held. It either hands that on at
	// once and returns nil, or returns the write that is to be made after the lock is released.
	Collect() Write
}

// Write is output that an Outlet has collected and not yet sent.
type Write interface {
	// Try writes as much as is possible without waiting. The lock is not held.
	Try()
	// Finish tells the core how far Try got, with the lock held.
	Finish()
}

// Scratch is memory that Leave reuses from one call to the next. Nil will do.
type Scratch []Write

// New starts to run a core's timers.
func New(router *core.Router) *Engine { return start(router, newAlarm()) }

// NewWithGoTimers is New for tests under the fake clock of testing/synctest, which the kernel's
// timers do not follow.
func NewWithGoTimers(router *core.Router) *Engine { return start(router, newRuntimeAlarm()) }

func start(router *core.Router, alarm alarm) *Engine {
	e := &Engine{
		router: router, segments: map[string]*core.Segment{},
		alarm: alarm, pulses: make(chan chan struct{}), closed: make(chan struct{}),
	}
	e.Go(e.keepTime)
	return e
}

// Go runs a task that Close waits for.
func (e *Engine) Go(task func()) { e.tasks.Go(task) }

// Close stops the timers, and waits for every task of Go. Do goes on working, for those who still
// ask for the status.
func (e *Engine) Close() {
	close(e.closed)
	e.tasks.Wait()
}

// Do runs an action with the lock held, and then sends the output that it caused.
func (e *Engine) Do(action func()) {
	e.Enter()
	action()
	e.Leave(nil)
}

// Enter takes the lock, and brings the core up to the present. With Leave it is Do without an
// allocation, for the path of the traffic.
func (e *Engine) Enter() {
	e.mutex.Lock()
	e.now = time.Now()
	e.router.Advance(e.now)
}

// Leave releases the lock and sends the output. It returns the scratch for the caller's next call.
func (e *Engine) Leave(writes Scratch) Scratch {
	for {
		writes = e.collect(writes[:0])
		e.mutex.Unlock()
		if len(writes) == 0 {
			return writes
		}
		for _, w := range writes {
			w.Try()
		}
		e.Enter()
		for _, w := range writes {
			w.Finish()
		}
		clear(writes)
	}
}

// Router returns the core. It may be used only with the lock held.
func (e *Engine) Router() *core.Router { return e.router }

// Now returns the time at which the lock was taken, which is the core's time. It needs the lock held.
func (e *Engine) Now() time.Time { return e.now }

// Ready has an outlet collected from before the lock is next released. It needs the lock held.
func (e *Engine) Ready(outlet Outlet) { e.ready = append(e.ready, outlet) }

// collect asks each ready outlet for its output, and sets the alarm for the core's next timer.
func (e *Engine) collect(writes Scratch) Scratch {
	for {
		// Collecting from a bus can make more output.
		for i := 0; i < len(e.ready); i++ { //nolint:intrange // The slice grows.
			if w := e.ready[i].Collect(); w != nil {
				writes = append(writes, w)
			}
		}
		clear(e.ready)
		e.ready = e.ready[:0]
		deadline := e.router.Deadline()
		switch {
		case deadline.IsZero():
		case !deadline.After(e.now):
			e.router.Advance(e.now)
			continue
		case !e.wakesAt.After(e.now) || deadline.Before(e.wakesAt):
			e.wakesAt = deadline
			e.alarm.set(time.Until(deadline))
		}
		return writes
	}
}

// keepTime runs the core's timers, and answers Pulse.
func (e *Engine) keepTime() {
	for {
		select {
		case <-e.alarm.rings():
			e.Do(func() {})
		case answer := <-e.pulses:
			e.Do(func() { close(answer) })
		case <-e.closed:
			e.alarm.close()
			return
		}
	}
}

var errNoProgress = errors.New("the router has not answered for " + pulseTimeout.String())

// Pulse returns an error unless the lock comes free within two seconds and the timers are being run.
func (e *Engine) Pulse() error {
	timeout := time.After(pulseTimeout)
	answer := make(chan struct{})
	select {
	case e.pulses <- answer:
	case <-timeout:
		return errNoProgress
	}
	select {
	case <-answer:
		return nil
	case <-timeout:
		return errNoProgress
	}
}

// Await waits until a condition holds, which it checks with the lock held. It gives up after a second
// and a half, so that a link that takes nothing cannot hold up a reload or the end.
func (e *Engine) Await(condition func() bool) {
	for start, met := time.Now(), false; time.Since(start) < awaitTimeout; time.Sleep(awaitPoll) {
		e.Do(func() { met = condition() })
		if met {
			return
		}
	}
}
