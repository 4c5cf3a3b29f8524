package carrier

import (
	"math"
	"math/big"
	"time"

	"github.com/subchan/subchan/core/media"
)

// Bytes returns an item's size, or 0 if that is not known. It saturates at
// media.MaxBytes.
func Bytes(it *media.Item) int64 {
	if it.Duration > 0 && it.Bitrate > 0 {
		return bytesIn(it.Duration, it.Bitrate, 8*int64(time.Second)-1)
	}
	size := it.Size
	for _, p := range it.Parts {
		size += p.Length
	}
	return size
}

// bytesIn returns the bytes of some time at a bitrate. Its bit-nanoseconds are raised by
// extra before they are rounded down.
func bytesIn(d time.Duration, bitrate, extra int64) int64 {
	n := new(big.Int).Mul(big.NewInt(int64(d)), big.NewInt(bitrate))
	size, _ := n.Quo(n.Add(n, big.NewInt(extra)), big.NewInt(8*int64(time.Second))).Float64()
	return int64(math.Min(size, media.MaxBytes))
}

// An Opening is the start of a title that a receiver already holds. For a playlist it is
// of whole segments, so it may be shorter than the item's Preload.
type Opening struct {
	Length time.Duration
	Bytes  int64
	Parts  int
}

// OpeningOf returns a title's opening, which never takes in its last segment.
func OpeningOf(it *media.Item) (o Opening) {
	if it.Preload == 0 {
		return o
	}
	if len(it.Parts) == 0 {
		return Opening{Length: it.Preload, Bytes: bytesIn(it.Preload, it.Bitrate, 0)}
	}
	for _, p := range it.Parts[:len(it.Parts)-1] {
		if o.Length+p.Duration > it.Preload {
			break
		}
		o = Opening{o.Length + p.Duration, o.Bytes + p.Length, o.Parts + 1}
	}
	return o
}
