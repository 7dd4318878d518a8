//go:build !linux

package engine

// newAlarm needs no precision on a system that has no buses.
func newAlarm() alarm { return newRuntimeAlarm() }
