package receive

import (
	"context"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/core/flute"
)

// maxListed is the most files of a folder that a status names.
const maxListed = 100

// A Signal says whether the broadcast is coming.
type Signal string

// A receiver is Waiting until it has heard the broadcast, and Over once its reception has ended.
const (
	Waiting Signal = "waiting"
	Heard   Signal = "heard"
	Silent  Signal = "silent"
	Over    Signal = "over"
)

// A Status is what a receiver has to offer at one moment.
type Status struct {
	Signal Signal       `json:"signal"`
	Items  []ItemStatus `json:"items"`

	// HeldBytes is the disk in use, and Groups counts those that are joined.
	HeldBytes int64 `json:"held_bytes"`
	Groups    int   `json:"groups"`
}

// An ItemStatus is one wanted item.
type ItemStatus struct {
	Name  string `json:"name"`
	Title bool   `json:"title"`

	// State is "on-air", "coming" until Start, "leaving" until End, or "unavailable".
	State string    `json:"state"`
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`

	// Paths has a title's playlist, or the files that have come.
	Paths   []string `json:"paths"`
	Version string   `json:"version,omitempty"`
	Session uint32   `json:"tsi"`

	// Wait is a title's wait or a file's deadline. Countdown is what is left of the wait, and
	// is there only once the title is being received.
	Wait      float64  `json:"wait_seconds"`
	Countdown *float64 `json:"starts_in_seconds,omitempty"`

	// A player can seek at once to any place from SeekFrom to SeekTo.
	Length   float64 `json:"length_seconds,omitempty"`
	SeekFrom float64 `json:"seek_from_seconds"`
	SeekTo   float64 `json:"seek_to_seconds"`

	// IsHeld says that all of a title is here.
	IsHeld bool `json:"held,omitempty"`

	// Files describes the Paths of a file or a folder. UnlistedFiles more have come.
	Files         []FileStatus `json:"files,omitempty"`
	UnlistedFiles int          `json:"unlisted_files,omitempty"`
}

// A FileStatus is a file in the receiver's folder. Its bytes last changed there at Changed.
type FileStatus struct {
	Path    string    `json:"path"`
	Bytes   int64     `json:"bytes"`
	Changed time.Time `json:"changed"`
}

// Status returns at once.
func (r *Receiver) Status() (status Status) {
	r.do(func() { status = r.status() })
	for i, it := range status.Items {
		if !it.Title {
			status.Items[i].Files = r.store.describe(it.Paths)
		}
	}
	return status
}

// describe returns the status of each of some files that is still there.
func (s *store) describe(names []string) (files []FileStatus) {
	for _, name := range names {
		stamp, isKnown := s.published.stampOf(name)
		if !isKnown {
			stamp = s.stampOf(name)
		}
		if stamp.Size >= 0 {
			files = append(files, FileStatus{name, stamp.Size, time.Unix(0, stamp.Modified).UTC()})
		}
	}
	return files
}

func (r *Receiver) status() Status {
	status := Status{Signal: Heard, Items: r.statuses(), HeldBytes: r.quota.used, Groups: len(r.joined)}
	switch {
	case !r.confirmed:
		status.Signal = Waiting
	case r.ctx.Err() != nil:
		status.Signal = Over
	case r.silent:
		status.Signal = Silent
	}
	return status
}

// Playlists waits until the wanted items are known, and returns the playlist of each title
// that takes new viewers.
func (r *Receiver) Playlists(ctx context.Context) (names []string) {
	r.await(ctx, func() (bool, time.Time) {
		known := r.knowsWantedItems()
		names = nil
		if !known {
			return false, time.Time{}
		}
		for _, it := range r.statuses() {
			if known && it.Title && it.State == "on-air" {
				names = append(names, it.Paths...)
				known = len(it.Paths) > 0
			}
		}
		return known, time.Time{}
	})
	return names
}

func (r *Receiver) statuses() []ItemStatus {
	all := []ItemStatus{}
	if !r.lineup.canChange() {
		for _, it := range r.items() {
			if it.want != nothing {
				all = append(all, r.statusOf(it))
			}
		}
		return all
	}
	for i := range r.lineup.Entries {
		e := &r.lineup.Entries[i]
		status := ItemStatus{Name: e.Name, Title: e.List > 0, Paths: []string{}, Session: e.Session, Wait: e.Due.Duration().Seconds()}
		if s := r.sessions[e.Session]; s != nil {
			status = r.statusOf(s.items[0])
		}
		status.State = stateOf(e)
		status.Start, status.End = e.Start, e.End
		if status.Title {
			status.Paths = []string{flute.Folder(e.Name) + "/" + Playlist}
			status.Version = e.Version
		} else if names := r.store.published.names(r.keyOf(e.Name)); names != nil {
			status.Paths = names[:min(len(names), maxListed)]
			status.UnlistedFiles = len(names) - len(status.Paths)
			status.Version, _ = r.store.published.version(r.keyOf(e.Name))
		}
		if r.asksFor(e.Name) {
			all = append(all, status)
		}
	}
	return all
}

func stateOf(e *directory.Entry) string {
	switch {
	case e.Version == "" && !e.Empty:
		return "unavailable"
	case !e.End.IsZero():
		return "leaving"
	case !e.Start.IsZero():
		return "coming"
	}
	return "on-air"
}

func (r *Receiver) statusOf(it *item) ItemStatus {
	s := it.session
	status := ItemStatus{Name: it.Name, Title: it.Title, State: "on-air", Paths: []string{}, Session: s.tsi, Wait: it.Due.Seconds()}
	if s.hasSums() {
		status.Length = s.entry.Length.Duration().Seconds()
	} else {
		for o := range it.objects {
			switch isListed := it.Title && o.entry.TOI == it.first || !it.Title && o.state == delivered; {
			case isListed && len(status.Paths) < maxListed:
				status.Paths = append(status.Paths, o.entry.Name)
			case isListed:
				status.UnlistedFiles++
			}
		}
	}
	if !it.Title {
		return status
	}
	status.IsHeld = it.delivered == it.Objects
	status.Countdown = r.countdown(it)
	var from time.Duration
	if it.viewing != nil {
		from = it.viewing.floor
	}
	held := it.stretchAt(from)
	status.SeekFrom = held.from.Seconds()
	status.SeekTo = held.to.Seconds()
	return status
}

// countdown returns what is left of a title's wait, if that has begun.
func (r *Receiver) countdown(it *item) *float64 {
	start := it.waitStart()
	left := max(0, start.Add(it.Due).Sub(r.now))
	switch {
	case start.IsZero() && it.delivered == 0:
		return nil
	case it.opened < it.Opening:
		return new(max(left, it.session.start.Add(it.OpeningDue).Sub(r.now)).Seconds())
	case !start.IsZero() && it.lacks():
		return new(left.Seconds())
	case it.want == whole || it.viewing != nil && !it.lacks():
		return new(0.0)
	}
	return nil
}
