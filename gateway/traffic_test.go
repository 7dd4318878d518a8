package gateway

import (
	"net"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

func scaled(count int) int {
	if testing.Short() {
		return count / 20
	}
	return count
}

func TestEventsAndDatagramsCrossBetweenAllKindsOfLink(t *testing.T) {
	for _, path := range [][2]string{{"main", "main"}, {"main", "yard"}, {"main", "tcp"}, {"tcp", "main"}, {"tcp", "tcp"}} {
		t.Run(path[0]+" to "+path[1], func(t *testing.T) {
			g := start(t, twoSegments())
			audience := g.gather(path[0], path[1], 2)
			_, err := audience.Flood(scaled(50_000))
			must(t, err)
			audience.Close()
			_, err = g.gather(path[0], path[1], 1).ReadConfiguration(100)
			must(t, err)
		})
	}
}

func TestAMillionFramesPassAClientThatNeverReads(t *testing.T) {
	g := start(t, twoSegments())
	g.dial("main")
	_, err := g.gather("main", "main", 3).Flood(max(scaled(1_000_000), 250_000))
	must(t, err)
	if got := g.status().Counters.Disconnects; got[status.DisconnectStuck] != 1 || !g.has(status.ProblemClientDropped) {
		t.Errorf("the disconnects are %v", got)
	}
}

func TestTenThousandConnectionsUnderLoadLeaveNothing(t *testing.T) {
	descriptors := func() int {
		entries, _ := os.ReadDir("/proc/self/fd")
		return len(entries)
	}
	g := start(t, twoSegments())
	goroutines, files := runtime.NumGoroutine(), descriptors()
	audience := g.gather("main", "yard", 1)
	var visitors sync.WaitGroup
	const visitorCount = 4
	visits := scaled(10_000) / visitorCount
	for visitor := range visitorCount {
		address, greeting := g.address("main"), nodeA
		if visitor%2 == 0 {
			address, greeting = g.address("tcp"), tcpNode
		}
		visitors.Go(func() {
			for range visits {
				conn, err := net.Dial("tcp", address)
				if err != nil {
					t.Error(err)
					return
				}
				// The gateway may have refused it, which the count below allows for.
				_, _ = conn.Write([]byte(greeting))
				conn.Close()
			}
		})
	}
	_, err := audience.Flood(scaled(200_000))
	visitors.Wait()
	must(t, err)
	audience.Close()

	// A proxy outlasts its node for a while. There are the two visiting nodes, and the flood's sender.
	const mostProxies = 3
	await(t, "all to be gone", func() bool {
		st := g.status()
		ended := st.Counters.Disconnects[status.DisconnectClosed] + st.Counters.Refusals[status.RefusalConnections]
		return ended == uint64(visits*visitorCount+2) && st.Nodes == 1 &&
			!slices.ContainsFunc(st.Segments, func(s status.Segment) bool {
				return s.Aliases != status.Aliases{Defined: min(s.Aliases.Defined, 1+mostProxies), Stock: limits.AliasStock} || len(s.Links) > 0
			}) && runtime.NumGoroutine() <= goroutines && descriptors() <= files
	})
}

func TestAnUplinkDialsUntilItsPeerIsThereAndAgainAfterItHasGone(t *testing.T) {
	for _, protocol := range []string{"main", "tcp"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			hubSettings, settings := twoSegments(), twoSegments()
			hubSettings.NodeID++
			hub := start(t, hubSettings)
			if address := hub.address(protocol); protocol == "tcp" {
				hubSettings.OpenLCBTCP.Listen, settings.OpenLCBTCP.Connect = address, []string{address}
			} else {
				hubSettings.Segments[0].Listen, settings.Segments[0].Connect = address, []string{address}
			}
			hub.Close()
			g := start(t, settings)
			g.awaitLog("not connected")
			for range 2 {
				hub = start(t, hubSettings)
				g.awaitProblem(status.ProblemUplinkDown, false)
				near, far := g.dial("yard"), hub.dial("yard")
				near.send(nodeA)
				far.until(":X19100...N02000000000A;")
				hub.Close()
				g.awaitProblem(status.ProblemUplinkDown, true)
			}
		})
	}
}

func TestAnUplinkToItselfIsBlocked(t *testing.T) {
	settings := twoSegments()
	g := start(t, settings)
	settings.OpenLCBTCP.Connect, settings.Segments[0].Connect = []string{g.address("tcp")}, []string{g.address("main")}
	must(t, g.reloadWith(settings))
	await(t, "two loops", func() bool { return g.status().Counters.Loops >= 2 })
	_, err := g.gather("main", "yard", 1).Flood(1000)
	must(t, err)
}

func TestCloseSendsWhatIsQueuedAndThenReleasesTheAliases(t *testing.T) {
	g := start(t, twoSegments())
	client := g.dial("main")
	g.dial("tcp").send(tcpNode)
	await(t, "the node", func() bool { return g.status().Nodes == 2 })
	client.until(":X19100...N030000000001;")
	g.Close()
	if lines := strings.Join(client.until(":X10703...N050101018C00;"), ""); !strings.Contains(lines, "N030000000001;") {
		t.Errorf("the proxy was not released first: %s", lines)
	}
	client.expectClosed()
	if strings.Contains(g.logText(), "WARN") {
		t.Error("a clean run logs a warning")
	}
}
