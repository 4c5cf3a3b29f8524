package media_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/media"
)

func read(text, dir string, choice media.Choice) (media.Programme, error) {
	return media.ReadProgramme("v.m3u8", []byte(text), dir, choice, os.ReadFile)
}

func write(t testing.TB, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

const master = `#EXTM3U
#EXT-X-DEFINE:NAME="stem",VALUE="v"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Français",LANGUAGE="fr",URI="fr.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="English, stereo",LANGUAGE="en-GB",DEFAULT=YES,URI="sound/en.m3u8?n=1"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="own",NAME="Main",DEFAULT=YES
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="Deutsch",LANGUAGE="de",URI="de.m3u8"
#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="c",NAME="CC",INSTREAM-ID="CC1"
#EXT-X-STREAM-INF:AVERAGE-BANDWIDTH=9000000,BANDWIDTH=800000,RESOLUTION=640x360,AUDIO="own"
low.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=3000000,CODECS="avc1.64001f,mp4a.40.2",RESOLUTION=1280x720,AUDIO="a",SUBTITLES="s",CLOSED-CAPTIONS="c"
high/index.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=64000,CODECS="mp4a.40.2",AUDIO="a"
fr.m3u8
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=9000000,URI="gone.m3u8"
`

func programme(t *testing.T) string {
	dir := t.TempDir()
	write(t, dir, map[string]string{
		"high/index.m3u8": finished(`#EXT-X-DEFINE:IMPORT="stem"`, "#EXT-X-MEDIA-SEQUENCE:1", `#EXT-X-MAP:URI="{$stem}.mp4",BYTERANGE="1@0"`,
			`#EXT-X-KEY:METHOD=AES-128,URI="k.bin"`, "#EXTINF:4,", "#EXT-X-BYTERANGE:4@1", "v.mp4", "#EXT-X-DISCONTINUITY", "#EXTINF:4,", "#EXT-X-BYTERANGE:5", "v.mp4"),
		"sound/en.m3u8": finished(`#EXT-X-DEFINE:QUERYPARAM="n"`, `#EXT-X-MAP:URI="i.mp4"`,
			"#EXTINF:3,", "{$n}.m4s", "#EXT-X-GAP", "#EXTINF:3,", "2.m4s", "#EXTINF:2.5,", "../3.m4s"),
		"low.m3u8": finished("#EXTINF:8,", "low.ts"), "fr.m3u8": finished("#EXTINF:8,", "fr.aac"), "de.m3u8": finished("#EXTINF:8,", "de.vtt"),

		"high/v.mp4": "0123456789", "high/k.bin": "k", "sound/i.mp4": "ii", "sound/1.m4s": "111", "3.m4s": "3", "low.ts": "l", "fr.aac": "f", "de.vtt": "d",
	})
	return dir
}

func TestAMasterIsPlannedWithItsSound(t *testing.T) {
	dir := programme(t)
	p := coretest.Must(read(master, dir, media.Choice{}))
	if want := []media.Part{
		part("sound/i.mp4", 0, 2, 0), part("high/v.mp4", 0, 1, 0), part("sound/1.m4s", 0, 3, 0), part("high/v.mp4", 1, 4, 4000),
		part("high/v.mp4", 5, 5, 2000), part("3.m4s", 0, 1, 2500),
	}; !slices.Equal(p.Parts, want) {
		t.Errorf("the parts are %v\nwant %v", p.Parts, want)
	}
	if want := []string{
		`Variant 2 of 3 is planned: "high/index.m3u8", 1280x720, up to 3000 kbit/s.`,
		`Audio: "English, stereo" (en-GB); left out: "Français" (fr).`,
		`Subtitles: none; left out: "Deutsch" (de).`,
		`Not carried: key frames for seeking.`,
		`The video is encrypted, and its key file "high/k.bin" is not carried.`,
	}; !slices.Equal(p.Tracks, want) {
		t.Errorf("it says %q\nwant %q", p.Tracks, want)
	}
	for _, name := range []string{"high/index.m3u8", "high/v.mp4", "high/k.bin", "sound/en.m3u8", "3.m4s", "low.m3u8"} {
		if !slices.Contains(p.Files, filepath.Join(dir, name)) {
			t.Errorf("%s is not among %q", name, p.Files)
		}
	}
	const head = "#EXTM3U\n#EXT-X-VERSION:7\n"
	if want := []media.Playlist{{
		Name: "index.m3u8", Text: head + `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="English, stereo",LANGUAGE="en-GB",DEFAULT=YES,URI="audio1.m3u8"
#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="c",NAME="CC",INSTREAM-ID="CC1"
#EXT-X-STREAM-INF:BANDWIDTH=3000000,RESOLUTION=1280x720,AUDIO="a",CLOSED-CAPTIONS="c",CODECS="avc1.64001f,mp4a.40.2"
video1.m3u8
`}, {
		Name: "video1.m3u8", Text: head + `#EXT-X-TARGETDURATION:4
#EXT-X-PLAYLIST-TYPE:VOD
#EXT-X-MEDIA-SEQUENCE:1
#EXT-X-MAP:URI="1.mp4"
#EXT-X-KEY:METHOD=AES-128,URI="high/k.bin"
#EXTINF:4,
3.mp4
#EXT-X-DISCONTINUITY
#EXTINF:4,
4.mp4
#EXT-X-ENDLIST
`}, {
		Name: "audio1.m3u8", Text: head + `#EXT-X-TARGETDURATION:4
#EXT-X-PLAYLIST-TYPE:VOD
#EXT-X-MAP:URI="0.mp4"
#EXTINF:3,
2.m4s
#EXT-X-GAP
#EXTINF:3,
gap.m4s
#EXTINF:2.5,
5.m4s
#EXT-X-ENDLIST
`}}; !slices.Equal(p.Playlists, want) {
		t.Errorf("it serves %v\nwant %v", p.Playlists, want)
	}
	if parts, err := media.ParsePlaylist("v.m3u8", []byte(master), dir); err != nil || !slices.Equal(parts, p.Parts) {
		t.Errorf("ParsePlaylist gives %v, %v", parts, err)
	}
}

func TestTracksCanBeChosen(t *testing.T) {
	dir := programme(t)
	for choice, want := range map[media.Choice]string{
		{Variant: "lowest"}:                 "low.ts",
		{Variant: "360P"}:                   "low.ts",
		{Variant: "640x360", Audio: "main"}: "low.ts",
		{Variant: "3", Audio: "fr"}:         "fr.aac",
		{Variant: "high/index.m3u8", Audio: "FR", Subtitles: "deutsch"}: "de.vtt fr.aac high/v.mp4",
		{Audio: "none"}:                  "high/v.mp4",
		{Audio: "English, stereo"}:       "3.m4s high/v.mp4 sound/1.m4s sound/i.mp4",
		{Audio: "fre, eng"}:              "3.m4s fr.aac high/v.mp4 sound/1.m4s sound/i.mp4",
		{Audio: "FRA", Subtitles: "deu"}: "de.vtt fr.aac high/v.mp4",
		{Audio: "fr, en"}:                "3.m4s fr.aac high/v.mp4 sound/1.m4s sound/i.mp4",
		{Audio: "all", Subtitles: "all"}: "3.m4s de.vtt fr.aac high/v.mp4 sound/1.m4s sound/i.mp4",
	} {
		p := coretest.Must(read(master, dir, choice))
		var files []string
		for _, part := range p.Parts {
			files = append(files, part.File)
		}
		if got := strings.Join(slices.Compact(slices.Sorted(slices.Values(files))), " "); got != want {
			t.Errorf("%+v takes %s; want %s", choice, got, want)
		}
		if choice.Audio == "none" && strings.Contains(p.Playlists[0].Text, "mp4a") {
			t.Errorf("with no sound, the master still lists its codec:\n%s", p.Playlists[0].Text)
		}
		checkServed(t, p)
	}
	for choice, want := range map[media.Choice]string{
		{Variant: "1080p"}:              "no variant \"1080p\"; choose best, lowest or one of:\n  1: \"low.m3u8\", 640x360, up to 800 kbit/s\n  2: ",
		{Audio: "es"}:                   `no audio "es"; choose all, none or from "Français" (fr), "English, stereo" (en-GB)`,
		{Variant: "1", Subtitles: "de"}: "no separate subtitles for variant 1",
	} {
		_, err := read(master, dir, choice)
		coretest.WantError(t, err, want)
	}
	_, err := read(finished("#EXTINF:8,", "low.ts"), dir, media.Choice{Audio: "fr"})
	coretest.WantError(t, err, "this is no master playlist")
}

func TestServedTracksAreOnOrOffAsInTheSource(t *testing.T) {
	dir := programme(t)
	const more = `#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="Signs",DEFAULT=NO,FORCED=YES,URI="low.m3u8"
#EXT-X-START:TIME-OFFSET=0
#EXT-X-SESSION-DATA:DATA-ID="title",VALUE="A film"
`
	for choice, want := range map[media.Choice][]string{
		{Subtitles: "de"}: {`LANGUAGE="de",URI="subtitles1.m3u8"`},
		{Audio: "all"}:    {`LANGUAGE="fr",URI="audio1.m3u8"`, `DEFAULT=YES,URI="audio2.m3u8"`},
		{Audio: "fr"}:     {`LANGUAGE="fr",DEFAULT=YES`},
		{}:                {`DEFAULT=NO,FORCED=YES,URI="subtitles1.m3u8"`, "#EXT-X-START:TIME-OFFSET=0\n", `VALUE="A film"`},
	} {
		served := coretest.Must(read(master+more, dir, choice)).Playlists[0].Text
		for _, text := range want {
			if !strings.Contains(served, text) || strings.Count(served, "DEFAULT=YES") != 1 {
				t.Errorf("%+v serves\n%swant %s, and one default", choice, served, text)
			}
		}
	}
}

func TestAnAttributeThatPlayersMustKnowRaisesTheVersion(t *testing.T) {
	text := strings.Replace(master, "1280x720,", `1280x720,REQ-VIDEO-LAYOUT="CH-STEREO",`, 1)
	if served := coretest.Must(read(text, programme(t), media.Choice{})).Playlists[0].Text; !strings.Contains(served, "#EXT-X-VERSION:12\n") {
		t.Errorf("it serves\n%s", served)
	}
}

// checkServed reads a programme again from its served playlists, which must give
// each part whole, by its name, at the same time.
func checkServed(t *testing.T, p media.Programme) {
	t.Helper()
	files := map[string]string{}
	var want []media.Part
	for i, source := range p.Parts {
		name := media.PartName(i, source)
		files[name] = strings.Repeat("x", int(source.Length))
		want = append(want, media.Part{Extent: media.Extent{File: name, Length: source.Length}, Duration: source.Duration})
	}
	for _, list := range p.Playlists {
		files[list.Name] = list.Text
	}
	dir := t.TempDir()
	write(t, dir, files)
	if again, err := read(p.Playlists[0].Text, dir, media.Choice{Audio: "all", Subtitles: "all"}); err != nil || !slices.Equal(again.Parts, want) {
		t.Errorf("%v\ngive %v, %v\nwant %v", p.Playlists, again.Parts, err, want)
	}
}

// The time for a segment must not grow with their number.
func BenchmarkReadProgramme(b *testing.B) {
	dir := b.TempDir()
	write(b, dir, map[string]string{"a.ts": "a", "b.ts": "b"})
	for _, segments := range []int{3600, 36_000} {
		text := finished(strings.Repeat("#EXTINF:2.002,\na.ts\n#EXTINF:1.998,\nb.ts\n", segments/2))
		b.Run(fmt.Sprint(segments), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				coretest.Must(read(text, dir, media.Choice{}))
			}
		})
	}
}

func TestNoMeansNorwegianWhereThereIsSuchATrack(t *testing.T) {
	dir := programme(t)
	for code, isTaken := range map[string]bool{"no": true, "nor": true, "nb-NO": true, "nob": true, "nn": true, "fr": false} {
		text := strings.Replace(master, `LANGUAGE="fr"`, `LANGUAGE="`+code+`"`, 1)
		p := coretest.Must(read(text, dir, media.Choice{Audio: "no"}))
		if slices.ContainsFunc(p.Parts, func(p media.Part) bool { return p.File == "fr.aac" }) != isTaken {
			t.Errorf("with a track in %s, it says %q", code, p.Tracks)
		}
	}
}
