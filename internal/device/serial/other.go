//go:build !linux

package serial

import "errors"

var errUnsupported = errors.New("serial adapters are supported on Linux only")

type lineSettings struct{}

// Open fails on this system.
func Open(string, uint32, bool) (*Line, error) { return nil, errUnsupported }

// Unsent fails on this system.
func (*Line) Unsent() (int, error) { return 0, errUnsupported }

// DiscardUnsent fails on this system.
func (*Line) DiscardUnsent() error { return errUnsupported }

// CheckSettings fails on this system.
func (*Line) CheckSettings() error { return errUnsupported }

// OpenPseudo fails on this system.
func OpenPseudo() (*Pseudo, error) { return nil, errUnsupported }

// List finds nothing on this system.
func List() []Device { return nil }

// Describe knows nothing on this system.
func Describe(path string) Device { return Device{Path: path, Node: path} }

// Users finds none on this system.
func Users(string) []string { return nil }

// IsConsole finds none on this system.
func IsConsole(string) bool { return false }

// Group knows none on this system.
func Group(string) string { return "" }
