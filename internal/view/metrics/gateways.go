package metrics

import "lcbgwd/internal/status"

var (
	otherGateways = gauge("other_gateways",
		"Other gateways that this one knows of.", "state")
	otherGatewayInfo = gauge("other_gateway_info",
		"Always 1; the labels give another gateway's name, version and status page.", "node_id", "name", "version", "page")
	otherGatewayState = gauge("other_gateway_state",
		"1 for the state that another gateway is in, else 0.", "node_id", "name", "state")
	otherGatewayProblems = gauge("other_gateway_problems",
		"Problems that another gateway reports. It is absent while that gateway is not read.", "node_id", "name")
)

// gateways has a few series for each other gateway, whose number is bounded.
func (s scrape) gateways(gateways []status.Gateway) {
	counts := status.Zeros(status.GatewayStates...)
	for _, g := range gateways {
		counts[g.State]++
		named := s.with(g.NodeID, g.Label())
		named.with(g.Version, g.Page).send(otherGatewayInfo, 1)
		sendState(named, otherGatewayState, status.GatewayStates, g.State)
		if g.Reading == status.ReadingOK {
			named.send(otherGatewayProblems, float64(len(g.Problems)+g.UnlistedProblems))
		}
	}
	sendEach(s, otherGateways, counts)
}
