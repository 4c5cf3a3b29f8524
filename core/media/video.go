// Package media describes what a link carries: titles, tables, files and folders. It
// reads them from HLS playlists and from disk, and cuts a video into pages with windows.
package media

import (
	"errors"
	"fmt"
	"iter"
	"math/big"
	"math/bits"
	"slices"
	"time"

	"github.com/subchan/subchan/core/internal/hls"
	"github.com/subchan/subchan/core/window"
)

// A Video is what is known about a video and how it is cut. Whatever is not known
// is zero.
type Video struct {
	// Duration is the video's length, unless Parts gives it.
	Duration time.Duration `json:"duration_ns,omitempty"`

	// PageDuration is the length of a slot. PageSize, in bytes, and ChannelRate,
	// in bits per second, give it too.
	PageDuration time.Duration `json:"page_duration_ns,omitempty"`
	PageSize     int64         `json:"page_size,omitempty"`
	ChannelRate  int64         `json:"channel_rate,omitempty"`

	// Parts is the video's bytes in playing order, if its bitrate varies.
	Parts []Part `json:"parts,omitempty"`
}

// A Part is a segment of a playlist or, with no duration, its initialisation
// section.
type Part struct {
	Extent
	Duration time.Duration `json:"duration_ns"`

	// Extension is that of the part's name on the air, where its file's will not do,
	// as with a download that was saved as "a.ts?token=x".
	Extension string `json:"extension,omitempty"`
}

// An Extent is a range of bytes in a file, whose path is relative to the playlist.
type Extent struct {
	File   string `json:"file"`
	Offset int64  `json:"offset"`
	Length int64  `json:"length"`
}

// Limits that keep the sums over a video far from overflow.
const (
	// MaxDuration is the longest video, wait or page: 100,000 hours.
	MaxDuration = hls.MaxDuration

	// MaxBytes is the largest video or page: 2⁵⁰ bytes.
	MaxBytes = hls.MaxBytes
)

// Validate reports the first value that is negative or past a limit.
func (v Video) Validate() error {
	if min(v.Duration, v.PageDuration) < 0 || max(v.Duration, v.PageDuration) > MaxDuration {
		return fmt.Errorf("a duration must be from 0 to %v", MaxDuration)
	}
	if min(v.PageSize, v.ChannelRate) < 0 || v.PageSize > MaxBytes {
		return errors.New("the page size or the channel rate is out of range")
	}
	var (
		bytes    int64
		duration time.Duration
	)
	for _, p := range v.Parts {
		if p.Length < 1 || p.Length > MaxBytes-bytes || p.Offset < 0 || p.Offset > MaxBytes ||
			p.Duration < 0 || p.Duration > MaxDuration-duration {
			return fmt.Errorf("the offset, length or duration of %q is out of range", p.File)
		}
		bytes += p.Length
		duration += p.Duration
	}
	return nil
}

// Length returns how long the video plays, or 0 if that is not known.
func (v Video) Length() time.Duration {
	length := v.Duration
	for _, p := range v.Parts {
		length += p.Duration
	}
	return length
}

// Slot returns the exact length of a slot in seconds, or nil if the video does
// not fix it.
func (v Video) Slot() *big.Rat {
	switch {
	case v.PageDuration > 0:
		return seconds(v.PageDuration)
	case v.PageSize > 0 && v.ChannelRate > 0:
		return big.NewRat(8*v.PageSize, v.ChannelRate)
	}
	return nil
}

// Slots returns how many whole slots a time holds, and whether nothing is left
// over. Slot must not be nil. The count saturates just above window.Max.
func (v Video) Slots(d time.Duration) (n int64, exact bool) {
	// That is d·rate / (10⁹ · 8·size), in 128 bits and one divisor at a time.
	times, divisors := v.ChannelRate, [...]int64{int64(time.Second), 8 * v.PageSize}
	if v.PageDuration > 0 {
		times, divisors = 1, [...]int64{int64(v.PageDuration), 1}
	}
	hi, lo := bits.Mul64(uint64(max(0, d)), uint64(times))
	if over, both := bits.Mul64(uint64(divisors[0]), uint64(divisors[1])); over == 0 && hi < both { // as is usual, one division will do
		slots, rest := bits.Div64(hi, lo, both)
		return int64(min(slots, window.Max+1)), rest == 0
	}
	exact = true
	for _, divisor := range divisors {
		var rest uint64
		if hi > 0 {
			hi, rest = hi/uint64(divisor), hi%uint64(divisor)
		}
		lo, rest = bits.Div64(rest, lo, uint64(divisor))
		exact = exact && rest == 0
	}
	if hi > 0 {
		return window.Max + 1, exact
	}
	return int64(min(lo, window.Max+1)), exact
}

// PageBytes returns the size of a page, or 0 if the video does not fix it.
func (v Video) PageBytes() int64 {
	if v.PageSize > 0 || v.PageDuration == 0 {
		return v.PageSize
	}
	bytes := big.NewRat(v.ChannelRate, 8)
	return floor(bytes.Mul(bytes, v.Slot()))
}

// Pages returns the number of pages, or 0 if the video does not fix it. The count
// saturates just above window.Max.
func (v Video) Pages() int64 {
	if len(v.Parts) > 0 {
		var bytes int64
		for _, p := range v.Parts {
			bytes += p.Length
		}
		if size := v.PageBytes(); size > 0 {
			return min((bytes+size-1)/size, window.Max+1)
		}
		return 0
	}
	if v.Slot() == nil {
		return 0
	}
	pages, exact := v.Slots(v.Duration)
	if !exact {
		pages++
	}
	return min(pages, window.Max+1)
}

// Windows returns the windows of a video with Parts, with a first window of 1.
func (v Video) Windows() (window.Sequence, error) {
	if v.PageBytes() == 0 || v.Slot() == nil {
		return window.Sequence{}, errors.New("the size or the duration of a page is not known")
	}
	if v.Pages() > window.Max {
		return window.Sequence{}, fmt.Errorf("pages of %d bytes make more than the limit of %d; use larger pages", v.PageBytes(), int64(window.Max))
	}
	return window.FromRuns(slices.Collect(v.Runs(1))...)
}

// Runs yields the windows of a video with Parts, part by part, given the first. The
// size and the duration of a page must be known.
//
// The bytes are cut into pages of equal size, with no padding. A page is due when
// the first part with bytes in it starts to play, so its window is the first plus
// the whole slots before that start.
func (v Video) Runs(first int64) iter.Seq[window.Run] {
	return func(yield func(window.Run) bool) {
		var (
			size       = v.PageBytes()
			end, pages int64
			start      time.Duration
		)
		for _, p := range v.Parts {
			end += p.Length
			if more := (end+size-1)/size - pages; more > 0 {
				due, _ := v.Slots(start)
				pages += more
				if !yield(window.Run{Window: first + due, Pages: more}) {
					return
				}
			}
			start += p.Duration
		}
	}
}

func seconds(d time.Duration) *big.Rat { return big.NewRat(int64(d), int64(time.Second)) }

func floor(x *big.Rat) int64 {
	n := new(big.Int).Quo(x.Num(), x.Denom())
	if !n.IsInt64() {
		return MaxBytes
	}
	return min(n.Int64(), MaxBytes)
}
