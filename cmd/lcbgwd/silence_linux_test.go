package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"lcbgwd/internal/status"
)

// boardCount is so many that the gateway starts to ask after 10 s of quiet, and not after 50.
const boardCount = 96

// boards are on one bus behind a GridConnect connection, and speak only when they are asked. Each
// has its number as its alias.
type boards struct {
	bus net.Conn
	// unpowered is the number of a board that neither hears nor speaks.
	unpowered atomic.Int64
	// checked is set once the gateway has asked that board of its own accord.
	checked atomic.Bool
	named   chan int
}

func boardID(number int) string { return fmt.Sprintf("0200000000%02X", number) }

func (b *boards) say(number int, header, data string) {
	if int64(number) != b.unpowered.Load() {
		fmt.Fprintf(b.bus, ":X%s%03XN%s;\n", header, number, data)
	}
}

func (b *boards) powerUp(number int) {
	b.say(number, "10701", boardID(number))
	b.say(number, "19100", boardID(number))
	b.say(number, "194C7", boardID(number)+"0001")
}

func (b *boards) answer() {
	for lines := bufio.NewScanner(b.bus); lines.Scan(); {
		header, data, _ := strings.Cut(strings.Trim(lines.Text(), ":X;"), "N")
		addressee, _ := strconv.ParseInt(data[:min(len(data), 4)], 16, 32)
		switch kind, asker, number := header[:5], header[5:], int(addressee); kind {
		case "19490":
			for number := 1; number <= boardCount; number++ {
				if data == "" || data == boardID(number) {
					b.say(number, "19170", boardID(number))
				}
			}
		case "19828":
			if int64(number) == b.unpowered.Load() {
				b.checked.Store(true)
			}
			b.say(number, "19668", "0"+asker+"041000")
		case "19DE8":
			// Four empty strings, the name, and an empty description.
			b.say(number, "19A08", "1"+asker+"040000000002")
			b.say(number, "19A08", fmt.Sprintf("2%s%X0000", asker, fmt.Sprintf("B%02d", number)))
			b.named <- number
		}
	}
}

func TestBoardThatLosesPowerWithoutAWordIsNamed(t *testing.T) {
	t.Parallel()
	h := startHub(t, configFile(t, hubPorts))
	b := &boards{bus: must(net.Dial("tcp", h.gridConnect))(t), named: make(chan int, 4*boardCount)}
	defer b.bus.Close()
	go b.answer()
	writeFile(t, h.file, "watch_nodes = true\n"+hubPorts)
	h.signal(syscall.SIGHUP)
	h.awaitLog("reloaded")
	for number := 1; number <= boardCount; number++ {
		b.powerUp(number)
	}
	// No one has looked at the gateway, and a dead board could no longer give its name.
	dead := <-b.named
	b.unpowered.Store(int64(dead))
	name := fmt.Sprintf("B%02d", dead)
	// A look fetches the other names, which leaves this board the quietest and the first to be asked.
	h.ask("status")
	if line := h.awaitLog("fallen silent"); !strings.Contains(line, name) || !b.checked.Load() {
		t.Errorf("the log has %q; %s has died, and was asked: %v", line, name, b.checked.Load())
	}

	var shown struct {
		Status status.Status
		Nodes  []status.Node
	}
	look := func() (silent []status.Node) {
		if err := json.Unmarshal([]byte(h.ask("status", "--json").stdout), &shown); err != nil {
			t.Fatal(err)
		}
		return slices.DeleteFunc(shown.Nodes, func(n status.Node) bool { return n.State == status.NodePresent })
	}
	if silent := look(); len(silent) != 1 || silent[0].Name != name || silent[0].State != "silent" {
		t.Errorf("these are not present: %+v", silent)
	}
	problems := shown.Status.Problems
	if len(problems) != 1 || problems[0].Kind != "node_silent" || !strings.Contains(problems[0].Summary, name) ||
		!strings.Contains(problems[0].Summary, b.bus.LocalAddr().String()) {
		t.Errorf("the problems are %+v", problems)
	}
	if got := h.ask("status").stdout; strings.Count(got, "SILENT") != 1 || strings.Contains(got, "No problems") {
		t.Errorf("lcbgwd status prints %s", got)
	}
	if got := h.ask("events").stdout; !strings.Contains(got, name+" (silent)") {
		t.Errorf("lcbgwd events prints %s", got)
	}
	response, err := http.Get("http://" + h.http + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	metrics := string(must(io.ReadAll(response.Body))(t))
	for _, want := range []string{"\nlcbgw_silent_nodes 1\n", "\nlcbgw_problems{kind=\"node_silent\"} 1\n"} {
		if !strings.Contains(metrics, want) {
			t.Errorf("the metrics lack %q", want)
		}
	}

	b.unpowered.Store(0)
	b.powerUp(dead)
	for len(look()) > 0 || len(shown.Status.Problems) > 0 {
		t.Log("the board has power again, and is still missed")
	}
}
