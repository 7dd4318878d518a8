//go:build integration

package overview_test

import (
	"testing"
	"time"
)

func TestADeadBoardOfALargeMeetIsOnTheHubsPageWithin90Seconds(t *testing.T) {
	meet{groups: 30, boards: 30, fanOut: 30, baseline: time.Minute}.play(t, 400*time.Second)
}
