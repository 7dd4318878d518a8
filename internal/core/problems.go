package core

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lcbgwd/internal/status"
)

var downAdvice = map[status.LinkKind]string{
	status.LinkCAN: "If it is absent, check the HAT and its overlay in config.txt. " +
		"If it is down, set bitrate = 125000 for the segment. The gateway joins it by itself once it is up.",
	status.LinkSerial: "Check that the adapter is plugged in and that the device name is right. " +
		"The gateway opens it by itself once it is there.",
}

// DownAdvice returns the next step for the owner of a link that is down.
func (l *Link) DownAdvice() string {
	return cmp.Or(l.downAdvice, downAdvice[l.state.Kind],
		"Check the address, and that the hub or gateway there is running. The gateway keeps trying.")
}

// SetDownAdvice replaces the usual advice for a link that is down. Empty is the usual again.
func (l *Link) SetDownAdvice(advice string) { l.downAdvice = advice }

// problems returns what is wrong with a link. The edge's diagnosis is better than a guess from a stall.
func (l *Link) problems(diagnosed []status.Problem) []status.Problem {
	switch state := l.linkState(); {
	case state == status.LinkBlocked:
		return append(diagnosed, l.router.loops.Problem(l.state))
	case state == status.LinkDown:
		kind := status.ProblemUplinkDown
		if l.bus != nil {
			kind = status.ProblemPortDown
		}
		return []status.Problem{{
			Kind: kind, Severity: status.SeverityError, Advice: l.DownAdvice(), Since: l.state.Since,
			Summary: status.Printable(fmt.Sprintf("The %v is not connected: %s.", l, cmp.Or(l.detail, "it is being opened"))),
		}}
	case state == status.LinkStalled && !slices.ContainsFunc(diagnosed, isError):
		return append(diagnosed, l.bus.StallProblem())
	case l.bus != nil:
		return append(diagnosed, l.fullBusProblems()...)
	default:
		return diagnosed
	}
}

// fullBusProblems names the busiest nodes of a bus that its own nodes keep full.
func (l *Link) fullBusProblems() []status.Problem {
	talkers, since := l.bus.Busiest()
	if len(talkers) == 0 {
		return nil
	}
	var named []string
	for _, talker := range talkers {
		who := "alias " + talker.Alias.String()
		if id := l.segment.NodeAt(talker.Alias); id != 0 {
			who = l.router.roster.Label(id)
		}
		named = append(named, fmt.Sprintf("%s with %.0f%%", who, 100*talker.Share))
	}
	return []status.Problem{{
		Kind: status.ProblemBusFull, Severity: status.SeverityWarning, Since: since,
		Summary: fmt.Sprintf("The nodes on the %v keep it full, so commands for them wait. Most frames are from %s.", l, strings.Join(named, ", ")),
		Advice:  "Look in the monitor at what they send. If no node is at fault, split the bus in two.",
	}}
}

func isError(problem status.Problem) bool { return problem.Severity == status.SeverityError }
