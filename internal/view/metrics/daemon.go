package metrics

import (
	"runtime"
	"time"

	"lcbgwd/internal/status"
)

var (
	buildInfo = gauge("build_info",
		"Always 1; the labels give the daemon's version and Go's.", "version", "goversion")
	gatewayInfo = gauge("gateway_info",
		"Always 1; the labels give the gateway's own node ID and name.", "node_id", "name")
	startTime = gauge("start_time_seconds",
		"When the gateway started, in Unix time.")
	reloadSuccessful = gauge("config_last_reload_successful",
		"1 if the last reload was applied or there was none, else 0.")
	reloadTime = gauge("config_last_reload_timestamp_seconds",
		"When a reload was last tried, or else the start, in Unix time.")
	currentProblems = gauge("problems",
		"Problems of this gateway's own that the status page shows now.", "kind")
)

var problemKinds = []status.ProblemKind{
	status.ProblemPortDown, status.ProblemUplinkDown, status.ProblemBusOff, status.ProblemAloneOnBus,
	status.ProblemBitrate, status.ProblemWiring, status.ProblemOverruns, status.ProblemStalled,
	status.ProblemBusFull, status.ProblemOverload, status.ProblemDuplicateID, status.ProblemLoop,
	status.ProblemNodeSilent, status.ProblemNodeRestarting, status.ProblemClientDropped,
	status.ProblemReloadFailed, status.ProblemRefused, status.ProblemHTTPUnavailable, status.ProblemEventNames,
	status.ProblemStateFile,
	status.ProblemControlMode, status.ProblemWrongAdapter, status.ProblemAdapterErrors, status.ProblemInterruptLine,
	status.ProblemBrownout, status.ProblemGatewayVanished,
}

func (s scrape) daemon(st *status.Status) {
	s.with(st.Version, runtime.Version()).send(buildInfo, 1)
	s.with(st.NodeID, st.Name).send(gatewayInfo, 1)
	s.sendTime(startTime, st.StartedAt)
	s.sendTime(reloadTime, st.Reload.At)
	if st.Reload.OK {
		s.send(reloadSuccessful, 1)
	} else {
		s.send(reloadSuccessful, 0)
	}
}

func (s scrape) sendTime(m metric, at time.Time) {
	if !at.IsZero() {
		s.send(m, float64(status.Corrected(at, time.Now()).UnixMilli())/1000)
	}
}

func (s scrape) problems(problems []status.Problem) {
	counts := status.Zeros(problemKinds...)
	for _, problem := range problems {
		if problem.Gateway == "" {
			counts[problem.Kind]++
		}
	}
	sendEach(s, currentProblems, counts)
}
