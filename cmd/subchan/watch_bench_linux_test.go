package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// timeTheStart has the page note when it is clicked, and when its picture first moves.
const timeTheStart = `(document.addEventListener("click", () => document.clicked = performance.now(), true),
	video.addEventListener("playing", () => document.started ??= performance.now()))`

// BenchmarkStartOfATitle reports how much longer than the promised wait it takes from a click
// until the picture moves.
func BenchmarkStartOfATitle(b *testing.B) {
	films := makeFilms(b)
	for name, open := range map[string]func(*testing.B) driver{
		"Firefox": func(b *testing.B) driver { return newFirefox(b) },
		"Chromium": func(b *testing.B) driver {
			ctx := browser(b)
			do(ctx, b, chromedp.Navigate("about:blank"))
			return newChromium(ctx, b)
		},
	} {
		b.Run(name, func(b *testing.B) {
			tab := open(b)
			var total, worst float64
			for b.Loop() {
				s := newStation(b, films)
				s.start(s.title("Film", "film"))
				v := newViewer(b, tab, s.site)
				v.value(timeTheStart)
				v.choose("Film")
				time.Sleep(12 * time.Second) // since asking the page would slow it
				v.await("document.started")
				late := v.number("(document.started - document.clicked) / 1000") - s.listed("Film").Wait
				total += late
				worst = max(worst, late)
				s.kill(s.sender)
				s.kill(s.receiver)
			}
			b.ReportMetric(total/float64(b.N), "s-late")
			b.ReportMetric(worst, "s-late-at-worst")
		})
	}
}

type listedTitle struct {
	Name    string
	Session uint32  `json:"tsi"`
	Wait    float64 `json:"wait_seconds"`
}

// listed waits until the receiver lists a title.
func (s *station) listed(name string) (title listedTitle) {
	waitFor(s.t, name+" is listed", func() bool {
		var status struct{ Items []listedTitle }
		check(s.t, json.Unmarshal([]byte(fetch(s.site+"?format=json")), &status))
		for _, it := range status.Items {
			if it.Name == name {
				title = it
			}
		}
		return title.Name == name
	})
	return title
}

// BenchmarkViewersOfOneTitle reports a receiver's peak memory with one viewer and with twenty. They
// all start at once, on MPEG-TS of 4 Mbit/s, which the receiver repacks for each.
func BenchmarkViewersOfOneTitle(b *testing.B) {
	const segments = 6
	program := b.TempDir() // since the tests' own would add to both figures
	tool(b, "go", "build", "-o", program, ".")
	b.Setenv("PATH", program+string(os.PathListSeparator)+os.Getenv("PATH"))
	films := b.TempDir()
	check(b, os.Mkdir(filepath.Join(films, "large"), 0o700))
	tool(b, "ffmpeg", append(strings.Fields(fmt.Sprint("-v error -f lavfi -i testsrc2=s=640x360:r=25,noise=alls=30:allf=t -f lavfi -i sine -t ", 4*segments,
		" -preset ultrafast -b:v 4M -g 100 -hls_time 4 -hls_playlist_type vod")), filepath.Join(films, "large", "index.m3u8"))...)
	peak := func(viewers int) float64 {
		s := newStation(b, films)
		s.start(s.title("Film", "large"))
		title := s.listed("Film")
		var all sync.WaitGroup
		for viewer := range viewers {
			all.Go(func() { playAsThePageDoes(b, s.site, title, viewer, segments) })
		}
		all.Wait()
		status := mustRead(b, fmt.Sprintf("/proc/%d/status", s.receiver.Process.Pid))
		kilobytes, err := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
		check(b, err)
		s.kill(s.sender)
		s.kill(s.receiver)
		return kilobytes * 1024 / 1e6
	}
	for b.Loop() {
		one := peak(1)
		twenty := peak(20)
		b.ReportMetric(one, "MB-for-1")
		b.ReportMetric(twenty, "MB-for-20")
		b.ReportMetric(twenty/one, "times")
	}
}

// playAsThePageDoes makes the page's requests, and takes each segment as soon as it has come.
func playAsThePageDoes(b *testing.B, site string, title listedTitle, viewer, segments int) {
	query := fmt.Sprintf("?title=%s&tsi=%d", title.Name, title.Session)
	for i := range segments {
		came := holdsInTime(func() bool {
			fetch(site + "?format=json")
			fetch(fmt.Sprintf("%s.page/outlook%s&viewer=%d&at=%d", site, query, viewer, 4*i))
			response, err := http.Get(fmt.Sprintf("%s.page/segment%s&file=%d.ts", site, query, i))
			if err != nil {
				return false
			}
			defer response.Body.Close()
			size, err := io.Copy(io.Discard, response.Body)
			return err == nil && size > 1e6
		})
		if !came {
			b.Errorf("segment %d never came", i)
			return
		}
	}
}
