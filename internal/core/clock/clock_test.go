package clock

import (
	"testing"
	"time"
)

func TestTimersRunInTheOrderOfTheirTimesAndThenOfTheirStarting(t *testing.T) {
	c, ran := New(time.Unix(0, 0)), ""
	start := func(name string, delay time.Duration) *Timer { return c.After(delay, func() { ran += name }) }
	start("c", 2*time.Second)
	restarted := start("d", time.Second)
	start("a", time.Second)
	start("b", time.Second).StartIfIdle(time.Hour)
	start("never", time.Second).Stop()
	restarted.Start(2 * time.Second)
	c.Run(time.Minute)
	if ran != "abcd" || !c.Next().IsZero() || restarted.Pending() {
		t.Errorf("%q ran, and the next is at %v", ran, c.Next())
	}
}

func TestTimeNeverRunsBack(t *testing.T) {
	c := New(time.Unix(10, 0))
	c.Set(time.Unix(12, 0))
	c.Set(time.Unix(11, 0))
	if c.Uptime() != 2*time.Second {
		t.Errorf("the uptime is %v", c.Uptime())
	}
}

func TestStartingATimerAgainAllocatesNothing(t *testing.T) {
	timer := New(time.Unix(0, 0)).After(time.Second, func() {})
	if allocations := testing.AllocsPerRun(100, func() { timer.Start(time.Second) }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestAPauseCountsForNoTimeOutAndLeavesTimeToReadWhatHasArrived(t *testing.T) {
	for _, pause := range []time.Duration{3 * time.Second, 3010 * time.Millisecond, time.Hour} {
		c := New(time.Unix(0, 0))
		asked, timeOut := c.Now(), c.After(3*time.Second, func() {})
		c.Set(asked.Add(pause))
		c.Run(time.Second)
		if !timeOut.Pending() || c.Since(asked) >= 3*time.Second || c.Now().Sub(asked) != pause+time.Second {
			t.Errorf("after a pause of %v, %v have counted", pause, c.Since(asked))
		}
		c.Run(2 * time.Second)
		if timeOut.Pending() {
			t.Errorf("after a pause of %v the timer never runs", pause)
		}
	}
}

func TestTimersRunOnAMachineThatIsAlwaysLate(t *testing.T) {
	c := New(time.Unix(0, 0))
	timer := c.After(time.Minute, func() {})
	for range 10 {
		c.Set(c.Next().Add(time.Second))
		c.RunDue()
	}
	if timer.Pending() {
		t.Errorf("the timer is pending after %v", c.Uptime())
	}
}
