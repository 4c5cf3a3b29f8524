package config

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/media"
)

// readItems makes the items of the config's list or of the sheet, and then those of --file.
func (c *Config) readItems(ctx context.Context, stdin io.Reader) {
	v := c.given[Items]
	entries := slices.Values(v.entries)
	if c.itemsPath != "" {
		entries = c.readSheet(ctx, c.locate(word{c.itemsPath, v.at}), stdin)
	}
	v.entries = nil
	c.given[Items] = v

	list := itemList{Config: c, named: map[string]place{}, aperiodic: listing{most: rowsNamed}}
	for _, source := range []iter.Seq[entry]{entries, c.fileEntries} {
		for e := range source {
			if c.faults.full() || ctx.Err() != nil || !list.add(ctx, e) {
				return
			}
		}
	}
	list.reportAperiodic()
	list.tellNamesApart()
}

// fileEntries yields an entry for each --file.
func (c *Config) fileEntries(yield func(entry) bool) {
	for _, path := range c.given[File].words {
		key := "file"
		if info, err := os.Stat(path.text); err == nil && info.IsDir() {
			key = "folder"
		}
		cells := []cell{{keyHeaded(key), path}, {keyHeaded("weight"), word{"1", path.at}}}
		if path.text != "" && !yield(entry{at: path.at, cells: cells}) {
			return
		}
	}
}

// item returns the item of an entry, which is sound unless a fault is recorded.
func (c *Config) item(ctx context.Context, e entry) (it media.Item) {
	for _, cell := range e.cells {
		if cell.key.set == nil || cell.text == "" {
			continue
		}
		if err := cell.key.set(&it, cell.text); err != nil {
			e.faulty = true
			if !cell.at.inSheet { // where the place has the key
				err = fmt.Errorf("%s: %w", cell.key.name, err)
			}
			c.faults.add(cell.at, "%v", err)
		}
	}
	if e.faulty {
		return it
	}
	c.checkWait(it, e.find("max_wait"))
	err := c.completeItem(ctx, &it, e)
	if err == nil && c.mayBeEmpty(&it) {
		err = it.ValidateInService()
	} else if err == nil {
		err = it.ValidateListed()
	}
	if bad, ok := errors.AsType[*media.ItemError](err); ok {
		c.faults.add(e.find(bad.Key).at, "%v", bad)
	}
	return it
}

// completeItem gives an item its name, and what its file or its playlist tells.
func (c *Config) completeItem(ctx context.Context, it *media.Item, e entry) error {
	name := e.find("name").text
	file := e.find("file")
	playlist := e.find("playlist")
	if strings.ContainsFunc(name, unicode.IsControl) {
		return &media.ItemError{Key: "name", Problem: fmt.Sprintf("the name %.40q has a control character", name)}
	}
	it.Name = cmp.Or(name, fmt.Sprint("item ", len(c.Items)+1))
	if e.find("every").text != "" && e.find("rate").text != "" {
		return &media.ItemError{Key: "rate", Problem: "rate and every both say how often it is sent; keep one"}
	}
	it.Every = cmp.Or(it.Every, it.Rate.Period())
	if folder := e.find("folder"); folder.text != "" {
		if err := c.readFolder(it, folder); err != nil {
			return &media.ItemError{Key: "folder", Problem: err.Error()}
		}
		absolute, _ := filepath.Abs(it.Dir) // "." has a name too
		it.Name = cmp.Or(name, shorten(filepath.Base(absolute)))
	}
	if file.text != "" && e.find("folder").text != "" {
		return &media.ItemError{Key: "file", Problem: "an item is a file or a folder; keep one"}
	} else if file.text != "" {
		if err := c.statFile(it, file); err != nil {
			return &media.ItemError{Key: "file", Problem: err.Error()}
		}
		it.Name = cmp.Or(name, shorten(filepath.Base(it.File)))
	}
	if playlist.text == "" {
		for _, key := range []string{"variant", "audio", "subtitles"} {
			if e.find(key).text != "" {
				return &media.ItemError{Key: key, Problem: key + " chooses among a playlist's tracks, but this item has no playlist"}
			}
		}
		return nil
	}
	path := notStdin(c.locate(playlist))
	it.Name = cmp.Or(name, titleOf(path))
	text, err := c.read(ctx, input.Playlist, path, nil)
	if err == nil {
		choice := media.Choice{Variant: e.find("variant").text, Audio: e.find("audio").text, Subtitles: e.find("subtitles").text}
		err = c.readProgramme(ctx, it, text, choice, it.Name+": ")
	}
	if err != nil {
		return &media.ItemError{Key: "playlist", Problem: err.Error()}
	}
	return nil
}

// statFile gives a table its file, and that file's size.
func (c *Config) statFile(it *media.Item, file word) error {
	if strings.Contains(file.text, "://") {
		return fmt.Errorf("%.200s is a URL; download the file and give its path", file.text)
	}
	path := notStdin(c.locate(file))
	c.Inputs = append(c.Inputs, path)
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return fmt.Errorf("cannot read %.200q: %w", path, input.WithoutPath(err))
	case info.IsDir():
		return fmt.Errorf("%.200q is not a file; give it as folder", path)
	case !info.Mode().IsRegular():
		return fmt.Errorf("%.200q is not a file", path)
	case info.Size() == 0 && !c.mayBeEmpty(it):
		return fmt.Errorf("%.200q is empty", path)
	case it.Size != 0 && it.Size != info.Size():
		return fmt.Errorf("%.200q has %d bytes, but size says %d; leave size out", path, info.Size(), it.Size)
	}
	it.Size = info.Size()
	it.Dir = filepath.Dir(file.at.source)
	it.File = strings.ReplaceAll(file.text, `\`, "/")
	if filepath.IsAbs(file.text) || !file.at.inFile() {
		it.Dir = filepath.Dir(path)
		it.File = filepath.Base(path)
	}
	return nil
}

// readFolder gives an item the files of a folder.
func (c *Config) readFolder(it *media.Item, folder word) error {
	path := c.locate(folder)
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		return fmt.Errorf("%.200q is not a folder; give it as file", path)
	}
	read, leftOut, err := media.ReadFolder(path)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		path = failed.Path
	}
	switch {
	case err != nil:
		return fmt.Errorf("cannot read %.200q: %w", path, input.WithoutPath(err))
	case read.Size == 0 && !c.mayBeEmpty(it):
		return errors.New(strings.Join(append([]string{fmt.Sprintf("%.200q has no bytes to send", path)}, leftOut...), "; "))
	}
	it.Dir = read.Dir
	it.Files = read.Files
	it.Size = cmp.Or(it.Size, read.Size)
	for _, f := range it.Files {
		c.Inputs = append(c.Inputs, it.Path(f.File))
	}
	c.Notices = append(c.Notices, leftOut...)
	return nil
}
