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
	"github.com/chromedp/chromedp/kb"
)

// browser starts a headless Chromium that stays off the network.
func browser(t testing.TB) context.Context {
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
	Answer, Text     string
	Scripts, Fetches int

	// Cells counts those of tables, but for each row's first, and Charts the figures.
	Cells, Charts int

	// SmallestText is in pixels, and Outside is the text that is off the screen or off
	// its chart.
	SmallestText float64
	Outside      []string
}

// look sets the charts in a wide font, as a machine that lacks theirs may.
const look = `(() => {
	document.querySelectorAll("text").forEach(e => e.style.fontFamily = "monospace")
	const shown = selector => [...document.querySelectorAll(selector)].filter(e => e.getClientRects().length)
	const outside = e => {
		const box = e.getBoundingClientRect(), frame = (e.ownerSVGElement ?? document.body).getBoundingClientRect()
		return box.left < frame.left - 2 || box.right > frame.right + 2 || box.right > innerWidth
	}
	const size = e => parseFloat(getComputedStyle(e).fontSize) * (e.getScreenCTM ? Math.hypot(e.getScreenCTM().a, e.getScreenCTM().b) : 1)
	const texts = shown("h1, h2, p, th, td, text, .drawing div")
	return {
		Answer: document.body.firstElementChild.innerText,
		Text: texts.map(e => e.textContent).join(" "),
		Scripts: document.scripts.length,
		Fetches: performance.getEntriesByType("resource").length + document.querySelectorAll("[src], [href]:not([href^='data:'])").length,
		Cells: shown("td:not(:first-child), .names-above td").length,
		Charts: shown("figure").length,
		SmallestText: Math.min(...texts.map(size)),
		Outside: texts.filter(outside).map(e => e.textContent),
	}
})()`

func do[T any](ctx context.Context, t testing.TB, action chromedp.Action[T]) T {
	t.Helper()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// visit opens the page that a command writes.
func visit(ctx context.Context, t *testing.T, args string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "page.html")
	subchan(t, append(strings.Fields(args), "--plugin-dir", programDir(t), "-o", path)...)
	if info, err := os.Stat(path); err != nil || info.Size() > 1.5e6 {
		t.Errorf("%s: the page is missing or over 1.5 MB: %v", args, err)
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	do(ctx, t, chromedp.Navigate(address.String()))
}

// The widths of a phone, the least tablet and the least desk.
var screens = []int64{390, 760, 1000}

func TestPagesInABrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("a browser is slow to start")
	}
	ctx := browser(t)
	t.Run("fit every screen", func(t *testing.T) { pagesFit(ctx, t) })
	t.Run("tell of a part that is tapped", func(t *testing.T) { partsTell(ctx, t) })
	t.Run("tell of each part from the keyboard", func(t *testing.T) { keysReachParts(ctx, t) })
	t.Run("keep a table of long names together", func(t *testing.T) { longNamesFit(ctx, t) })
}

