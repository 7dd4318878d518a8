package order

import (
	"slices"
	"strings"
	"testing"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/eventproto"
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

func TestRule2ALinksCommandsStayInOrderWhileOneIsNotReady(t *testing.T) {
	l := newLetters(t)
	l.notReady = "a"
	l.push(1, 10, Command, "a")
	l.push(1, 11, Command, "b")
	l.push(1, 12, Ordinary, "x")
	l.push(2, 20, Command, "y")
	l.wantNext("xy")
	if l.Next() != nil || l.MayPass(Ticket{Flow: 13, From: &l.links[1], Class: Command}) {
		t.Error("a later command may go")
	}
	l.notReady = ""
	l.Wake()
	l.wantLast("ab")
}

func TestRule3CalmLinksKeepTheOrderOfArrivalAndAFloodTakesTurns(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Ordinary, "ab")
	l.push(2, 20, Command, "c")
	l.push(1, 11, Ordinary, "d")
	l.push(3, 30, Command, flood)
	l.push(2, 20, Command, "xy")
	l.wantLast("abcdfxfy" + flood[2:])
}

func TestAFloodingLinksNodesTakeTurnsByWholeMessageAndItsCommandsGetEveryOther(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Ordinary, flood)
	l.push(1, 11, Ordinary, "XXxYy")
	l.push(1, 12, Command, "a")
	l.push(1, 13, Command, "b")
	l.wantLast("afbXXxfYy" + flood[2:])
}

func TestRule4AnnouncementsGoLastUnlessTheirNodeHasMoreToSay(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Announcement, "aa")
	l.push(1, 11, Announcement, "bb")
	l.push(1, 12, Announcement, "cc")
	l.push(2, 20, Ordinary, "x")
	l.push(1, 11, Command, "y")
	l.wantLast("bbxyacac")
}

func TestRule5AStopOvertakesALongQueueEvenItsOwnNodesAndKeepsItsPlaceInAShortOne(t *testing.T) {
	l := newLetters(t)
	l.push(1, 10, Resume, "c")
	l.push(1, 11, Command, "e")
	l.push(1, 11, Stop, "s")
	l.wantLast("ces")
	l.push(1, 10, Command, flood)
	l.push(1, 11, Command, "e")
	l.push(1, 11, Stop, "s")
	l.push(1, 10, Stop, "t")
	l.wantLast("st" + flood + "e")
}

func TestAStopInterruptsAnyMessageButAnEventWithPayload(t *testing.T) {
	for class, want := range map[Class]string{Ordinary: "sAa", Command: "Aas"} {
		l := newLetters(t)
		l.push(1, 10, class, "AAa"+flood)
		l.wantNext("A")
		l.push(2, 20, Stop, "s")
		l.wantLast(want + flood)
	}
}

func TestRemovingACommandFreesThoseBehindIt(t *testing.T) {
	l := newLetters(t)
	l.notReady = "a"
	l.push(1, 10, Command, "a")
	l.push(1, 11, Command, "b")
	l.push(1, 10, Command, "a")
	l.push(1, 12, Command, "c")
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

func TestWhatAStopHasOvertakenIsFollowedByTheLatestWord(t *testing.T) {
	var w LastWord
	const layout = Subject(eventproto.EmergencyStop)
	w.Leaves(Stop, layout, 5, []byte("stop"))
	for train := range Subject(2 * limits.StoppedTrains) {
		w.Leaves(Stop, 1+train, 10+clock.Moment(train), nil)
	}
	var got []string
	for _, resume := range []struct {
		arrival clock.Moment
		data    string
	}{{1, "fast"}, {2, "slow"}, {6, "slow"}, {3, "fast"}, {4, "slow"}} {
		got = append(got, string(w.Leaves(Resume, layout, resume.arrival, []byte(resume.data))))
	}
	if !slices.Equal(got, []string{"stop", "stop", "", "slow", ""}) || len(w.subjects) > limits.StoppedTrains {
		t.Errorf("got %q, with %d remembered", got, len(w.subjects))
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
	l.push(1, 11, Stop, "s")
	l.wantNext("")
	l.notReady, asked = "a", ""
	l.WakeFlow(11)
	l.wantNext("bs")
	if strings.Contains(asked, "a") {
		t.Errorf("asked about %q", asked)
	}
}
