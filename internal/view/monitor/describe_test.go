package monitor

import (
	"encoding/hex"
	"strings"
	"testing"

	"go.einride.tech/can"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	panel   olcb.NodeID = 0x0501_0101_8C01
	signals olcb.NodeID = 0x0501_0101_8C02
)

// namedEvent is consumed by the signals and four nodes without a name.
const namedEvent olcb.EventID = 0x0501_0101_8C01_7700

type testGlossary struct{}

var testNames testGlossary

func (testGlossary) NodeName(id olcb.NodeID) string {
	return map[olcb.NodeID]string{panel: "Panel", signals: "Signals"}[id]
}

func (testGlossary) NodeLabel(olcb.NodeID) string { return "" }

func (testGlossary) EventName(id olcb.EventID) string {
	return map[olcb.EventID]string{namedEvent: "Yard throat occupied"}[id]
}

func (testGlossary) Consumers(id olcb.EventID) []olcb.NodeID {
	return map[olcb.EventID][]olcb.NodeID{namedEvent: {signals, 1, 2, 3, 4}}[id]
}

func recordOf(mti olcb.MTI, data []byte) *Record {
	message := olcb.Message{MTI: mti, Source: panel, Destination: signals, Data: data[:min(len(data), keptBytes)]}
	return &Record{Message: message, Length: len(data)}
}

