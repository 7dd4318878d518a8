package events

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/host/eventnames"
	"lcbgwd/internal/view/search"
	"lcbgwd/olcb"
)

const detector, signals, logger olcb.NodeID = 0xA1, 0xA2, 0xA3

type layout struct {
	*Catalog
	table *eventtable.Table
	turns int
}

func newLayout() *layout {
	l := &layout{table: eventtable.New(1)}
	l.Catalog = NewCatalog(func(read func(*eventtable.Table)) {
		l.turns++
		read(l.table)
	})
	return l
}

func (l *layout) say(source olcb.NodeID, mti olcb.MTI, event olcb.EventID) {
	l.table.Add(source)
	l.table.Hear(&olcb.Message{MTI: mti, Source: source, Data: event.Append(nil)}, time.Unix(100, 0))
}

// lines leaves out the zeros that all IDs here start with.
func (l *layout) lines(t *testing.T, query Query, skipped, limit int) (lines []string) {
	list, err := l.List(t.Context(), query)
	if err != nil {
		t.Fatal(err)
	}
	for e := range list.Events(t.Context(), skipped, limit) {
		if e.LastSeen.Equal(time.Unix(100, 0)) != (e.Count > 0) {
			t.Errorf("%+v has the wrong time", e)
		}
		line := fmt.Sprintln(e.ID, e.RangeEnd, e.Name, e.Meaning, e.Producers, e.Consumers, e.Count)
		lines = append(lines, strings.Join(strings.Fields(strings.ReplaceAll(line, "00.00.00.00.00.", "")), " "))
	}
	return lines
}

