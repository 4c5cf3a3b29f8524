package input

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
)

func TestEncodings(t *testing.T) {
	for name, c := range map[string]struct{ saved, want string }{
		"UTF-8":              {"m: é", "m: é"},
		"with a mark":        {"\xef\xbb\xbfm: é", "m: é"},
		"UTF-16LE":           {"\xff\xfem\x00\xe9\x00", "mé"},
		"UTF-16BE":           {"\xfe\xff\x00m\x00\xe9", "mé"},
		"UTF-16LE, unmarked": {"m\x00\xe9\x00", "mé"},
		"UTF-16BE, unmarked": {"\x00m\x00\xe9", "mé"},
		"UTF-32LE":           {"\xff\xfe\x00\x00m\x00\x00\x00", "m"},
		"a legacy code page": {"# caf\xe9\nm", "# caf\ufffd\nm"},
		"a DOS ending":       {"m\x1a", "m"},
	} {
		if file, err := Read(t.Context(), Config, Stdin, strings.NewReader(c.saved)); err != nil || string(file.Text) != c.want {
			t.Errorf("%s: got %q, %v; want %q", name, file.Text, err, c.want)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		path  string
		stdin io.Reader
		cause string
	}{
		{Stdin, endless{}, "standard input: cannot read the config: it is over the limit of 16 MiB"},
		{Stdin, strings.NewReader("\x89PNG\r\n\x1a\n\x00\x00"), "it is not text"},
		{"missing.yaml", nil, "missing.yaml: cannot read the config"},
		{t.TempDir(), nil, "cannot read the config"},
		{"https://example.invalid/a.yaml", nil, "is a URL"},
	} {
		if _, err := Read(t.Context(), Config, c.path, c.stdin); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: got %v; want an error with %q", c.path, err, c.cause)
		}
	}
}

func TestAVideoGetsTheCommandThatSegmentsIt(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, c := range map[string]struct{ head, want string }{
		"huge.mp4":     {"", "ffmpeg -i huge.mp4 -c copy"},
		"it's here":    {"\x00\x00\x00\x20ftypisom", `single_file 'it'\''s here.m3u8'`},
		"-capture.bin": {strings.Repeat("G"+strings.Repeat("\xff", 187), 3), "-i ./-capture.bin "},
		"film.ts":      {"", "single_file film-hls1.m3u8"}, // or its segments would replace it
		"manifest":     {"<?xml version=\"1.0\"?>\n<MPD ", "-i manifest "},
	} {
		if err := errors.Join(os.WriteFile(name, []byte(c.head), 0o600), os.Truncate(name, 2*Config.limit)); err != nil {
			t.Fatal(err)
		}
		for _, kind := range []Kind{Config, Playlist} {
			if _, err := Read(t.Context(), kind, name, nil); !errors.Is(err, errVideo) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: got %v; want %s", name, err, c.want)
			}
		}
	}
}

func TestCancelEndsTheWaitForInput(t *testing.T) {
	silent, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, Config, Stdin, silent); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
