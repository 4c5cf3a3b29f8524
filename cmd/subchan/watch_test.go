package main

import (
	"bytes"
	"context"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
)

// A scene is what one test of the viewer's page has to itself: a station that is not yet started,
// and tabs in a browser that all share.
type scene struct {
	*station
	browser context.Context

	// isSet lets the next test begin.
	isSet func()
}

// open opens the page in a tab. A fragment names a title.
func (s scene) open(tab driver, fragment string) viewer {
	defer s.isSet()
	return newViewer(s.t, tab, s.site+fragment)
}

func (s scene) tab() chromium { return newChromium(s.browser, s.t) }

// viewer opens the page in a new tab of Chromium.
func (s scene) viewer() viewer { return s.open(s.tab(), "") }

// watch starts the film beside another title, and a viewer who has chosen it.
func (s scene) watch() viewer {
	s.start(s.title("Film", "film"), s.title("Other", "film"))
	v := s.viewer()
	v.choose("Film")
	return v
}

// The film lasts 90 s and waits 10 s. These tests mostly wait for it, so all run at once, which
// t.Parallel would allow for only as many as there are processors. Starting one is most of its
// work, so they start in turn, the longest first.
func TestTheViewersPage(t *testing.T) {
	if testing.Short() {
		t.Skip("it plays a film in real time")
	}
	ctx := browser(t)
	do(ctx, t, chromedp.Navigate("about:blank")) // which starts it
	films := makeFilms(t)

	var all sync.WaitGroup
	for _, test := range []struct {
		name string
		run  func(scene)
	}{
		{"a seek ahead in Firefox", func(s scene) { seeksAhead(s, newFirefox(s.t)) }},
		{"a seek ahead", func(s scene) { seeksAhead(s, s.tab()) }},
		{"each tab keeps its own place", keepsItsPlace},
		{"little storage", seeksBackWithLittleStorage},
		{"a pause loses nothing", pauses},
		{"the sender restarts", outlastsTheSender},
		{"the receiver restarts", outlastsTheReceiver},
		{"a title is replaced", watchesAReplacedTitle},
		{"a title is removed", watchesARemovedTitle},
		{"a phone and a keyboard", usesALongList},
		{"segments fail", outlastsBadSegments},
		{"a stored title", watchesAStoredTitle},
		{"other formats", playsOtherFormats},
		{"files", opensFiles},
		{"the manual in Firefox", func(s scene) { followsTheManual(s, newFirefox(s.t)) }},
		{"the manual", func(s scene) { followsTheManual(s, s.tab()) }},
		{"a plan that is no service", playsAPlainPlan},
	} {
		set := make(chan struct{})
		isSet := sync.OnceFunc(func() { close(set) })
		all.Go(func() {
			defer isSet()
			t.Run(test.name, func(t *testing.T) { test.run(scene{newStation(t, films), ctx, isSet}) })
		})
		<-set
	}
	all.Wait()
}

// followsTheManual takes the steps of "Try it on one machine".
func followsTheManual(s scene, tab driver) {
	check(s.t, os.CopyFS(s.path("configs"), os.DirFS(filepath.Join(root, "configs"))))
	config := s.path("configs/service.yaml")
	subchan(s.t, "plan", config, "-s", "recursive", "-o", s.path("plan.json"))
	s.send()
	s.receive()
	v := s.open(tab, "")
	v.choose("Film")
	v.playsFrom(0)

	s.write("configs/guide.xml", "<tv>Tonight: a sequel</tv>")
	s.write("configs/service.yaml", string(mustRead(s.t, config))+"  - {name: Sequel, playlist: clip/clip.m3u8}\n")
	s.replan("plan", config, "-s", "recursive", "-o", s.path("plan.json"))
	v.await(`$("a[href='#Sequel']") && /26 bytes/.test(now().text)`)
	v.playsPast(v.place() + 1)
	v.expect("video.played.length == 1")
	v.choose("Sequel")
	v.playsFrom(0)
	s.kill(s.sender)

	// This title is fragmented MP4 too, but has its sound in a playlist of its own.
	s.station = newStation(s.t, s.films)
	s.start(s.title("Apart", "apart"))
	v = s.open(tab, "")
	v.choose("Apart")
	v.playsPast(3)
	v.expect(`video.src.startsWith("blob:") && (video.mozHasAudio ?? video.webkitAudioDecodedByteCount > 0)`)
}

func playsAPlainPlan(s scene) {
	subchan(s.t, "plan", filepath.Join(root, "configs", "broadcast.yaml"), "-s", "recursive", "-o", s.path("plan.json"))
	s.send()
	s.receive()
	v := s.viewer()
	v.await(`$("a[href^='#']")`)
	v.press(`a[href^="#"]`)
	v.playsFrom(0)
	v.seek(v.number("video.duration") - 1)
	v.reads("ended", "The title has ended")
}

