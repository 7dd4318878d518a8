package engine

import (
	"testing"
	"time"
)

func TestAnAlarmRingsForItsLastSettingAndNeverEarly(t *testing.T) {
	for _, a := range []alarm{newAlarm(), newRuntimeAlarm()} {
		for _, after := range []time.Duration{-time.Second, 0, 3 * time.Millisecond} {
			began := time.Now()
			a.set(time.Hour)
			a.set(after)
			select {
			case <-a.rings():
			case <-time.After(time.Minute):
				t.Fatalf("%T does not ring after %v", a, after)
			}
			if waited := time.Since(began); waited < after {
				t.Errorf("%T rang after %v, not %v", a, waited, after)
			}
		}
		a.close()
	}
}
