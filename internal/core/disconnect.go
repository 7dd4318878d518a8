package core

import (
	"fmt"

	"lcbgwd/internal/status"
)

type explanation struct{ what, advice string }

var faultyDisconnects = map[status.Disconnect]explanation{
	status.DisconnectVanished: {
		"stopped answering without closing its connection",
		"It lost power or its network. It can simply connect again.",
	},
	status.DisconnectStuck: {
		"stopped reading and was disconnected",
		"Its computer may have gone to sleep, or its program has frozen. Connect it again.",
	},
	status.DisconnectSlow: {
		"could not keep up with the traffic and was disconnected",
		"Check its network connection, and look in the monitor for a node that floods the layout.",
	},
	status.DisconnectMalformed: {
		"sent something that is not OpenLCB-TCP and was disconnected",
		"Check that the program is set to the OpenLCB-TCP protocol.",
	},
	status.DisconnectHTTP: {
		"sent a web request to a port for LCC traffic and was disconnected",
		"For the status page, point the browser at the port under [http], normally 12020.",
	},
	status.DisconnectWrongProtocol: {
		"speaks the other protocol and was disconnected",
		"GridConnect programs such as JMRI belong on a segment's port, normally 12021, " +
			"and OpenLCB-TCP programs on the one under [openlcb_tcp], normally 12000.",
	},
}

// Disconnected ends a TCP connection for a reason, which it counts and logs. A client's link is
// removed, and an uplink's is down. Only the first call for a connection counts.
func (l *Link) Disconnected(reason status.Disconnect, detail string) {
	if !l.state.Up {
		return
	}
	recorder := l.router.report
	recorder.Counters.Disconnects[reason]++
	// A gateway that vanishes is a problem of its own, for as long as it is away.
	vanishedGateway := reason == status.DisconnectVanished && l.state.Gateway != ""
	if fault, faulty := faultyDisconnects[reason]; faulty && !vanishedGateway {
		recorder.Log.Warn("a connection "+fault.what, "link", l.String(), "detail", detail, "advice", fault.advice)
		recorder.Incident(string(reason)+" "+l.state.Host(), status.Problem{
			Kind: status.ProblemClientDropped, Severity: status.SeverityWarning,
			Summary: fmt.Sprintf("The %v %s.", l, fault.what), Advice: fault.advice,
		})
	} else {
		recorder.Log.Info("disconnected", "link", l.String(), "detail", detail)
	}
	if reason == status.DisconnectVanished && l.state.IsClient() {
		l.router.roster.Vanished(l.state)
	}
	if reason == status.DisconnectReload {
		l.router.gateways.Part(l.state)
	}
	l.Down(detail)
	if l.state.IsClient() {
		l.Remove()
	}
}
