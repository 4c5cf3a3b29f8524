package serve

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/core/flute"
)

func get(r *receive.Receiver, method, target string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	Handler(r).ServeHTTP(w, httptest.NewRequest(method, target, nil))
	return w
}

func TestTheServerGivesOnlyWhatWasReceived(t *testing.T) {
	items, want := airtest.Programme(t)
	dir := t.TempDir()
	airtest.Check(t, os.WriteFile(filepath.Join(dir, "private.txt"), []byte("private"), 0o600))
	r, err := receive.New(t.Context(), receive.Options{From: airtest.Group, Dir: dir})
	airtest.Check(t, err)
	defer r.Close()
	airtest.Check(t, r.Replay(new(airtest.Record(t, airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 1, 1, items...)), 1)), 0))

	for target, status := range map[string]int{
		"/The%20Film/4.ts": 200, "/": 200, "/index.m3u8": 302,
		"/private.txt": 404, "/.subchan/1/broadcast": 404, "/Guide": 404, "/Guide/": 404, "/Guide/../private.txt": 404, "/%2e%2e/x": 404,
	} {
		if got := get(r, "GET", target).Code; got != status {
			t.Errorf("%s: status %d, want %d", target, got, status)
		}
	}
	if w := get(r, "GET", "/Guide/guide.xml"); !bytes.Equal(w.Body.Bytes(), want["Guide/guide.xml"]) ||
		w.Header().Get("Content-Type") != "application/xml" || w.Header().Get("Content-Security-Policy") != "sandbox" {
		t.Errorf("the guide comes with %v", w.Header())
	}
	if list := get(r, "GET", "/").Body.String(); !strings.Contains(list, `"/The%20Film/index.m3u8"`) || !strings.Contains(list, `"/Guide/guide.xml"`) {
		t.Errorf("the list is %q", list)
	}
	var status receive.Status
	if err := json.Unmarshal(get(r, "GET", "/?format=json").Body.Bytes(), &status); err != nil || len(status.Items) != 2 ||
		status.Items[0].Paths[0] != "/The%20Film/index.m3u8" || status.Items[0].SeekTo != 0.01 || *status.Items[0].Countdown != 0 {
		t.Errorf("the status is %+v, %v", status, err)
	}
	if status := get(r, "PUT", "/Guide/guide.xml").Code; status != http.StatusMethodNotAllowed {
		t.Errorf("PUT has status %d", status)
	}
}

func TestThePagesOwnRoutesNeverWait(t *testing.T) {
	items, want := airtest.Programme(t)
	r, err := receive.New(t.Context(), receive.Options{From: airtest.Group})
	airtest.Check(t, err)
	defer r.Close()
	airtest.Check(t, r.Replay(new(airtest.Record(t, airtest.NewSender(t, airtest.Carousel(t, airtest.Plain, 1, 1, items...)), 1)), 0))
	title := fmt.Sprint("?title=The+Film&tsi=", r.Status().Items[0].Session)

	for target, want := range map[string]struct {
		status int
		body   string
	}{
		"main.js":                                       {200, "import"},
		"style.css":                                     {200, "video"},
		"index.html":                                    {404, ""},
		"other.js":                                      {404, ""},
		"outlook" + title + "&at=0.005":                 {200, `"prospect": "ready"`},
		"outlook" + title + "&at=0":                     {200, `"playlist": "/The%20Film/index.m3u8"`},
		"outlook?title=Other&tsi=1&at=0":                {200, `"prospect": "never"`},
		"outlook" + title + "&at=-1":                    {400, "at must be"},
		"outlook" + title + "&at=NaN":                   {400, "at must be"},
		"outlook?at=0":                                  {400, "tsi must be"},
		"playlist" + title + "&file=index.m3u8":         {200, string(want["The Film/index.m3u8"])},
		"playlist" + title + "&file=../Guide/guide.xml": {204, ""},
		"segment" + title + "&file=99.ts":               {204, ""},
		"segment" + title + "&file=4.ts":                {415, ""},
	} {
		if w := get(r, "GET", "/.page/"+target); w.Code != want.status || !strings.Contains(w.Body.String(), want.body) {
			t.Errorf("%s: status %d, and %.200q; want %+v", target, w.Code, w.Body, want)
		}
	}
	if files := r.Status().Items[1].Files; len(files) != 1 || files[0].Bytes != 9000 || time.Since(files[0].Changed).Abs() > time.Hour {
		t.Errorf("the guide is %+v", files)
	}
}

