//go:build browser

package browser

import (
	_ "embed"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

//go:embed legible.js
var legibleScript string

// faults returns what is hard to read in the page as it is, in both themes.
func (p tab) faults() (faults []string) {
	p.Helper()
	for _, theme := range []string{"light", "dark"} {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: theme}}
		if _, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
			p.Fatal(err)
		}
		for _, fault := range evaluate[[]string](p, legibleScript) {
			faults = append(faults, theme+": "+fault)
		}
	}
	return faults
}

func (p tab) expectLegible(what string) {
	p.Helper()
	for _, width := range []int64{360, 768, 1024} {
		p.do(chromedp.EmulateViewport(width, 900))
		for _, fault := range p.faults() {
			p.Errorf("%s at %d px, %s", what, width, fault)
		}
	}
}

func TestEveryStateOfThePageIsLegibleInBothThemesAndOnAPhone(t *testing.T) {
	layout := startLayout(t)
	page := openTab(t, layout.http, 360)
	page.sees("#problems", "All is well")
	page.expectLegible("an empty layout")

	tool := layout.join(layout.main, "123", "050101018C01", "Dispatcher's interlocking workstation")
	signals := layout.join(layout.yard, "456", "050101018C02", "Northumberland classification yard")
	nameless := layout.join(layout.yard, "789", "050101018C03", "")
	layout.join(layout.yard, "78A", "050101018C04", "")
	tool.announce("19544", firstButton)
	tool.announce("19545", secondButton)
	tool.announce("19524", "05.01.01.01.8C.01.FF.FF")
	signals.announce("194C7", firstButton)
	nameless.announce("194C7", firstButton)
	tool.produce(firstButton)
	tool.produce(emergencyStop)
	tool.send("19068", "07891043")
	page.sees("#event-rows", "Board (8C.03)")
	page.sees("#event-rows", "Northumberland")
	page.click("#monitor-questions")
	page.sees("#monitor-rows", "gateway's name check")
	signals.unpowered.Store(true)
	tool.send("19490", "")
	layout.join(layout.main, "321", "050101018C00", "Twin")
	page.sees("#problems", "Northumberland")
	page.sees("#node-rows", "silent")
	page.expectLegible("a layout with problems")

	page.click(`#node-rows a[href$="8C.01"]`)
	page.sees("#producer-rows", "invalid")
	page.expectLegible("an open node")
	page.click("#detail-close")

	layout.stop()
	page.sees("#lost", "Lost contact")
	page.sees("#monitor-rows", "Recording stopped")
	page.expectLegible("a lost gateway")

	evaluate[bool](page, `Object.assign(document.getElementById("name").style, {color: "#888", width: "30px"}), true`)
	if faults := page.faults(); len(faults) != 3 {
		t.Errorf("a grey word in a narrow box is to break in both themes and be faint in the light one, and gives %q", faults)
	}
}
