package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/sim/loadtest"
	"lcbgwd/internal/status"
)

// announcementTime is what one takes on a bus of 125 kbit/s.
const announcementTime = 1120 * time.Microsecond

// announce writes the power-up of some buses' boards, at the pace of those buses.
func announce(to io.Writer, first aliasmap.Alias, buses, boardsEach int) {
	boards, began := buses*boardsEach, time.Now()
	for i := range aliasmap.Alias(boards) {
		fmt.Fprintf(to, ":X10701%[1]vN020157000%[1]v;:X19100%[1]vN020157000%[1]v;", first+i)
	}
	for i := range boards * sim.BoardEvents {
		board := first + aliasmap.Alias(i%buses*boardsEach+i/buses/sim.BoardEvents)
		fmt.Fprintf(to, ":X194C7%[1]vN020157000%[1]v%04[2]X;", board, i/buses%sim.BoardEvents)
		time.Sleep(time.Until(began.Add(time.Duration(i/buses) * announcementTime)))
	}
}

func awaitFrames(from io.Reader, header string, count int) {
	for text := bufio.NewReader(from); count > 0; {
		frame, err := text.ReadString(';')
		if err != nil {
			return
		}
		if strings.HasPrefix(frame, header) {
			count--
		}
	}
}

// BenchmarkPowerUpMemory runs the real daemon in real time. Each bus is a serial adapter on a
// pseudo-terminal, and the far buses come over one connection.
func BenchmarkPowerUpMemory(b *testing.B) {
	for _, layout := range []struct{ buses, farBuses, boardsEach int }{{4, 0, 40}, {1, 9, 30}} {
		b.Run(fmt.Sprintf("%+v", layout), func(b *testing.B) {
			text := "discovery = false\nhttp.listen = '127.0.0.1:0'\nsegment.far.listen = '127.0.0.1:0'\n"
			var adapters []*serial.Pseudo
			for i := range layout.buses {
				adapters = append(adapters, must(serial.OpenPseudo())(b))
				defer adapters[i].Close()
				text += fmt.Sprintf("segment.s%d.serial = '%s'\n", i, adapters[i].Device)
			}
			cmd := exec.CommandContext(b.Context(), binary, "--config", configFile(b, text))
			daemon := launch(b, cmd)
			far := must(net.Dial("tcp", loopbackAddress.FindString(daemon.awaitLog("GridConnect clients"))))(b)
			defer far.Close()
			page := loopbackAddress.FindString(daemon.awaitLog("status page"))
			go func() { _, _ = io.Copy(io.Discard, far) }()

			for _, adapter := range adapters {
				awaitFrames(adapter, ":X10702", 1)
			}
			began := time.Now()
			cost := must(loadtest.Process(cmd.Process.Pid).CostOf(func() error {
				var all sync.WaitGroup
				all.Go(func() { announce(far, 0x800, layout.farBuses, layout.boardsEach) })
				for i, adapter := range adapters {
					all.Go(func() { announce(adapter, aliasmap.Alias(1+i*layout.boardsEach), 1, layout.boardsEach) })
					all.Go(func() {
						awaitFrames(adapter, ":X194C7", (layout.buses+layout.farBuses-1)*layout.boardsEach*sim.BoardEvents)
					})
				}
				all.Wait()
				return nil
			}))(b)
			b.ReportMetric(time.Since(began).Seconds(), "s-power-up")
			b.ReportMetric(float64(cost.PeakBytes)/(1<<20), "MiB-peak")
			var shown struct{ Status status.Status }
			if err := json.Unmarshal([]byte(runToEnd(b, "status", "--json", "--url", page).stdout), &shown); err != nil {
				b.Fatal(err)
			}
			discarded := uint64(0)
			for _, count := range shown.Status.Counters.Discards {
				discarded += count
			}
			b.ReportMetric(float64(discarded), "discarded")
		})
	}
}
