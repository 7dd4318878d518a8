package config

import (
	"cmp"
	"fmt"
	"slices"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// Fault is one thing that is wrong with a file.
type Fault struct {
	file string
	line int
	key  string
	text string
}

// String returns one line in the form file:line: key: what is wrong; how to mend it.
func (f Fault) String() string {
	place := f.file
	if f.line > 0 {
		place += fmt.Sprintf(":%d", f.line)
	}
	if f.key != "" {
		place += ": " + f.key
	}
	return status.Printable(place + ": " + f.text)
}

// Faults is in the order of the file.
type Faults []Fault

// Error returns the first fault and the number of others, on one line.
func (f Faults) Error() string {
	if len(f) == 1 {
		return f[0].String()
	}
	return fmt.Sprintf("%s (and %d more, which lcbgwd check lists)", f[0], len(f)-1)
}

// add stops at the limit, with a line that says so.
func (f *Faults) add(fault Fault, noun string) {
	if len(*f) == limits.FileFaults {
		fault.key, fault.text = "", fmt.Sprintf("has more than %d %s; mend these, and check again", limits.FileFaults, noun)
		fault.line = max(fault.line, slices.MaxFunc(*f, byLine).line)
	}
	if len(*f) <= limits.FileFaults {
		*f = append(*f, fault)
	}
}

func byLine(a, b Fault) int { return cmp.Compare(a.line, b.line) }

func (f Faults) sorted() Faults {
	slices.SortStableFunc(f, byLine)
	return f
}
