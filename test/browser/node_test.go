//go:build browser

package browser

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func (n node) announce(header, event string) { n.send(header, strings.ReplaceAll(event, ".", "")) }

func (p tab) hides(selector string) {
	p.Helper()
	p.until(selector+" to go", func() bool { return p.text(selector) == "" })
}

func TestANodeOpensAtAnAddressOfItsOwn(t *testing.T) {
	layout := startLayout(t)
	panel := layout.join(layout.main, "123", "050101018C01", "<u>Panel</u>")
	signals := layout.join(layout.yard, "456", "050101018C02", "Yard signals")
	panel.announce("19544", firstButton)
	panel.announce("194C7", emergencyStop)
	signals.announce("194C7", firstButton)
	page := openTab(t, layout.http, 1280)
	page.sees("#event-rows", "Panel")
	page.sees("#event-rows", "Yard signals")

	page.click(`#node-rows a[href$="8C.01"]`)
	for _, fact := range []string{"<u>Panel</u>", "Maker Board", "Hardware version\n1", "Software version\n2", "Segment main", "Alias\n123", "Started once"} {
		page.sees("#detail", fact)
	}
	page.sees("#producer-rows", firstButton)
	page.sees("#producer-rows .state", "valid")
	page.sees("#consumer-rows", "emergency stop")
	page.lacks("#consumer-rows", firstButton)
	panel.announce("19545", firstButton)
	page.sees("#producer-rows .state", "invalid")
	address := evaluate[string](page, "location.href")

	page.click(`#producer-rows .consumers a`)
	page.sees("#detail-title", "Yard signals")
	page.sees("#consumer-rows", firstButton)
	evaluate[bool](page, "history.back(), true")
	page.sees("#detail-title", "Panel")
	page.do(chromedp.SendKeys(chromedp.CSS("#detail-close"), kb.Escape))
	page.hides("#detail")
	page.until("the address to follow", func() bool { return evaluate[string](page, "location.hash") == "" })

	page.do(chromedp.Navigate("about:blank"), chromedp.Navigate(address))
	page.sees("#producer-rows", firstButton)
	if count := page.count("#detail u"); count != 0 {
		t.Errorf("a node's name made %d elements", count)
	}
	evaluate[string](page, `location.hash = "node=shed"`)
	page.sees("#detail", "knows no node")
	evaluate[string](page, `location.hash = "node=yard signals"`)
	page.sees("#detail-id", "05.01.01.01.8C.02")
	page.click("#detail-traffic")
	page.hides("#detail")
	page.sees("#monitor-rows", "Consumer identified")
	page.lacks("#monitor-rows", "emergency stop")
}

func TestADesktopShowsManyEventsAndNoneOfTheGatewaysQuestions(t *testing.T) {
	layout := startLayout(t)
	page := openTab(t, layout.http, 1280)
	page.sees("#monitor-state", "live")
	panel := layout.join(layout.main, "123", "050101018C01", "Panel")
	page.sees("#node-rows", "Panel")
	panel.produceMany(0, 20)
	page.sees("#event-range", "1 to 15 of 20")
	page.sees("#monitor-rows", numbered(19))
	page.lacks("#monitor-rows", "Node information")

	page.click("#monitor-questions")
	page.sees("#monitor-rows", "gateway's name check")
	page.click("#monitor-questions")
	page.until("the questions to go", func() bool { return !strings.Contains(page.text("#monitor-rows"), "gateway's") })
}
