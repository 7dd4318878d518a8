//go:build integration && linux

package avahi

import (
	"errors"
	"strings"
	"syscall"
	"testing"

	"lcbgwd/test/internal/program"
)

// reaches reports whether lcbgwd status gets through to an address.
func (m machine) reaches(address string) bool {
	return m.command(daemonPath(), "status", "--url", address).Run() == nil
}

func TestTheDefaultAllowFollowsTheMachinesIPv6Networks(t *testing.T) {
	t.Parallel()
	pi, laptop := newMachine(t, "pi"), newMachine(t, "laptop")
	wire(pi, laptop, 0)
	ip := func(m machine, words string) { m.run(append([]string{"ip"}, strings.Fields(words+" dev eth0")...)...) }
	g := pi.startGateway("lcbgwd.toml", basement+"http.listen = 12020")

	// The provider's prefix comes after the start, and the Pi's address from DHCPv6.
	ip(pi, "address add 2001:db8:1::1/128")
	ip(pi, "route add 2001:db8:1::/64")
	ip(laptop, "address add 2001:db8:1::abcd/64")
	if !laptop.reaches("2001:db8:1::1") {
		t.Error("the home's own network is refused")
	}

	// The Pi moves to a new prefix. The old one is someone else's now, and still routed.
	ip(pi, "address delete 2001:db8:1::1/128")
	ip(pi, "address add 2001:db8:2::1/64")
	ip(laptop, "route add 2001:db8:2::/64")
	ip(pi, "address add 203.0.113.1/24")
	ip(laptop, "address add 203.0.113.2/24")
	if laptop.reaches("2001:db8:2::1") || laptop.reaches("203.0.113.1") {
		t.Error("a stranger or a public IPv4 neighbour got in")
	}
	problems := pi.status().Problems
	if len(problems) != 2 || !strings.HasSuffix(problems[1].Advice, `allow = ["local", "2001:db8:1::/64"]`) {
		t.Fatalf("got %+v", problems)
	}
	_, line, _ := strings.Cut(problems[1].Advice, "reload: ")
	g.reload(line + basement + "http.listen = 12020")
	g.AwaitOutput("reloaded")
	if !laptop.reaches("2001:db8:2::1") {
		t.Errorf("%s does not let it in", line)
	}

	// That line follows the next prefix too, which a list without "local" does not.
	ip(pi, "address add 2001:db8:3::1/64")
	ip(laptop, "address add 2001:db8:3::2/64")
	if !laptop.reaches("2001:db8:3::1") {
		t.Errorf("%s does not follow the machine's networks", line)
	}
	g.reload(strings.Replace(line, "local", "127.0.0.1", 1) + basement + "http.listen = 12020")
	program.Await(t, func() error {
		if laptop.reaches("2001:db8:3::1") {
			return errors.New("a network outside the list gets in")
		}
		return nil
	})
}

func TestWithoutAFileThePageTakesWhicheverPortIsFree(t *testing.T) {
	for name, args := range map[string][]string{"the daemon": nil, "the demo": {"demo"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pi := newMachine(t, "pi")
			pi.run("sh", "-ec", "[ ! -e /etc/lcbgwd ] || mount -t tmpfs tmpfs /etc/lcbgwd")
			expectPort := func(port string) {
				daemon := pi.start(append([]string{daemonPath()}, args...)...)
				daemon.AwaitOutput(`listening address=\S*:` + port + ` for="the status page`)
				pi.status()
				pi.start(daemonPath(), "monitor").AwaitOutput("Monitoring http://127.0.0.1:" + port)
				daemon.Stop(syscall.SIGTERM)
			}
			expectPort("12080")
			pi.write("index.html", "<title>My JMRI Railroad</title>")
			pi.start("busybox", "httpd", "-f", "-p", "12080", "-h", "/run")
			program.Await(t, func() error { return pi.command("bash", "-c", ": <>/dev/tcp/127.0.0.1/12080").Run() })
			expectPort("12020")
		})
	}
}
