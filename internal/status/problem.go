package status

import (
	"cmp"
	"slices"
	"time"
)

// Problem is something that the owner should look at, in words for the owner.
type Problem struct {
	Kind     ProblemKind `json:"kind"`
	Severity Severity    `json:"severity"`
	// Summary says what is wrong and where, and Advice gives the next step.
	Summary string    `json:"summary"`
	Advice  string    `json:"advice"`
	Since   time.Time `json:"since"`
}

// SortProblems puts errors before warnings, and the newest of each first.
func SortProblems(problems []Problem) {
	slices.SortStableFunc(problems, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.Severity, b.Severity), b.Since.Compare(a.Since))
	})
}

// Severity is an error if traffic cannot flow as configured, and otherwise a warning.
type Severity string

// The severities.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
)

// ProblemKind names a problem for programs.
type ProblemKind string

// The kinds of problem.
const (
	ProblemPortDown       ProblemKind = "port_down"
	ProblemUplinkDown     ProblemKind = "uplink_down"
	ProblemBusOff         ProblemKind = "bus_off"
	ProblemAloneOnBus     ProblemKind = "alone_on_bus"
	ProblemBitrate        ProblemKind = "wrong_bitrate"
	ProblemWiring         ProblemKind = "wiring"
	ProblemOverruns       ProblemKind = "overruns"
	ProblemStalled        ProblemKind = "port_stalled"
	ProblemBusFull        ProblemKind = "bus_full"
	ProblemOverload       ProblemKind = "overload"
	ProblemDuplicateID    ProblemKind = "duplicate_node_id"
	ProblemNodeSilent     ProblemKind = "node_silent"
	ProblemNodeRestarting ProblemKind = "node_restarting"
	ProblemLoop           ProblemKind = "loop_blocked"
	ProblemClientDropped  ProblemKind = "client_dropped"
	ProblemReloadFailed   ProblemKind = "reload_failed"

	ProblemControlMode   ProblemKind = "control_mode"
	ProblemWrongAdapter  ProblemKind = "wrong_adapter"
	ProblemAdapterErrors ProblemKind = "adapter_errors"

	ProblemRefused         ProblemKind = "connection_refused"
	ProblemHTTPUnavailable ProblemKind = "http_unavailable"
	ProblemEventNames      ProblemKind = "event_names"
)
