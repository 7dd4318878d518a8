package distress

import (
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

func TestOnlyAReportOfTroubleIsAProblemAndItNamesTheNode(t *testing.T) {
	const board olcb.NodeID = 0x0501_0101_2201
	for _, c := range []struct {
		mti   olcb.MTI
		event olcb.EventID
		want  status.ProblemKind
	}{
		{olcb.EventReport, 0x0100_0000_0000_FFF1, status.ProblemBrownout},
		{olcb.EventReportWithPayload, 0x0100_0000_0000_FFF0, status.ProblemBrownout},
		{olcb.EventReport, 0x0101_0000_0000_0201, status.ProblemDuplicateID},
		{olcb.ProducerIdentifiedUnknown, 0x0100_0000_0000_FFF1, ""},
		{olcb.EventReport, 0x0100_0000_0000_FFF8, ""},
	} {
		base := layertest.NewBase()
		listener := Listener{base.Report, func(id olcb.NodeID) string { return "Yard (" + id.String() + ")" }}
		for range 3 {
			listener.Hear(base.NewLink(status.LinkCAN, "can0", "main"), &olcb.Message{MTI: c.mti, Source: board, Data: c.event.Append(nil)})
		}
		problems := base.Report.Incidents()
		switch {
		case c.want == "" && len(problems) == 0:
		case len(problems) != 1 || problems[0].Kind != c.want ||
			!strings.Contains(problems[0].Summary, "Yard (05.01.01.01.22.01) at the CAN interface can0"):
			t.Errorf("%v %v gives %+v", c.mti, c.event, problems)
		case (base.Report.Counters.DuplicateIDs == 1) != (c.want == status.ProblemDuplicateID):
			t.Errorf("%v counts %d duplicates", c.event, base.Report.Counters.DuplicateIDs)
		}
		base.Clock.Run(limits.IncidentShown + time.Second)
		if problems := base.Report.Incidents(); len(problems) > 0 {
			t.Errorf("%+v stays", problems)
		}
	}
}
