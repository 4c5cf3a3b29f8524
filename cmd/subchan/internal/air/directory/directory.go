// Package directory is the list of a service's items as it goes on the air: its format,
// its signature and its packets.
package directory

import (
	"bytes"
	"compress/flate"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

const (
	// maxText bounds a directory's JSON. The largest service needs about half.
	maxText = 2 << 20

	// purpose goes before what is signed, so that no signature that the key has made for
	// something else passes for a directory's.
	purpose = "subchan directory 1\n"
)

// A Directory lists what a service has on the air. Rates are in bits per second.
type Directory struct {
	// Service tells this service from any other at its address. The first release to send
	// services left it out.
	Service string `json:"service,omitempty"`

	// Serial rises with each change, and now and then without one. It is the sender's time in
	// Unix milliseconds, unless that has gone back.
	Serial int64 `json:"serial"`

	// Limit, if it is not 0, is the most that a receiver takes of the items at once.
	Limit int64 `json:"limit,omitempty"`

	// Period is about how often the directory comes.
	Period  Millis  `json:"period"`
	Entries []Entry `json:"items"`
}

// An Entry is one version of one item.
type Entry struct {
	Name string `json:"name"`

	// Version is the hash of the item's list of sums, or "" while a file cannot be sent.
	Version string `json:"version,omitempty"`

	// Empty says that there is no version because the folder has no files. Stale says that
	// the sender has a newer version, or part of one, that it cannot send.
	Empty bool `json:"empty,omitempty"`
	Stale bool `json:"stale,omitempty"`

	// Group counts from the directory's. A limited receiver starts on so many Tuners
	// groups from there, takes at most Rate, and pauses for Leave between two.
	Session uint32 `json:"tsi"`
	Group   int    `json:"group"`
	Tuners  int    `json:"tuners,omitempty"`
	Rate    int64  `json:"rate"`
	Leave   Millis `json:"leave,omitempty"`

	// The Objects are numbered from First. Of a title's, List is the number of its list
	// of sums, and the first Opening come on the directory's group, within OpeningDue.
	First      uint32 `json:"toi,omitempty"`
	Objects    int64  `json:"objects,omitempty"`
	List       uint32 `json:"list,omitempty"`
	Opening    int64  `json:"opening,omitempty"`
	OpeningDue Millis `json:"opening_due,omitempty"`

	// Due is a title's wait, or a file's deadline. Lookahead is as in a flute.Heading.
	Due       Millis `json:"due"`
	Length    Millis `json:"length,omitempty"`
	Lookahead Millis `json:"lookahead,omitempty"`

	// Storage, if it is not 0, is the most bytes of a title that the plan has a receiver hold.
	Storage int64 `json:"storage,omitempty"`

	// An item with a Start is not yet on the air, and one with an End takes no new
	// viewers. The times are only for people, since a receiver's clock may be wrong.
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`
}

// Millis is a time in milliseconds.
type Millis int64

// MillisOf rounds up, so that a receiver never takes a deadline for earlier than it is.
func MillisOf(d time.Duration) Millis { return Millis((d + time.Millisecond - 1) / time.Millisecond) }

// Duration returns the time in Go's own unit.
func (m Millis) Duration() time.Duration { return time.Duration(m) * time.Millisecond }

// IsOpen reports whether an item is on the air, and takes new viewers.
func (e Entry) IsOpen() bool { return e.Version != "" && e.Start.IsZero() && e.End.IsZero() }

// IsOfSameService reports whether two directories are of one service. If either does not name
// its service, they are if they have a session in common.
func (d *Directory) IsOfSameService(other *Directory) bool {
	if d.Service != "" && other.Service != "" {
		return d.Service == other.Service
	}
	return slices.ContainsFunc(d.Entries, func(ours Entry) bool {
		return slices.ContainsFunc(other.Entries, func(theirs Entry) bool { return ours.Session == theirs.Session })
	})
}

// Heading returns what the first table of an item says where there is no directory.
func (e Entry) Heading() flute.Heading {
	return flute.Heading{
		Name: e.Name, Title: e.List > 0, Items: 1, Objects: e.Objects, Due: e.Due.Duration(),
		Leave: e.Leave.Duration(), Lookahead: e.Lookahead.Duration(), Opening: e.Opening, OpeningDue: e.OpeningDue.Duration(),
	}
}

// Encode returns a signature, and then the directory as JSON, deflated. With no key the
// signature is zeros, so signing takes no more of the link.
func (d *Directory) Encode(key ed25519.PrivateKey) []byte {
	b := bytes.NewBuffer(make([]byte, ed25519.SignatureSize))
	w, _ := flate.NewWriter(b, flate.DefaultCompression) // the level is valid
	_ = json.NewEncoder(w).Encode(d)                     // a buffer takes every write
	_ = w.Close()
	if key != nil {
		copy(b.Bytes(), ed25519.Sign(key, signed(b.Bytes())))
	}
	return b.Bytes()
}

func signed(encoded []byte) []byte {
	return slices.Concat([]byte(purpose), encoded[ed25519.SignatureSize:])
}

// ErrUntrusted says that a directory does not have the signature of the trusted key.
var ErrUntrusted = errors.New("the trusted key did not sign it")

// Decode reads what Encode writes, from anyone. If there is a key, it reads nothing before
// it has checked the signature. An error wraps ErrUntrusted or flute.ErrMalformed.
func Decode(encoded []byte, trust ed25519.PublicKey) (*Directory, error) {
	switch {
	case len(encoded) <= ed25519.SignatureSize:
		return nil, flute.ErrMalformed
	case trust != nil && !ed25519.Verify(trust, signed(encoded), encoded[:ed25519.SignatureSize]):
		return nil, ErrUntrusted
	}
	d := &Directory{}
	text, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(encoded[ed25519.SignatureSize:])), maxText))
	if err == nil {
		err = json.Unmarshal(text, d)
	}
	if err == nil {
		err = d.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", flute.ErrMalformed, err)
	}
	return d, nil
}

func (d *Directory) check() error {
	if len(d.Entries) > 2*sizing.MaxServiceItems || d.Limit < 0 || !inRange(d.Period) {
		return errors.New("the directory is out of range")
	}
	sessions, folders := map[uint32]bool{}, map[string]bool{}
	for _, e := range d.Entries {
		folder := strings.ToLower(flute.Folder(e.Name))
		if sessions[e.Session] || e.End.IsZero() && folders[folder] {
			return fmt.Errorf("%.60q is listed twice", e.Name)
		} else if !e.isInRange() {
			return fmt.Errorf("the entry of %.60q is out of range", e.Name)
		}
		sessions[e.Session] = true
		folders[folder] = folders[folder] || e.End.IsZero()
	}
	return nil
}

func (e Entry) isInRange() bool {
	version, err := hex.DecodeString(e.Version)
	switch {
	case err != nil || len(e.Name) > media.MaxName || !inRange(e.Leave, e.OpeningDue, e.Due, e.Length, e.Lookahead):
		return false
	case e.Group < 1 || e.Group > plan.MaxGroups || e.Tuners < 0 || e.Tuners > air.MaxTuners:
		return false
	case e.Rate < 0 || e.Rate > media.MaxBytes || e.Storage < 0 || e.Opening < 0 || e.Opening > e.Objects:
		return false
	case e.Version == "":
		return e.Objects == 0 && e.List == 0
	}
	return len(version) == sha256.Size && e.First > 0 && e.Objects > 0 && e.Objects <= flute.MaxObjects+1-int64(e.First) &&
		(e.List == 0 || e.List >= e.First && int64(e.List-e.First) < e.Objects)
}

func inRange(times ...Millis) bool {
	return slices.Min(times) >= 0 && slices.Max(times) <= MillisOf(media.MaxDuration)
}
