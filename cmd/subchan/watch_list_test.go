package main

import (
	"fmt"
	"math"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func opensFiles(s scene) {
	s.write("news/de/news.txt", "Grüße")
	s.write("news/en/news.txt", "“Greetings”")
	s.write("news/a&b #1.txt", "")
	s.start(s.title("Film", "film"), "{name: <b>News</b>, folder: news, every: 2s, max_size: 1kB}")
	v := s.viewer()
	v.choose("Film")
	v.playsPast(1)

	const guide = `a[href="/Guide/guide.xml"]`
	v.await(`/^Guide\/guide\.xml\s+14 bytes, changed \d/.test($(%q)?.innerText)`, guide)
	before := v.value(fmt.Sprintf("$(%q).innerText", guide))
	s.write("guide.xml", "<tv>later</tv>")
	v.await(`$(%q).innerText != %s`, guide, before)
	v.expect(`document.body.innerText.includes("<b>News</b>") && !$("b")`)
	v.look("files")

	v.press(guide)
	waitFor(s.t, "the guide opens in a tab of its own", func() bool {
		tabs, err := chromedp.Targets(s.browser)
		check(s.t, err)
		for _, tab := range tabs {
			if tab.URL == s.site+"Guide/guide.xml" {
				return true
			}
		}
		return false
	})
	v.playsPast(v.place() + 1)
	v.expect(`video.played.length == 1 && video.played.start(0) < 1`)

	reader := s.tab()
	for path, want := range map[string]string{"de/news.txt": "Grüße", "en/news.txt": "“Greetings”", "a&b #1.txt": ""} {
		link := fmt.Sprintf(`[...document.links].find(a => a.firstChild.textContent.endsWith("/%s"))`, path)
		v.await("%s", link)
		reader.open(v.evaluate(link + ".href"))
		if got := reader.evaluate("document.body.innerText"); got != want {
			s.t.Errorf("%s reads %q; want %q", path, got, want)
		}
	}
}

func usesALongList(s scene) {
	for i := range 30 {
		s.write(fmt.Sprintf("pages/%02d.txt", i+1), "a page")
	}
	pages := "{name: Pages, folder: pages, every: 4s, max_size: 1kB}"
	s.start(pages, s.title("Film", "film"), s.title("Last", "short"))
	phone := s.tab()
	phone.resize(360, 640)
	v := s.open(phone, "")
	v.await(`document.links.length == 33`)
	v.expect(`[...document.links].every(a => a.offsetHeight >= 44) && $("[data-key=Film]").offsetTop > 2 * innerHeight`)
	phone.do(chromedp.Click(chromedp.CSS(`a[href="#Film"]`)))
	v.await(`(box => box.top >= 0 && box.bottom <= innerHeight)(video.getBoundingClientRect()) && $("[aria-current]").hash == "#Film"`)
	v.playsPast(1)

	// The video has the focus, so the space bar pauses it.
	phone.do(chromedp.KeyEvent(" "))
	v.reads("paused", "Paused")

	// Rows come, change and go above the one that has the focus, in a browser that does not make up
	// for that itself. The height of what is above the list is left out, since that may change too.
	const top = `document.activeElement.getBoundingClientRect().top - $("#items").offsetTop`
	v.value(`document.documentElement.style.overflowAnchor = "none"`)
	v.value(`$("a[href='#Film']").focus()`)
	phone.do(chromedp.KeyEvent(kb.Tab))
	v.expect(`document.activeElement.hash == "#Last"`)
	before := v.number(top)
	v.value(`(document.changes = 0, new MutationObserver(() => document.changes++).observe($("#state"), {subtree: true, childList: true, characterData: true}))`)
	s.write("pages/00.txt", "a new page")
	s.write("guide.xml", "<tv>the second</tv>")
	v.await(`$("a[href='/Pages/00.txt']") && /19 bytes/.test($("[data-key=Guide]").innerText)`)
	v.expect(`document.activeElement.hash == "#Last"`)
	v.expect(`document.changes == 0`)
	if after := v.number(top); math.Abs(after-before) > 1 {
		s.t.Errorf("the row that has the focus moved by %v px", after-before)
	}

	phone.enter()
	v.await(`$("#title").textContent == "Last" && document.activeElement == video`)
	v.value(`$("a[href='#Last']").focus()`)
	s.plan(pages, s.title("Film", "film"))
	v.await(`/takes no new viewers/.test(document.activeElement.innerText) && document.activeElement != document.body`)
	v.await(`!$("[data-key=Last]")`)
	v.expect(`document.activeElement.hash == "#Film"`)
}
