package status

import (
	"testing"
	"time"

	"lcbgwd/internal/status/statustest"
)

const week = 7 * 24 * time.Hour

func TestAnAgeOutlastsASettingOfTheClock(t *testing.T) {
	started := time.Now()
	for _, step := range []time.Duration{0, week, -time.Hour} {
		now := statustest.Stepped(t, started.Add(11*time.Second), step)
		if age := now.Sub(Corrected(started, now)); age != 11*time.Second {
			t.Errorf("after a step of %v the age is %v", step, age)
		}
		steady := SteadyClock{}
		if apart := time.Duration(-steady.Nanoseconds(started) + steady.Nanoseconds(now)); apart != 11*time.Second {
			t.Errorf("after a step of %v two kept times are %v apart", step, apart)
		}
	}
}

func TestATimeFromElsewhereIsNotCorrected(t *testing.T) {
	now := statustest.Stepped(t, time.Now(), week)
	for _, then := range []time.Time{{}, time.Unix(100, 0)} {
		if got := Corrected(then, now); !got.Equal(then) {
			t.Errorf("%v became %v", then, got)
		}
	}
}
