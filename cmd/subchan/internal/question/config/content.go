package config

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// readArgument returns the values in the command's config. A playlist or a list
// of items in the config's place has none, and counts as the flag that names one.
func (c *Config) readArgument(ctx context.Context, from Sources) (map[string]any, error) {
	kind := input.Config
	switch strings.ToLower(filepath.Ext(from.Path)) {
	case ".m3u8", ".m3u":
		kind = input.Playlist
	case ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods":
		kind = input.Items
	}
	file, err := c.read(ctx, kind, from.Path, from.Stdin)
	if err != nil {
		return nil, err
	}
	s := settingOf(string(Playlist))
	switch {
	case kind == input.Items:
		s = settingOf(string(Items))
	case kind == input.Config && !bytes.HasPrefix(bytes.TrimSpace(file.Text), []byte("#EXTM3U")):
		if values := readFile(file, &c.faults); values != nil {
			return values, nil
		}
		return nil, c.faults
	}
	if from.Flags.Changed(s.flag) {
		return nil, fmt.Errorf("%s stands for --%s, which is given too; keep one", file.Name, s.flag)
	}
	at := place{source: "--" + s.flag}
	c.path, c.argument, c.given[s.key] = "", file, value{at: at, words: []word{{from.Path, at}}}
	return nil, nil
}

// read reads a file, and counts it among the inputs. Standard input may be a file too.
func (c *Config) read(ctx context.Context, kind input.Kind, path string, stdin io.Reader) (input.File, error) {
	c.Inputs = append(c.Inputs, path)
	return input.Read(ctx, kind, path, stdin)
}

// readContent reads the video's playlist or the items.
func (c *Config) readContent(ctx context.Context, stdin io.Reader) {
	for _, key := range []Key{Duration, Bitrate, Playlist, Variant, Audio, Subtitles} {
		switch at := c.given[key].at; {
		case !c.Has(key):
		case c.Has(Items):
			mend := "give it as a key of each title"
			if c.Has(Duration) || c.Has(Playlist) {
				mend = "make the video one of them"
			}
			c.faults.add(at, "%s is for a single video, but there are items; %s", c.spelling(key), mend)
			return
		case !c.Has(Playlist) && key != Duration && key != Bitrate:
			c.faults.add(at, "%s chooses among a playlist's tracks, but there is no playlist", c.spelling(key))
		}
	}
	if given := c.given[MaxWait]; len(given.words) > 0 && !c.Has(Items) && (!c.Has(Preload) || len(c.faults) == 0) { // or else that is the fault
		c.checkWait(c.Video, given.words[0])
	}
	if c.Playlist != "" {
		c.Playlist = c.locate(word{c.Playlist, c.given[Playlist].at})
		c.readVideo(ctx, stdin)
	}
	if c.Has(Items) {
		c.readItems(ctx, stdin)
	}
}

// spelling returns a setting's name as it was given.
func (c *Config) spelling(key Key) string {
	if at := c.given[key].at; !at.inFile() {
		return "this"
	}
	return string(key)
}

// locate returns the path that w names. One in a file is relative to that file, and
// may have been written on Windows.
func (c *Config) locate(w word) string {
	if !w.at.inFile() || w.text == input.Stdin || filepath.IsAbs(w.text) || strings.Contains(w.text, "://") {
		return w.text
	}
	return filepath.Join(filepath.Dir(w.at.source), filepath.FromSlash(strings.ReplaceAll(w.text, `\`, "/")))
}

// notStdin returns a path that names a file even if it is "-".
func notStdin(path string) string {
	if path == input.Stdin {
		return "./" + path
	}
	return path
}

// open reads the file at path, which a setting names, unless that was the command's
// argument. It returns the place for faults in the file.
func (c *Config) open(ctx context.Context, key Key, kind input.Kind, path string, stdin io.Reader) (input.File, place, error) {
	if c.argument.Name != "" {
		return c.argument, place{}, nil
	}
	file, err := c.read(ctx, kind, path, stdin)
	return file, c.given[key].at, err
}

func (c *Config) readVideo(ctx context.Context, stdin io.Reader) {
	file, at, err := c.open(ctx, Playlist, input.Playlist, c.Playlist, stdin)
	if err == nil {
		c.Video.Name = titleOf(c.Playlist)
		err = c.readProgramme(ctx, &c.Video, file, c.choice, "")
	}
	if err != nil {
		c.faults.add(at, "%v", err)
	}
}

// readProgramme gives a title the parts and playlists of a playlist file. What is
// said of its tracks begins with prefix.
func (c *Config) readProgramme(ctx context.Context, title *media.Item, file input.File, choice media.Choice, prefix string) error {
	p, err := media.ReadProgramme(file.Name, file.Text, file.Dir, choice, func(path string) ([]byte, error) {
		track, err := input.Read(ctx, input.Playlist, notStdin(path), nil)
		return track.Text, err
	})
	title.Parts, title.Playlists, title.Dir = p.Parts, p.Playlists, file.Dir
	c.Inputs, c.Notices = append(c.Inputs, p.Files...), append(c.Notices, p.Warnings...)
	for _, sentence := range p.Tracks {
		c.Tracks = append(c.Tracks, prefix+sentence)
	}
	return err
}

// titleOf names a video after its playlist or, where that has a name that any
// playlist might, after its folder.
func titleOf(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if !slices.Contains([]string{"index", "master", "playlist", "main", "manifest", "prog_index", input.Stdin}, strings.ToLower(name)) {
		return cmp.Or(shorten(name), sizing.VideoName)
	}
	if dir, err := filepath.Abs(filepath.Dir(path)); err == nil && path != input.Stdin && dir != filepath.Dir(dir) {
		return shorten(filepath.Base(dir))
	}
	return sizing.VideoName
}

// shorten leaves room in a default name for a number to follow.
func shorten(name string) string { return fmt.Sprintf("%.50s", name) }
