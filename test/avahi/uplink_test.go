//go:build integration && linux

package avahi

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/test/internal/program"
)

const noHub = "down: waiting for a hub to appear on the network"

// named returns the top of a file. The machines share an identity, so each gateway needs an ID.
func named(name string, id int) string {
	return fmt.Sprintf("name = %q\nnode_id = '05.01.01.01.8C.%02X'\n", name, id)
}

// module listens, and joins a hub.
func module(connect string) string {
	return named("A module", 1) + fmt.Sprintf("http.listen = 12020\nsegment.main = {listen = 12021, connect = %q}\n", connect)
}

func (m machine) startHub(name string, port int) gateway {
	m.t.Helper()
	return m.startGateway(name+".toml", named(name, port%100)+fmt.Sprint("segment.main.listen = ", port))
}

func TestAnyHubButItselfIsJoinedOnceThereIsOne(t *testing.T) {
	pi, club := newNetwork(t)
	g := pi.startGateway("lcbgwd.toml", module("mdns:")+"segment.yard.listen = 12022\nopenlcb_tcp.listen = 12000")
	pi.awaitUplink("down: finding hubs needs Avahi: install and start avahi-daemon")
	pi.startDBus()
	pi.startAvahi()
	club.startGateway("other.toml", named("Other protocol", 2)+"openlcb_tcp.listen = 12000")
	g.AwaitOutput(`(?s)(published a listener.*){3}`)
	pi.awaitUplink(noHub)

	// It has the port of the gateway's own listener, on another machine.
	club.startHub("Club hub", 12021)
	pi.awaitUplink("up: Club hub at 10.0.0.2:12021")
	g.WantCount("INFO  connected", 1)
}

func TestAnotherHubOnTheSameMachineIsJoined(t *testing.T) {
	pi, _ := newRunningNetwork(t)
	pi.startHub("JMRI", 12030)
	pi.startGateway("lcbgwd.toml", module("mdns:")).AwaitOutput(`connected .*peer="JMRI at .*:12030"`)
}

func TestANamedHubIsAwaitedAndFollowedToANewAddress(t *testing.T) {
	pi, club := newRunningNetwork(t)
	club.startHub("Attic", 12030)
	g := pi.startGateway("lcbgwd.toml", module("mdns:club hub"))
	pi.awaitUplink(`down: waiting for the hub "club hub"; the network has only "Attic"`)
	hub := club.startHub("Club hub", 12031)
	pi.awaitUplink("up: Club hub at 10.0.0.2:12031")

	// A hub that is killed leaves without a word of its own.
	hub.Stop(syscall.SIGKILL)
	club.run("ip", "address", "delete", "10.0.0.2/24", "dev", "eth0")
	club.run("ip", "address", "add", "10.0.0.77/24", "dev", "eth0")
	club.startHub("Club hub", 12032)
	pi.awaitUplink("up: Club hub at 10.0.0.77:12032")

	g.reload(module("mdns:Attic"))
	pi.awaitUplink("up: Attic at 10.0.0.77:12030")
}

func TestTheLastGoodHubIsPreferredUntilItStaysAway(t *testing.T) {
	pi, club := newRunningNetwork(t)
	hub := club.startHub("Yard", 12031)
	g := pi.startGateway("lcbgwd.toml", module("mdns:"))
	pi.awaitUplink("up: Yard at 10.0.0.2:12031")
	club.startHub("Attic", 12030)
	awaitGoodConnection(pi)

	hub.Stop(syscall.SIGTERM)
	hub = club.startHub("Yard", 12032)
	pi.awaitUplink("up: Yard at 10.0.0.2:12032")
	g.WantCount(`peer="Attic`, 0)
	hub.Stop(syscall.SIGTERM)
	pi.awaitUplink("up: Attic at 10.0.0.2:12030")
}

// awaitGoodConnection waits until the uplink has lasted too long to have been a refusal.
func awaitGoodConnection(m machine) {
	program.Await(m.t, func() error {
		if age := time.Since(m.status().Segments[0].Links[0].Since); age < 3*time.Second {
			return fmt.Errorf("the uplink is %v old", age)
		}
		return nil
	})
}

