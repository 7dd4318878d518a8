package gateway

import (
	"fmt"
	"time"

	"lcbgwd/internal/host/eventnames"
	"lcbgwd/internal/status"
)

// namedEvents is what the file of event names gave when it was last read.
type namedEvents struct {
	path     string
	names    eventnames.Names
	problems []status.Problem
}

// readEventNames reads the file without holding up the traffic. A fault in it is only a warning.
func (g *Gateway) readEventNames(path string) {
	const advice = "Mend the file, try it with lcbgwd check, and reload. Routing is not affected."
	named := &namedEvents{path: path}
	defer g.named.Store(named)
	if path == "" {
		return
	}
	names, warnings, err := eventnames.Load(path)
	var summary string
	switch {
	case err != nil:
		g.log.Warn("the event names cannot be read", "error", err.Error(), "advice", advice)
		summary = "The event names cannot be read: " + err.Error() + "."
		// JMRI may be in the middle of saving it.
		if old := g.named.Load(); old.path == path && len(old.names.Ordered()) > 0 {
			names, summary = old.names, summary+" The earlier names stay."
		}
	case len(warnings) > 0:
		for _, warning := range warnings {
			g.log.Warn("the file of event names has a fault", "advice", warning)
		}
		summary = fmt.Sprintf("The file of event names has faults, and gave %s. The first: %s.", plural(len(names.Ordered()), "name"), warnings[0])
	default:
		g.log.Info("read the event names", "file", path, "names", len(names.Ordered()))
	}
	named.names = names
	if summary != "" {
		named.problems = []status.Problem{{
			Kind: status.ProblemEventNames, Severity: status.SeverityWarning, Summary: summary, Advice: advice, Since: time.Now(),
		}}
	}
}

func (v view) EventNames() eventnames.Names { return v.gateway.named.Load().names }
