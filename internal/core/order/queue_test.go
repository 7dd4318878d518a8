package order

import (
	"strings"
	"testing"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
)

// letters is a queue of letters. An upper-case one is joined to the next.
type letters struct {
	*Queue[rune]
	testing.TB
	links    [4]link.Link
	notReady string
}

func newLetters(t *testing.T) *letters {
	l := &letters{TB: t}
	l.Queue = NewQueue(func(letter *rune) bool { return !strings.ContainsRune(l.notReady, *letter) })
	return l
}

func (l *letters) push(from int, flow Flow, class Class, text string) {
	for _, letter := range text {
		l.Push(Ticket{Flow: flow, From: &l.links[from], Class: class, Joined: letter >= 'A' && letter <= 'Z'}, letter)
	}
}

func (l *letters) wantNext(want string) {
	l.Helper()
	got := ""
	for next := l.Next(); next != nil && len(got) < len(want); next = l.Next() {
		got += string(*next)
		l.Pop()
	}
	if got != want {
		l.Errorf("got %q, want %q", got, want)
	}
}

func (l *letters) wantLast(want string) {
	l.Helper()
	l.wantNext(want)
	if l.Size() != 0 {
		l.Errorf("%d entries stay behind", l.Size())
	}
}

var flood = strings.Repeat("f", limits.BusFairShare+1)

func TestRule1ALinksCommandsStayInOrderWhileOneIsNotReady(t *testing.T) {
	l := newLetters(t)
	l.notReady = "a"
	l.push(1, 10, Report, "a")
	l.push(1, 11, Report, "b")
	l.push(1, 12, Ordinary, "x")
	l.push(2, 20, Report, "y")
	l.wantNext("xy")
	if l.Next() != nil || l.MayPass(Ticket{Flow: 13, From: &l.links[1], Class: Report}) {
		t.Error("a later command may go")
	}
	l.notReady = ""
	l.Wake()
	l.wantLast("ab")
}

func TestRule3CalmLinksKeepTheOrderOfArrivalAndAFloodTakesTurns(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Ordinary, "ab")
	l.push(2, 20, Report, "c")
	l.push(1, 11, Ordinary, "d")
	l.push(3, 30, Report, flood)
	l.push(2, 20, Report, "xy")
	l.wantLast("abcdfxfy" + flood[2:])
}

func TestAFloodingLinksNodesTakeTurnsByWholeMessageAndItsCommandsGetEveryOther(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Ordinary, flood)
	l.push(1, 11, Ordinary, "XXxYy")
	l.push(1, 12, Report, "a")
	l.push(1, 13, Report, "b")
	l.wantLast("afbXXxfYy" + flood[2:])
}

func TestRule3AnnouncementsKeepTheirPlaceUntilTheirLinkFloods(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Announcement, "aaa")
	l.push(1, 11, Report, "x")
	l.push(2, 20, Report, "y")
	l.wantLast("aaaxy")
	l.push(1, 10, Announcement, "aa")
	l.push(1, 11, Announcement, "bb")
	l.push(1, 12, Announcement, flood)
	l.push(2, 20, Ordinary, "x")
	l.wantLast("xabfab" + flood[1:])
}

func TestRule1ANodesReportTakesItsAnnouncementsAlongInAFlood(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Announcement, flood)
	l.push(1, 11, Announcement, "bb")
	l.push(1, 11, Report, "y")
	l.wantLast("bfbfy" + flood[2:])
}

func TestRule2TrainCommandsKeepTheirOrderAcrossLinksThoughOneFloods(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Report, flood)
	l.push(1, 10, TrainCommand, "a")
	l.push(2, 20, TrainCommand, "b")
	l.push(3, 30, Report, "x")
	l.wantLast("fx" + flood[1:] + "ab")
}

func TestRule2NothingOfItsKindPassesACommandThatIsNotReady(t *testing.T) {
	for held, stop := range map[Class]Class{TrainCommand: TrainStop, LayoutClear: LayoutStop} {
		l := newLetters(t)
		l.notReady = "a"
		l.push(1, 10, held, "a")
		if l.MayPass(Ticket{Flow: 20, Class: stop}) || !l.MayPass(Ticket{Flow: 10, Class: TrainStop + LayoutStop - stop}) {
			t.Errorf("the wrong stop may pass class %d", held)
		}
		l.push(2, 20, stop, "s")
		l.push(2, 20, Ordinary, "t")
		l.push(3, 30, Report, "x")
		l.wantNext("x")
		l.notReady = ""
		l.Wake()
		l.wantLast("ast")
	}
}

