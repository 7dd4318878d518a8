//go:build integration

package overview_test

import (
	"testing"
	"time"
)

func TestADeadBoardOfALargeMeetIsOnTheHubsPageWithin90Seconds(t *testing.T) {
	for _, m := range []meet{{groups: 30, boards: 30, fanOut: 30}, {groups: 30, boards: 30, fanOut: 3}} {
		t.Run(m.String(), func(t *testing.T) { m.play(t, 5*time.Minute) })
	}
}
