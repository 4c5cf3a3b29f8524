package media_test

import (
	"fmt"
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
	for name, size := range map[string]int{"a.ts": 100, "b.ts": 250, "sub/my clip.ts": 30, "init.mp4": 20, "all.mp4": 1000, "empty.ts": 0, "s9.ts": 9, "s10.ts": 10} {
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

	// No tag that leaves bytes and times alone is checked.
	finished("#EXT-X-VERSION:11", "#EXT-X-START:nonsense", "#EXT-X-PROGRAM-DATE-TIME:noon", "#EXT-X-MEDIA-SEQUENCE:-1", "#EXT-X-CUE-OUT:30",
		"#EXT-X-SERVER-CONTROL:CAN-SKIP-UNTIL=12", `#EXT-X-PART:DURATION=1,URI="gone.ts"`, "#EXT-X-KEY:METHOD=NEW", "#EXTINF:2,", "a.ts",
		`#EXT-X-PRELOAD-HINT:TYPE=PART,URI="next.ts"`, `#EXT-X-DEFINE:IMPORT="unused"`): {part("a.ts", 0, 100, 2000)},

	// Gaps, at the start, in the middle and at the end.
	finished("#EXT-X-GAP", "#EXTINF:1,", "c.ts", "#EXTINF:2,", "a.ts", "#EXTINF:4,", "#EXT-X-GAP", "c.ts", "#EXTINF:8,", "b.ts", "#EXT-X-GAP", "#EXTINF:16,", "c.ts"): {
		part("a.ts", 0, 100, 7000), part("b.ts", 0, 250, 24000),
	},
	finished("#EXTINF:2,", "#EXT-X-BYTERANGE:10@0", "a.ts", "#EXT-X-GAP", "#EXTINF:2,", "#EXT-X-BYTERANGE:20", "a.ts", "#EXTINF:2,", "#EXT-X-BYTERANGE:30", "a.ts"): {
		part("a.ts", 0, 10, 4000), part("a.ts", 30, 30, 2000),
	},
	finished("#EXTINF:0,", "a.ts", "#EXTINF:2,", "b.ts", "#EXTINF:0.000,", "empty.ts"): {part("a.ts", 0, 100, 0), part("b.ts", 0, 250, 2000)},

	finished(`#EXT-X-DEFINE:NAME="d",VALUE="sub"`, `#EXT-X-DEFINE:QUERYPARAM="token"`, "#EXTINF:2,", "{$d}/my%20clip.ts?t={$token}", "#EXTINF:2,", `sub\my clip.ts`): {
		part("sub/my clip.ts", 0, 30, 2000), part("sub/my clip.ts", 0, 30, 2000),
	},

	// An advert, with an initialisation section of its own.
	finished(`#EXT-X-MAP:URI="init.mp4"`, "#EXTINF:2,", "a.ts", "#EXT-X-DISCONTINUITY", `#EXT-X-MAP:URI="all.mp4",BYTERANGE="50@0"`, "#EXTINF:3,", "b.ts",
		"#EXT-X-DISCONTINUITY", `#EXT-X-MAP:URI="init.mp4"`, "#EXTINF:2,", "a.ts", `#EXT-X-MAP:URI="init.mp4"`, "#EXTINF:2,", "a.ts"): {
		part("init.mp4", 0, 20, 0), part("a.ts", 0, 100, 2000), part("all.mp4", 0, 50, 0), part("b.ts", 0, 250, 3000),
		part("init.mp4", 0, 20, 0), part("a.ts", 0, 100, 2000), part("a.ts", 0, 100, 2000),
	},
	finished("#EXT-X-PLAYLIST-TYPE:VOD", "#EXT-X-MEDIA-SEQUENCE:10", "#EXTINF:2,", "s10.ts"): {part("s10.ts", 0, 10, 2000)},
}

// badPlaylists maps playlists to their errors.
var badPlaylists = map[string]string{
	"\n":                          "v.m3u8: the playlist is empty",
	"channels: 5\n":               "v.m3u8:1: this is not an HLS playlist",
	"#EXTM3U\n#EXTINF:2,\na.ts\n": "v.m3u8: this is a live playlist",

	"#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=8\nlow.m3u8\n": `:3: the master playlist's track "low.m3u8" is missing`,
	"#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=8\n":           ":2: no playlist follows",

	finished("#EXT-X-SKIP:SKIPPED-SEGMENTS=3", "#EXTINF:2,", "a.ts"):                                     ":3: this is a delta playlist, whose #EXT-X-SKIP",
	finished("#EXT-X-I-FRAMES-ONLY", "#EXTINF:2,", "a.ts"):                                               ":3: this playlist has only key frames",
	finished("#EXTINF:2,", "a.ts", `#EXT-X-PART:DURATION=1,URI="b.ts"`):                                  ":5: the video ends in partial segments",
	finished("#EXT-X-MEDIA-SEQUENCE:10", "#EXTINF:2,", "s10.ts"):                                         `:3: this is only the end of a video: #EXT-X-MEDIA-SEQUENCE is 10, and "s9.ts"`,
	finished("#EXTINF:2,", "{$base}a.ts"):                                                                ":4: the variable {$base} in",
	finished("#EXT-X-GAP", "#EXTINF:2,", "c.ts"):                                                         "every segment is a gap",
	finished("#EXTINF:0,", "a.ts"):                                                                       "every segment has a duration of 0",
	finished("#EXTINF:NaN,", "a.ts"):                                                                     "out of range",
	finished("#EXTINF:2,", "#EXT-X-BYTERANGE:-1", "a.ts"):                                                `:4: "-1" is not a valid number`,
	finished(`#EXT-X-DEFINE:NAME="a",VALUE="`+strings.Repeat("a", 1e4)+`"`, strings.Repeat("{$a}", 1e4)): ":4: variables expand to more than",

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

	finished("#EXTINF:2,", "#EXT-X-BYTERANGE:51@50", "a.ts"):                   `:5: the byte range 51@50 ends past the 100 bytes of "a.ts"`,
	finished("#EXTINF:2,", "a.ts", "#EXTINF:2,", "#EXT-X-BYTERANGE:9", "b.ts"): `:7: the byte range of "b.ts" has no offset`,
}

func TestParsePlaylist(t *testing.T) {
	dir := folder(t)
	for text, want := range playlists {
		if got, err := media.ParsePlaylist("v.m3u8", []byte(text), dir); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
		checkServed(t, coretest.Must(read(text, dir, media.Choice{})))
	}
	for text, want := range badPlaylists {
		_, err := media.ParsePlaylist("v.m3u8", []byte(text), dir)
		coretest.WantError(t, err, want)
	}
}

func TestWhatMayBeMissingIsSaid(t *testing.T) {
	dir := folder(t)
	for text, want := range map[string]string{
		"#EXTM3U\n#EXT-X-PLAYLIST-TYPE:VOD\n#EXTINF:2,\na.ts":                                                                          "v.m3u8 has no #EXT-X-ENDLIST",
		finished("#EXT-X-MEDIA-SEQUENCE:7", "#EXTINF:2,", "a.ts"):                                                                      "may be only the end of a video",
		finished(`#EXT-X-DATERANGE:ID="1",X-ASSET-URI="ad.m3u8"`, "#EXTINF:2,", "a.ts"):                                                "interstitials",
		finished(`#EXT-X-KEY:METHOD=AES-128,URI="k.bin"`, "#EXTINF:2,", "a.ts"):                                                        `its key file "k.bin" is not carried`,
		finished(`#EXT-X-KEY:METHOD=AES-128,URI="data:,k"`, "#EXT-X-KEY:METHOD=NONE", "#EXT-X-MEDIA-SEQUENCE:1", "#EXTINF:2,", "a.ts"): "",
	} {
		p := coretest.Must(read(text, dir, media.Choice{}))
		if got := strings.Join(slices.Concat(p.Tracks, p.Warnings), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q says %q; want %q", text, got, want)
		}
	}
}

func TestACommaThatMayBeADecimalOneIsNoticed(t *testing.T) {
	dir := folder(t)
	for info, isNoticed := range map[string]bool{"4,004,": true, "4,5": true, "4,000,": false, "4,": false, "4.0,004": false, "4,1 of 2": false} {
		p := coretest.Must(read(finished("#EXTINF:"+info, "a.ts"), dir, media.Choice{}))
		said := strings.Join(p.Warnings, "\n")
		if p.Parts[0].Duration != 4*time.Second || strings.Contains(said, "v.m3u8:3: #EXTINF:"+info+" is read as 4 s") != isNoticed {
			t.Errorf("%s lasts %v, and says %q", info, p.Parts[0].Duration, said)
		}
	}
	_, err := read(finished("#EXTINF:0,96,", "a.ts"), dir, media.Choice{})
	coretest.WantError(t, err, "if its comma is a decimal one, write 0.96")
}

func TestSegmentsThatDifferOnlyInTheirQueriesAreRefused(t *testing.T) {
	dir := folder(t)
	_, err := read(finished("#EXTINF:2,", "all.mp4?start_offset=0", "#EXTINF:2,", "all.mp4?start_offset=500"), dir, media.Choice{})
	coretest.WantError(t, err, `v.m3u8:6: "all.mp4?start_offset=500" and "all.mp4?start_offset=0" on line 4 differ only in their queries`)
	_, err = read(finished("#EXTINF:2,", "all.mp4?start_offset=0", "#EXTINF:2,", "./all.mp4?start_offset=500"), dir, media.Choice{})
	coretest.WantError(t, err, "differ only in their queries")
	for _, text := range []string{
		finished("#EXTINF:2,", "a.ts?token=1", "#EXTINF:2,", "b.ts?token=2", "#EXTINF:2,", "a.ts?token=1"),
		finished("#EXTINF:2,", "#EXT-X-BYTERANGE:5@0", "all.mp4?token=1", "#EXTINF:2,", "#EXT-X-BYTERANGE:5@5", "all.mp4?token=2"),
	} {
		if _, err := read(text, dir, media.Choice{}); err != nil {
			t.Error(err)
		}
	}
}

func TestAChoiceOfTracksInAMediaPlaylistIsNoticed(t *testing.T) {
	p := coretest.Must(read(finished("#EXTINF:2,", "a.ts"), folder(t), media.Choice{Variant: "lowest"}))
	if len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], "plays no part") {
		t.Errorf("it says %q", p.Warnings)
	}
}