func pagesFit(ctx context.Context, t *testing.T) {
	items := filepath.Join(t.TempDir(), "items.csv")
	if err := os.WriteFile(items, []byte("name,size,every\nClock,188,1s\n"+strings.Repeat("Guide", 12)+",2000,10s\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		args, answer string
		charts       int
		shows        []string
	}{
		{"plan -m 100 -c 7 --duration 2h --effort low", "2h video", 2, []string{"Channel 7: ", "Tree of channel 7", "Timeline", " wasted"}},
		{"plan -m 9 -c 20 --tuners 1 -s fdpb", "20 channels", 2, []string{"joins some channels late"}},
		{"plan -m 9 -s fdpb -s plain", "12 pages", 2, []string{"<script>alert(1)</script>", "pages 4-7, every 12 slots"}},
		{"plan " + items + " --bandwidth 10Mbps --page-size 188", "2 tables", 2, []string{"magnified", "Clock: ", "in use, by item"}},
		{"compare -m 1..300 --depth 1..5", "", 1, []string{"first window"}},
		{"compare -c 1..8 -m 100 --duration 2h -s fdpb -s recursive:max_depth=3", "", 1, []string{"fdpb"}},
		{"compare -m 9 -c 3 --duration 2h -s fdpb -s hhb", "3 channels", 1, []string{"fdpb"}},
	} {
		visit(ctx, t, c.args)
		cells := map[int]bool{}
		for _, width := range screens {
			do(ctx, t, chromedp.EmulateViewport(width, 800))
			page := do(ctx, t, chromedp.Evaluate[seen](look))
			for _, want := range c.shows {
				if !strings.Contains(page.Text, want) {
					t.Errorf("%s, at %d px: the page lacks %q", c.args, width, want)
				}
			}
			page.Text, cells[page.Cells] = "", true
			if !strings.Contains(page.Answer, c.answer) || page.Charts != c.charts || page.Scripts+page.Fetches+len(page.Outside) > 0 || page.SmallestText < 9.8 {
				t.Errorf("%s, at %d px: %+v", c.args, width, page)
			}
		}
		if len(cells) > 1 {
			t.Errorf("%s: screens show different numbers of cells: %v", c.args, cells)
		}
	}
}

// shownTip is that of the part which has the focus.
const shownTip = `document.documentElement.scrollWidth > innerWidth ? "off the screen" : document.activeElement.closest("label")?.innerText ?? ""`

func partsTell(ctx context.Context, t *testing.T) {
	visit(ctx, t, "plan -m 9 -c 3 -s fdpb")
	for _, width := range screens {
		do(ctx, t, chromedp.EmulateViewport(width, 800))
		for label, want := range map[string]string{"page 1": "sent every 9 slots", "12": "needed every 20 slots"} {
			middle := do(ctx, t, chromedp.Evaluate[[]float64](`(() => {
				const box = [...document.querySelectorAll("text")].find(e => e.getClientRects().length && e.textContent == "`+label+`").getBoundingClientRect()
				return [box.x + box.width / 2, box.y + box.height / 2]
			})()`))
			do(ctx, t, chromedp.MouseClickXY(middle[0], middle[1]))
			do(ctx, t, chromedp.MouseEvent("mouseMoved", 0, 0)) // as a finger is lifted
			tip := do(ctx, t, chromedp.Evaluate[string](shownTip))
			if !strings.Contains(tip, want) {
				t.Errorf("at %d px, %q tells %s; want %q", width, label, tip, want)
			}
		}
	}
}

func keysReachParts(ctx context.Context, t *testing.T) {
	visit(ctx, t, "plan -m 9 -c 3 -s fdpb")
	press := func(key string) (tip string) {
		do(ctx, t, chromedp.KeyEvent(key))
		return do(ctx, t, chromedp.Evaluate[string](shownTip))
	}
	tips := []string{press(kb.Tab)}
	want := do(ctx, t, chromedp.Evaluate[[]string](`[...document.activeElement.closest("figure").querySelectorAll("label")].map(e => e.textContent)`))
	for len(tips) < len(want) {
		tips = append(tips, press(kb.ArrowRight))
	}
	if !slices.Equal(tips, want) || len(want) < 10 {
		t.Errorf("the arrow key shows %q; want %q", tips, want)
	}
	do(ctx, t, chromedp.Evaluate[bool](`Boolean(window.left = document.activeElement.closest("figure"))`))
	press(kb.Tab)
	if do(ctx, t, chromedp.Evaluate[bool](`left.contains(document.activeElement)`)) {
		t.Error("the Tab key does not leave the chart")
	}
}

func longNamesFit(ctx context.Context, t *testing.T) {
	config := filepath.Join(t.TempDir(), "service.yaml")
	writeFile(t, config, `{service: true, bandwidth: 3Mbps, strategies: recursive, items: [
		{name: The Extraordinary Adventures of a Lighthouse Keeper, playlist: '%[1]s/configs/clip/clip.m3u8'},
		{name: Documentaries_2030_season_one_episode_four, playlist: '%[1]s/configs/clip/clip.m3u8'},
		{name: Programme guide for the week, file: '%[1]s/configs/guide.xml', every: 5s, max_size: 10kB}]}`, root)
	visit(ctx, t, "plan "+config)
	for _, width := range screens {
		do(ctx, t, chromedp.EmulateViewport(width, 800))
		page := do(ctx, t, chromedp.Evaluate[seen](look))
		pieces := do(ctx, t, chromedp.Evaluate[int](`[...document.querySelectorAll("table")].filter(e => e.innerText.includes("Lighthouse") && e.offsetHeight).length`))
		if pieces != 1 || len(page.Outside) > 0 {
			t.Errorf("at %d px the table is in %d pieces, and %q is off the screen", width, pieces, page.Outside)
		}
	}
}
