package config

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/shell"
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
	if errors.Is(err, input.ErrOtherKind) && kind == input.Config {
		return nil, fmt.Errorf("%w; %s", err, carryAdvice(from.Path))
	} else if err != nil {
		return nil, err
	}
	s := settingOf(string(Playlist))
	switch {
	case kind == input.Items:
		s = settingOf(string(Items))
	case kind == input.Config && !bytes.HasPrefix(bytes.TrimSpace(file.Text), []byte("#EXTM3U")):
		return c.readConfig(file, from.Path)
	}
	if from.Flags.Changed(s.flag) {
		return nil, fmt.Errorf("%s stands for --%s, which is given too; keep one", file.Name, s.flag)
	}
	at := place{source: "--" + s.flag}
	c.path = ""
	c.argument = file
	c.given[s.key] = value{at: at, words: []word{{from.Path, at}}}
	return nil, nil
}

// readConfig returns the values in a config. A file with neither the name nor any key of one
// was likely meant to be carried.
func (c *Config) readConfig(file input.File, path string) (map[string]any, error) {
	values := readFile(file, &c.faults)
	isNamedSo := path == input.Stdin || slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(path)))
	switch {
	case len(values) == 0 && len(c.faults) > 0 && !isNamedSo:
		return nil, fmt.Errorf("%w\n%s is read as a config; %s", c.faults[:1], path, carryAdvice(path))
	case values == nil:
		return nil, c.faults
	}
	return values, nil
}

func carryAdvice(path string) string {
	if path == input.Stdin {
		return "to broadcast a file, give its path after --file"
	}
	return "to broadcast it, give --file " + shell.Path(path)
}

// read reads a file, and counts it among the inputs. Standard input may be a file too.
func (c *Config) read(ctx context.Context, kind input.Kind, path string, stdin io.Reader) (input.File, error) {
	c.Inputs = append(c.Inputs, path)
	return input.Read(ctx, kind, path, stdin)
}

// readContent reads the video's playlist or the items.
func (c *Config) readContent(ctx context.Context, stdin io.Reader) {
	if c.Has(File) && !c.Has(Items) {
		c.given[Items] = value{at: c.given[File].at}
	}
	c.checkListSettings()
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

// checkListSettings looks for settings that say how to read a list, where there is none.
func (c *Config) checkListSettings() {
	if c.periodicOnly && !c.Has(Items) {
		c.lacksList(PeriodicOnly, "a list of items")
	}
	if c.itemsPath != "" {
		return
	}
	for _, key := range []Key{ItemsSheet, ItemsColumns} {
		if len(c.given[key].words) > 0 {
			c.lacksList(key, "a list of items in a file of its own")
		}
	}
	if c.Has(ItemsEncoding) {
		c.notice("%s plays no part, since no list is read from a CSV file", c.nameOf(ItemsEncoding))
	}
}

// lacksList refuses a setting that has no list to apply to. In a suite a flag gets only a notice,
// since other instances may have lists.
func (c *Config) lacksList(key Key, list string) {
	at := c.given[key].at
	if c.instance.inFile() && !at.inFile() {
		c.notice("%s plays no part in an instance that does not have %s", at.source, list)
		return
	}
	c.faults.add(at, "%s is for %s, but there is none", c.spelling(key), list)
}

// checkFileLink refuses --file where a weight means nothing. The planner would advise giving the
// file a period, which the flag cannot do.
func (c *Config) checkFileLink() {
	const mend = "list the file under items in a config, with an every"
	switch at := c.given[File].at; {
	case !c.Has(File) || len(c.faults) > 0:
	case c.Service != nil:
		c.faults.add(at, "this gives a file a weight, but a service needs its period; %s", mend)
	case !slices.ContainsFunc([]Key{Bandwidth, ChannelRate, PageDuration, FirstWindow, Windows}, c.Has):
		c.faults.add(at, "this gives a file a share of the link, so give --bandwidth too; to find the least link, %s", mend)
	}
}

// nameOf returns the key, the flag or the variable that gave a setting.
func (c *Config) nameOf(key Key) string {
	if at := c.given[key].at; !at.inFile() {
		return at.source
	}
	return string(key)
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
	title.Parts = p.Parts
	title.Playlists = p.Playlists
	title.Dir = file.Dir
	c.Inputs = append(c.Inputs, p.Files...)
	c.Notices = append(c.Notices, p.Warnings...)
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
