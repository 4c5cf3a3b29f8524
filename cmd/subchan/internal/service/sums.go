package service

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
)

// A list of sums has a line for each of an item's objects, in order: the SHA-256 of its
// name and bytes. The item's version is the SHA-256 of that list, so one signature on the
// directory covers every byte. A title's list is sent as one more object, after its
// playlists. A receiver has all of a file or a folder before it delivers any, so it can
// work that list out.
const (
	ListName = "sums"
	LineSize = 44
)

// A Sum takes the bytes of one object.
type Sum struct{ hash.Hash }

// NewSum starts the sum of the object of a name.
func NewSum(name string) Sum {
	s := Sum{sha256.New()}
	fmt.Fprintln(s, name)
	return s
}

// Line returns the object's line in the list.
func (s Sum) Line() string { return base64.RawStdEncoding.EncodeToString(s.Sum(nil)) + "\n" }

// Version returns the version of the item that has this list.
func Version(list string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(list))) }

// sumsOf reads a title through, and returns its list.
func sumsOf(ctx context.Context, title media.Item, profile flute.Profile) (string, error) {
	cargo, err := profile.Pack([]media.Item{title})
	if err != nil {
		return "", err
	}
	var list strings.Builder
	bodies, buffer := title.Bodies(), make([]byte, 1<<17)
	for i, o := range Objects(cargo[0].Tables) {
		sum := NewSum(o.Name)
		if errors.Is(ctx.Err(), context.Canceled) { // a deadline ends only searches
			return "", ctx.Err()
		} else if err := Copy(sum, bodies[i], buffer); err != nil {
			return "", err
		}
		list.WriteString(sum.Line())
	}
	return list.String(), nil
}

// Copy writes the bytes of a body, by way of a buffer.
func Copy(w io.Writer, b media.Body, buffer []byte) error {
	if b.Path == "" {
		_, err := io.WriteString(w, b.Text)
		return err
	}
	if info, err := os.Stat(b.Path); err == nil && !info.Mode().IsRegular() { // opening a pipe would block
		return fmt.Errorf("%s is not a regular file", b.Path)
	}
	f, err := os.Open(b.Path)
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", b.Path, input.WithoutPath(err))
	}
	defer f.Close()
	switch n, err := io.CopyBuffer(w, io.NewSectionReader(f, b.Offset, b.Length), buffer); {
	case err != nil:
		return fmt.Errorf("cannot copy %s: %w", b.Path, input.WithoutPath(err))
	case n < b.Length:
		return fmt.Errorf("%s is shorter than the %d bytes that are planned", b.Path, b.Offset+b.Length)
	}
	return nil
}

// Paths returns the files that an item's bytes are in.
func Paths(it media.Item) (paths []string) {
	for _, b := range it.Bodies() {
		if b.Path != "" {
			paths = append(paths, b.Path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// Stamp returns a text that changes with the size or the time of any of the files.
func Stamp(paths []string) string {
	stamp := sha256.New()
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			fmt.Fprint(stamp, info.Size(), info.ModTime().UnixNano())
		}
		fmt.Fprintln(stamp)
	}
	return fmt.Sprintf("%.12x", stamp.Sum(nil))
}
