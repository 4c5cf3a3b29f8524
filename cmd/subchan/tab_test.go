package main

import (
	"context"
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var screenshots = flag.String("screenshots", "", "save pictures of the viewer's page in this `folder`")

// patience is how long anything may take. It is twice the film's wait and length.
const patience = 200 * time.Second

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// holdsInTime asks seldom enough that many tests can wait at once on a small machine.
func holdsInTime(holds func() bool) bool {
	for end := time.Now().Add(patience); !holds(); time.Sleep(250 * time.Millisecond) {
		if time.Now().After(end) {
			return false
		}
	}
	return true
}

func waitFor(t testing.TB, what string, holds func() bool) {
	t.Helper()
	if !holdsInTime(holds) {
		t.Fatal("it never happened that", what)
	}
}

// A driver works one tab of a browser.
type driver interface {
	open(address string)
	reload()
	screenshot() (png []byte)

	// press follows a link or presses a button. It uses the keyboard, since the page may move
	// between aiming a pointer and clicking it.
	press(selector string)

	// evaluate takes an expression whose value is a string.
	evaluate(expression string) string
}

// A chromium is a tab of Chromium, in a window of its own so that it is never hidden.
type chromium struct {
	t   testing.TB
	ctx context.Context
}

// newChromium opens a tab in a browser that is running.
func newChromium(browser context.Context, t testing.TB) chromium {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithNewWindow(true))
	t.Cleanup(closeTab)
	c := chromium{t, ctx}
	c.resize(800, 700)
	return c
}

func (c chromium) do(action chromedp.Action[chromedp.Void]) {
	c.t.Helper()
	do(c.ctx, c.t, action)
}

func (c chromium) resize(width, height int64) { c.do(chromedp.EmulateViewport(width, height)) }
func (c chromium) open(address string)        { c.do(chromedp.Navigate(address)) }
func (c chromium) reload()                    { c.do(chromedp.Reload()) }
func (c chromium) screenshot() []byte         { return do(c.ctx, c.t, chromedp.CaptureScreenshot()) }

func (c chromium) press(selector string) {
	c.t.Helper()
	c.evaluate(fmt.Sprintf(`document.querySelector(%q).focus() ?? ""`, selector))
	c.enter()
}

// enter presses that key as a keyboard does. chromedp's own way also types its character into
// whatever has taken the focus.
func (c chromium) enter() {
	c.t.Helper()
	c.do(chromedp.Func(func(ctx context.Context, tab *chromedp.Target) error {
		key := input.DispatchKeyEventParams{Type: kb.KeyDown, Key: "Enter", Code: "Enter", WindowsVirtualKeyCode: '\r', Text: kb.Enter}
		if _, err := cdp.Call(ctx, tab, input.DispatchKeyEvent, key); err != nil {
			return err
		}
		key.Type = kb.KeyUp
		_, err := cdp.Call(ctx, tab, input.DispatchKeyEvent, key)
		return err
	}))
}

func (c chromium) evaluate(expression string) string {
	c.t.Helper()
	return do(c.ctx, c.t, chromedp.Evaluate[string](expression))
}
