package loadtest

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"lcbgwd/olcb"
)

// Delays are measured times, sorted.
type Delays []time.Duration

func sorted(times []time.Duration) Delays {
	slices.Sort(times)
	return times
}

// String gives the median, the 99th percentile and the mean.
func (d Delays) String() string {
	var sum time.Duration
	for _, delay := range d {
		sum += delay
	}
	return fmt.Sprintf("median %d µs, 99th percentile %d µs, mean %d µs, of %d",
		d[len(d)/2].Microseconds(), d[len(d)*99/100].Microseconds(), sum.Microseconds()/int64(len(d)), len(d))
}

// Delay sends events at a steady pace, and times each to each reader.
func (a *Audience) Delay(count int, interval time.Duration) (Delays, error) {
	a.ignoreReplies()
	began := time.Now()
	sent, arrived := make([]time.Duration, count), make([]time.Duration, count*len(a.readers))
	sending := make(chan error, 1)
	go func() {
		var err error
		for number := 0; number < count && err == nil; number++ {
			out := a.sender.encode(nil, event(measuredMark, number))
			time.Sleep(time.Until(began.Add(time.Duration(number+1) * interval)))
			sent[number] = time.Since(began)
			_, err = a.sender.Write(out)
		}
		sending <- err
	}()
	err := a.each(func(i int, reader *peer) error {
		for number := range count {
			if err := reader.expectEvent(number); err != nil {
				return err
			}
			arrived[i*count+number] = reader.arrived.Sub(began)
		}
		return nil
	})
	err = cmp.Or(<-sending, err)
	for i := range arrived {
		arrived[i] -= sent[i%count]
	}
	return sorted(arrived), err
}

// NewNodes times the first message of each new connection to the first reader.
func (a *Audience) NewNodes(at Address, count int, interval time.Duration) (Delays, error) {
	a.ignoreReplies()
	times := make([]time.Duration, count)
	for i := range times {
		node, err := dial(at)
		if err != nil {
			return nil, err
		}
		time.Sleep(interval)
		began := time.Now()
		err = node.announce()
		if err == nil {
			_, err = a.readers[0].await(olcb.InitializationComplete)
		}
		times[i] = time.Since(began)
		node.Close()
		if err != nil {
			return nil, err
		}
	}
	return sorted(times), nil
}
