package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A viewer is someone at the page of a receiver.
type viewer struct {
	driver
	t testing.TB
}

func newViewer(t testing.TB, d driver, site string) viewer {
	t.Helper()
	d.open(site)
	return viewer{d, t}
}

// prelude has the page record every moment at which it changes, from the first time that it is
// asked anything. So a test that falls behind on a busy machine misses nothing. A click begins the
// record afresh.
const prelude = `
const $ = selector => document.querySelector(selector);
const video = $("video");
const now = () => ({
	state: $("#player:not([hidden])")?.dataset.state,
	at: video.currentTime,
	isMoving: $("#player").dataset.state == "playing" && !video.paused && !video.seeking && video.videoWidth > 0,
	left: $("#countdown").textContent.match(/(\d+):(\d\d)/)?.slice(1).reduce((m, s) => 60 * m + +s),
	text: document.body.innerText,
});
if (!document.moments) {
	document.moments = [now()];
	const record = () => document.moments.push(now());
	new MutationObserver(record).observe(document.body, {subtree: true, childList: true, attributes: true});
	video.addEventListener("timeupdate", record);
	document.addEventListener("click", () => document.moments = [now()]);
}`

// value returns that of an expression, as JSON. The expression can use the prelude's names.
func (v viewer) value(expression string) string {
	v.t.Helper()
	return v.evaluate(`(() => {` + prelude + `return JSON.stringify((` + expression + `)) ?? "null"})()`)
}

func (v viewer) number(expression string) (n float64) {
	v.t.Helper()
	check(v.t, json.Unmarshal([]byte(v.value(expression)), &n))
	return n
}

func (v viewer) holds(condition string) bool {
	v.t.Helper()
	return v.value("Boolean("+condition+")") == "true"
}

func (v viewer) fail(condition string) {
	v.t.Helper()
	v.t.Fatalf("want %s\nthe page has %s", condition, v.value(`{...now(), ready: video.readyState, error: video.error?.message,
		bufferedAndPlayed: [video.buffered, video.played].map(r => Array.from(r, (_, i) => [r.start(i), r.end(i)]))}`))
}

// expect requires a condition now, and await in the end.
func (v viewer) expect(format string, args ...any) {
	v.t.Helper()
	if condition := fmt.Sprintf(format, args...); !v.holds(condition) {
		v.fail(condition)
	}
}

func (v viewer) await(format string, args ...any) {
	v.t.Helper()
	condition := fmt.Sprintf(format, args...)
	if !holdsInTime(func() bool { return v.holds(condition) }) {
		v.fail(condition)
	}
}

// sees waits for a moment at which a condition on its fields holds. It looks no further back than
// the last that was seen, or than the viewer's last click or seek.
func (v viewer) sees(format string, args ...any) {
	v.t.Helper()
	v.await(`(i => i >= 0 && document.moments.splice(0, i))(
		(document.moments.push(now()), document.moments).findIndex(({state, at, isMoving, left, text}) => %s))`, fmt.Sprintf(format, args...))
}

// reads waits for the player to be in a state, and for the page to show a regular expression.
func (v viewer) reads(state, pattern string) {
	v.t.Helper()
	v.sees(`state == %q && /%s/.test(text)`, state, pattern)
}

func (v viewer) choose(title string) {
	v.t.Helper()
	link := fmt.Sprintf(`a[href="#%s"]`, title)
	v.await(`$(%q)`, link)
	v.press(link)
}

func (v viewer) place() float64 {
	v.t.Helper()
	return v.number("video.currentTime")
}

// unpause uses the video's own controls, which also lets a page that was reloaded make a sound.
func (v viewer) unpause() {
	v.t.Helper()
	v.await("video.readyState > 0")
	v.press("video")
}

// seek goes to a place, and plays from there.
func (v viewer) seek(place float64) {
	v.t.Helper()
	v.value(fmt.Sprintf("video.currentTime = %f, video.play(), document.moments = []", place))
}

// at has the page itself run an expression once the film is past a place, so that it is not late.
func (v viewer) at(place float64, expression string) {
	v.t.Helper()
	v.value(fmt.Sprintf(`video.addEventListener("timeupdate", function act() {
		if (video.currentTime > %f) {
			video.removeEventListener("timeupdate", act);
			%s;
		}
	})`, place, expression))
}

// pausesPast waits until the film is past a place, and pauses it there.
func (v viewer) pausesPast(place float64) {
	v.t.Helper()
	v.at(place, "video.pause()")
	v.sees(`state == "paused" && at > %f && /Paused/.test(text)`, place)
}

// playsPast waits for the picture to be moving, beyond a place.
func (v viewer) playsPast(place float64) {
	v.t.Helper()
	v.sees(`isMoving && at > %f`, place)
}

// playsFrom waits for the picture to move, and requires that it began in the segment of a place.
func (v viewer) playsFrom(place float64) {
	v.t.Helper()
	v.playsPast(place + 0.5)
	v.expect(`Math.abs(video.buffered.start(0) - %f) < 3`, place)
}

// countsDown waits for a countdown, and for it to fall.
func (v viewer) countsDown() {
	v.t.Helper()
	v.sees("left > 0")
	v.sees("left < %s", v.value("document.moments[0].left"))
}

// look saves a picture of the page if that was asked for. In Chromium it also checks the page at
// a phone's width.
func (v viewer) look(name string) {
	v.t.Helper()
	save := func(kind string) {
		if *screenshots != "" {
			file := strings.ReplaceAll(name, " ", "-") + "-" + kind + ".png"
			check(v.t, os.WriteFile(filepath.Join(*screenshots, file), v.screenshot(), 0o600))
		}
	}
	c, ok := v.driver.(chromium)
	if !ok {
		save("firefox")
		return
	}
	save("wide")
	c.resize(360, 640)
	v.expect(`document.documentElement.scrollWidth <= innerWidth`)
	save("narrow")
	c.resize(800, 700)
}
