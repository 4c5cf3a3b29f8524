package media

import (
	"fmt"
	"time"
)

// Limits on items.
const (
	// MaxItems is the most items on a link.
	MaxItems = 200_000

	// MaxWeight is the largest weight, and its inverse the smallest.
	MaxWeight = 1e12

	// MaxName is the most bytes in an item's name.
	MaxName = 255
)

// An ItemError says what is wrong with an item.
type ItemError struct {
	// Key is the field at fault, as a config names it. It may be one that is missing.
	Key     string
	Problem string
}

func (e *ItemError) Error() string { return e.Problem }

func badItem(key, format string, args ...any) error {
	return &ItemError{key, fmt.Sprintf(format, args...)}
}

// Validate returns an *ItemError if a value is out of range, missing, or at odds with
// another. It passes a title with a Duration and no Bitrate, as a video may be that
// has its link to itself.
func (it Item) Validate() error {
	if err := it.checkRanges(); err != nil {
		return err
	}
	hasParts := len(it.Parts) > 0
	title := firstGiven(given{"playlist", hasParts || len(it.Playlists) > 0}, given{"duration", it.Duration > 0}, given{"bitrate", it.Bitrate > 0},
		given{"max_wait", it.MaxWait > 0}, given{"preload", it.Preload > 0})
	table := firstGiven(given{"rate", it.Rate != Frequency{}}, given{"every", it.Every > 0}, given{"file", it.File != ""},
		given{"folder", len(it.Files) > 0}, given{"size", it.Size > 0}, given{"min_gap", it.MinGap > 0}, given{"section", it.Section > 0},
		given{"max_size", it.MaxSize > 0})
	switch constant := firstGiven(given{"duration", it.Duration > 0}, given{"bitrate", it.Bitrate > 0}); {
	case title != "" && table != "":
		return badItem(title, "%s is for a title, but %s is for a table or a file; keep one", title, table)
	case table != "":
		return it.checkTable()
	case hasParts && constant != "":
		return badItem(constant, "the playlist gives the %s; keep one", constant)
	case hasParts && (Video{Parts: it.Parts}).Length() == 0:
		return badItem("playlist", "the playlist's segments last no time")
	case !hasParts && it.Duration == 0:
		return badItem("duration", "a title needs a duration and a bitrate, or a playlist; a table needs every, and a size or a file")
	}
	return nil
}

func (it Item) checkTable() error {
	switch {
	case it.Rate != Frequency{} && it.Every != it.Rate.Period():
		return badItem("rate", "every must be the period of the rate, which is %v", it.Rate.Period())
	case it.Every > 0 && it.Weight > 0:
		return badItem("weight", "a table or a file is sent every so often, or else has a share of the link by weight; keep one")
	case it.Every == 0 && it.Weight == 0:
		return badItem("every", "every is missing; a table or a file needs it or a rate, to say how often it is sent, or else a weight")
	case it.Every == 0 && it.MinGap > 0:
		return badItem("min_gap", "min_gap needs every, in place of a weight")
	case it.Size == 0:
		return badItem("size", "size is missing; a table needs a size, a file or a folder")
	case it.MinGap > 0 && it.MinGap >= it.Every:
		return badItem("min_gap", "min_gap must be less than every, but %v is not less than %v", it.MinGap, it.Every)
	case it.MaxSize > 0 && it.MaxSize < it.Size:
		return badItem("max_size", "it has %d bytes, which is more than its max_size of %d", it.Size, it.MaxSize)
	case it.Section > 0 && it.MinGap == 0:
		return badItem("section", "section says where min_gap applies, but there is no min_gap")
	case it.Section > 0 && len(it.Files) > 0:
		return badItem("section", "a folder has no sections")
	case it.Section > 0 && it.sections() > int64((it.Every-1)/it.MinGap):
		return badItem("section", "its %d sections cannot all come within %v and be %v apart", it.sections(), it.Every, it.MinGap)
	case len(it.Files) > 0:
		return it.checkFolder()
	}
	return nil
}

func (it Item) sections() int64 { return (it.Size + it.Section - 1) / it.Section }

// ValidateListed is Validate for an item in a list, whose every size must be known.
func (it Item) ValidateListed() error {
	err := it.Validate()
	if err == nil && it.Duration > 0 && it.Bitrate == 0 {
		return badItem("bitrate", "bitrate is missing; a title needs it beside its duration, to share a link")
	}
	return err
}

// ValidateInService is ValidateListed for an item of a service. Its file or its folder changes
// on the air, and so may be empty for a time.
func (it Item) ValidateInService() error {
	if it.IsEmpty() {
		it.Size = 1
		it.Files = nil
	}
	return it.ValidateListed()
}

// given says whether a field, which is named by its key, has a value.
type given struct {
	key string
	is  bool
}

func firstGiven(fields ...given) string {
	for _, f := range fields {
		if f.is {
			return f.key
		}
	}
	return ""
}

func (it Item) checkRanges() error {
	badTime := func(d time.Duration) bool { return d < 0 || d > MaxDuration }
	if key := firstGiven(given{"duration", badTime(it.Duration)}, given{"max_wait", badTime(it.MaxWait)},
		given{"every", badTime(it.Every)}, given{"min_gap", badTime(it.MinGap)}, given{"preload", badTime(it.Preload)}); key != "" {
		return badItem(key, "%s must be from 0 to %.0f hours", key, MaxDuration.Hours())
	}
	if err := (Video{Parts: it.Parts}).Validate(); err != nil {
		return badItem("playlist", "%v", err)
	}
	switch {
	case len(it.Name) > MaxName:
		return badItem("name", "the name is over the limit of %d bytes", MaxName)
	case it.Size < 0 || it.Size > MaxBytes:
		return badItem("size", "size must be from 0 to %d bytes", int64(MaxBytes))
	case it.MaxSize < 0 || it.MaxSize > MaxBytes:
		return badItem("max_size", "max_size must be from 0 to %d bytes", int64(MaxBytes))
	case it.Section < 0 || it.Section > MaxBytes:
		return badItem("section", "section must be from 0 to %d bytes", int64(MaxBytes))
	case it.Bitrate < 0 || it.Bitrate > MaxBytes:
		return badItem("bitrate", "bitrate must be from 0 to %d bit/s", int64(MaxBytes))
	case float64(it.Bitrate)/8*it.Duration.Seconds() > MaxBytes:
		return badItem("bitrate", "the duration and the bitrate make more than the limit of %d bytes", int64(MaxBytes))
	case it.Weight != 0 && !(it.Weight >= 1/MaxWeight && it.Weight <= MaxWeight):
		return badItem("weight", "weight must be from %g to %g", 1/MaxWeight, MaxWeight)
	}
	return nil
}
