package receive

import (
	"context"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"
)

// Open returns the object of a name, and nothing else in the folder. It waits until the
// object is whole. For a title it waits until the planned wait is over too, since a
// player that started sooner might stall.
func (r *Receiver) Open(ctx context.Context, name string) (*os.File, error) {
	var found bool
	r.await(ctx, func() (bool, time.Time) {
		if o := r.own.names[name]; o != nil {
			start := r.own.start
			if o.item.Title && o.item.delivered < o.item.Objects {
				start = start.Add(o.item.Due)
			}
			found = o.state == delivered
			return found, start
		}
		// A playlist calls a segment that is marked as absent gap.ts, or the like.
		return r.knowsAllNames() || strings.HasPrefix(path.Base(name), "gap."), time.Time{}
	})
	if !found {
		return nil, fs.ErrNotExist
	}
	return r.dir.Open(filepath.FromSlash(name))
}

// Entries waits until each wanted item is known, and returns their entries.
func (r *Receiver) Entries(ctx context.Context) (entries []Entry) {
	r.await(ctx, func() (bool, time.Time) {
		entries = r.entries()
		return entries != nil, time.Time{}
	})
	return entries
}

// await returns once ready says yes and the time that it gives has come, or once no
// more can be received. It calls ready under the lock, when there is a session.
func (r *Receiver) await(ctx context.Context, ready func() (yes bool, at time.Time)) {
	for {
		var timer <-chan time.Time
		r.mu.Lock()
		over, changed := r.ctx.Err() != nil, r.changed
		if r.own != nil {
			if yes, at := ready(); yes {
				timer = time.After(time.Until(at))
			}
		}
		r.mu.Unlock()
		if over {
			return
		}
		select {
		case <-changed:
		case <-r.ctx.Done():
		case <-timer:
			return
		case <-ctx.Done():
			return
		}
	}
}

// An Entry is an item's first object: a file, or the playlist that a player opens.
type Entry struct {
	Path  string
	Title bool
}

// entries returns those of the wanted items, or nil while any is unknown.
func (r *Receiver) entries() []Entry {
	if !r.knowsWantedItems() {
		return nil
	}
	var entries []Entry
	for _, it := range r.own.items {
		if o := r.own.objects[it.first]; it.wanted && (o == nil || o.item == nil) {
			return nil
		} else if it.wanted {
			entries = append(entries, Entry{o.entry.Name, it.Title})
		}
	}
	return entries
}

func (r *Receiver) knowsAllNames() bool {
	return r.knowsWantedItems() && int64(len(r.own.names)) == r.own.wanted
}
