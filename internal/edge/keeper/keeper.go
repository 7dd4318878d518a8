// Package keeper saves what the core remembers to the state file, seldom enough to spare an SD card.
// It reads and writes on goroutines of its own and never with the core's lock, so a slow or hung disk
// holds up no traffic, and a start or a stop only for a moment.
package keeper

import (
	"log/slog"
	"sync/atomic"
	"time"

	"lcbgwd/internal/host/statefile"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const (
	// lookGap is how often the core is asked what it remembers.
	lookGap = 5 * time.Second
	// A change is saved once two looks agree, as they do after a power-up, or else after restlessLooks.
	restlessLooks = 12
	// At a stop, a board that is listing its events gets settlePatience to finish.
	settlePatience = 1500 * time.Millisecond
	settlePoll     = 50 * time.Millisecond
)

// Source returns what is to be remembered now, and whether every list of events in it has come to rest.
type Source func() (all inventory.Inventory, settled bool)

// Keeper looks after the file of one state directory. Its methods may be called from any goroutine.
// A nil Keeper keeps nothing.
type Keeper struct {
	directory string
	log       *slog.Logger
	disk      disk
	source    Source

	// loadProblem stays for the whole run if the file is untouchable. saveProblem is of the last try.
	untouchable bool
	loadProblem *status.Problem
	saveProblem atomic.Pointer[status.Problem]

	urgent     chan chan struct{}
	stop, done chan struct{}

	// Only the goroutine of run touches the rest.
	saved, seen inventory.Inventory
	restless    int
	nextSave    time.Time
}

// disk is package statefile, or a test's stand-in.
type disk struct {
	load func(directory string) (inventory.Inventory, *statefile.Fault)
	save func(directory string, all inventory.Inventory) *statefile.Fault
}

// Open reads the file, and returns what it holds.
func Open(directory string, log *slog.Logger) (*Keeper, inventory.Inventory) {
	return open(directory, log, disk{statefile.Load, statefile.Save})
}

func open(directory string, log *slog.Logger, d disk) (*Keeper, inventory.Inventory) {
	k := &Keeper{directory: directory, log: log, disk: d, urgent: make(chan chan struct{}), stop: make(chan struct{}), done: make(chan struct{})}
	all, fault := k.load()
	k.saved, k.seen = all, all
	if fault != nil {
		k.untouchable, k.loadProblem = fault.Untouchable, problem(fault)
		log.Warn("the state file cannot be used", "detail", fault.Summary, "advice", fault.Advice)
	} else {
		log.Info("remembering the layout", "file", statefile.Path(directory), "boards", len(all.Boards), "gateways", len(all.Gateways))
	}
	return k, all
}

func (k *Keeper) load() (inventory.Inventory, *statefile.Fault) {
	var all inventory.Inventory
	loaded := make(chan *statefile.Fault, 1)
	go func() {
		var fault *statefile.Fault
		all, fault = k.disk.load(k.directory)
		loaded <- fault
	}()
	select {
	case fault := <-loaded:
		return all, fault
	case <-time.After(limits.StateDiskPatience):
		return inventory.Inventory{}, &statefile.Fault{
			Summary: status.Printable("The disk of the state file " + statefile.Path(k.directory) + " does not answer, so the layout is not remembered."),
			Advice:  "Check that disk, and restart the gateway. Routing is not affected.", Untouchable: true,
		}
	}
}

func problem(fault *statefile.Fault) *status.Problem {
	return &status.Problem{
		Kind: status.ProblemStateFile, Severity: status.SeverityWarning, Summary: fault.Summary, Advice: fault.Advice, Since: time.Now(),
	}
}

// Start begins to save the changes of a source.
func (k *Keeper) Start(source Source) {
	if k != nil {
		k.source = source
		go k.run()
	}
}

func (k *Keeper) run() {
	defer close(k.done)
	if k.untouchable {
		return
	}
	looks := time.NewTicker(lookGap)
	defer looks.Stop()
	for {
		select {
		case <-looks.C:
			k.look()
		case saved := <-k.urgent:
			all, _ := k.source()
			k.saveIfChanged(all)
			close(saved)
		case <-k.stop:
			k.saveIfChanged(k.settled())
			return
		}
	}
}

func (k *Keeper) look() {
	if time.Until(k.nextSave) > lookGap {
		return
	}
	all, settled := k.source()
	atRest := settled && all.Equal(k.seen)
	k.seen = all
	switch {
	case time.Now().Before(k.nextSave):
	case atRest || k.restless == restlessLooks:
		k.restless = 0
		k.saveIfChanged(all)
	default:
		k.restless++
	}
}

func (k *Keeper) settled() inventory.Inventory {
	for start := time.Now(); ; time.Sleep(settlePoll) {
		if all, settled := k.source(); settled || time.Since(start) >= settlePatience {
			return all
		}
	}
}

func (k *Keeper) saveIfChanged(all inventory.Inventory) {
	if all.Equal(k.saved) {
		k.saveProblem.Store(nil)
		return
	}
	fault := k.disk.save(k.directory, all)
	k.nextSave = time.Now().Add(limits.StateSaveGap)
	switch last := k.saveProblem.Load(); {
	case fault == nil:
		k.saved = all
		k.saveProblem.Store(nil)
		if last != nil {
			k.log.Info("the state file can be written again")
		}
	case last == nil || last.Summary != fault.Summary:
		k.saveProblem.Store(problem(fault))
		k.log.Warn("the state file cannot be written", "detail", fault.Summary, "advice", fault.Advice)
	}
}

// SaveNow saves a change that the owner has asked for, which a power cut must not undo. It reports
// whether the file is up to date.
func (k *Keeper) SaveNow() bool {
	if k == nil {
		return true
	}
	saved, patience := make(chan struct{}), time.After(limits.StateDiskPatience)
	select {
	case k.urgent <- saved:
	case <-k.done:
		return false
	case <-patience:
		return false
	}
	select {
	case <-saved:
		return k.saveProblem.Load() == nil
	case <-patience:
		return false
	}
}

// Close saves what has changed. The source must still be hearing its nodes.
func (k *Keeper) Close() {
	if k == nil {
		return
	}
	close(k.stop)
	select {
	case <-k.done:
	case <-time.After(settlePatience + limits.StateDiskPatience):
		k.log.Warn("the disk of the state file does not answer, so the last changes may be lost", "file", statefile.Path(k.directory))
	}
}

// Problems returns what is wrong with the file.
func (k *Keeper) Problems() (problems []status.Problem) {
	if k == nil {
		return nil
	}
	if p := k.loadProblem; p != nil && (k.untouchable || time.Since(p.Since) < limits.IncidentShown) {
		problems = append(problems, *p)
	}
	if p := k.saveProblem.Load(); p != nil {
		problems = append(problems, *p)
	}
	return problems
}
