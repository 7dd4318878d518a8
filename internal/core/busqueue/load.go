package busqueue

import (
	"time"

	"lcbgwd/internal/status"
)

const loadSamples = int(5 * time.Minute / status.LoadInterval)

// loadMeter counts a bus's bits for each interval of the last minutes. It needs no timer, so an
// idle gateway stays asleep.
type loadMeter struct {
	start time.Time
	total uint64
	// samples has one slot more than it shows, for the interval in progress.
	samples [loadSamples + 1]uint32
	current int
}

func (m *loadMeter) add(now time.Time, bits int) {
	m.rollTo(now)
	m.samples[m.current%len(m.samples)] += uint32(bits)
	m.total += uint64(bits)
}

func (m *loadMeter) rollTo(now time.Time) {
	target := int(now.Sub(m.start) / status.LoadInterval)
	for m.current = max(m.current, target-len(m.samples)); m.current < target; {
		m.current++
		m.samples[m.current%len(m.samples)] = 0
	}
}

// report fills in the load of a bus whose bitrate is set.
func (m *loadMeter) report(now time.Time, bus *status.Bus) {
	m.rollTo(now)
	capacity := float64(bus.Bitrate) * status.LoadInterval.Seconds()
	bus.Bits, bus.LoadHistory = m.total, make([]float64, 0, loadSamples)
	for i := max(m.current-loadSamples, 0); i < m.current; i++ {
		// A virtual interface has no speed limit, and would show more than all.
		bus.Load = min(float64(m.samples[i%len(m.samples)])/capacity, 1)
		bus.LoadHistory = append(bus.LoadHistory, bus.Load)
	}
}
