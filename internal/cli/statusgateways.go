package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"lcbgwd/internal/status"
)

var whyUnread = map[status.GatewayReading]string{
	status.ReadingNone:          "it has not answered yet",
	status.ReadingOlderRelease:  "not read: an older release",
	status.ReadingUnknownFormat: "not read: this release does not know its format",
	status.ReadingOutOfReach:    "not read: an older release, or a CAN bus may lie on the way",
}

// gateways lists the other gateways by name. Their problems stand among this gateway's.
func (t table) gateways(gateways []status.Gateway, nodes []status.Node, now time.Time) {
	if len(gateways) == 0 {
		return
	}
	t.row("GATEWAY", "NODE ID", "STATE", "NODES", "PROBLEMS", "VERSION", "PAGE", "NOTE")
	for _, g := range slices.SortedStableFunc(slices.Values(gateways), func(a, b status.Gateway) int { return cmp.Compare(a.Label(), b.Label()) }) {
		state, nodeCount, problems := string(g.State), "-", "-"
		if g.State == status.GatewayVanished {
			state = "VANISHED"
		}
		if g.Reading == status.ReadingOK {
			nodeCount, problems = strconv.Itoa(g.Nodes), strconv.Itoa(len(g.Problems)+g.UnlistedProblems)
		}
		t.row(cmp.Or(g.Name, "-"), g.NodeID, state, nodeCount, problems, cmp.Or(g.Version, "-"), cmp.Or(g.Page, "-"), gatewayNote(g, nodes, now))
	}
	t.row()
}

func gatewayNote(g status.Gateway, nodes []status.Node, now time.Time) string {
	switch {
	case g.State != status.GatewayPresent:
		return "since " + roughly(now.Sub(g.Since)) + " ago"
	case len(g.SilentNodes) > 0:
		return whyUnread[g.Reading] + "; silent: " + nodeNames(g.SilentNodes, nodes)
	case g.Reading == status.ReadingOK && !g.WatchesNodes:
		return "it does not watch its nodes"
	default:
		return whyUnread[g.Reading]
	}
}

func nodeNames(ids []string, nodes []status.Node) string {
	const named = 5
	var names []string
	for _, id := range ids[:min(len(ids), named)] {
		name := id
		if i := slices.IndexFunc(nodes, func(n status.Node) bool { return n.ID == id }); i >= 0 {
			name = cmp.Or(nodes[i].Name, id)
		}
		names = append(names, name)
	}
	if len(ids) > named {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(ids)-named)
	}
	return strings.Join(names, ", ")
}
