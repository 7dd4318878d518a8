package monitor

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.einride.tech/can"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/view/search"
	"lcbgwd/olcb"
)

var epoch = time.Unix(1_800_000_000, 0)

func newHistory() *History { return NewHistory(func(action func()) { action() }) }

func chosen(t *testing.T, h *History, query Query) (excerpt *Excerpt, records []Record) {
	excerpt, err := h.Excerpt(t.Context(), query)
	if err != nil {
		t.Fatal(err)
	}
	for record := range excerpt.Records(t.Context()) {
		records = append(records, *record)
	}
	if len(records) != excerpt.Count {
		t.Errorf("%d records of an excerpt that counts %d", len(records), excerpt.Count)
	}
	return excerpt, records
}

// hearEvent records what a bus gives for one event report, whose ID is its number.
func hearEvent(h *History, number int, link string) {
	at, frame := epoch.Add(time.Duration(number)*time.Millisecond), can.Frame{ID: 0x195B4123, IsExtended: true, Length: 8}
	binary.BigEndian.PutUint64(frame.Data[:], uint64(number))
	h.Frame(at, "main", link, frame)
	h.Message(at, "main", link, olcb.Message{MTI: olcb.EventReport, Source: panel, Data: frame.Data[:]})
}

func TestHistoryKeepsTheLast200000(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector or an emulator")
	}
	const heard = 300_000
	for clients, want := range map[int]int{1: 200_000, 30: 200_000, 1000: 100_000} {
		h, links := newHistory(), make([]string, clients)
		for i := range links {
			links[i] = fmt.Sprintf("192.168.100.%d:%d", i%256, 40000+i)
		}
		for number := 1; number <= heard; number++ {
			hearEvent(h, number, links[number%clients])
		}
		for _, kind := range []Kind{Messages, Frames} {
			excerpt, err := h.Excerpt(t.Context(), Query{Kind: kind})
			if err != nil || excerpt.Count < want || int(excerpt.From)+excerpt.Count != heard+1 {
				t.Fatalf("%d clients: kept %d of kind %d from %d on (%v), want the last %d", clients, excerpt.Count, kind, excerpt.From, err, want)
			}
		}
	}
}

func randomRecord(random *rand.Rand, at time.Time) Record {
	r := Record{Kind: Kind(random.IntN(2)), At: at}
	if number := random.IntN(600); number > 100 {
		r.Place = Place{[]string{"", "main", "süd"}[number%3], fmt.Sprint(number)}
	}
	data := make([]byte, []int{0, 6, 8, 72, 126, 127, 128, 264, 265, 70_000}[random.IntN(10)])
	for i := range min(len(data), 300) {
		data[i] = byte(random.Uint32())
	}
	if r.Kind == Frames {
		r.Frame = can.Frame{ID: random.Uint32N(1 << 29), Length: uint8(min(len(data), 8)), IsExtended: random.IntN(2) == 0, IsRemote: random.IntN(2) == 0}
		copy(r.Frame.Data[:], data)
		return r
	}
	r.Message = olcb.Message{MTI: olcb.MTI(random.Uint32()), Source: olcb.NodeID(random.Uint64N(1 << 48)), Data: data}
	r.Length = len(data)
	if r.Message.MTI.Addressed() {
		r.Message.Destination = olcb.NodeID(random.Uint64N(1 << 48))
	}
	return r
}

