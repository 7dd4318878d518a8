package serialport

import (
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/sim/firmware"
	"lcbgwd/internal/status"
)

const (
	// greeting is the gateway's Initialization Complete, by its data.
	greeting  = "N050101018C00;"
	enquiry   = ":X10702"
	oneMinute = time.Minute + time.Second
)

func TestEachFirmwareJoinsWithinSecondsAndIsThenLeftAlone(t *testing.T) {
	for _, kind := range firmware.Kinds {
		play(t, kind, func(r *rig) {
			r.join()
			if r.countOnBus(":X17050") == 0 || r.countOnBus(greeting) == 0 {
				r.Error("the bus has not seen the gateway reserve its alias and announce itself")
			}
			opened := r.given("O")
			for range 3 {
				r.expectTrafficBothWays()
				time.Sleep(oneMinute)
				r.expectProblems()
			}
			if st := r.status(); r.given("O") != opened || st.Counters.Discards[status.DiscardMalformed] != 0 || r.port().Bus.Overruns != 0 {
				r.Errorf("the commands were %q, and the status is %+v", r.adapter.Commands(), st)
			}
		})
	}
}

func TestAQuietBusCostsOneQuestionToOneNodeAMinute(t *testing.T) {
	play(t, firmware.CANable2, func(r *rig) {
		r.join()
		time.Sleep(10 * time.Second)
		before, targeted := r.countOnBus(enquiry), r.countOnBus("N02000000000")
		time.Sleep(5 * time.Minute)
		if asked := r.countOnBus(enquiry) - before; asked != 5 || r.countOnBus("N02000000000")-targeted != asked {
			r.Errorf("%d questions in five minutes", asked)
		}
	})
}

func TestOneDeadBoardDoesNotGetTheAdapterClosed(t *testing.T) {
	for dead := range boardCount {
		play(t, firmware.CANable2, func(r *rig) {
			r.join()
			r.layout.CutPower(r.boards[dead])
			r.sendEvents(1)
			time.Sleep(oneMinute)
			if r.given("O") != 1 {
				r.Errorf("the commands were %q", r.adapter.Commands())
			}
			r.expectProblems()
		})
	}
}

func TestAnAdapterThatLeavesTheBusWithoutAWordIsOpenedAgain(t *testing.T) {
	for _, test := range []struct {
		kind  firmware.Kind
		leave func(*firmware.Adapter)
	}{
		{firmware.CANable2, (*firmware.Adapter).GoBusOff}, {firmware.Slcanuino, (*firmware.Adapter).Reset}, {firmware.WeAct, (*firmware.Adapter).Reset},
	} {
		play(t, test.kind, func(r *rig) {
			r.join()
			for round := range uint64(2) {
				test.leave(r.adapter)
				if r.sendEvents(1) != 0 {
					r.Fatal("the adapter is still on the bus")
				}
				time.Sleep(10 * time.Second)
				r.adapter.LoseArbitration(1)
				r.expectTrafficBothWays()
				told := slices.ContainsFunc(r.status().Problems, func(p status.Problem) bool { return p.Kind == status.ProblemBusOff })
				if port := r.port(); !told || port.Nodes != boardCount || port.Bus.Errors[status.BusErrorRestarted] != round+1 {
					r.Errorf("the status is %+v", r.status())
				}
			}
		})
	}
}

func TestABusOffIsEndedThoughNobodySends(t *testing.T) {
	play(t, firmware.CANable2, func(r *rig) {
		r.join()
		time.Sleep(10 * time.Second)
		r.adapter.GoBusOff()
		time.Sleep(oneMinute)
		r.expectTrafficBothWays()
	})
}

func TestADeadBusIsAProblemAndIsTriedEverMoreRarely(t *testing.T) {
	play(t, firmware.CANable2, func(r *rig) {
		r.join()
		r.adapter.SetBusDead(true)
		r.sendEvents(1)
		time.Sleep(2 * time.Minute)
		early := r.given("O")
		time.Sleep(5 * time.Minute)
		if late := r.given("O") - early; early < 6 || late < 9 || late > 10 {
			r.Errorf("it was opened %d times in two minutes, and %d in the next five", early, late)
		}
		r.expectProblems(status.ProblemAloneOnBus)

		// The boards' power comes back with a burst of errors.
		r.adapter.GoBusOff()
		r.adapter.SetBusDead(false)
		time.Sleep(35 * time.Second)
		r.expectTrafficBothWays()
		r.expectProblems(status.ProblemBusOff)
	})
}

