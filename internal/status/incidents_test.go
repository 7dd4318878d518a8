package status_test

import (
	"strconv"
	"testing"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

func TestIncidentsAreBoundedAndFade(t *testing.T) {
	var list status.Incidents
	began := time.Unix(0, 0)
	for i := range 2 * limits.Incidents {
		list.Note(strconv.Itoa(i), status.Problem{}, began, time.Hour)
	}
	list.Note(strconv.Itoa(limits.Incidents), status.Problem{}, began.Add(time.Minute), time.Hour)
	if got := len(list.Shown(began.Add(time.Minute))); got != limits.Incidents {
		t.Errorf("%d are shown", got)
	}
	if left := list.Shown(began.Add(limits.IncidentShown)); len(left) != 1 || !left[0].Since.Equal(began) {
		t.Errorf("want only the one that was repeated, got %+v", left)
	}
}

func TestAnIncidentIsNewsAgainOnlyAfterAGap(t *testing.T) {
	var list status.Incidents
	at := func(second int64) time.Time { return time.Unix(second, 0) }
	for _, step := range []struct{ second, since int64 }{{0, 0}, {59, 0}, {118, 0}, {178, 178}} {
		news := list.Note("a board", status.Problem{}, at(step.second), time.Minute)
		if shown := list.Shown(at(step.second)); news != (step.second == step.since) || len(shown) != 1 || !shown[0].Since.Equal(at(step.since)) {
			t.Errorf("at %d s: news is %v, and the list is %+v", step.second, news, shown)
		}
	}
}
