//go:build !linux

package loadtest

import "time"

func sleepExactly(duration time.Duration) { time.Sleep(duration) }