func TestALayoutThatIsSwitchedOnLaterIsJoined(t *testing.T) {
	for _, kind := range firmware.Kinds {
		play(t, kind, func(r *rig) {
			r.adapter.SetBusDead(true)
			r.start()
			time.Sleep(oneMinute)
			if problems := r.status().Problems; !slices.ContainsFunc(problems, func(p status.Problem) bool { return p.Kind == status.ProblemAloneOnBus }) {
				r.Errorf("the problems are %+v", problems)
			}
			r.adapter.SetBusDead(false)
			time.Sleep(35 * time.Second)
			r.expectTrafficBothWays()
			time.Sleep(oneMinute)
			r.expectProblems()
		})
	}
}

func TestNoFrameIsLostToArbitration(t *testing.T) {
	for _, kind := range firmware.Kinds {
		play(t, kind, func(r *rig) {
			r.join()
			r.adapter.LoseArbitration(4)
			if arrived := r.sendEvents(100); arrived != 100 {
				r.Errorf("%d of 100 arrived", arrived)
			}
			if told := r.given("A1") > 0; told != (kind.Name == firmware.WeAct.Name) {
				r.Errorf("the commands were %q", r.adapter.Commands())
			}
		})
	}
}

func TestAnAdapterThatWillNotRetransmitIsAProblem(t *testing.T) {
	play(t, firmware.WeAct.Refusing("A1"), func(r *rig) {
		r.join()
		r.expectTrafficBothWays()
		r.expectProblems(status.ProblemControlMode)
	})
}

func TestAnOverrunIsCountedOnce(t *testing.T) {
	old := firmware.USBtin.Refusing("f2")
	old.Name = "USBtin that cannot clear it"
	for _, test := range []struct {
		kind    firmware.Kind
		counted uint64
	}{{firmware.Lawicel, 2}, {firmware.USBtin, 2}, {old, 1}} {
		play(t, test.kind, func(r *rig) {
			r.join()
			r.adapter.Overrun()
			time.Sleep(3 * time.Second)
			r.expectProblems(status.ProblemOverruns)
			time.Sleep(70 * time.Second)
			r.expectProblems()
			r.adapter.Overrun()
			time.Sleep(70 * time.Second)
			if got := r.port().Bus.Overruns; got != test.counted || r.given("f2") > 2 {
				r.Errorf("%d overruns are counted, and f2 was given %d times", got, r.given("f2"))
			}
		})
	}
}

func TestAnOverrunFromBeforeTheOpeningIsNotCounted(t *testing.T) {
	for _, kind := range []firmware.Kind{firmware.Lawicel, firmware.USBtin} {
		play(t, kind, func(r *rig) {
			r.adapter.Overrun()
			r.join()
			r.expectProblems()
			r.adapter.Overrun()
			time.Sleep(3 * time.Second)
			r.expectProblems(status.ProblemOverruns)
		})
	}
}

func TestFlagsOfADeadBusSayThatTheAdapterIsAloneAndNothingElse(t *testing.T) {
	for _, kind := range []firmware.Kind{firmware.Lawicel, firmware.USBtin} {
		play(t, kind, func(r *rig) {
			r.join()
			r.adapter.SetBusDead(true)
			r.sendEvents(20)
			for range 30 {
				time.Sleep(2500 * time.Millisecond)
				r.expectProblems(status.ProblemAloneOnBus)
			}
			r.adapter.SetBusDead(false)
			time.Sleep(4 * time.Second)
			r.expectProblems()
			r.expectTrafficBothWays()
		})
	}
}

func TestAFrameThatIsRefusedOnAWorkingBusIsAProblem(t *testing.T) {
	play(t, firmware.USBtin, func(r *rig) {
		r.join()
		// The bus is away for a moment between two polls of the flags.
		time.Sleep(time.Second)
		r.adapter.SetBusDead(true)
		r.sendEvents(10)
		r.adapter.SetBusDead(false)
		time.Sleep(3 * time.Second)
		r.expectProblems(status.ProblemAdapterErrors)
	})
}

func TestAStandardFrameAsMERGWritesItReachesTheBusWithItsID(t *testing.T) {
	play(t, firmware.CANable2, func(r *rig) {
		r.join()
		r.clientSends(":SB020N9000010001;")
		time.Sleep(time.Second)
		if r.countOnBus(":S581N9000010001;") != 1 || r.status().Counters.Discards[status.DiscardUnconfirmed] != 0 {
			r.Errorf("the status is %+v", r.status())
		}
	})
}

func TestTheAdviceForADeviceOfAnotherGroupNamesIt(t *testing.T) {
	for group, want := range map[string]string{"gpio": "SupplementaryGroups=gpio ", "root": "udev rule", "": "udev rule"} {
		if got := permissionAdvice(group); !strings.Contains(got, want) {
			t.Errorf("for %q: %s", group, got)
		}
	}
}
