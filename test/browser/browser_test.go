//go:build browser

// Package browser tests the status page in Chromium. It is a module of its own, so that the
// daemon does not depend on chromedp.
package browser

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// patience only ends a test that has failed.
const patience = time.Minute

type tab struct {
	*testing.T
	ctx context.Context
}

// openTab fails the test if the page throws an exception or breaks its content security policy.
func openTab(t *testing.T, address string, width int64) tab {
	path, err := exec.LookPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium"))
	if err != nil {
		t.Fatalf("install Chromium, or set CHROMIUM to its path: %v", err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, closeAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			if err == nil && (message.IsException() || message.Source == "security") {
				t.Errorf("the page reports: %s", message)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		closeAllocator()
		<-done
	})
	page := tab{t, ctx}
	page.do(chromedp.EmulateViewport(width, 900), chromedp.Navigate("http://"+address+"/"))
	return page
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		p.Fatal(err)
	}
}

func (p tab) click(selector string) {
	p.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

// enter types over what a field holds.
func (p tab) enter(selector, keys string) {
	p.Helper()
	evaluate[bool](p, fmt.Sprintf("document.querySelector(%q).select(), true", selector))
	p.do(chromedp.SendKeys(chromedp.CSS(selector), keys))
}

func evaluate[Value any](p tab, expression string) Value {
	p.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[Value](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		p.Fatalf("%s: %v", expression, err)
	}
	return value
}

func (p tab) until(what string, holds func() bool) {
	p.Helper()
	deadline := time.After(patience)
	for again := time.Tick(20 * time.Millisecond); !holds(); {
		select {
		case <-again:
		case <-deadline:
			p.Fatalf("waited in vain for %s. The page shows:\n%s", what, p.text("body"))
		}
	}
}

// text returns what the user can see of an element.
func (p tab) text(selector string) string {
	p.Helper()
	return evaluate[string](p, fmt.Sprintf(`(e => e.checkVisibility() ? e.innerText : "")(document.querySelector(%q))`, selector))
}

func (p tab) count(selector string) int {
	p.Helper()
	return evaluate[int](p, fmt.Sprintf("document.querySelectorAll(%q).length", selector))
}

func (p tab) sees(selector, text string) {
	p.Helper()
	p.until(fmt.Sprintf("%q in %s", text, selector), func() bool { return strings.Contains(p.text(selector), text) })
}

func (p tab) lacks(selector, text string) {
	p.Helper()
	if shown := p.text(selector); strings.Contains(shown, text) {
		p.Fatalf("%s shows %q:\n%s", selector, text, shown)
	}
}
