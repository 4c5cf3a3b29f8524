package media

import (
	"context"
	"crypto/md5"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// A Body is where the bytes of one playlist, part or file are: in a range of the file
// at Path or, if that is "", in Text.
type Body struct {
	Path           string
	Offset, Length int64
	Text           string
}

// Bodies returns an item's playlists and then its parts, or else its files. An item that
// is only a size or a bitrate has none.
func (it Item) Bodies() []Body {
	var bodies []Body
	for _, file := range it.Extents() {
		bodies = append(bodies, Body{Path: it.Path(file.File), Length: file.Length})
	}
	if len(it.Parts) == 0 {
		return bodies
	}
	for _, list := range it.Playlists {
		bodies = append(bodies, Body{Text: list.Text, Length: int64(len(list.Text))})
	}
	for _, part := range it.Parts {
		bodies = append(bodies, Body{Path: it.Path(part.File), Offset: part.Offset, Length: part.Length})
	}
	return bodies
}

// Paths returns the files that the item's bytes are in, in order of name.
func (it Item) Paths() (paths []string) {
	for _, b := range it.Bodies() {
		if b.Path != "" {
			paths = append(paths, b.Path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// Checksums reads the item through. It returns the MD5 of each of its Bodies, and the
// value for its Digest, which changes if they do or if one of their files changes in
// size. The digest is "" for an item that has no bodies.
func (it Item) Checksums(ctx context.Context) (digest string, sums [][md5.Size]byte, err error) {
	all := sha256.New()
	buffer := make([]byte, 1<<17)
	for _, body := range it.Bodies() {
		sum := md5.New()
		size, err := body.Copy(ctx, sum, buffer)
		if err != nil {
			return "", nil, err
		}
		sums = append(sums, [md5.Size]byte(sum.Sum(nil)))
		fmt.Fprintf(all, "%d %x\n", size, sum.Sum(nil))
	}
	if sums == nil {
		return "", nil, nil
	}
	return fmt.Sprintf("%x", all.Sum(nil)), sums, nil
}

// Copy writes the body by way of a buffer, and returns the size of the file that holds it.
func (b Body) Copy(ctx context.Context, w io.Writer, buffer []byte) (size int64, err error) {
	if b.Path == "" {
		return io.Copy(w, strings.NewReader(b.Text))
	}
	info, err := os.Stat(b.Path) // before opening, since a pipe would block that
	if err != nil {
		return 0, b.fault(err)
	} else if !info.Mode().IsRegular() {
		return 0, fmt.Errorf("%s is not a regular file", b.Path)
	}
	f, err := os.Open(b.Path)
	if err != nil {
		return 0, b.fault(err)
	}
	defer f.Close()
	for at := int64(0); at < b.Length && ctx.Err() == nil; at += int64(len(buffer)) {
		chunk := buffer[:min(int64(len(buffer)), b.Length-at)]
		if _, err := f.ReadAt(chunk, b.Offset+at); err != nil {
			return 0, b.fault(err)
		}
		if _, err := w.Write(chunk); err != nil {
			return 0, err
		}
	}
	return info.Size(), ctx.Err()
}

func (b Body) fault(err error) error {
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%s is shorter than the %d bytes that are planned", b.Path, b.Offset+b.Length)
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot read %s: %w", b.Path, err)
}