func TestRecordsComeBackAsTheyWereGiven(t *testing.T) {
	random, h, at := rand.New(rand.NewPCG(1, 2)), newHistory(), epoch
	viewers := [...]*Viewer{h.View(Messages), h.View(Frames)}
	var want [2][]Record
	for range 3000 {
		// A Pi's clock is set, in either direction, once it finds a time server.
		steps := []time.Duration{0, 0, time.Microsecond, longestStep * time.Microsecond, (longestStep + 1) * time.Microsecond, -time.Hour}
		at = at.Add(steps[random.IntN(len(steps))])
		r := randomRecord(random, at)
		if r.Kind == Frames {
			h.Frame(at, r.Segment, r.Link, r.Frame)
		} else {
			h.Message(at, r.Segment, r.Link, r.Message)
			r.Message.Data = r.Message.Data[:min(r.Length, 264)]
		}
		r.Serial = Serial(len(want[r.Kind]) + 1)
		want[r.Kind] = append(want[r.Kind], r)
		var live Record
		if missed, ok := viewers[r.Kind].Next(&live); missed != 0 || !ok || !reflect.DeepEqual(r, live) {
			t.Fatalf("the viewer missed %d and got %+v, want %+v", missed, live, r)
		}
	}
	for _, kind := range []Kind{Messages, Frames} {
		if _, got := chosen(t, h, Query{Kind: kind}); !reflect.DeepEqual(want[kind], got) {
			t.Error(cmp.Diff(want[kind], got))
		}
	}
}

func TestExcerptOfTheLastFew(t *testing.T) {
	h := newHistory()
	for number := 1; number <= 10_500; number++ {
		hearEvent(h, number, "can0")
	}
	thousands := func(r *Record) bool { return r.Serial%1000 == 0 }
	for last, want := range map[int]struct {
		count       int
		first, from Serial
		more        bool
	}{0: {10, 1000, 1, false}, 3: {3, 8000, 7001, true}, 10: {10, 1000, 1, false}, 11: {10, 1000, 1, false}} {
		e, records := chosen(t, h, Query{Passes: thousands, Last: last})
		since := epoch.Add(time.Duration(want.from) * time.Millisecond)
		if len(records) != want.count || records[0].Serial != want.first || e.From != want.from || e.More != want.more || !e.Since.Equal(since) {
			t.Errorf("the last %d: %d records from %d, searched from %d at %v, more %v; want %+v",
				last, len(records), records[0].Serial, e.From, e.Since, e.More, want)
		}
	}
	if e, records := chosen(t, newHistory(), Query{Last: 5}); len(records) > 0 || e.From != 1 || !e.Since.IsZero() {
		t.Errorf("an empty history gave %+v", e)
	}
}

// readThrough reads up to a serial number, and checks that each gap is reported exactly.
func readThrough(t *testing.T, viewer *Viewer, last Serial) (missedInAll uint64) {
	var record Record
	for next := viewer.Expected(); next <= last; {
		missed, ok := viewer.Next(&record)
		if !ok {
			continue
		}
		want := next + Serial(missed)
		if record.Serial != want || binary.BigEndian.Uint64(record.Frame.Data[:]) != uint64(want) {
			t.Errorf("after %d missed, got %+v, want frame %d", missed, record, want)
			break
		}
		next, missedInAll = want+1, missedInAll+missed
	}
	return missedInAll
}

func TestViewerStartsAtThePresentAndMayFallBehind(t *testing.T) {
	h := newHistory()
	slow := h.View(Frames)
	hearEvent(h, 1, "can0")
	late := h.View(Frames)
	for number := 2; number <= limits.MonitorRecords+1; number++ {
		hearEvent(h, number, "can0")
	}
	if late.Expected() != 2 || readThrough(t, late, limits.MonitorRecords+1) != 0 {
		t.Error("a viewer within the limit missed records")
	}
	if _, ok := late.Next(new(Record)); ok {
		t.Error("read a record that was never written")
	}
	if readThrough(t, slow, limits.MonitorRecords+1) == 0 {
		t.Error("a viewer past the limit missed nothing")
	}
}

func TestViewerIsToldOfRecordsThatTheOtherKindPushedOut(t *testing.T) {
	h := newHistory()
	viewer := h.View(Frames)
	hearEvent(h, 1, "can0")
	long := olcb.Message{MTI: olcb.StreamData, Data: make([]byte, keptBytes)}
	for range limits.HistoryBytes / keptBytes {
		h.Message(epoch, "", "peer", long)
	}
	if _, ok := viewer.Next(new(Record)); ok {
		t.Fatal("read a frame that is overwritten")
	}
	hearEvent(h, 2, "can0")
	if missed := readThrough(t, viewer, 2); missed != 1 {
		t.Errorf("missed %d", missed)
	}
}

