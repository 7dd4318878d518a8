package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim/loadtest"
	"lcbgwd/internal/sim/realtime"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

var loopbackAddress = regexp.MustCompile(`127\.0\.0\.1:\d+`)

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

type branch struct {
	process
	gridConnect, tcp string
}

// startTree runs daemons joined over OpenLCB-TCP, each with two children.
func startTree(t testing.TB, size int) (tree []branch) {
	for i := range size {
		text := fmt.Sprintf("node_id = '05.01.01.01.8C.%02X'\nsegment.main.listen = '127.0.0.1:0'\nopenlcb_tcp.listen = '127.0.0.1:0'\n", i)
		if i > 0 {
			text += "openlcb_tcp.connect = '" + tree[(i-1)/2].tcp + "'"
		}
		b := branch{process: launch(t, command(t, "--config", configFile(t, text)))}
		var connected bool
		for (b.tcp == "" || (i > 0 && !connected)) && b.lines.Scan() {
			switch line := b.lines.Text(); {
			case strings.Contains(line, "GridConnect clients"):
				b.gridConnect = loopbackAddress.FindString(line)
			case strings.Contains(line, "OpenLCB-TCP clients"):
				b.tcp = loopbackAddress.FindString(line)
			case strings.Contains(line, " connected link"):
				connected = true
			}
		}
		tree = append(tree, b)
	}
	return tree
}

// populate powers up nodes behind each daemon, and returns how long the first takes to hear that all
// others have started, and then to hear them all answer a global Verify Node ID.
func populate(t testing.TB, tree []branch, each int) (powerUp, verify time.Duration) {
	layout := realtime.New()
	defer layout.Close()
	total, heard := len(tree)*each, map[olcb.MTI]map[olcb.NodeID]bool{olcb.InitializationComplete: {}, olcb.VerifiedNodeID: {}}
	complete := make(chan struct{}, len(heard))
	var listening atomic.Bool
	nodes := make([]*simnode.Node, total+1)
	for i := range nodes {
		nodes[i] = &simnode.Node{Node: responder.Node{ID: 0x0200_0000_0000 + olcb.NodeID(i)}}
	}
	first := nodes[total]
	first.Heard = func(m olcb.Message) {
		listening.Store(true)
		if from := heard[m.MTI]; from != nil && m.Source>>40 == 2 && !from[m.Source] {
			from[m.Source] = true
			if len(from) == total {
				complete <- struct{}{}
			}
		}
	}
	layout.AddGroup(must(net.Dial("tcp", tree[len(tree)-1].gridConnect))(t), first)
	// The gateways answer once the first node is up.
	layout.Send(first, olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Source: first.ID})
	for again := time.Tick(time.Millisecond); !listening.Load(); {
		<-again
	}
	timed := func(action func()) time.Duration {
		began := time.Now()
		action()
		select {
		case <-complete:
		case <-time.After(patience):
			t.Fatal("some nodes were not heard")
		}
		return time.Since(began)
	}
	powerUp = timed(func() {
		for i, b := range tree {
			layout.AddGroup(must(net.Dial("tcp", b.gridConnect))(t), nodes[i*each:][:each]...)
		}
	})
	return powerUp, timed(func() { layout.Send(first, olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Source: first.ID}) })
}

// across connects a sender and a reader to two daemons.
func across(t testing.TB, near, far branch) *loadtest.Audience {
	audience := must(loadtest.Gather(loadtest.Address(near.gridConnect), loadtest.Address(far.gridConnect), 1))(t)
	t.Cleanup(audience.Close)
	return audience
}

func TestATreeOfDaemonsCarriesEverythingAndReleasesItsAliasesOnSIGTERM(t *testing.T) {
	tree := startTree(t, 3)
	populate(t, tree, 20)
	must(across(t, tree[1], tree[2]).Flood(10_000))(t)

	client := must(net.Dial("tcp", tree[0].gridConnect))(t)
	defer client.Close()
	tree[0].awaitLog(client.LocalAddr().String())
	tree[0].signal(syscall.SIGTERM)
	if got := must(io.ReadAll(client))(t); !regexp.MustCompile(`:X10703...N050101018C00;\n$`).Match(got) {
		t.Errorf("the client got %q", got)
	}
	tree[0].expectCleanExit()
}

func BenchmarkTenDaemons(b *testing.B) {
	const flood = 500_000
	tree := startTree(b, 10)
	powerUp, verify := populate(b, tree, 100)
	// Six daemons lie on this path, the longest.
	audience := across(b, tree[9], tree[6])
	delays := must(audience.Delay(3000, time.Millisecond))(b)
	b.ReportMetric(powerUp.Seconds(), "s-power-up")
	b.ReportMetric(verify.Seconds(), "s-verify")
	b.ReportMetric(float64(delays[len(delays)/2].Microseconds()), "µs-median")
	b.ReportMetric(float64(delays[len(delays)*99/100].Microseconds()), "µs-p99")
	b.ReportMetric(flood/must(audience.Flood(flood))(b).Seconds(), "messages/s")
}

func TestTheDemoShowsNamedNodesAndEvents(t *testing.T) {
	cmd := command(t, "demo", "--free-ports")
	directions := bufio.NewScanner(must(cmd.StdoutPipe())(t))
	demo, addresses := launch(t, cmd), map[string]string{}
	for addresses["JMRI"] == "" && directions.Scan() {
		if address := loopbackAddress.FindString(directions.Text()); address != "" {
			addresses[strings.Fields(directions.Text())[0]] = address
		}
	}
	jmri := must(net.Dial("tcp", addresses["JMRI"]))(t)
	defer jmri.Close()
	for frames := bufio.NewScanner(jmri); !strings.HasPrefix(frames.Text(), ":X195B4"); {
		if !frames.Scan() {
			t.Fatal("no event came")
		}
	}
	var shown struct{ Nodes []status.Node }
	for len(shown.Nodes) < 8 || slices.ContainsFunc(shown.Nodes, func(n status.Node) bool { return n.Name == "" }) {
		if err := json.Unmarshal([]byte(runToEnd(t, "status", "--json", "--url", addresses["Status"]).stdout), &shown); err != nil {
			t.Fatal(err)
		}
	}
	places := map[string]bool{}
	for _, n := range shown.Nodes[1:] {
		places[n.Segment], places[string(n.Kind)] = true, true
	}
	if !places["main"] || !places["yard"] || !places[""] || !places["simple"] {
		t.Errorf("the nodes are %+v", shown.Nodes)
	}
	demo.signal(syscall.SIGINT)
	demo.expectCleanExit()
}
