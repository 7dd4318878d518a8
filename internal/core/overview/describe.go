package overview

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	// rejoinTime is that in which a gateway's neighbours are back, and read, after it has restarted.
	rejoinTime = limits.RedialMax + 2*limits.GatewayRound
	// Of the silent nodes behind a gateway that cannot be read, silentListed are listed, and
	// silentNamed stand in the problem.
	silentListed = 256
	silentNamed  = 5
)

// Describe adds the other gateways and their problems to a status that has all of this gateway's own.
func (o *Overview) Describe(st *status.Status) {
	st.Gateways = []status.Gateway{}
	if !o.watching {
		return
	}
	st.Problems = slices.DeleteFunc(st.Problems, o.isReportedNearer)
	for _, g := range o.gateways {
		if g.state == "" {
			continue
		}
		described := g.describe(o.Clock.Now())
		for _, p := range described.Problems {
			p.Summary, p.Gateway = g.shortLabel()+": "+p.Summary, described.NodeID
			st.Problems = append(st.Problems, p)
		}
		if o.misses(g) {
			st.Problems = append(st.Problems, o.vanishedProblem(g, cmp.Or(st.Name, st.NodeID)))
		}
		st.Problems = append(st.Problems, o.describeSilent(g, &described)...)
		st.Gateways = append(st.Gateways, described)
	}
}

// isReportedNearer reports whether a problem is about a node behind a gateway that sees it too.
// Without this, each gateway of a meet would add its own copy.
func (o *Overview) isReportedNearer(p status.Problem) bool {
	id, err := olcb.ParseNodeID(p.Node)
	if err != nil {
		return false
	}
	g := o.gatewayOn(o.Network.LinkOf(id))
	return g != nil && g.id != id && g.reading == status.ReadingOK && (g.head.WatchesNodes || p.Kind != status.ProblemNodeSilent)
}

func (g *gateway) describe(now time.Time) status.Gateway {
	d := status.Gateway{
		NodeID: g.id.String(), Name: g.name, Version: g.version, Page: g.page, State: g.state, Since: g.since,
		Reading: cmp.Or(g.reading, status.ReadingNone), WatchesNodes: g.head.WatchesNodes, Nodes: g.report.Nodes,
		Ports: []status.GatewayPort{}, Problems: []status.Problem{}, UnlistedProblems: g.report.Unlisted,
	}
	if g.via != nil {
		d.Via = g.via.id.String()
	}
	if g.state == status.GatewayPresent && (!g.joined || !g.direct) {
		d.Reading = status.ReadingOutOfReach
	}
	for _, p := range g.report.Ports {
		d.Ports = append(d.Ports, status.GatewayPort(p))
	}
	for _, p := range g.report.Problems {
		since := g.started.Add(time.Duration(p.Began) * time.Second)
		if since.After(now) {
			since = now
		}
		d.Problems = append(d.Problems, status.Problem{Kind: p.Kind, Severity: p.Severity, Summary: p.Summary, Advice: p.Advice, Since: since})
	}
	return d
}

// misses reports whether it is for this gateway to say that another has vanished.
func (o *Overview) misses(g *gateway) bool {
	switch via := g.via; {
	case !g.joined || g.state != status.GatewayVanished:
		return false
	case via == nil:
		// An uplink that is down is a problem already, which has the gateway's name.
		return g.link == nil || g.link.IsClient() || g.link.Up
	default:
		return via.reading == status.ReadingOK && !via.head.WatchesNodes && o.Clock.Since(via.since) >= rejoinTime
	}
}

func (o *Overview) vanishedProblem(g *gateway, ownName string) status.Problem {
	what := "has vanished"
	switch {
	case g.link == nil:
		what = "has not joined since this gateway started"
	case g.reached:
		what = "has stopped answering"
	}
	behind := 0
	for _, other := range o.gateways {
		if other.isBehind(g) && other.state == status.GatewayVanished {
			behind++
		}
	}
	summary := fmt.Sprintf("The gateway %s %s.", g.label(), what)
	if behind > 0 {
		summary += fmt.Sprintf(" Gateways cut off with it: %d.", behind)
	}
	return status.Problem{
		Kind: status.ProblemGatewayVanished, Severity: status.SeverityError, Since: g.since, Node: g.id.String(),
		Summary: summary, Advice: vanishedAdvice(g, "the machine of "+ownName),
	}
}

// vanishedAdvice names the machine to go to, since other gateways show the problem too.
func vanishedAdvice(g *gateway, machine string) string {
	advice := "Check its power and its network."
	if g.saysNoFarewell {
		advice += " Its release does not say when it is stopped on purpose."
	}
	return fmt.Sprintf("%s If it is gone for good, run this on %s: lcbgwd forget %v", advice, machine, g.id)
}

// describeSilent lists the silent nodes behind a neighbour that cannot be read. On a segment they are
// a problem already. On OpenLCB-TCP they are none, since a node's own gateway usually tells.
func (o *Overview) describeSilent(g *gateway, described *status.Gateway) (problems []status.Problem) {
	if o.gatewayOn(g.link) != g || g.state != status.GatewayPresent || described.Reading == status.ReadingOK || described.Reading == status.ReadingNone {
		return nil
	}
	var labels []string
	var count int
	var first time.Time
	for id, since := range o.Directory.Unanswering(g.link) {
		count++
		if count == 1 {
			first = since
		}
		if count <= silentNamed {
			labels = append(labels, o.Directory.Label(id))
		}
		if count <= silentListed {
			described.SilentNodes = append(described.SilentNodes, id.String())
		}
	}
	// Behind a hub, whole groups come and go in good order.
	if count == 0 || g.link.Segment != "" || (g.leadsFurther && g.link.IsUplink()) {
		return nil
	}
	who := strings.Join(labels, ", ")
	summary := fmt.Sprintf("The node %s behind the gateway %s does not answer.", who, g.shortLabel())
	if count > silentNamed {
		who += fmt.Sprintf(" and %d more", count-silentNamed)
	}
	if count > 1 {
		summary = fmt.Sprintf("%d nodes behind the gateway %s do not answer: %s.", count, g.shortLabel(), who)
	}
	return []status.Problem{{
		Kind: status.ProblemNodeSilent, Severity: status.SeverityWarning, Since: first, Summary: summary,
		Advice: "Check the power and the cable there, or look at that gateway's own page. " +
			"That gateway cannot be read, so a throttle or a tool that has left there shows like this too.",
	}}
}