func fromHex(t testing.TB, text string) []byte {
	data, err := hex.DecodeString(strings.NewReplacer(" ", "", ".", "").Replace(text))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// The bytes are put together from the tables of each standard.
var examples = []struct {
	mti        olcb.MTI
	data, want string
}{
	{0x0100, "050101018C01", "Initialization complete: 05.01.01.01.8C.01"},
	{0x0490, "", "Verify node ID: all nodes"},
	{0x0490, "050101018C02", "Verify node ID: Signals (05.01.01.01.8C.02)"},
	{0x0668, "44 10 20", "Protocols supported: datagram, events, SNIP, firmware upgrade"},
	{0x0068, "1043 0DE8", "Interaction rejected: Node information request: unknown MTI or transport, permanent error 0x1043"},
	{0x00A8, "10001C486279", "Gateway leaves: in good order"},
	{0x00A8, "1021", "Terminated by an error: source not permitted, permanent error 0x1021"},
	{0x0A48, "2020", "Datagram rejected: buffer unavailable or node busy, temporary error 0x2020"},
	{0x0A28, "83", "Datagram received: OK, a reply follows within 8 s"},
	{0x0A28, "", "Datagram received: OK"},
	{0x0030, "0102", "Unknown MTI 0x0030: 01 02"},
	{0x0A08, "04 4100 4200 3100 3200 02 4E00 00", "Node information: N, A B, hardware 1, software 2"},
	{0x0A08, "01 4100 1B5B324A", "Node information: part: A, [2J"},
	{0x0A08, "04 00 00 00 00 02 1BFF00 00", "Node information: \uFFFD\uFFFD"},

	{0x05B4, "05.01.01.01.8C.01.00.01", "Event: 05.01.01.01.8C.01.00.01"},
	{0x05B4, "05.01.01.01.8C.02.00.01", "Event: 05.01.01.01.8C.02.00.01 (an event of Signals)"},
	{0x05B4, "01.00.00.00.00.00.FF.FD", "Event: 01.00.00.00.00.00.FF.FD (emergency stop)"},
	{0x05B4, "01.00.00.00.00.00.FF.FF", "Event: 01.00.00.00.00.00.FF.FF (emergency off)"},
	{0x05B4, "0102", "Event: 01 02"},
	{0x0544, "01.01.00.00.00.00.03.03", "Producer identified (valid): 01.01.00.00.00.00.03.03 (this node is a train)"},
	{0x0F14, "05.01.01.01.8C.01.00.01 CAFE", "Event with payload: 05.01.01.01.8C.01.00.01, payload CA FE"},
	{0x04A4, "01.01.00.00.01.00.FF.FF", "Consumer range identified: 01.01.00.00.01.00.00.00 to 01.01.00.00.01.00.FF.FF"},
	{0x0524, "05.01.01.01.8C.01.01.00", "Producer range identified: 05.01.01.01.8C.01.01.00 to 05.01.01.01.8C.01.01.FF"},
	{0x0524, "00.00.00.00.00.00.00.00", "Producer range identified: 00.00.00.00.00.00.00.00 to FF.FF.FF.FF.FF.FF.FF.FF"},
	{0x05B4, "01.01.02.00.00.FF.00.09", "Event: 01.01.02.00.00.FF.00.09 (DCC accessory 1 normal, activate)"},
	{0x05B4, "01.01.02.00.00.FE.00.00", "Event: 01.01.02.00.00.FE.00.00 (DCC accessory 2045 reverse, deactivate)"},
	{0x05B4, "01.01.02.00.01.00.03.07", "Event: 01.01.02.00.01.00.03.07 (DCC extended accessory 2048, aspect 7)"},
	{0x05B4, "01.01.00.00.01.00.0E.05", "Event: 01.01.00.00.01.00.0E.05 (fast clock: time 14:05)"},
	{0x05B4, "01.01.00.00.01.01.AC.1F", "Event: 01.01.00.00.01.01.AC.1F (real-time clock: set date December 31)"},
	{0x05B4, "01.01.00.00.01.00.37.A5", "Event: 01.01.00.00.01.00.37.A5 (fast clock: year 1957)"},
	{0x05B4, "01.01.00.00.01.00.4F.FF", "Event: 01.01.00.00.01.00.4F.FF (fast clock: rate -0.25)"},
	{0x05B4, "01.01.00.00.01.00.F0.02", "Event: 01.01.00.00.01.00.F0.02 (fast clock: start)"},

	{0x1C48, "20 43 00000040 40", "Datagram: read 64 bytes of CDI at 0x40"},
	{0x1C48, "20 40 00000001 FB BF", "Datagram: read 63 bytes of user's names at 0x1"},
	{0x1C48, "20 51 00000080 0102", "Datagram: read reply, 2 bytes of configuration at 0x80"},
	{0x1C48, "20 58 00000000 10 1081 4E6F00", "Datagram: read of space 0x10 at 0x0 failed: unknown address space, permanent error 0x1081, No"},
	{0x1C48, "20 01 00000100 FF", "Datagram: write 1 byte to configuration at 0x100"},
	{0x1C48, "20 09 00000100 0F01 F010", "Datagram: write 2 bytes under mask to configuration at 0x100"},
	{0x1C48, "20 87 FF 000003FF 01", "Datagram: CDI ends at 0x3FF, read-only"},
	{0x1C48, "20 88 000000000000", "Datagram: unlock"},
	{0x1C48, "20 A9", "Datagram: reboot"},
	{0x1C48, "20 AA 050101018C02", "Datagram: factory reset of Signals (05.01.01.01.8C.02)"},
	{0x1C48, "30 01", "Datagram: 30 01"},

	// The technical note gives 0x5640 as 100 m/s.
	{0x05EB, "00 5640", "Train command: set speed 224 mph (360 km/h) forward"},
	{0x05EB, "80 8000", "Train command: set speed 0 mph (0 km/h) reverse (forwarded)"},
	{0x05EB, "01 000002 0001", "Train command: set F2 on"},
	{0x05EB, "02", "Train command: emergency stop"},
	{0x05EB, "20 01 00 050101018C01", "Train command: assign controller Panel (05.01.01.01.8C.01)"},
	{0x01E9, "20 01 02", "Train reply: assign controller: refused"},
	{0x01E9, "20 03 00 000000000000", "Train reply: controller is none"},
	{0x01E9, "30 01 050101018C02 0000", "Train reply: attach listener Signals (05.01.01.01.8C.02): OK"},
	{0x01E9, "10 FFFF 01 FFFF FFFF", "Train reply: speed unknown, in emergency stop"},
}

func TestMessagesInWords(t *testing.T) {
	for _, example := range examples {
		entry := recordOf(example.mti, fromHex(t, example.data)).Entry(testNames)
		if got := entry.Title + ": " + entry.Detail; got != example.want {
			t.Errorf("%s %s\n got %s\nwant %s", example.mti, example.data, got, example.want)
		}
	}
}

func FuzzWordsArePrintable(f *testing.F) {
	for _, example := range examples {
		f.Add(uint16(example.mti), fromHex(f, example.data))
	}
	hostile := sameName("\x1b[2J\xff")
	f.Fuzz(func(t *testing.T, mti uint16, data []byte) {
		for length := range min(len(data), 2*keptBytes) + 1 {
			entry := recordOf(olcb.MTI(mti), data[:length]).Entry(hostile)
			if text := entry.Title + entry.Detail + entry.SourceName + entry.DestinationName; status.Printable(text) != text {
				t.Fatalf("%q is not printable", text)
			}
		}
	})
}

func TestFramesInWords(t *testing.T) {
	for text, want := range map[string]string{
		"17050123#":                 "17050123 Check ID: from 123",
		"10701123#050101018C01":     "10701123 Alias map definition: from 123, node 05.01.01.01.8C.01",
		"19A08123#1456040000":       "19A08123 Node information: from 123 to 456, first frame",
		"1D456123#01":               "1D456123 Datagram: from 123 to 456, last frame",
		"195B4123#0102030405060708": "195B4123 Event: from 123",
		"023#01":                    "023 Not an OpenLCB frame: ",
	} {
		var frame can.Frame
		if err := frame.UnmarshalString(text); err != nil {
			t.Fatal(err)
		}
		entry := (&Record{Kind: Frames, Frame: frame}).Entry(nil)
		if got := entry.Header + " " + entry.Title + ": " + entry.Detail; got != want || entry.Header+"#"+entry.Data != text {
			t.Errorf("%s: got %s with data %s, want %s", text, got, entry.Data, want)
		}
	}
}

// sameName gives every node and event one name.
type sameName string

func (n sameName) NodeName(olcb.NodeID) string        { return string(n) }
func (n sameName) NodeLabel(olcb.NodeID) string       { return string(n) }
func (n sameName) EventName(olcb.EventID) string      { return string(n) }
func (sameName) Consumers(olcb.EventID) []olcb.NodeID { return []olcb.NodeID{signals} }

func TestReportShowsItsNameAndItsConsumers(t *testing.T) {
	entry := recordOf(olcb.EventReport, namedEvent.Append(nil)).Entry(testNames)
	const want = "Event: Yard throat occupied (05.01.01.01.8C.01.77.00) -> Signals, 00.00.00.00.00.01, 00.00.00.00.00.02 and 2 more"
	if !strings.HasSuffix(entry.Line(""), want) || entry.EventName != "Yard throat occupied" || len(entry.Consumers) != 5 {
		t.Errorf("got %+v", entry)
	}
	if entry := recordOf(olcb.ConsumerRangeIdentified, namedEvent.Append(nil)).Entry(testNames); entry.EventName != "" || entry.Consumers != nil {
		t.Errorf("a range gave %+v", entry)
	}
}