func TestRule4AStopPassesALongQueueEvenItsOwnNodesAndKeepsItsPlaceInAShortOne(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Announcement, "c")
	l.push(1, 11, Report, "e")
	l.push(1, 11, LayoutStop, "s")
	l.wantLast("ces")
	l.push(1, 10, Report, flood)
	l.push(1, 11, Report, "e")
	l.push(1, 11, TrainStop, "s")
	l.push(1, 10, TrainStop, "t")
	l.wantLast("st" + flood + "e")
}

func TestRule4AStopTakesAlongAllThatMustPrecedeIt(t *testing.T) {
	l := newLetters(t)
	l.push(3, 30, Ordinary, flood)
	l.push(1, 10, Announcement, "a")
	l.push(1, 10, Report, "e")
	l.push(1, 11, TrainCommand, "v")
	l.push(1, 11, Report, "z")
	l.push(2, 20, TrainStop, "s")
	l.wantNext("aevs")
}

func TestAStopInterruptsAnyMessageButAnEventWithPayload(t *testing.T) {
	for class, want := range map[Class]string{Ordinary: "sAa", Report: "Aas"} {
		l := newLetters(t)
		l.push(1, 10, class, "AAa"+flood)
		l.wantNext("A")
		l.push(2, 20, LayoutStop, "s")
		l.wantLast(want + flood)
	}
}

func TestRemovingACommandFreesThoseBehindIt(t *testing.T) {
	l := newLetters(t)
	l.notReady = "a"
	l.push(1, 10, Report, "a")
	l.push(1, 11, Report, "b")
	l.push(1, 10, Report, "a")
	l.push(1, 12, Report, "c")
	l.wantNext("")
	if removed := l.Remove(func(letter *rune) bool { return *letter == 'a' }); removed != 2 {
		t.Errorf("%d were removed", removed)
	}
	l.wantLast("bc")
}

func TestMergedFlowsKeepTheOrderOfArrival(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Announcement, "a")
	l.push(2, 11, Ordinary, "b")
	l.push(1, 10, Announcement, "c")
	l.Merge(11, 10)
	l.push(2, 10, Ordinary, "d")
	l.wantLast("abcd")
}

func TestClassesFollowEventIdentifiersAndTrainControl(t *testing.T) {
	for text, want := range map[string]Class{
		":X195B4AAAN010000000000FFFF;": LayoutStop, ":X195B4AAAN010000000000FFFD;": LayoutStop,
		":X195B4AAAN010000000000FFFE;": LayoutClear, ":X195B4AAAN010000000000FFFC;": LayoutClear,
		":X195B4AAAN010000000000FFFB;": Report, ":X19F16AAAN010000000000FFFF;": Report,
		":X195EBAAAN0BBB02;": TrainStop, ":X195EBAAAN0BBB82;": TrainStop,
		":X195EBAAAN0BBB004000;": TrainCommand, ":X195EBAAAN2BBB02;": TrainCommand, ":X195EBAAAN0B;": TrainCommand,
		":X19544AAAN010000000000FFFF;": Announcement, ":X191E9AAAN0BBB02;": Ordinary, ":X10701AAAN02000000000A;": Ordinary,
	} {
		frame := layertest.Frame(text)
		header := frames.Parse(&frame)
		if got := ClassifyFrame(&frame, &header); got != want {
			t.Errorf("%s has class %d, want %d", text, got, want)
		}
	}
}

func TestWakingOneFlowLooksAtNoOther(t *testing.T) {
	l, asked := newLetters(t), ""
	l.ready = func(letter *rune) bool {
		asked += string(*letter)
		return !strings.ContainsRune(l.notReady, *letter)
	}
	l.notReady = "abs"
	l.push(1, 10, Ordinary, "a")
	l.push(1, 11, Ordinary, "b")
	l.push(1, 11, Report, "s")
	l.wantNext("")
	l.notReady, asked = "a", ""
	l.WakeFlow(11)
	l.wantNext("bs")
	if strings.Contains(asked, "a") {
		t.Errorf("asked about %q", asked)
	}
}