func TestServedPlaylistsKeepWhatPlayersHeed(t *testing.T) {
	const kept = `#EXT-X-START:TIME-OFFSET=2.5,PRECISE=YES
#EXT-X-PROGRAM-DATE-TIME:2020-02-29T12:00:00Z
#EXTINF:2,The opening
%s
#EXT-X-DATERANGE:ID="1",START-DATE="2020-02-29T12:00:02Z",SCTE35-OUT=0xFC30
#EXT-X-CUE-OUT:2
#EXTINF:2,
%s
#EXT-X-CUE-IN
`
	p := coretest.Must(read(finished("#EXT-X-SERVER-CONTROL:CAN-BLOCK-RELOAD=YES", fmt.Sprintf(kept, "a.ts", "b.ts")), folder(t), media.Choice{}))
	if want := "VOD\n" + fmt.Sprintf(kept, "0.ts", "1.ts") + "#EXT-X-ENDLIST\n"; !strings.HasSuffix(p.Playlists[0].Text, want) {
		t.Errorf("it serves\n%swant\n%s", p.Playlists[0].Text, want)
	}
	if len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], "may wait longer") {
		t.Errorf("of a start part of the way in, it says %q", p.Warnings)
	}
}

func TestPartsAreNamedWithoutTheirQueries(t *testing.T) {
	for file, want := range map[string]string{
		"a.ts?token=x": "0.ts", "a.m4s?t=ab.cd.ef&n=1": "0.m4s", "why?.ts": "0.ts", "a?b": "0", "a.t:s": "0.bin", "a.": "0.bin",
	} {
		dir := t.TempDir()
		write(t, dir, map[string]string{file: "x"})
		p := coretest.Must(read(finished("#EXTINF:2,", file), dir, media.Choice{}))
		if got := media.PartName(0, p.Parts[0]); got != want || !strings.Contains(p.Playlists[0].Text, "\n"+want+"\n") {
			t.Errorf("%s is sent as %s, in\n%swant %s", file, got, p.Playlists[0].Text, want)
		}
	}
}

