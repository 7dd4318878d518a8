package core_test

import (
	"fmt"
	"testing"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/internal/view/monitor"
)

// BenchmarkFlood is the core's part in a flood of different events to ten clients, with the history on.
func BenchmarkFlood(b *testing.B) {
	const burst = 2000
	r := newRigWithTap(b, monitor.NewHistory(func(read func()) { read() }))
	sender := r.add(status.LinkGridConnectClient, "sender", "main")
	for range 10 {
		r.add(status.LinkGridConnectClient, "reader", "main")
	}
	sender.send(":X19100AAAN02000000000A;")
	r.wait(time.Second)
	var bursts [100][]byte
	for i := range len(bursts) * burst {
		bursts[i/burst] = fmt.Appendf(bursts[i/burst], ":X195B4AAAN%016X;\n", i)
	}
	for i := 0; b.Loop(); i++ {
		r.now = r.now.Add(time.Millisecond)
		r.Advance(r.now)
		if _, err := sender.feed(bursts[i%len(bursts)]); err != nil {
			b.Fatal(err)
		}
		r.Advance(r.now)
		for _, e := range r.ends {
			for data := e.Output(); len(data) > 0; data = e.Output() {
				e.Wrote(len(data))
			}
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*burst), "ns/frame")
}