func TestList(t *testing.T) {
	file := filepath.Join(t.TempDir(), "names.csv")
	if err := os.WriteFile(file, []byte("0000000000000101,Block 10\n0000000000000900,Block 9\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	names, _, err := eventnames.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	l := newLayout()
	l.say(detector, olcb.ProducerIdentifiedUnknown, 0x0101)
	l.say(detector, olcb.EventReport, 0x0101)
	l.say(signals, olcb.ConsumerIdentifiedValid, 0x0101)
	l.say(signals, olcb.ConsumerRangeIdentified, 0x0100) // 01.00 to 01.FF
	l.say(logger, olcb.ConsumerRangeIdentified, 0x010F)  // 01.00 to 01.0F
	l.say(detector, 0x0524, 0x02FF)                      // 02.00 to 02.FF
	l.say(detector, olcb.EventReport, 0x0110)
	l.say(logger, olcb.EventReport, 0x0200)
	l.say(logger, olcb.EventReport, 0x0100_0000_0000_FFFD)
	all := []string{
		"00.09.00 Block 9 [] [] 0",
		"00.01.01 Block 10 [A1] [A2 A3] 1",
		"00.01.00 00.01.FF [] [A2] 0",
		"00.01.00 00.01.0F [] [A2 A3] 0",
		"00.01.10 [A1] [A2] 1",
		"00.02.00 00.02.FF [A1] [] 0",
		"00.02.00 [A1 A3] [] 1",
		"01.FF.FD emergency stop [A3] [] 1",
	}
	nodeName := func(id olcb.NodeID) string { return map[olcb.NodeID]string{signals: "Yard signals"}[id] }
	for name, test := range map[string]struct {
		words          string
		unconsumed     bool
		skipped, limit int
		want           []string
	}{
		"all":           {want: all},
		"a page":        {skipped: 2, limit: 3, want: all[2:5]},
		"past the end":  {skipped: 99},
		"unconsumed":    {unconsumed: true, want: all[6:]},
		"a name":        {words: "BLOCK", want: all[:2]},
		"a meaning":     {words: "stop", unconsumed: true, want: all[7:]},
		"a node's name": {words: "yard -block", want: all[2:5]},
		"an ID":         {words: "0110", want: all[4:5]},
	} {
		query := Query{Words: search.Parse(test.words), Unconsumed: test.unconsumed, Names: names, NodeName: nodeName}
		if diff := cmp.Diff(test.want, l.lines(t, query, test.skipped, test.limit)); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestBothFormsOfTheRangeOfAllEvents(t *testing.T) {
	l := newLayout()
	l.say(signals, olcb.ConsumerRangeIdentified, 0)
	l.say(logger, olcb.ConsumerRangeIdentified, 1<<64-1)
	if got := l.Recent().Consumers(1 << 63); !slices.Equal(got, []olcb.NodeID{signals, logger}) {
		t.Errorf("got %v", got)
	}
	if got := l.lines(t, Query{}, 0, 0); !slices.Equal(got, []string{"00.00.00 FF.FF.FF.FF.FF.FF.FF.FF [] [A2 A3] 0"}) {
		t.Errorf("got %q", got)
	}
}

func TestIndexIsSharedUntilTheClaimsChangeOrNoOneLooks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLayout()
		l.say(signals, olcb.ConsumerIdentifiedValid, 1)
		first := l.Recent()
		l.say(signals, olcb.EventReport, 1)
		time.Sleep(time.Second)
		if l.Recent() != first {
			t.Error("a report made a new index")
		}
		l.table.Forget(signals)
		time.Sleep(time.Second)
		if len(l.Recent().Consumers(1)) != 0 {
			t.Error("a node that has left still consumes")
		}
		time.Sleep(unused)
		synctest.Wait()
		if l.index != nil {
			t.Error("an index that no one uses is kept")
		}
	})
}

func largeLayout() *layout {
	l := newLayout()
	for event := range olcb.EventID(100_000) {
		l.say(olcb.NodeID(1+event/300), olcb.ProducerIdentifiedUnknown, event*0x10001)
		l.say(olcb.NodeID(1+event/300), olcb.EventReport, event*0x10001)
		if event > 0 {
			l.say(olcb.NodeID(1+event%300), olcb.ConsumerIdentifiedUnknown, event*0x10001)
		}
	}
	return l
}

func TestLargeTableIsReadInPieces(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector or an emulator")
	}
	l := largeLayout()
	if list, err := l.List(t.Context(), Query{}); err != nil || list.Len() != 100_000 || l.turns < 299_999/pieceLength {
		t.Errorf("%d events in %d turns at the lock, %v", list.Len(), l.turns, err)
	}
	if got := l.lines(t, Query{Unconsumed: true}, 0, 0); !slices.Equal(got, []string{"00.00.00 [01] [] 1"}) {
		t.Errorf("got %q", got)
	}
}

func BenchmarkList(b *testing.B) {
	l := largeLayout()
	for name, words := range map[string]search.Words{"of 100,000": nil, "searching 100,000": {"yard"}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := l.List(b.Context(), Query{Words: words, NodeName: olcb.NodeID.String}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestTheEventsOfOneNodeWithTheirStates(t *testing.T) {
	l := newLayout()
	l.say(detector, 0x0544, 1)
	l.say(detector, 0x0545, 2)
	l.say(detector, olcb.EventReport, 3)
	l.say(logger, 0x0544, 4)
	l.say(signals, olcb.ConsumerRangeIdentified, 0x01) // 00 and 01
	for want, query := range map[string]Query{
		"01 valid A1; 02 invalid A1; 03; ": {Producers: []olcb.NodeID{detector}},
		"00; 01 valid A1; ":                {Consumers: []olcb.NodeID{signals}},
		"":                                 {Producers: []olcb.NodeID{logger}, Consumers: []olcb.NodeID{signals}},
	} {
		list, err := l.List(t.Context(), query)
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		for e := range list.Events(t.Context(), 0, 0) {
			got += strings.TrimSpace(fmt.Sprintln(e.ID[21:], e.State, strings.TrimLeft(e.StateFrom, "0."))) + "; "
			if e.StateAt.Equal(time.Unix(100, 0)) != (e.State != "") {
				t.Errorf("%+v has the wrong time", e)
			}
		}
		if got != want {
			t.Errorf("%+v: got %q, want %q", query, got, want)
		}
	}
}
