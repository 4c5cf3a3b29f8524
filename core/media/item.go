package media

import (
	"math/big"
	"time"
)

// An Item is one thing that a link carries. With a Size it is a table or a file,
// which is wanted whole. Otherwise it is a title, which plays while it arrives.
// Whatever is not known is zero.
type Item struct {
	Name string `json:"name"`

	// A title has a Duration at a constant Bitrate, in bits per second, or else
	// Parts, which are its bytes in playing order.
	Duration time.Duration `json:"duration_ns,omitempty"`
	Bitrate  int64         `json:"bitrate,omitempty"`
	Parts    []Part        `json:"parts,omitempty"`

	// Playlists are what a player needs besides Parts, the one that it opens first.
	// Only a plan with a transport carries them.
	Playlists []Playlist `json:"playlists,omitempty"`

	// MaxWait is the longest that a title's viewers may wait. Titles without one or with a
	// Weight, and files without Every, share what the others leave of the link by Weight, which
	// for a title is 1 if it is 0.
	MaxWait time.Duration `json:"max_wait_ns,omitempty"`
	Weight  float64       `json:"weight,omitempty"`

	// Preload is how much of a title's opening the receiver already holds.
	Preload time.Duration `json:"preload_ns,omitempty"`

	// Size is a table's bytes, and File holds them, if any file does. Those of a folder
	// are in Files instead, each of which is whole and may be empty. See ReadFolder.
	Size  int64    `json:"size,omitempty"`
	File  string   `json:"file,omitempty"`
	Files []Extent `json:"files,omitempty"`

	// MaxSize is the room that a service keeps for a file or a folder that may grow.
	MaxSize int64 `json:"max_size,omitempty"`

	// Each of a table's pages is sent at least once in any span of Every. MinGap is
	// the least time from the end of one of them to the start of the next.
	Every  time.Duration `json:"every_ns,omitempty"`
	MinGap time.Duration `json:"min_gap_ns,omitempty"`

	// Rate states Every exactly, as 24 kHz does what nanoseconds cannot. Every is then
	// Rate.Period().
	Rate Frequency `json:"rate,omitzero"`

	// With a Section, the item is sent in sections of so many bytes, and MinGap applies
	// only from the end of one section to the start of the next.
	Section int64 `json:"section,omitempty"`

	// Dir is the folder that File, Files and the files of Parts are relative to.
	Dir string `json:"dir,omitempty"`

	// Digest identifies the item's bytes, so that a sender can tell if they change.
	Digest string `json:"digest,omitempty"`
}

// A Playlist is an HLS playlist whose every URI names another playlist of its item,
// or one of the item's parts, whole, as PartName does.
type Playlist struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// A Frequency is Count times in so many Seconds.
type Frequency struct {
	Count   int64 `json:"count"`
	Seconds int64 `json:"seconds"`
}

// Period returns the time from one occurrence to the next, rounded down. It is 0 if
// that is under a nanosecond or over MaxDuration.
func (f Frequency) Period() time.Duration {
	if f.Count < 1 || f.Seconds < 1 {
		return 0
	}
	period := big.NewRat(f.Seconds, f.Count)
	if period.Cmp(seconds(MaxDuration)) > 0 {
		return 0
	}
	ns := new(big.Int).Mul(period.Num(), big.NewInt(int64(time.Second)))
	return time.Duration(ns.Quo(ns, period.Denom()).Int64())
}

// Extents returns where the bytes of a file or a folder are, in order.
func (it Item) Extents() []Extent {
	if it.File != "" {
		return []Extent{{File: it.File, Length: it.Size}}
	}
	return it.Files
}

// IsTitle reports whether the item plays while it arrives.
func (it Item) IsTitle() bool { return it.Every == 0 && it.Size == 0 }

// IsEmpty reports whether the item is a file or a folder with a period, which has no bytes.
func (it Item) IsEmpty() bool {
	return it.Size == 0 && it.HasPeriod() && (it.File != "" || it.Dir != "")
}

// HasPeriod reports whether the item says how often it is sent. For any other, a plan says
// how long a receiver waits.
func (it Item) HasPeriod() bool { return it.Every > 0 }

// Path returns where to open File, or the file of one of Files or Parts.
func (it Item) Path(file string) string { return pathFrom(it.Dir, file) }
