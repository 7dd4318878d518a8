package keeper

import (
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"lcbgwd/internal/host/statefile"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/olcb"
)

// rig is a keeper between a layout and a disk that the test plays, on a fake clock.
type rig struct {
	*Keeper
	t     *testing.T
	start time.Time

	mutex sync.Mutex
	// The layout has one board, whose name the test changes.
	name      string
	listing   bool
	saveFault *statefile.Fault
	hung      chan struct{}
	// saves has each try, as "TIME NAME".
	saves []string
}

func named(name string) inventory.Inventory {
	return inventory.Inventory{Boards: []inventory.Board{{ID: 1, Info: olcb.NodeInfo{UserName: name}}}}
}

func inRig(t *testing.T, loadFault *statefile.Fault, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, start: time.Now(), name: "stored"}
		load := func(string) (inventory.Inventory, *statefile.Fault) { return named("stored"), loadFault }
		r.Keeper, _ = open("state", slog.New(slog.DiscardHandler), disk{load, r.save})
		r.Start(r.layout)
		test(r)
	})
}

func (r *rig) set(change func()) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	change()
}

func (r *rig) rename(name string) { r.set(func() { r.name = name }) }

func (r *rig) layout() (all inventory.Inventory, settled bool) {
	r.set(func() { all, settled = named(r.name), !r.listing })
	return all, settled
}

func (r *rig) save(_ string, all inventory.Inventory) (fault *statefile.Fault) {
	var hung chan struct{}
	r.set(func() {
		r.saves = append(r.saves, time.Since(r.start).String()+" "+all.Boards[0].Info.UserName)
		fault, hung = r.saveFault, r.hung
	})
	if hung != nil {
		<-hung
	}
	return fault
}

func (r *rig) expectSaves(want ...string) {
	r.t.Helper()
	r.set(func() {
		if !slices.Equal(r.saves, want) {
			r.t.Errorf("the saves are %q, want %q", r.saves, want)
		}
	})
}

func (r *rig) expectProblems(want ...string) {
	r.t.Helper()
	var got []string
	for _, p := range r.Problems() {
		got = append(got, p.Summary)
	}
	if !slices.Equal(got, want) {
		r.t.Errorf("the problems are %q, want %q", got, want)
	}
}

func TestNothingIsSavedWithoutAChange(t *testing.T) {
	inRig(t, nil, func(r *rig) {
		time.Sleep(time.Hour)
		r.SaveNow()
		r.Close()
		r.expectSaves()
	})
}

func TestAChangeIsSavedOnceAtRestThenAtMostEveryFiveMinutesAndAtAStop(t *testing.T) {
	inRig(t, nil, func(r *rig) {
		r.rename("a")
		time.Sleep(11 * time.Second)
		r.rename("b")
		time.Sleep(time.Minute)
		r.rename("c")
		time.Sleep(5 * time.Minute)
		r.rename("d")
		r.Close()
		r.expectSaves("10s a", "5m10s c", "6m11s d")
	})
}

func TestALayoutThatNeverRestsIsSavedAllTheSame(t *testing.T) {
	inRig(t, nil, func(r *rig) {
		r.set(func() { r.name, r.listing = "a", true })
		time.Sleep(2*time.Minute + time.Second)
		r.rename("b")
		r.Close()
		r.expectSaves("1m5s a", "2m2.5s b")
	})
}

func TestAStopWaitsForAListOfEventsToEnd(t *testing.T) {
	inRig(t, nil, func(r *rig) {
		r.set(func() { r.name, r.listing = "half", true })
		time.AfterFunc(490*time.Millisecond, func() { r.set(func() { r.name, r.listing = "whole", false }) })
		r.Close()
		r.expectSaves("500ms whole")
	})
}

func TestWhatTheOwnerAsksForIsSavedAtOnce(t *testing.T) {
	inRig(t, nil, func(r *rig) {
		r.rename("a")
		time.Sleep(11 * time.Second)
		r.rename("b")
		if !r.SaveNow() {
			t.Error("it says that the file is not up to date")
		}
		r.expectSaves("10s a", "11s b")
		r.Close()
	})
}

func TestAFailedSaveIsAProblemUntilALaterOneWorks(t *testing.T) {
	inRig(t, nil, func(r *rig) {
		r.set(func() { r.name, r.saveFault = "a", &statefile.Fault{Summary: "full"} })
		time.Sleep(6*time.Minute + time.Second)
		if r.SaveNow() {
			t.Error("it says that the file is up to date")
		}
		r.expectProblems("full")
		r.set(func() { r.saveFault = nil })
		time.Sleep(time.Hour)
		r.expectProblems()
		r.Close()
		r.expectSaves("10s a", "5m10s a", "6m1s a", "11m5s a")
	})
}

func TestADamagedFileIsShownForAWhileAndReplaced(t *testing.T) {
	inRig(t, &statefile.Fault{Summary: "damaged"}, func(r *rig) {
		r.rename("a")
		time.Sleep(9 * time.Minute)
		r.expectProblems("damaged")
		time.Sleep(2 * time.Minute)
		r.expectProblems()
		r.Close()
		r.expectSaves("10s a")
	})
}

func TestAnUntouchableFileStaysAProblemAndIsNeverSavedOver(t *testing.T) {
	inRig(t, &statefile.Fault{Summary: "newer", Untouchable: true}, func(r *rig) {
		r.rename("a")
		time.Sleep(time.Hour)
		r.SaveNow()
		r.expectProblems("newer")
		r.Close()
		r.expectSaves()
	})
}

func TestAHungDiskHoldsUpAStopOnlyForAMoment(t *testing.T) {
	inRig(t, nil, func(r *rig) {
		r.set(func() { r.name, r.hung = "a", make(chan struct{}) })
		defer close(r.hung)
		if r.SaveNow() {
			t.Error("it says that the file is up to date")
		}
		r.Close()
		if waited := time.Since(r.start); waited != 11500*time.Millisecond {
			t.Errorf("the two took %v", waited)
		}
	})
}

func TestAHungDiskHoldsUpAStartOnlyForAMoment(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hung := make(chan struct{})
		defer close(hung)
		k, _ := open("state", slog.New(slog.DiscardHandler), disk{load: func(string) (inventory.Inventory, *statefile.Fault) {
			<-hung
			return named("late"), nil
		}})
		if problems := k.Problems(); len(problems) != 1 || !strings.Contains(problems[0].Summary, "does not answer") || !k.untouchable {
			t.Errorf("the problems are %+v", problems)
		}
	})
}