func TestReadersOfAFloodSeeWholeRecordsInOrder(t *testing.T) {
	const total = 400_000
	var lock sync.Mutex
	underLock := func(action func()) {
		lock.Lock()
		defer lock.Unlock()
		action()
	}
	h := NewHistory(underLock)
	var readers sync.WaitGroup
	viewer := h.View(Frames)
	readers.Go(func() { readThrough(t, viewer, total) })
	for number := 1; number <= total; number++ {
		underLock(func() { hearEvent(h, number, "can0") })
		if number == 300_000 {
			readers.Go(func() {
				excerpt, records := chosen(t, h, Query{})
				for i, record := range records {
					if event, _ := record.Message.Event(); Serial(event) != excerpt.From+Serial(i) {
						t.Errorf("record %d after %d is %+v", i, excerpt.From, record)
						return
					}
				}
			})
		}
	}
	readers.Wait()
}

func TestRecordingDoesNotAllocate(t *testing.T) {
	h, links := newHistory(), make([]string, 1000)
	for i := range links {
		links[i] = fmt.Sprint("client ", i)
	}
	message := olcb.Message{MTI: olcb.StreamData, Data: make([]byte, limits.TCPMessageBytes)}
	allocations := testing.AllocsPerRun(10, func() {
		for _, link := range links {
			h.Frame(time.Now(), "main", link, can.Frame{})
			h.Message(time.Now(), "main", link, message)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations for each 1,000 frames and messages", allocations)
	}
}

func TestLongMessageKeepsItsStartAndItsLength(t *testing.T) {
	h, data := newHistory(), bytes.Repeat([]byte{0xAB}, 100_000)
	h.Message(epoch, "", "peer", olcb.Message{MTI: olcb.StreamData, Source: 1, Destination: 2, Data: data})
	clear(data)
	_, records := chosen(t, h, Query{})
	entry := records[0].Entry(testNames)
	if entry.Length != 100_000 || entry.Data != strings.Repeat("AB", 264) || entry.Detail != "stream 171, 99999 bytes" {
		t.Errorf("got %+v", entry)
	}
}

func TestSearchFindsWordsNamesAndIDs(t *testing.T) {
	h := newHistory()
	for range 2 {
		h.Message(epoch, "main", "can0", olcb.Message{MTI: olcb.EventReport, Source: panel, Data: namedEvent.Append(nil)})
		h.Message(epoch, "yard", "can1", olcb.Message{MTI: olcb.EventReport, Source: panel, Data: namedEvent.Append(nil)})
		h.Message(epoch, "", "pc", olcb.Message{MTI: olcb.SimpleNodeInfoRequest, Source: 7, Destination: panel})
	}
	for query, want := range map[string]int{
		"THROAT": 4, "throat -main": 2, "panel": 6, "8c017700": 4, "8C.01.77": 4, "openlcb-tcp request": 2, "- ": 6, "shed": 0,
	} {
		if _, records := chosen(t, h, Query{Passes: Matching(search.Parse(query), testNames)}); len(records) != want {
			t.Errorf("%q found %d, want %d", query, len(records), want)
		}
	}
}

func BenchmarkRecordEvent(b *testing.B) {
	frame := can.Frame{ID: 0x195B4123, IsExtended: true, Length: 8}
	message := olcb.Message{MTI: olcb.EventReport, Source: panel, Data: frame.Data[:]}
	for name, batch := range map[string]int{"in a flood": 1024, "each at its own time": 1} {
		b.Run(name, func(b *testing.B) {
			h, at := newHistory(), time.Now()
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if i&(batch-1) == 0 {
					at = at.Add(time.Millisecond)
				}
				h.Frame(at, "main", "192.168.1.20:50000", frame)
				h.Message(at, "main", "192.168.1.20:50000", message)
			}
		})
	}
}
