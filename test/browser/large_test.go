//go:build browser

package browser

import (
	"fmt"
	"log/slog"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"lcbgwd/internal/core/roster/eventtable"
	"lcbgwd/internal/host/eventnames"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/events"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/internal/view/web"
	"lcbgwd/olcb"
)

// meet stands in for a gateway with a bus, 1,000 clients, 5,000 nodes and 100,000 events.
type meet struct{}

func (meet) NodeName(olcb.NodeID) string  { return "" }
func (meet) EventNames() eventnames.Names { return eventnames.Names{} }
func (meet) SettingsText() string         { return "" }
func (meet) RecentLog() []string          { return nil }
func (meet) Watch()                       {}
func (meet) Healthy() error               { return nil }
func (meet) ViewerRefused()               {}

func (meet) Events() *events.Catalog { return meetEvents() }

var meetEvents = sync.OnceValue(func() *events.Catalog {
	table := eventtable.New(1)
	for event := range olcb.EventID(100_000) {
		node := olcb.NodeID(1 + event/20)
		table.Add(node)
		table.Hear(&olcb.Message{MTI: olcb.ProducerIdentifiedUnknown, Source: node, Data: event.Append(nil)}, time.Now())
		table.Hear(&olcb.Message{MTI: olcb.ConsumerIdentifiedUnknown, Source: node, Data: make([]byte, 8)}, time.Now())
	}
	return events.NewCatalog(func(read func(*eventtable.Table)) { read(table) })
})

func (meet) Status() status.Status {
	var links []status.Link
	for client := range 1000 {
		name := fmt.Sprintf("[fe80::1234:5678:9abc:def0%%wlan0]:%d", 40000+client)
		links = append(links, status.Link{Name: name, Kind: status.LinkGridConnectClient, State: status.LinkUp})
	}
	links[900].State = status.LinkBlocked
	bus := &status.Bus{Bitrate: 125000, Load: 0.25, LoadHistory: []float64{0.1, 0.8, 0.25}}
	links = append(links, status.Link{Name: "can0", Kind: status.LinkCAN, State: status.LinkUp, Bus: bus})
	return status.Status{StartedAt: time.Now(), Segments: []status.Segment{{Name: "main", Links: links}}}
}

func (meet) Nodes() (nodes []status.Node) {
	for id := range olcb.NodeID(5000) {
		nodes = append(nodes, status.Node{ID: (id + 1).String(), Name: fmt.Sprintf("Module %d", id+1), LastHeard: time.Now()})
	}
	return nodes
}

func openMeet(t *testing.T, width int64) tab {
	listener := listen(t)
	server := web.NewServer(meet{}, monitor.NewHistory(func(read func()) { read() }), http.NotFoundHandler(), slog.New(slog.DiscardHandler))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { server.Close() })
	page := openTab(t, listener.Addr().String(), width)
	page.sees("#node-count", "5,000")
	page.sees("#picture", "can0")
	return page
}

func TestLargeLayoutFitsAPhone(t *testing.T) {
	page := openMeet(t, 360)
	page.sees("#picture", "peak 80%")
	page.sees("#picture", "blocked")
	page.sees("#event-count", "100,000")
	page.sees("#event-rows", "and 4,997 more")
	if count := page.count("*"); count > 1000 {
		t.Errorf("the page has %d elements", count)
	}
	page.click("#node-next")
	page.sees("#node-rows", "Module 11")
	page.enter("#node-search", "module 4999")
	page.sees("#node-count", "1 of 5,000")
	page.click("#event-next")
	page.sees("#event-range", "6 to 10 of 100,000")
	page.enter("#event-search", "01869F")
	page.sees("#event-count", "1 found")
	page.sees("#event-rows", "Module 5000")
	page.click("#picture button")
	page.sees("#picture", ":40999")
	if width := evaluate[int](page, "document.documentElement.scrollWidth"); width > 360 {
		t.Errorf("the page is %d pixels wide", width)
	}
}

func TestHiddenTabAsksForNothing(t *testing.T) {
	page := openMeet(t, 1280)
	page.setWindow("minimized")
	page.until("the tab to be hidden", func() bool { return evaluate[bool](page, "document.hidden") })
	evaluate[[]string](page, `const real = fetch; window.fetch = (...args) => (requests.push(args[0]), real(...args)); window.requests = []`)

	// The monitor records for a minute more, so only what comes after that counts for it.
	page.passMinutes(2)
	if paths := evaluate[[]string](page, `requests.splice(0).filter(path => !/^api.(monitor|history)/.test(path))`); len(paths) > 0 {
		t.Errorf("a hidden tab asked for %q", paths)
	}
	page.passMinutes(5)
	if paths := evaluate[[]string](page, "requests"); len(paths) > 0 {
		t.Errorf("a tab that has long been hidden asked for %q", paths)
	}

	page.setWindow("normal")
	page.until("requests to resume", func() bool {
		return evaluate[int](page, `["status", "nodes", "events", "monitor"].filter(route => requests.join().includes("api/" + route)).length`) == 4
	})
}

// passMinutes moves the page's clock on.
func (p tab) passMinutes(minutes float64) {
	p.Helper()
	milliseconds, start := minutes*60_000, evaluate[float64](p, "Date.now()")
	_, err := chromedp.Call(p.ctx, emulation.SetVirtualTimePolicy,
		emulation.SetVirtualTimePolicyParams{Policy: "advance", Budget: new(milliseconds + 1000)})
	if err != nil {
		p.Fatal(err)
	}
	p.until("the clock", func() bool { return evaluate[float64](p, "Date.now()") >= start+milliseconds })
}

func (p tab) setWindow(state browser.WindowState) {
	p.Helper()
	window, err := chromedp.Call(p.ctx, browser.GetWindowForTarget, browser.GetWindowForTargetParams{})
	if err == nil {
		_, err = chromedp.CallBrowser(p.ctx, browser.SetWindowBounds,
			browser.SetWindowBoundsParams{WindowID: window.WindowID, Bounds: &browser.Bounds{WindowState: state}})
	}
	if err != nil {
		p.Fatal(err)
	}
}
