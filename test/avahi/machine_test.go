//go:build integration && linux

package avahi

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"lcbgwd/test/internal/program"
)

// machine has a network, a /run and a host name of its own.
type machine struct {
	t   *testing.T
	pid string
}

func newMachine(t *testing.T, name string) machine {
	holder := program.Start(t, exec.Command("unshare", "--net", "--mount", "--uts", "sh", "-ec", `
		mount -t tmpfs -o mode=755 tmpfs /run
		mkdir /run/dbus
		echo "$0" >/proc/sys/kernel/hostname
		echo 0 >/proc/sys/net/ipv6/conf/default/accept_dad
		ip link set lo up
		echo ready
		exec sleep infinity`, name))
	holder.AwaitOutput("ready")
	return machine{t, strconv.Itoa(holder.PID())}
}

// newNetwork returns the gateway's machine with nothing running, wired to a client with Avahi.
func newNetwork(t *testing.T) (pi, client machine) {
	t.Parallel()
	pi, client = newMachine(t, "pi"), newMachine(t, "client")
	wire(pi, client, 0)
	client.startDBus()
	client.startAvahi()
	return pi, client
}

// wire joins two machines by ethN, where they are 10.0.N.1 and .2, and fd00:N::1 and ::2.
func wire(first, second machine, n int) {
	name := fmt.Sprint("eth", n)
	first.run("ip", "link", "add", "name", name, "type", "veth", "peer", "name", name, "netns", second.pid)
	for i, m := range []machine{first, second} {
		m.run("ip", "address", "add", fmt.Sprintf("10.0.%d.%d/24", n, i+1), "dev", name)
		m.run("ip", "address", "add", fmt.Sprintf("fd00:%d::%d/64", n, i+1), "dev", name)
		m.run("ip", "link", "set", name, "up")
	}
}

func (m machine) command(args ...string) *exec.Cmd {
	return exec.Command("nsenter", append([]string{"--target", m.pid, "--net", "--mount", "--uts"}, args...)...)
}

func (m machine) run(args ...string) string {
	m.t.Helper()
	return program.Run(m.t, m.command(args...))
}

func (m machine) start(args ...string) *program.Program {
	m.t.Helper()
	return program.Start(m.t, m.command(args...))
}

// write puts a file in the machine's /run, and returns its path there.
func (m machine) write(name, text string) string {
	m.t.Helper()
	path := "/run/" + name
	if err := os.WriteFile("/proc/"+m.pid+"/root"+path, []byte(text), 0o644); err != nil {
		m.t.Fatal(err)
	}
	return path
}

func (m machine) startDBus() *program.Program {
	m.t.Helper()
	bus := m.start("dbus-daemon", "--system", "--nofork", "--nopidfile", "--nosyslog", "--print-address")
	bus.AwaitOutput("unix:path=")
	return bus
}

// startAvahi takes lines for the [publish] section.
func (m machine) startAvahi(publish ...string) *program.Program {
	m.t.Helper()
	file := m.write("avahi.conf", "[wide-area]\nenable-wide-area=no\n[publish]\n"+strings.Join(publish, "\n")+"\n")
	avahi := m.start("avahi-daemon", "--no-chroot", "--file", file)
	avahi.AwaitOutput("Server startup complete")
	return avahi
}

type gateway struct {
	*program.Program
	machine machine
	file    string
}

// startGateway runs the daemon without privileges, so that the system bus's real policy applies.
func (m machine) startGateway(file, settings string) gateway {
	m.t.Helper()
	const nobody = "65534"
	daemon := m.start("--setuid", nobody, "--setgid", nobody, daemonPath(), "--config", m.write(file, settings))
	daemon.AwaitOutput("listening")
	return gateway{daemon, m, file}
}

func (g gateway) reload(settings string) {
	g.machine.write(g.file, settings)
	g.Signal(syscall.SIGHUP)
}
