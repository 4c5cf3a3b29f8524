// Package input reads the text files that users give, however they were saved.
package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// A Kind is a kind of file, and the most bytes that one may have.
type Kind struct {
	name  string
	limit int64
}

// The kinds of file. A plan file can hold all that the others can.
var (
	Config   = Kind{"config", 16 << 20}
	Items    = Kind{"list of items", 32 << 20}
	Playlist = Kind{"playlist", 8 << 20}
	Plan     = Kind{"plan file", 128 << 20}

	Key = Kind{"key", 1 << 20}

	Request = Kind{"saved request", 128 << 20}
	Suite   = Kind{"suite", 16 << 20}
	Results = Kind{"earlier results", 128 << 20}
)

// ErrOtherKind matches the errors for a path that holds something else than was wanted: a folder, a
// binary file, or a file that is far too large.
var ErrOtherKind = errors.New("it is another kind of file")

type otherKind string

func (why otherKind) Error() string { return string(why) }

func (otherKind) Is(target error) bool { return target == ErrOtherKind }

// Stdin is the path that stands for standard input.
const Stdin = "-"

// A File is text in UTF-8, with no byte-order mark. Bytes of a legacy code page
// have become U+FFFD, which does no harm in a comment.
type File struct {
	// Name is what errors call the file, and Dir what its paths are relative to.
	Name, Dir string
	Text      []byte

	// Workbook has the bytes of a list of items that is an archive, and so has no Text.
	Workbook []byte

	// legacy is the file's bytes, if they are in no encoding of Unicode.
	legacy []byte
}

// Read reads the file at path. It returns as soon as ctx is done, even if it is
// waiting for a terminal or a pipe.
func Read(ctx context.Context, kind Kind, path string, stdin io.Reader) (File, error) {
	file := File{Name: path, Dir: filepath.Dir(path)}
	if path == Stdin {
		file.Name = "standard input"
	}
	if strings.Contains(path, "://") {
		return file, fmt.Errorf("%s is a URL; download the %s and give its path", path, kind.name)
	}
	type result struct {
		data []byte
		err  error
	}
	done := make(chan result, 1)
	go func() {
		data, err := kind.read(path, stdin)
		done <- result{data, err}
	}()
	select {
	case <-ctx.Done():
		return file, ctx.Err()
	case r := <-done:
		if r.err == nil && kind == Items && bytes.HasPrefix(r.data, []byte("PK\x03\x04")) {
			file.Workbook = r.data
		} else if r.err == nil {
			r.err = file.decode(r.data)
		}
		if errors.Is(r.err, errVideo) {
			return file, fmt.Errorf("%s: %w; make one, without encoding it again:\n  %s", file.Name, r.err, segmentCommand(path))
		}
		if r.err != nil {
			return file, fmt.Errorf("%s: cannot read the %s: %w", file.Name, kind.name, WithoutPath(r.err))
		}
		return file, nil
	}
}

func (k Kind) read(path string, r io.Reader) ([]byte, error) {
	tooLarge := otherKind("it is over the limit of " + humanize.IBytes(uint64(k.limit)))
	var size int64
	if path != Stdin {
		f, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		if info, err := f.Stat(); err == nil && info.IsDir() && k == Config {
			return nil, otherKind("it is a directory")
		} else if err == nil {
			size = info.Size()
		}
		r = f
	}
	head, err := io.ReadAll(io.LimitReader(r, headSize))
	switch {
	case err != nil:
		return nil, err
	case k != Plan && isVideo(path, head):
		return nil, errVideo
	case k == Items && bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("it is an .xls workbook, or has a password; save the sheet as a plain .xlsx or as CSV")
	case size > k.limit:
		return nil, tooLarge
	case len(head) < headSize:
		return head, nil // a terminal would wait for a second end of input
	}
	data, err := io.ReadAll(io.LimitReader(io.MultiReader(bytes.NewReader(head), r), k.limit+1))
	if int64(len(data)) > k.limit {
		return nil, tooLarge
	}
	return data, err
}

func (f *File) decode(data []byte) error {
	marked := encodingOf(data)
	if marked == unicode.UTF8 && !utf8.Valid(data) && !bytes.HasPrefix(data, []byte("\ufeff")) {
		f.legacy = data
	}
	return f.decodeAs(marked, data)
}

func (f *File) decodeAs(e encoding.Encoding, data []byte) error {
	text, err := e.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return otherKind("it is not text")
	}
	const endOfFile = "\x1a" // as DOS tools append it
	f.Text = bytes.TrimSuffix(bytes.TrimLeft(text, "\ufeff"), []byte(endOfFile))
	return nil
}

// encodingOf goes by the byte-order mark or, without one, by the zeros around
// the first character, which is ASCII in every kind of file.
func encodingOf(data []byte) encoding.Encoding {
	marked := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case marked("\xfe\xff"), marked("\x00"):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case marked("\xff\xfe"), len(data) > 1 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return unicode.UTF8
}
