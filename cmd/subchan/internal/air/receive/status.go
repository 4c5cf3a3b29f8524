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
}

// Status returns at once.
func (r *Receiver) Status() (status Status) {
	r.do(func() { status = r.status() })
	return status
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
		for i, all := 0, r.statuses(); known && i < len(all); i++ {
			if it := all[i]; it.Title && it.State == "on-air" {
				names, known = append(names, it.Paths...), len(it.Paths) > 0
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
		status.State, status.Start, status.End = stateOf(e), e.Start, e.End
		if status.Title {
			status.Paths, status.Version = []string{flute.Folder(e.Name) + "/" + Playlist}, e.Version
		} else if names := r.store.published.names(r.keyOf(e.Name)); names != nil {
			status.Paths = names[:min(len(names), maxListed)]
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
			if isListed := it.Title && o.entry.TOI == it.first || !it.Title && o.state == delivered; isListed && len(status.Paths) < maxListed {
				status.Paths = append(status.Paths, o.entry.Name)
			}
		}
	}
	if !it.Title || it.start.IsZero() && it.delivered == 0 {
		return status
	}
	if left := it.start.Add(it.Due).Sub(r.now); it.opened < it.Opening {
		status.Countdown = new(max(left, s.start.Add(it.OpeningDue).Sub(r.now), 0).Seconds())
	} else if !it.start.IsZero() && it.lacks() {
		status.Countdown = new(max(left, 0).Seconds())
	} else if it.want == whole || it.viewing != nil && !it.lacks() {
		status.Countdown = new(0.0)
	}
	from, to, isAll := it.held()
	if status.SeekFrom, status.SeekTo = from.Seconds(), to.Seconds(); isAll {
		status.SeekTo = max(status.SeekTo, status.Length)
	}
	return status
}

// held returns the stretch of a title that is whole, from what has not been freed, and whether
// that reaches the last object.
func (it *item) held() (from, to time.Duration, isAll bool) {
	if it.viewing != nil {
		from = it.viewing.floor
	}
	to = from
	for toi := it.first; toi < it.end(); toi++ {
		switch o := it.session.objects[toi]; {
		case o == nil || o.item == nil:
			return from, to, false
		case o.entry.Start > 0 && o.entry.Start < from:
		case o.state != delivered:
			return from, max(from, o.entry.Start), false
		default:
			to = max(to, o.entry.Start)
		}
	}
	return from, to, true
}
