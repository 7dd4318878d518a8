package selftest

import (
	"fmt"
	"strings"
)

// Report is the outcome of a test. The JSON names are part of the released interface.
type Report struct {
	Interface string `json:"interface"`
	Driver    string `json:"driver"`
	// Result is failed if any step failed, and skipped if all were.
	Result Result `json:"result"`
	Steps  []Step `json:"steps"`
	// Notes say what the owner should know besides.
	Notes []string `json:"notes"`
}

// Result is how a step or the whole test came out.
type Result string

// The results.
const (
	Passed  Result = "passed"
	Failed  Result = "failed"
	Skipped Result = "skipped"
)

// Step is the outcome of one step.
type Step struct {
	// Name is "interrupt", "crystal" or "bus".
	Name    string `json:"name"`
	Result  Result `json:"result"`
	Summary string `json:"summary"`
	Advice  string `json:"advice,omitempty"`
	*Crystal
	*Traffic
}

// Crystal is what timing frames showed.
type Crystal struct {
	OverlayHz  uint32 `json:"overlay_hz"`
	MeasuredHz uint32 `json:"measured_hz"`
	// CrystalHz is the usual frequency that MeasuredHz is close to, if there is one.
	CrystalHz uint32 `json:"crystal_hz,omitempty"`
}

// Traffic is what listening showed.
type Traffic struct {
	Heard      Heard `json:"heard"`
	GoodFrames int   `json:"good_frames"`
	Errors     int   `json:"errors"`
}

// Heard is the state of the bus.
type Heard string

// The states of a bus.
const (
	HeardNothing    Heard = "silent"
	HeardGoodFrames Heard = "good_frames"
	HeardErrors     Heard = "errors"
)

func passed(summary string) Step { return Step{Result: Passed, Summary: summary} }
func skipped(reason string) Step { return Step{Result: Skipped, Summary: reason} }
func failed(summary, advice string) Step {
	return Step{Result: Failed, Summary: summary, Advice: advice}
}

func (r *Report) add(step Step) {
	r.Steps = append(r.Steps, step)
	if step.Result == Failed || r.Result == Skipped {
		r.Result = step.Result
	}
}

// Conclusion is the last line for a terminal.
func (r Report) Conclusion() string {
	var ran int
	for _, step := range r.Steps {
		if step.Result != Skipped {
			ran++
		}
	}
	verdict := "passed"
	switch {
	case r.Result == Failed:
		verdict = "failed the test"
	case ran == 0:
		verdict = "could not be tested"
	case ran < len(r.Steps):
		verdict = "passed the steps that could be run"
	}
	return strings.Join(append([]string{fmt.Sprintf("%s %s.", r.Interface, verdict)}, r.Notes...), " ")
}

func megahertz(hz uint32) string { return fmt.Sprintf("%.3g MHz", float64(hz)/1e6) }

func count(number int, noun string) string {
	if number != 1 {
		noun += "s"
	}
	return fmt.Sprint(number, " ", noun)
}