func seeksAhead(s scene, tab driver) {
	s.start(s.title("Film", "film"), s.title("Other", "film"))
	v := s.open(tab, "")
	v.at(3, "video.currentTime = 80")
	v.choose("Film")
	v.reads("waiting", `Starts in 0:(0\d|10)\.`)
	v.look("waiting")
	v.playsFrom(0)
	v.look("playing")

	v.reads("held-up", `has yet to come round.*It can go on within \d:\d\d`)
	v.look("held up")
	v.countsDown()
	v.reads("ended", "The title has ended")
	v.expect(`video.played.length == 2 && video.played.end(1) > 89`)
	v.look("ended")

	// A browser does not play on by itself after a seek from the end.
	v.value("video.currentTime = 85")
	v.reads("paused", "Paused")
	v.seek(89)
	v.reads("ended", "The title has ended")
	v.choose("Film")
	v.playsFrom(0)
}

func keepsItsPlace(s scene) {
	const coversItsPlace = `(([from, to]) => from <= video.currentTime && to >= Math.floor(video.currentTime))(
		[...$("#range").textContent.matchAll(/(\d+):(\d\d)/g)].map(([, m, s]) => 60 * m + +s))`
	first := s.watch()
	first.playsPast(45)
	first.value(`addEventListener("pagehide", () => sessionStorage.left = video.currentTime, true)`)
	first.reload()
	first.playsFrom(first.number("+sessionStorage.left"))
	first.await(`video.muted == /turned the sound off/.test($("#notice").textContent) && video.muted == !$("#unmute").hidden`)
	first.look("reloaded")

	second := s.viewer()
	second.choose("Film")
	second.playsFrom(0)
	second.await(coversItsPlace)
	first.playsPast(60)
	first.await(coversItsPlace)

	first.seek(5)
	first.sees("isMoving && at > 6 && at < 45")
	first.expect(`/seek from 0:00 to 1:/.test($("#range").textContent)`)

	// A tab that was opened at a title has had no click, so it may not make a sound.
	third := s.open(s.tab(), "#Film")
	third.reads("playing", "turned the sound off")
	third.look("silenced")
	third.press("#unmute")
	third.await(`!video.muted && !video.paused && $("#notice").textContent == ""`)
}

func pauses(s scene) {
	v := s.watch()
	v.pausesPast(2)
	v.look("paused")
	other := s.viewer()
	other.choose("Other")
	other.playsPast(35) // 45 s after it was chosen

	// The reload leaves the browser nothing, so what plays is what the receiver has kept.
	place := v.place()
	v.reload()
	v.reads("paused", `seek from 0:00 to (0:[45]|1:)`)
	v.choose("Film")
	v.playsFrom(place)
}

func seeksBackWithLittleStorage(s scene) {
	s.settings = "receiver: {storage: 250kB}"
	v := s.watch()
	const isFreed = `/seek from (0:[1-5]|1:)/.test($("#range").textContent)`
	v.pausesPast(32)
	v.await(isFreed)
	v.reload() // so that the browser has nothing of its own
	v.reads("paused", "Paused")
	v.unpause()
	v.seek(5)
	v.reads("held-up", "It can go on within 0:")
	v.playsPast(6)

	v.seek(35)
	v.pausesPast(36)
	v.await(isFreed)
	s.plan(s.title("Other", "film"))
	v.reads("paused", "This version leaves the air at")
	v.reload()
	v.reads("paused", "Paused")
	v.unpause()
	v.playsPast(36)
	v.seek(3)
	v.reads("playing", "You cannot go to 0:03")
	v.playsPast(v.place() + 1)
	v.expect(`video.buffered.start(0) > 30`)
	v.look("refused")
}

func outlastsTheSender(s scene) {
	v := s.watch()
	v.playsPast(1)
	s.kill(s.sender)
	v.reads("held-up", `not being heard\. The title can go on once the signal is back`)
	v.expect(`$("#countdown").textContent == ""`)
	v.look("silent")

	other := s.viewer()
	other.choose("Other")
	other.reads("waiting", `not being heard\. The title can go on once the signal is back`)
	other.expect(`$("#countdown").textContent == ""`)

	place := v.place()
	s.send()
	other.reads("waiting", "Starts in")
	v.reads("held-up", "It can go on within")
	v.playsPast(place + 5)
	other.playsFrom(0)
}

func outlastsTheReceiver(s scene) {
	v := s.watch()
	v.playsPast(1)
	s.kill(s.receiver)
	v.reads("held-up", `does not answer\. The title can go on once it does`)
	v.look("no answer")
	place := v.place()
	s.receive()
	v.playsPast(place + 3)

	s.kill(s.receiver)
	place = v.number("video.buffered.end(video.buffered.length - 1)")
	check(s.t, os.RemoveAll(s.path("got")))
	s.receive()
	v.playsPast(place + 3)
	v.expect(`video.played.start(0) < 1`)
}

