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
	// Node is the ID of the node that it is about, or of the first of several on one link.
	Node string `json:"node,omitempty"`
	// Gateway is the ID of the other gateway that reports it, and empty for this gateway's own.
	Gateway string `json:"gateway,omitempty"`
}

// SortProblems puts a failed reload first, then errors before warnings. Among each, the gateway's own
// come before other gateways', and then the newest first.
func SortProblems(problems []Problem) {
	rank := func(p Problem) int {
		switch {
		case p.Gateway != "":
			return 2
		case p.Kind != ProblemReloadFailed:
			return 1
		default:
			return 0
		}
	}
	slices.SortStableFunc(problems, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.Severity, b.Severity), cmp.Compare(rank(a), rank(b)), b.Since.Compare(a.Since))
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
	ProblemInterruptLine ProblemKind = "interrupt_line"

	ProblemRefused         ProblemKind = "connection_refused"
	ProblemHTTPUnavailable ProblemKind = "http_unavailable"
	ProblemEventNames      ProblemKind = "event_names"
	ProblemStateFile       ProblemKind = "state_file"

	ProblemBrownout        ProblemKind = "brownout"
	ProblemGatewayVanished ProblemKind = "gateway_vanished"
)
