//go:build browser

package browser

import (
	"fmt"
	"testing"

	"github.com/chromedp/chromedp"

	"lcbgwd/gateway"
	"lcbgwd/olcb"
)

// group is one more real gateway, which has joined a hub over OpenLCB-TCP.
type group struct {
	*gateway.Gateway
	http, modules string
}

func freeAddress(t *testing.T) string {
	listener := listen(t)
	defer listener.Close()
	return listener.Addr().String()
}

// becomeHub returns the address for groups to join.
func (l *layout) becomeHub() string {
	address := freeAddress(l.T)
	l.change(func(s *gateway.Settings) { s.WatchNodes, s.OpenLCBTCP.Listen = true, address })
	return address
}

func (l *layout) addGroup(hub string, number olcb.NodeID, name string) group {
	g := group{http: freeAddress(l.T), modules: freeAddress(l.T)}
	var err error
	g.Gateway, err = gateway.Start(gateway.Settings{
		NodeID: gatewayID + 0x100 + number, Name: name, HTTPListen: g.http, WatchNodes: true,
		Segments: []gateway.Segment{{Name: "modules", Listen: g.modules}}, OpenLCBTCP: gateway.OpenLCBTCP{Connect: []string{hub}},
	}, gateway.Options{Version: "test"})
	if err != nil {
		l.Fatal(err)
	}
	l.Cleanup(g.Close)
	return g
}

func TestAHubsPageShowsItsGroupsAndTheirProblems(t *testing.T) {
	const markup = `<img src=x> <u>Harbour</u>`
	layout := startLayout(t)
	hub := layout.becomeHub()
	page := openTab(t, layout.http, 1280)
	page.sees("#problems", "All is well")
	page.lacks("body", "Gateways")

	junction, harbour := layout.addGroup(hub, 1, "Junction"), layout.addGroup(hub, 2, markup)
	signals := layout.join(junction.modules, "123", "050101018C01", "Signals")
	page.sees("#gateways", markup)
	page.sees("#picture", "Junction")
	page.sees("#node-rows", "Signals")
	page.enter("#node-search", "signals junction")
	page.sees("#node-count", "1 of 4")

	signals.produce("01.00.00.00.00.00.FF.F1")
	page.sees("#problems", "Junction: The node")
	page.sees("#problems", "brownout")
	page.sees("#gateway-list li", "1 problem")
	if problems, elements := page.count("#problems .notice"), page.count("main img, main u"); problems != 1 || elements != 0 {
		t.Errorf("%d problems show, and a gateway's name made %d elements", problems, elements)
	}

	harbour.Close()
	page.sees("#gateways", "Left in good order")
	page.lacks("#problems", "Harbour")
	page.expectLegible("the hub's page")

	for _, link := range []string{"#problems a", "#gateway-list a"} {
		if address := evaluate[string](page, fmt.Sprintf("document.querySelector(%q).href", link)); address != "http://"+junction.http+"/" {
			t.Errorf("%s leads to %s", link, address)
		}
	}
	page.do(chromedp.Navigate("http://" + junction.http + "/"))
	page.sees("#name", "Junction")
	page.sees("#gateways", "Basement")
}

func TestManyGroupsFitAPhone(t *testing.T) {
	const groups = 8
	layout := startLayout(t)
	hub := layout.becomeHub()
	for i := range olcb.NodeID(groups) {
		layout.addGroup(hub, i, fmt.Sprintf("The-long-named-group-of-modules-from-far-away-number-%d", uint64(i)))
	}
	page := openTab(t, layout.http, 360)
	page.sees("#gateway-list", "Show 3 more")
	page.click("#gateway-list button")
	page.until("all groups", func() bool { return page.count("#gateway-list li.good") == groups })
	if excess := evaluate[int](page, "document.documentElement.scrollWidth - innerWidth"); excess > 0 {
		t.Errorf("the page is %d pixels too wide", excess)
	}
}
