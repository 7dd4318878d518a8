//go:build integration

package overview_test

import (
	"testing"
	"time"
)

func TestADeadBoardOfALargeMeetIsOnTheHubsPageWithin90Seconds(t *testing.T) {
	meet{groups: 30, boards: 30, fanOut: 30}.play(t, 2*time.Minute)
}