func watchesARemovedTitle(s scene) {
	s.start(s.title("Film", "short"))
	v := s.viewer()
	late := s.viewer()
	v.choose("Film")
	v.pausesPast(1)
	s.plan()
	v.reads("paused", `This version leaves the air at \d.*[^]*leaves at \d.*takes no new viewers`)
	late.sees("/takes no new viewers/.test(text)")
	late.value(`location.hash = "Film"`)
	late.reads("gone", "takes no new viewers")
	v.look("leaving")

	v.at(15, "video.pause()")
	v.unpause()
	v.sees(`state == "paused" && at > 15`)
	v.await(`!$("[data-key=Film]")`)
	late.reads("gone", "No such title is on the air")
	late.look("gone")
	v.reload()
	v.reads("paused", "Paused")
	v.unpause()
	v.seek(2)
	v.sees("isMoving && at > 3 && at < 15")

	// Back at the list, nothing plays.
	v.value("history.back()")
	v.await(`$("#player").hidden && video.paused && video.readyState == 0`)
}

func watchesAReplacedTitle(s scene) {
	v := s.watch()
	other := s.viewer()
	other.choose("Film")
	other.pausesPast(1)
	v.playsPast(1)
	s.plan(s.title("Film", "short"))
	v.reads("playing", "A new version is on the air")
	v.expect(`document.querySelectorAll("[data-key=Film]").length == 1`)
	v.look("replaced")
	v.choose("Film")
	v.playsFrom(0)
	v.expect(`video.duration < 30`)

	// A receiver that starts afresh takes no old version, so the other viewer's runs out.
	s.kill(s.receiver)
	check(s.t, os.RemoveAll(s.path("got")))
	s.receive()
	other.unpause()
	other.reads("playing", "The title was replaced")
	other.expect(`video.duration < 30`)
}

func outlastsBadSegments(s scene) {
	// One segment has lost its tables, and one the contents of its frames.
	short := filepath.Join(s.films, "short")
	s.films = s.dir
	check(s.t, os.CopyFS(s.path("damaged"), os.DirFS(short)))
	s.write("damaged/index2.ts", "G"+string(make([]byte, 187)))
	frames, err := os.ReadFile(s.path("damaged/index5.ts"))
	check(s.t, err)
	const keyFrame = "\x00\x00\x01\x65"
	copy(frames[bytes.Index(frames, []byte(keyFrame))+len(keyFrame):], bytes.Repeat([]byte{0xff}, 16))
	s.write("damaged/index5.ts", string(frames))
	s.start(s.title("Film", "damaged"))

	// And a third cannot be fetched, until the page has said so.
	receiver, err := url.Parse(s.site)
	check(s.t, err)
	relay := httputil.NewSingleHostReverseProxy(receiver)
	relay.ErrorLog = log.New(io.Discard, "", 0) // the receiver ends before the tab does
	var isMended atomic.Bool
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		if req.FormValue("file") == "8.ts" && !isMended.Load() {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		relay.ServeHTTP(w, req)
	}))
	s.t.Cleanup(proxy.Close)

	s.site = proxy.URL
	v := s.viewer()
	v.choose("Film")
	v.sees("at > 14")
	v.reads("held-up", "A segment failed to load[^]*Part of this title is damaged")
	v.look("failed segment")
	isMended.Store(true)
	v.reads("ended", "The title has ended")
}

func watchesAStoredTitle(s scene) {
	s.flags = append(s.flags, "--store")
	s.start(s.title("Film", "short"))
	v := s.viewer()
	v.await(`/0:24 long, no wait/.test(document.body.innerText)`)
	s.kill(s.sender) // so that nothing can come from waiting
	s.kill(s.receiver)
	s.receive()
	v.choose("Film")
	v.playsFrom(0)

	// The page sees the end even if the browser never says that it has come.
	v.value(`void Object.defineProperty(video, "ended", {value: false})`)
	v.seek(20)
	v.reads("ended", "seek from 0:00 to 0:24")
}

func playsOtherFormats(s scene) {
	s.start(s.title("Old", "mpeg2"), s.title("Film", "short"))
	v := s.viewer()
	v.choose("Old")
	v.await(`/it holds MPEG-TS with MPEG2 Video\..* open http:\S+\/Old\/index\.m3u8 in a player/.test(document.body.innerText)`)
	v.look("another format")

	// An iPhone plays HLS, and has no Media Source Extensions.
	v.value("(document.extensions = MediaSource, delete window.MediaSource)")
	v.choose("Film")
	if v.holds(`video.canPlayType("application/vnd.apple.mpegurl")`) {
		v.await(`video.src.endsWith("/Film/index.m3u8")`)
		v.playsPast(3)
	} else {
		v.reads("unplayable", "neither HLS nor Media Source Extensions")
	}

	// Firefox is the other way round.
	v.value(`(window.MediaSource = document.extensions, HTMLMediaElement.prototype.canPlayType = () => "")`)
	v.choose("Old")
	v.reads("unplayable", "cannot play the title: it holds MPEG-TS with MPEG2 Video")
	v.look("unplayable")
}
