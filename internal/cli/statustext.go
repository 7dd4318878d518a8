package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"lcbgwd/internal/status"
)

const tcpPlace = "OpenLCB-TCP"

var linkKinds = map[status.LinkKind]string{
	status.LinkCAN:               "CAN bus",
	status.LinkSerial:            "serial",
	status.LinkGridConnectClient: "client",
	status.LinkGridConnectUplink: "uplink",
	status.LinkTCPClient:         "client",
	status.LinkTCPUplink:         "uplink",
}

// table aligns lines of cells. All output goes through row, which makes it printable.
type table struct{ *tabwriter.Writer }

func (t table) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = status.Printable(cell)
	}
	fmt.Fprintln(t, strings.Join(cells, "\t"))
}

// tabulate returns the rows that fill writes.
func tabulate(fill func(table)) string {
	var text strings.Builder
	t := table{tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)}
	fill(t)
	t.Flush()
	var trimmed strings.Builder
	for line := range strings.Lines(text.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}

func (t table) status(gateway status.Status, nodes []status.Node, now time.Time) {
	t.row(fmt.Sprintf("%s (%s), lcbgwd %s, running for %s",
		cmp.Or(gateway.Name, "Gateway"), gateway.NodeID, gateway.Version, roughly(now.Sub(gateway.StartedAt))))
	t.row()
	t.problems(gateway.Problems, now)
	t.row()
	t.gateways(gateway.Gateways, nodes, now)
	t.ports(gateway)
	t.row()
	t.nodes(nodes, now)
	if gateway.NamesPending > 0 {
		t.row()
		t.row(fmt.Sprintf("Names still being fetched: %d. Ask again in a moment.", gateway.NamesPending))
	}
}

func (t table) problems(problems []status.Problem, now time.Time) {
	if len(problems) == 0 {
		t.row("No problems.")
	}
	for _, problem := range problems {
		t.row(strings.ToUpper(string(problem.Severity)), fmt.Sprintf("%s (began %s ago)", problem.Summary, roughly(now.Sub(problem.Since))))
		t.row("", problem.Advice)
	}
}

func (t table) ports(gateway status.Status) {
	t.row("SEGMENT", "PORT", "KIND", "STATE", "NODES", "IN", "OUT", "LOAD", "NOTE")
	for _, segment := range gateway.Segments {
		t.listener(segment.Name, segment.Listen, segment.Unpublished)
		if segment.WebSocket != "" {
			t.row(segment.Name, segment.WebSocket, "WebSocket", "up", "", "", "", "", "")
		}
		t.links(segment.Name, segment.Links)
	}
	t.listener(tcpPlace, gateway.OpenLCBTCP.Listen, gateway.OpenLCBTCP.Unpublished)
	t.links(tcpPlace, gateway.OpenLCBTCP.Links)
}

func (t table) listener(place, address string, unpublished bool) {
	note := ""
	if unpublished {
		note = "not published"
	}
	if address != "" {
		t.row(place, address, "listener", "up", "", "", "", "", note)
	}
}

func (t table) links(place string, links []status.Link) {
	for _, link := range links {
		load := ""
		if link.Bus != nil {
			load = fmt.Sprintf("%.1f%%", 100*link.Bus.Load)
		}
		t.row(place, link.Label(), cmp.Or(linkKinds[link.Kind], string(link.Kind)), string(link.State), strconv.Itoa(link.Nodes),
			strconv.FormatUint(link.In, 10), strconv.FormatUint(link.Out, 10), load, linkNote(link))
	}
}

func linkNote(link status.Link) string {
	switch {
	case link.Detail != "":
		return link.Detail
	case link.Bus != nil && (link.Bus.Controller == status.ControllerWarning || link.Bus.Controller == status.ControllerPassive):
		return "controller: " + string(link.Bus.Controller)
	case link.Peer != "":
		return link.Peer
	case link.Gateway != "":
		return link.Name
	case link.SimpleFilter == status.FilterOn:
		return "simple-node filter"
	}
	return ""
}

func (t table) nodes(nodes []status.Node, now time.Time) {
	t.row("NODE ID", "ALIAS", "WHERE", "KIND", "HEARD", "NAME", "PRODUCT")
	for _, node := range nodes {
		where, heard := cmp.Or(node.Segment, tcpPlace)+" "+cmp.Or(node.Gateway, node.Link), roughly(now.Sub(node.LastHeard))+" ago"
		if node.LastHeard.IsZero() {
			heard = "not since the start"
		}
		if node.State == status.NodeSilent {
			heard = "SILENT, " + heard
		}
		if node.Own {
			where, heard = "this gateway", "-"
		}
		product := strings.Join(strings.Fields(node.Manufacturer+" "+node.Model+" "+node.SoftwareVersion), " ")
		t.row(node.ID, cmp.Or(node.Alias, "-"), where, string(node.Kind), heard, cmp.Or(node.Name, "-"), product)
	}
}

func roughly(d time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case d < time.Minute:
		return fmt.Sprintf("%d s", max(d, 0)/time.Second)
	case d < time.Hour:
		return fmt.Sprintf("%d min", d/time.Minute)
	case d < 2*day:
		return fmt.Sprintf("%d h", d/time.Hour)
	}
	return fmt.Sprintf("%d days", d/day)
}

func statusText(gateway status.Status, nodes []status.Node, now time.Time) string {
	return tabulate(func(t table) { t.status(gateway, nodes, now) })
}