func TestFilesFromOutsideTheFolderAreNamed(t *testing.T) {
	top := coretest.Must(filepath.EvalSymlinks(t.TempDir()))
	dir, private := filepath.Join(top, "film"), filepath.Join(top, "private.ts")
	write(t, top, map[string]string{"private.ts": "x", "film/a.ts": "a"})
	for name, target := range map[string]string{"out.ts": private, "up": top, "in.ts": "a.ts"} {
		if err := os.Symlink(target, filepath.Join(dir, name)); err != nil {
			t.Skip(err)
		}
	}
	for uri, outside := range map[string]bool{
		private: true, "../private.ts": true, "%2e%2e/private.ts": true, "out.ts": true, "up/private.ts": true,
		"in.ts": false, "../film/a.ts": false, filepath.Join(dir, "a.ts"): false,
	} {
		said := strings.Join(coretest.Must(read(finished("#EXTINF:2,", uri), dir, media.Choice{})).Warnings, "")
		if strings.Contains(said, fmt.Sprintf("outside its folder: %q", private)) != outside || !outside && said != "" {
			t.Errorf("of %s it says %q", uri, said)
		}
	}
}

func FuzzParsePlaylist(f *testing.F) {
	for text := range playlists {
		f.Add(text)
	}
	for text := range badPlaylists {
		f.Add(text)
	}
	f.Add("#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=\"a\",URI=\"track.m3u8?x\"\n#EXT-X-STREAM-INF:AUDIO=\"a\",CODECS=\"mp4a\"\ntrack.m3u8")
	dir := folder(f)
	write(f, dir, map[string]string{"track.m3u8": finished("#EXTINF:2,", "a.ts")})
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsAny(text, `/\%`) || strings.Contains(text, "..") || strings.Count(text, "{$") > 100 {
			t.Skip("it could name a file outside the test's folder, or be slow")
		}
		p, err := read(text, dir, media.Choice{})
		parts := p.Parts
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
		checkServed(t, p)
	})
}
