package media_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/media"
)

// folder returns a folder with the files that the playlists below name.
func folder(t testing.TB) string {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "sub"), 0o700); err != nil {
		t.Fatal(err)
	}
	for name, size := range map[string]int{"a.ts": 100, "b.ts": 250, "sub/my clip.ts": 30, "init.mp4": 20, "all.mp4": 1000, "empty.ts": 0} {
		if err := os.WriteFile(filepath.Join(dir, name), make([]byte, size), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// finished returns a playlist in which the given lines begin at line 3.
func finished(lines ...string) string {
	return "#EXTM3U\n#EXT-X-TARGETDURATION:4\n" + strings.Join(lines, "\n") + "\n#EXT-X-ENDLIST\n"
}

func part(file string, offset, length int64, milliseconds time.Duration) media.Part {
	return media.Part{Extent: media.Extent{File: file, Offset: offset, Length: length}, Duration: milliseconds * time.Millisecond}
}

var playlists = map[string][]media.Part{
	finished("#EXTINF:4.004,", "a.ts", "#EXTINF:1.001,title", "b.ts"): {part("a.ts", 0, 100, 4004), part("b.ts", 0, 250, 1001)},

	finished(`#EXT-X-MAP:URI="init.mp4"`, "#EXTINF:2,", "sub/my%20clip.ts", "#EXTINF:2", "sub/my clip.ts"): {
		part("init.mp4", 0, 20, 0), part("sub/my clip.ts", 0, 30, 2000), part("sub/my clip.ts", 0, 30, 2000),
	},
	finished(`#EXT-X-MAP:URI="all.mp4",BYTERANGE="50@0"`,
		"#EXTINF:2,", "#EXT-X-BYTERANGE:300@50", "all.mp4", "#EXTINF:3,", "#EXT-X-BYTERANGE:650", "all.mp4"): {
		part("all.mp4", 0, 50, 0), part("all.mp4", 50, 300, 2000), part("all.mp4", 350, 650, 3000),
	},
	"\r\n#extm3u \r\n# a comment\r\n#ext-x-playlist-type: vod\r\n#ext-x-map:uri=\"init.mp4\"\r\n\r\n#extinf: 2,\t\r\n a.ts": {
		part("init.mp4", 0, 20, 0), part("a.ts", 0, 100, 2000),
	},
}

// badPlaylists maps playlists to their errors.
var badPlaylists = map[string]string{
	"\n":                          "v.m3u8: the playlist is empty",
	"channels: 5\n":               "v.m3u8:1: this is not an HLS playlist",
	"#EXTM3U\n#EXTINF:2,\na.ts\n": "v.m3u8: this is a live playlist",
	"#EXTM3U\n#EXT-X-STREAM-INF:AVERAGE-BANDWIDTH=1,BANDWIDTH=800000\nlow.m3u8\n#EXT-X-STREAM-INF:RESOLUTION=9x9\nhigh.m3u8\n": "" +
		"this is a master playlist; plan one of its variants:\n  low.m3u8 (800000 bit/s)\n  high.m3u8",

	finished(): "the playlist has no segments",
	finished("#EXTINF:2,", "https://video.invalid/a.ts"):     `:4: the segment "https://video.invalid/a.ts" is a URL`,
	finished("#EXTINF:2,", "a.ts", "#EXTINF:2,", "c.ts"):     `:6: the segment "c.ts" is missing`,
	finished(`#EXT-X-MAP:URI="c.mp4"`, "#EXTINF:2,", "a.ts"): `:3: the segment "c.mp4" is missing`,
	finished("#EXTINF:2,", "sub"):                            `:4: the segment "sub" is not a file`,
	finished("#EXTINF:2,", "empty.ts"):                       `:4: the segment "empty.ts" is empty`,
	finished("#EXTINF:2,", "a.ts", "#EXTINF:two,", "b.ts"):   `:5: "two" is not a valid number`,
	finished("#EXTINF:-2,", "a.ts"):                          `:4: the duration of "a.ts" is out of range`,
	finished("#EXTINF:1e30,", "a.ts"):                        `:4: the duration of "a.ts" is out of range`,
	finished("#EXTINF:2,", "a.ts", "b.ts"):                   ":5: duration is missing",
	finished("#EXTINF:2,", "#EXTINF:2,", "a.ts"):             ":3: no segment follows this #EXTINF",
	finished("#EXTINF:2,", "a.ts", "#EXTINF:2,"):             ":5: no segment follows this #EXTINF",

	finished("#EXTINF:2,", "#EXT-X-BYTERANGE:51@50", "a.ts"):                          `:5: the byte range 51@50 ends past the 100 bytes of "a.ts"`,
	finished("#EXTINF:2,", "a.ts", "#EXTINF:2,", "#EXT-X-BYTERANGE:9", "b.ts"):        `:7: the byte range of "b.ts" has no offset`,
	finished("#EXTINF:2,", "a.ts", `#EXT-X-MAP:URI="init.mp4"`, "#EXTINF:2,", "b.ts"): ":5: the initialisation section changes part-way",
}

func TestParsePlaylist(t *testing.T) {
	dir := folder(t)
	for text, want := range playlists {
		if got, err := media.ParsePlaylist("v.m3u8", []byte(text), dir); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range badPlaylists {
		_, err := media.ParsePlaylist("v.m3u8", []byte(text), dir)
		coretest.WantError(t, err, want)
	}
}

func FuzzParsePlaylist(f *testing.F) {
	for text := range playlists {
		f.Add(text)
	}
	for text := range badPlaylists {
		f.Add(text)
	}
	dir := folder(f)
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsAny(text, `/\%`) || strings.Contains(text, "..") {
			t.Skip("it could name a file outside the test's folder")
		}
		parts, err := media.ParsePlaylist("v.m3u8", []byte(text), dir)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "v.m3u8:") || strings.Contains(err.Error(), "%!") {
				t.Fatalf("the error is malformed: %v", err)
			}
			return
		}
		for _, p := range parts {
			if size := coretest.Must(os.Stat(filepath.Join(dir, p.File))).Size(); p.Offset < 0 || p.Length < 1 || p.Offset+p.Length > size {
				t.Fatalf("%v is outside the file's %d bytes", p, size)
			}
		}
		if _, err := (media.Video{Parts: parts, PageSize: 64, ChannelRate: 800}).Windows(); err != nil {
			t.Fatal(err)
		}
	})
}