func TestAHubThatRefusesIsPassedOver(t *testing.T) {
	pi, club := newRunningNetwork(t)
	club.startGateway("closed.toml", named("Attic", 2)+"allow = '127.0.0.1'\nsegment.main.listen = 12030").AwaitOutput("published")
	club.start("avahi-publish", "--service", "Barn", "_openlcb-can._tcp", "1").AwaitOutput("Established")
	club.startHub("Yard", 12031)
	pi.startGateway("lcbgwd.toml", module("mdns:"))
	pi.awaitUplink("up: Yard at 10.0.0.2:12031")
}

func TestAHubIsJoinedOverLinkLocalIPv6Alone(t *testing.T) {
	pi, club := newRunningNetwork(t)
	for _, m := range []machine{pi, club} {
		m.run("ip", "address", "flush", "dev", "eth0", "scope", "global")
	}
	club.startHub("Club hub", 12031)
	pi.startGateway("lcbgwd.toml", module("mdns:")).AwaitOutput(`connected .*peer="Club hub at \[fe80::.*%eth0\]:12031"`)
}

func TestTwoGatewaysThatFindEachOtherEndWithOneOpenPath(t *testing.T) {
	for protocol, links := range map[string]string{
		"GridConnect": "segment.main = {listen = 12021, connect = 'mdns:'}",
		"OpenLCB-TCP": "segment.main.listen = 12021\nopenlcb_tcp = {listen = 12000, connect = 'mdns:'}",
	} {
		t.Run(protocol, func(t *testing.T) {
			east, west := newRunningNetwork(t)
			east.startGateway("lcbgwd.toml", named("East", 1)+"http.listen = 12020\n"+links)
			west.startGateway("lcbgwd.toml", named("West", 2)+"http.listen = 12020\n"+links)
			program.Await(t, func() error {
				links := append(east.links(), west.links()...)
				ends := map[status.LinkState]int{}
				for _, link := range links {
					ends[link.State]++
				}
				if ends[status.LinkUp] != 3 || ends[status.LinkBlocked] != 1 {
					return fmt.Errorf("want two connections with one end blocked, got %+v", links)
				}
				return nil
			})
			a, b := east.connect("12021"), west.connect("12021")
			a.send(":X10701AAAN02000000000A;:X19100AAAN02000000000A;:X195B4AAAN000000000000000A;")
			b.AwaitOutput("N000000000000000A;")
			b.send(":X10701BBBN02000000000B;:X19100BBBN02000000000B;:X195B4BBBN000000000000000B;")
			a.AwaitOutput("N000000000000000B;")
			// A copy on a second path would be there by the end of another round trip.
			a.send(":X195B4AAAN000000000000000C;")
			b.AwaitOutput("N000000000000000C;")
			b.send(":X195B4BBBN000000000000000D;")
			a.AwaitOutput("N000000000000000D;")
			b.WantCount("N000000000000000A;", 1)
			a.WantCount("N000000000000000B;", 1)
			a.WantCount("N000000000000000A;", 0)
		})
	}
}

func TestAnUnpublishedListenerStillServes(t *testing.T) {
	pi, client := newRunningNetwork(t)
	file := basement + "segment.yard = {listen = 12022, publish = false}\nopenlcb_tcp = {listen = 12000, publish = false}"
	g := pi.startGateway("lcbgwd.toml", file)
	client.awaitServices(basementService)
	pi.connect("12022")
	g.AwaitOutput("connected .* on segment yard")
	g.WantCount("published a listener", 1)

	g.reload(strings.ReplaceAll(file, "false", "true"))
	client.awaitServices("Basement (main), _openlcb-can._tcp, pi.local:12021",
		"Basement (yard), _openlcb-can._tcp, pi.local:12022", "Basement, _openlcb-hub._tcp, pi.local:12000")
	g.reload(file)
	client.awaitServices(basementService)
}