func TestMediaTypes(t *testing.T) {
	for name, want := range map[string]string{
		"0.webvtt": "text/vtt", "0.MP3": "audio/mpeg", "0.ac3": "audio/ac3", "0.cmfv": "video/mp4", "0.cmfa": "audio/mp4",
		"site/main.css": "text/css", "a.exe": "application/octet-stream", "mp3": "application/octet-stream",
	} {
		h := http.Header{}
		setType(h, name, strings.NewReader(""))
		if h.Get("Content-Type") != want {
			t.Errorf("%s is served as %s; want %s", name, h.Get("Content-Type"), want)
		}
	}
}

func TestOnlyTextInUTF8IsSaidToBe(t *testing.T) {
	for text, want := range map[string]string{
		"Grüße": "text/plain; charset=utf-8", "Gr\xfc\xdfe": "text/plain", "ü and \xfc": "text/plain", "ASCII": "text/plain",
		strings.Repeat("語", maxSniffed): "text/plain; charset=utf-8",
	} {
		h := http.Header{}
		setType(h, "news.txt", strings.NewReader(text))
		if h.Get("Content-Type") != want {
			t.Errorf("%.20q is served as %s; want %s", text, h.Get("Content-Type"), want)
		}
	}
}

func TestAPreflightIsAnsweredAtOnce(t *testing.T) {
	w, req := httptest.NewRecorder(), httptest.NewRequest(http.MethodOptions, "/0.ts", nil)
	req.Header.Set("Access-Control-Request-Headers", "range, authorization")
	Handler(nil).ServeHTTP(w, req)
	if h := w.Header(); w.Code != http.StatusNoContent || h.Get("Access-Control-Allow-Origin") != "*" ||
		h.Get("Access-Control-Allow-Headers") != "range, authorization" {
		t.Errorf("it has status %d, and %v", w.Code, h)
	}
}

func TestTheServerHoldsARequestUntilItCanBePlayed(t *testing.T) {
	items, _ := airtest.Programme(t)
	b := airtest.Carousel(t, airtest.Plain, 1, 1, items[0])
	s := airtest.NewSender(t, b)
	synctest.Test(t, func(t *testing.T) {
		r, err := receive.New(t.Context(), receive.Options{From: airtest.Group})
		airtest.Check(t, err)
		defer r.Close()
		airtest.Check(t, r.Attach(airtest.Everywhere{}))
		start, answers := time.Now(), map[string]chan time.Duration{}
		for _, name := range []string{"/index.m3u8", "/10.ts", "/gap.ts", "/11.ts"} {
			answer := make(chan time.Duration, 1)
			answers[name] = answer
			go func() {
				get(r, "GET", name)
				answer <- time.Since(start)
			}()
		}
		_, err = s.Send(t.Context(), airtest.WriterFunc(func(batch []link.Datagram) {
			for _, d := range batch { // the last segment is lost for a second
				if p, _ := flute.ParsePacket(d.Payload); p.TOI != 12 || time.Since(start) > time.Second {
					r.Hear(0, d.At, d.Payload)
				}
			}
		}), send.Transmission{Start: start, For: 2 * time.Second, Paced: true})
		airtest.Check(t, err)
		wait := b.Due[0]
		if at := <-answers["/index.m3u8"]; at != wait {
			t.Errorf("the playlist comes after %v, but the wait is %v", at, wait)
		}
		if at := <-answers["/10.ts"]; at < time.Second || at > time.Second+wait {
			t.Errorf("the last segment comes after %v", at)
		}
		if gap, none := <-answers["/gap.ts"], <-answers["/11.ts"]; max(gap, none) > wait {
			t.Errorf("what is not sent is refused after %v and %v", gap, none)
		}
	})
}

func TestTheServerIsOnLoopbackUnlessToldOtherwise(t *testing.T) {
	for text, want := range map[string]string{
		"8080": "127.0.0.1:8080", ":0": "127.0.0.1:0", "localhost:80": "127.0.0.1:80",
		"0.0.0.0:80": "0.0.0.0:80", "[::1]:80": "[::1]:80", "": "", "example.com:80": "", "99999": "",
	} {
		if got, err := ParseAddress(text); (err != nil) != (want == "") || err == nil && got.String() != want {
			t.Errorf("%q is %v, %v", text, got, err)
		}
	}
}
