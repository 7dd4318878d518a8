package monitor

import (
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/internal/status/statustest"
	"lcbgwd/olcb"
)

func TestAGatewaysQuestionsAndTheirAnswersAreLabelled(t *testing.T) {
	const own, other, tool, far olcb.NodeID = 0xA1, 0xA2, 0xA3, 0xA4
	const event, panelID = "05.01.01.01.8C.01.00.01", "05.01.01.01.8C.01"
	steps := []struct {
		wait       time.Duration
		from, to   olcb.NodeID
		mti        olcb.MTI
		data, want string
	}{
		{0, own, 0, 0x0100, "0000000000A1", ""},
		{0, own, 0, 0x0490, "FF4C01020304", "loop check"},
		{0, other, 0, 0x0490, "FF4C01020305", "loop check"},
		{0, panel, 0, 0x0170, panelID, ""},

		{0, own, 0, 0x0490, panelID, "node check"},
		{0, signals, 0, 0x0170, "050101018C02", ""},
		{0, panel, 0, 0x0170, panelID, "node check"},
		{time.Minute, panel, 0, 0x0170, panelID, ""},
		{0, other, 0, 0x0490, "", "node check"},
		{0, panel, 0, 0x0170, panelID, "node check"},
		{0, tool, 0, 0x0490, "", ""},
		{0, own, 0, 0x0170, "0000000000A1", ""},

		{0, own, panel, 0x0828, "", "node check"},
		{0, panel, own, 0x0668, "441020", "node check"},
		{0, own, panel, 0x0DE8, "", "name check"},
		{0, panel, own, 0x0A08, "04", "name check"},
		{0, tool, own, 0x0DE8, "", ""},
		{0, own, tool, 0x0A08, "04", ""},

		{0, own, panel, 0x0968, "", "event check"},
		{2 * time.Second, panel, 0, 0x0544, event, "event check"},
		{2 * time.Second, panel, 0, 0x04C7, event, "event check"},
		{0, panel, 0, 0x05B4, event, ""},
		{0, signals, 0, 0x0544, event, ""},
		{0, panel, 0, 0x0100, panelID, ""},
		{0, panel, 0, 0x0544, event, ""},

		{0, own, other, 0x1C48, "20 40 00000000 47 40", "gateway check"},
		{0, other, own, 0x0A28, "80", "gateway check"},
		{0, other, own, 0x1C48, "20 50 00000000 47 01", "gateway check"},
		{0, own, other, 0x0A28, "", "gateway check"},
		{time.Minute, other, own, 0x0A28, "", "gateway check"},
		{0, tool, own, 0x1C48, "20 43 00000000 47", ""},
		{0, own, tool, 0x0A28, "", ""},
		{0, tool, panel, 0x1C48, "20 40 00000000 47 40", ""},

		{0, far, 0, 0x0490, panelID, ""},
		{0, far, own, 0x0A08, "04 6C6362677764 00", "name check"},
		{0, far, 0, 0x0490, panelID, "node check"},
	}
	h, at := newHistory(), epoch
	for _, step := range steps {
		at = at.Add(step.wait)
		link := "can0"
		if step.from == own {
			link = ""
		}
		h.Message(at, "", link, olcb.Message{MTI: step.mti, Source: step.from, Destination: step.to, Data: fromHex(t, step.data)})
	}
	_, records := chosen(t, h, Query{})
	for i, step := range steps {
		entry := records[i].Entry(testNames)
		line := entry.Line(time.TimeOnly)
		if entry.Question != step.want || strings.Contains(line, "[gateway's "+step.want+"]") != (step.want != "") {
			t.Errorf("step %d is %q in %s, want %q", i, entry.Question, line, step.want)
		}
		if (Filter{HideQuestions: true}).Passes(&records[i]) != (step.want == "") {
			t.Errorf("step %d is hidden, or not, in error", i)
		}
	}
}

func TestTheHistoryKeepsItsOrderWhenTheClockIsSet(t *testing.T) {
	const week = 7 * 24 * time.Hour
	// The history began by a clock that was a week behind, and the first event came before it was set.
	h, now := newHistory(), time.Now()
	h.steady = status.SteadyClock{Origin: statustest.Stepped(t, now, -week)}
	h.Message(h.steady.Origin, "main", "can0", olcb.Message{MTI: olcb.EventReport})
	h.Message(now.Add(time.Second), "main", "can0", olcb.Message{MTI: olcb.EventReport})
	_, records := chosen(t, h, Query{})
	for i, record := range records {
		if want := now.Add(time.Duration(i) * time.Second); record.At.UnixMicro() != want.UnixMicro() {
			t.Errorf("event %d was at %v, want %v", i, record.At, want)
		}
	}
}
