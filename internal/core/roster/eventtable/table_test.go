package eventtable

import (
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

const detector, signals, tool olcb.NodeID = 1, 2, 3

var epoch = time.Unix(1_800_000_000, 0)

func (t *Table) say(source olcb.NodeID, mti olcb.MTI, event olcb.EventID) {
	t.Add(source)
	t.Hear(&olcb.Message{MTI: mti, Source: source, Data: event.Append(make([]byte, 0, 8))}, epoch)
}

func (t *Table) allClaims(pieceLength int) (all []Claim) {
	piece := make([]Claim, pieceLength)
	for cursor := (ClaimCursor{}); !cursor.Done(); {
		all = append(all, t.ReadClaims(&cursor, piece)...)
	}
	return all
}

func (t *Table) allReports() map[olcb.EventID]Report {
	all, piece := map[olcb.EventID]Report{}, make([]Report, 100)
	for read := 0; read < t.reports.rows; read += len(piece) {
		for _, report := range t.ReadReports(read, piece) {
			all[report.Event] = report
		}
	}
	return all
}

// The MTIs are from the table in Event Transport §4.
func TestEveryKindOfIdentifiedIsAClaim(t *testing.T) {
	table := New(1)
	for i, mti := range []olcb.MTI{0x0544, 0x0545, 0x0547, 0x04C4, 0x04C5, 0x04C7, 0x0524, 0x04A4, 0x08F4, 0x0914, 0x0594} {
		table.say(detector, mti, olcb.EventID(i))
		table.say(detector, mti, olcb.EventID(i))
	}
	table.Hear(&olcb.Message{MTI: 0x0544, Source: detector, Data: []byte{1}}, epoch)
	want := []Claim{
		{0, detector, Produces}, {1, detector, Produces}, {2, detector, Produces},
		{3, detector, Consumes}, {4, detector, Consumes}, {5, detector, Consumes},
		{6, detector, ProducesRange}, {7, detector, ConsumesRange},
	}
	if diff := cmp.Diff(want, table.allClaims(2)); diff != "" {
		t.Error(diff)
	}
}

func TestReportsAreCountedAndShowTheirProducers(t *testing.T) {
	table := New(1)
	table.say(detector, olcb.EventReport, 7)
	table.say(detector, olcb.EventReportWithPayload, 7)
	table.Add(tool)
	table.Hear(&olcb.Message{MTI: olcb.EventReport, Source: tool, Data: olcb.EventID(7).Append(nil)}, epoch.Add(time.Second))
	if got := table.allReports()[7]; got.Count != 3 || got.Source != tool || !got.At().Equal(epoch.Add(time.Second)) {
		t.Errorf("got %+v", got)
	}
	if diff := cmp.Diff([]Claim{{7, detector, Produces}}, table.allClaims(8)); diff != "" {
		t.Error(diff)
	}
	table.Forget(tool)
	if got := table.allReports()[7]; got.Count != 3 || got.Source != 0 {
		t.Errorf("after its producer left, got %+v", got)
	}
	table.reports.row(1).count = math.MaxUint32
	table.say(detector, olcb.EventReport, 7)
	if table.allReports()[7].Count != math.MaxUint32 {
		t.Error("the count wrapped around")
	}
}

func TestKnowledgeCountsTheNodesThatWereAskedOrStarted(t *testing.T) {
	table := New(1)
	identified := func(source olcb.NodeID, after time.Duration) func() {
		return func() {
			table.Add(source)
			table.Hear(&olcb.Message{MTI: olcb.ConsumerIdentifiedValid, Source: source, Data: make([]byte, 8)}, epoch.Add(after))
		}
	}
	for _, step := range []struct {
		what   string
		happen func()
		listed int
	}{
		{"a node identifies one event", identified(detector, 0), 0},
		{"a node starts", func() { table.say(signals, olcb.InitializationCompleteSimple, 0) }, 1},
		{"it starts again", func() { table.say(signals, olcb.InitializationComplete, 0) }, 1},
		{"a tool asks one node", func() { table.Asked(detector, time.Time{}) }, 2},
		{"it asks all", func() { table.say(tool, 0x0970, 0) }, 3},
		{"a node not heard before answers", identified(4, time.Second), 4},
		{"another speaks an hour later", identified(5, time.Hour), 4},
		{"that leaves", func() { table.Forget(5) }, 4},
		{"the tool leaves", func() { table.Forget(tool) }, 3},
		{"a stranger leaves", func() { table.Forget(9) }, 3},
	} {
		step.happen()
		if table.Knowledge().Listed != step.listed {
			t.Fatalf("%s: %d nodes are listed, want %d", step.what, table.Knowledge().Listed, step.listed)
		}
	}
}

func TestClaimsFollowAModelThroughRestartsAndDepartures(t *testing.T) {
	random, table, model := rand.New(rand.NewPCG(1, 2)), New(1), map[Claim]bool{}
	mtis := [roles]olcb.MTI{0x0547, 0x04C7, 0x0524, 0x04A4}
	for step := range 60_000 {
		claim := Claim{olcb.EventID(random.Int64N(6000) - 3000), olcb.NodeID(1 + random.IntN(1+step%2*1500)), Role(random.IntN(int(roles)))}
		before, size := table.Version(), len(model)
		if luck := random.IntN(400); luck < 2 && (claim.Node > 1 || step < 10_000) {
			maps.DeleteFunc(model, func(c Claim, _ bool) bool { return c.Node == claim.Node })
			if luck == 0 {
				table.Forget(claim.Node)
			} else {
				table.say(claim.Node, olcb.InitializationComplete, 0)
			}
		} else {
			model[claim] = true
			table.say(claim.Node, mtis[claim.Role], claim.Event)
		}
		if len(model) != size && table.Version() == before {
			t.Fatalf("step %d changed the claims and not the version", step)
		}
	}
	table.say(1, mtis[Produces], math.MaxUint64)
	model[Claim{math.MaxUint64, 1, Produces}] = true
	claims := table.allClaims(100)
	for _, claim := range claims {
		if !model[claim] {
			t.Fatalf("read %+v twice, or it should be gone", claim)
		}
		delete(model, claim)
	}
	if len(model) > 0 || table.claims != len(claims) {
		t.Errorf("%d claims are missing, and the table counts %d of %d", len(model), table.claims, len(claims))
	}
}

func TestReadingGoesOnAfterItsNodeHasLeft(t *testing.T) {
	table := New(1)
	for _, node := range []olcb.NodeID{detector, signals} {
		table.say(node, olcb.ConsumerIdentifiedValid, 1)
		table.say(node, olcb.ConsumerIdentifiedValid, 2)
	}
	var cursor ClaimCursor
	var read []Claim
	for piece := make([]Claim, 1); !cursor.Done(); {
		read = append(read, table.ReadClaims(&cursor, piece)...)
		if len(read) == 1 {
			table.Forget(detector)
		}
	}
	if diff := cmp.Diff([]Claim{{1, detector, Consumes}, {1, signals, Consumes}, {2, signals, Consumes}}, read); diff != "" {
		t.Error(diff)
	}
}

func TestFullTableSaysSoUntilThereIsRoom(t *testing.T) {
	table := New(1)
	for event := range olcb.EventID(limits.IdentifiedEvents) {
		table.say(detector, olcb.ProducerIdentifiedUnknown, event)
	}
	table.say(detector, olcb.ProducerIdentifiedUnknown, 0)
	if table.Knowledge().Full {
		t.Error("nothing was refused, and the table says that it is full")
	}
	table.say(signals, olcb.ConsumerIdentifiedUnknown, 0)
	table.Forget(detector)
	if !table.Knowledge().Full || len(table.allClaims(64)) != 0 {
		t.Error("a claim past the limit was kept, or is not missed")
	}
	table.say(signals, olcb.InitializationComplete, 0)
	if table.Knowledge().Full {
		t.Error("the table is still full after the node has started anew")
	}
}

func TestFloodOfNewEventsSparesThoseThatRecur(t *testing.T) {
	const flood, favourite = 3 * limits.ReportedEvents, math.MaxUint64
	table := New(1)
	for event := range olcb.EventID(flood) {
		table.reports.add(event*0x0101, tool, epoch.Add(time.Duration(event)))
		if event%(flood/48) == 0 {
			table.say(detector, olcb.EventReport, favourite)
		}
	}
	reports := table.allReports()
	if len(reports) != limits.ReportedEvents || table.Knowledge().Forgotten != flood+1-limits.ReportedEvents {
		t.Errorf("%d reports are kept and %d forgotten", len(reports), table.Knowledge().Forgotten)
	}
	if reports[favourite].Count != 48 || reports[(flood-1)*0x0101].Count != 1 || reports[0].Count != 0 {
		t.Errorf("the recurring event has %+v, the newest %+v, and the oldest %+v", reports[favourite], reports[(flood-1)*0x0101], reports[0])
	}
	for event := range reports {
		if table.reports.add(event, tool, epoch) == 0 {
			t.Fatalf("%s has a row, and is not found", event)
		}
	}
	for event := range olcb.EventID(1000) {
		table.say(tool, olcb.EventReport, favourite-event)
	}
	reports = table.allReports()
	if reports[favourite].Count != 50 || reports[favourite-mostReused].Count != 1 || reports[favourite-mostReused-1].Count != 0 {
		t.Error("a burst in one moment took more rows than it may, or fewer")
	}
}

func TestReportOfAKnownEventAllocatesNothing(t *testing.T) {
	table := New(1)
	both := func() {
		table.say(detector, olcb.EventReport, 7)
		table.say(signals, olcb.EventReport, 7)
	}
	both()
	if testing.AllocsPerRun(100, both) != 0 {
		t.Error("a report allocates")
	}
}

// powerUp has ten buses of 30 boards each identify 150 events that they produce and 150 that they consume.
func powerUp() *Table {
	table := New(1)
	for board := range olcb.NodeID(300) {
		for i := range olcb.EventID(150) {
			table.say(board+1, olcb.ProducerIdentifiedUnknown, olcb.EventID(board)<<16+i)
			table.say(board+1, olcb.ConsumerIdentifiedUnknown, olcb.EventID(board)<<16+150+i)
		}
	}
	return table
}

func BenchmarkPowerUp(b *testing.B) {
	for b.Loop() {
		powerUp()
	}
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / (1 << 20)
	}
	before, table := heap(), powerUp()
	b.ReportMetric(heap()-before, "MiB")
	for i := range olcb.EventID(45_000) {
		table.say(olcb.NodeID(i/150+1), olcb.EventReport, i/150<<16+i%150)
	}
	b.ReportMetric(heap()-before, "MiB-all-reported")
	runtime.KeepAlive(table)
}

func BenchmarkReport(b *testing.B) {
	for name, distinct := range map[string]olcb.EventID{"1,024 known events": 1024, "each a new event": 1 << 40} {
		b.Run(name, func(b *testing.B) {
			table, message := New(1), olcb.Message{MTI: olcb.EventReport, Source: detector, Data: make([]byte, 8)}
			table.Add(detector)
			for event, now := olcb.EventID(0), epoch; b.Loop(); event++ {
				if event%1024 == 0 {
					now = now.Add(time.Millisecond)
				}
				(event & (distinct - 1)).Append(message.Data[:0])
				table.Hear(&message, now)
			}
		})
	}
}

func BenchmarkReadPiece(b *testing.B) {
	table, piece := powerUp(), make([]Claim, 1024)
	for cursor := (ClaimCursor{}); b.Loop(); {
		table.ReadClaims(&cursor, piece)
		if cursor.Done() {
			cursor = ClaimCursor{}
		}
	}
}
