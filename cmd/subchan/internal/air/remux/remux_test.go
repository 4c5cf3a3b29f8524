package remux

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// sources makes three seconds of a picture with B-frames, and of sound.
const sources = "-f lavfi -i testsrc2=d=3:s=320x180:r=10 -f lavfi -i sine=d=3:r=44100 -pix_fmt yuv420p -g 10 -sc_threshold 0 -preset veryfast "

func ffmpeg(t *testing.T, dir, args string) string {
	t.Helper()
	if _, err := exec.LookPath("ffmpeg"); err != nil && os.Getenv("CI") == "" {
		t.Skip("ffmpeg is not on PATH")
	}
	cmd := exec.CommandContext(t.Context(), "ffmpeg", strings.Fields("-v error "+args)...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("ffmpeg %s: %v\n%s", args, err, out)
	}
	return string(out)
}

// encode returns a folder with a playlist, and its segments in order.
func encode(t *testing.T, args string) (dir string, segments [][]byte) {
	t.Helper()
	dir = t.TempDir()
	ffmpeg(t, dir, sources+args+" -hls_time 1 -hls_playlist_type vod -hls_segment_filename %d.segment.mp4 index.m3u8")
	names, _ := filepath.Glob(filepath.Join(dir, "*.segment.mp4"))
	for _, name := range names {
		segments = append(segments, read(t, name))
	}
	return dir, segments
}

func read(t testing.TB, name string) []byte {
	t.Helper()
	b, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func open(section, media []byte) (*Segment, error) {
	return Open(section, io.NewSectionReader(bytes.NewReader(media), 0, int64(len(media))))
}

// frames returns the checksums of the frames that ffmpeg decodes from one stream of a file.
func frames(t *testing.T, dir, name, stream string) (sums []string) {
	t.Helper()
	for line := range strings.Lines(ffmpeg(t, dir, "-i "+name+" -map "+stream+"? -map 0:v:0? -map 0:a:0? -vsync passthrough -f framemd5 -")) {
		if strings.HasPrefix(line, "0,") {
			sums = append(sums, line[strings.LastIndex(line, " "):])
		}
	}
	return sums
}

func TestRepackedSegmentsDecodeAsTheirSource(t *testing.T) {
	for _, c := range []struct{ name, args, kind string }{
		{"picture and sound", "-profile:v main -level 3.0", `video/mp4; codecs="avc1.4d401e,mp4a.40.2"`},
		{"several fragments in a segment", "-crf 20 -profile:v high -level 3.1 -vf noise=alls=40:allf=t", `video/mp4; codecs="avc1.64001f,mp4a.40.2"`},
		{"sound alone", "-vn", `audio/mp4; codecs="mp4a.40.2"`},
		{"sound that ends early", "-profile:v main -level 3.0 -af atrim=end=1.2", `video/mp4; codecs="avc1.4d401e,mp4a.40.2"`},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir, segments := encode(t, c.args)
			var repacked bytes.Buffer
			var first *Segment
			for i, media := range segments {
				s, err := open(nil, media)
				if err != nil {
					t.Fatalf("segment %d: %v", i, err)
				}
				if i == 0 {
					first = s
					repacked.Write(s.Init)
				}
				if math.Abs(s.Start-first.Start-float64(i)) > 0.25 {
					t.Errorf("segment %d starts %.3f s after the first", i, s.Start-first.Start)
				}
				if err := s.WriteFragments(&repacked); err != nil {
					t.Fatal(err)
				}
			}
			if first.Type != c.kind {
				t.Errorf("the type is %s; want %s", first.Type, c.kind)
			}
			for name, data := range map[string][]byte{"repacked.mp4": repacked.Bytes(), "source.ts": slices.Concat(segments...)} {
				if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
					t.Fatal(err)
				}
			}
			for _, stream := range []string{"0:v", "0:a"} {
				got := frames(t, dir, "repacked.mp4", stream)
				want := frames(t, dir, "source.ts", stream)
				if len(want) < 30 || !slices.Equal(got, want) {
					t.Errorf("stream %s decodes to %d frames, which are not the source's %d", stream, len(got), len(want))
				}
			}
		})
	}
}

func TestTimeGoesOnWhereTheClockWraps(t *testing.T) {
	var s transportStream
	first := s.unwrap(clockSpan - 10)
	if after, before := s.unwrap(5)-first, s.unwrap(clockSpan-30)-first; after != 15 || before != -20 {
		t.Errorf("times are %d and %d from the first; want 15 and -20", after, before)
	}
	s = transportStream{}
	if first, before := s.unwrap(5), s.unwrap(clockSpan-10); before < 0 || first-before != 15 {
		t.Errorf("the times are %d and %d", first, before)
	}
}

func TestFragmentedMP4IsDescribedAndLeftAsItIs(t *testing.T) {
	for args, codecs := range map[string]string{
		"-profile:v main -level 3.0":                                     "avc1.4d401e,mp4a.40.2",
		"-c:v libx265 -preset ultrafast -x265-params log-level=0 -an":    "hvc1.1.6.L60.00",
		"-c:v libvpx-vp9 -deadline realtime -c:a libopus":                "vp09.00.10.08,opus",
		"-c:v libaom-av1 -usage realtime -cpu-used 8 -s 64x64 -c:a eac3": "av01.0.00M.08,ec-3",
	} {
		dir, segments := encode(t, args+" -hls_segment_type fmp4")
		section := read(t, filepath.Join(dir, "init.mp4"))
		s, err := open(section, segments[2])
		if err != nil {
			t.Fatalf("%s: %v", args, err)
		}
		var written bytes.Buffer
		if err := s.WriteFragments(&written); err != nil || !bytes.Equal(written.Bytes(), segments[2]) || !bytes.Equal(s.Init, section) {
			t.Errorf("%s: the bytes have changed: %v", args, err)
		}
		if s.Type != fmt.Sprintf("video/mp4; codecs=%q", codecs) || math.Abs(s.Start-2) > 0.25 {
			t.Errorf("%s: it is %s, from %.3f s", args, s.Type, s.Start)
		}
	}
}

func TestOtherFormatsAreToldFromDamage(t *testing.T) {
	_, mp2 := encode(t, "-c:a mp2")
	_, sound := encode(t, "-vn")
	for _, c := range []struct {
		media         []byte
		want          string
		isUnsupported bool
	}{
		{mp2[0], "it holds MPEG-TS with MPEG1 Audio", true},
		{[]byte("ID3 and then packed audio"), "it holds neither MPEG-TS nor fragmented MP4", true},
		{sound[0][:3*188], "the segment is damaged: it holds no picture or sound", false},
		{nil, "the segment is damaged: it holds no picture or sound", false},
	} {
		_, err := open(nil, c.media)
		if _, is := errors.AsType[*UnsupportedError](err); fmt.Sprint(err) != c.want || is != c.isUnsupported {
			t.Errorf("the error is %#v; want %q", err, c.want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	const sectionSize, segmentSize = 827, 7308
	clip := read(f, "../../../../../configs/clip/clip.mp4")
	f.Add(clip[:sectionSize], clip[sectionSize:][:segmentSize])
	f.Add([]byte{}, read(f, "testdata/tiny.m2ts"))
	f.Fuzz(func(t *testing.T, section, media []byte) {
		s, err := open(section, media)
		if err != nil {
			return
		}
		if err := s.WriteFragments(io.Discard); err != nil || s.Start < -clockSpan || (s.Type == "") != (s.Init == nil) {
			t.Errorf("%+v: %v", s, err)
		}
	})
}
