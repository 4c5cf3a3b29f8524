package main

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// browser starts a headless Chromium that stays off the network.
func browser(t *testing.T) context.Context {
	t.Helper()
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if found, err := exec.LookPath(name); err == nil && path == "" {
			path = found
		}
	}
	if path == "" && os.Getenv("CI") != "" {
		t.Fatal("Chromium is not on PATH")
	} else if path == "" {
		t.Skip("Chromium is not on PATH")
	}
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]), chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.WindowSize(800, 600), chromedp.WSURLReadTimeout(time.Minute))
	ctx, stop := chromedp.NewExecAllocator(t.Context(), options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return ctx
}

// seen is what a page shows once it has loaded.
type seen struct {
	Answer, Text             string
	Charts, Scripts, Fetches int
	Overflows                bool
}

const look = `({
	Answer: document.body.firstElementChild.innerText,
	Text: document.body.textContent,
	Charts: [...document.querySelectorAll("svg")].filter(s => s.clientWidth > 500 && s.clientHeight > 100).length,
	Scripts: document.scripts.length,
	Fetches: performance.getEntriesByType("resource").length + document.querySelectorAll("[src], [href]:not([href^='data:'])").length,
	Overflows: document.documentElement.scrollWidth > innerWidth,
})`

func TestPagesInABrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("a browser is slow to start")
	}
	ctx := browser(t)
	for _, c := range []struct {
		args, answer string
		shows        []string
	}{{
		"plan -m 100 -c 7 --duration 2h --effort low", "A 2h video on 7 channels",
		[]string{"Contest for each channel", "Tree of channel 7", "Timeline", "period (slots)", " turns"},
	}, {
		"plan -m 9 -s fdpb -s plain", "12 pages on 1 channel", []string{"<script>alert(1)</script>", "pages 4-7, every 12 slots"},
	}, {
		"compare -m 1..300 --depth 1..5", "recursive:max_depth=5 leads", []string{"mean gain", "pages gained over flat"},
	}} {
		path := filepath.Join(t.TempDir(), "page.html")
		subchan(t, append(strings.Fields(c.args), "--plugin-dir", programDir(t), "-o", path)...)
		if info, err := os.Stat(path); err != nil || info.Size() > 2e6 {
			t.Errorf("%s: the page is missing or over 2 MB: %v", c.args, err)
		}
		address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
		if _, err := chromedp.Run(ctx, chromedp.Navigate(address.String())); err != nil {
			t.Fatal(err)
		}
		page, err := chromedp.Run(ctx, chromedp.Evaluate[seen](look))
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range c.shows {
			if !strings.Contains(page.Text, want) {
				t.Errorf("%s: the page lacks %q", c.args, want)
			}
		}
		if page.Text = ""; !strings.HasPrefix(page.Answer, c.answer) || page.Charts != 1 || page.Scripts+page.Fetches > 0 || page.Overflows {
			t.Errorf("%s: %+v", c.args, page)
		}
	}
}
