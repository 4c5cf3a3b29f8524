package send

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/media"
)

// Files are watched by their sizes and times. Unlike the system's notices, those also tell
// of a change on a network disk, or behind a link that is swapped.
const (
	// Each file that is looked at adds statCost to the time between two looks.
	statCost = 200 * time.Microsecond

	// A file must be unchanged for a quarter of its deadline, but no longer than maxSettle.
	maxSettle = 10 * time.Second

	// A version gives way at once to a newer one. But so that a file which never stops
	// changing still arrives, at most maxCutShort in a row leave before they have had a round.
	maxCutShort = 2
)

type faultID struct {
	tsi  uint32
	item string
}

// setFault reports what is wrong with an item, unless it has. The text "" says that all is well.
func (s *Sender) setFault(id faultID, text string) {
	s.mu.Lock()
	was := s.faults[id]
	if s.faults[id] = text; text == "" {
		delete(s.faults, id)
	}
	s.mu.Unlock()
	if text != was && text != "" {
		s.options.Log.Warn(fmt.Sprintf("item %q %s", id.item, text), "item", id.item)
	}
}

// A Status counts a sender's items, those of them that cannot be sent as they are, and the new
// plans that it has refused.
type Status struct{ Items, Faulty, Refused int }

// Status may be called at any time.
func (s *Sender) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := Status{len(s.lineup.airings), len(s.faults), s.refused}
	if s.plan == nil {
		status.Items = len(s.lineup.airings[0].session.Items)
	}
	return status
}

func (s *Sender) reportUnreadable(own *session, err error) {
	s.options.Log.Warn(err.Error()+", so some of its pages are not sent", "tsi", own.tsi, "error", err)
}

// watch starts an item's watcher.
func (s *Sender) watch(it *item, among int) {
	var ctx context.Context
	switch ctx, it.stop = context.WithCancel(s.ctx); {
	case it.broadcast.Items == nil:
	case it.planned.IsTitle():
		s.watchers.Go(func() { s.watchUnchanging(ctx, it.planned.Session, it.broadcast.Items, []string{it.stamp}, among) })
	default:
		s.watchers.Go(func() { s.watchFiles(ctx, it) })
	}
}

// watchUnchanging reports a change to media that cannot be taken up without a new plan. It
// looks less often if it is among many watchers.
func (s *Sender) watchUnchanging(ctx context.Context, tsi uint32, items []media.Item, stamps []string, among int) {
	paths, every := make([][]string, len(items)), time.Duration(min(2*among-1, 10))*time.Second
	for i, it := range items {
		paths[i] = service.Paths(it)
		every += time.Duration(among*len(paths[i])) * statCost
	}
	for sleep(ctx, every) {
		for i, it := range items {
			if service.Stamp(paths[i]) != stamps[i] {
				s.setFault(faultID{tsi, it.Name}, "has changed on disk, and receivers will not get the new bytes; plan again")
			}
		}
	}
}

// watchFiles puts each new version of a file or a folder on the air, once it has stopped
// changing. Meanwhile the last good version stays.
func (s *Sender) watchFiles(ctx context.Context, it *item) {
	var (
		id, deadline  = faultID{it.planned.Session, it.planned.Name}, it.planned.Every
		look, settle  = min(deadline/8, maxSettle/2), min(deadline/4, maxSettle)
		read, seen    = it.stamp, it.stamp
		since, onAir  time.Time
		cutShort      int
		files, _, err = it.listFiles()
	)
	for sleep(ctx, look+time.Duration(len(files.Files))*statCost) {
		var stamp string
		if files, stamp, err = it.listFiles(); stamp != seen {
			seen, since = stamp, time.Now()
		}
		hadRound := time.Since(onAir) > 3*deadline/2
		if stamp == read || time.Since(since) < settle || !hadRound && cutShort == maxCutShort {
			continue
		}
		var next *session
		if err == nil {
			next, stamp, err = it.readFiles(ctx)
		}
		switch {
		case errors.Is(err, errWriting) || ctx.Err() != nil && err != nil:
		case err != nil:
			s.setFault(id, "cannot be updated: "+err.Error())
			if errors.Is(err, errNoRoom) { // other faults may pass with no change to the files
				read = stamp
			}
			since = time.Now()
		default:
			s.setFault(id, "")
			if read = stamp; s.replace(ctx, it, next) {
				if onAir, cutShort = time.Now(), cutShort+1; hadRound {
					cutShort = 0
				}
				s.options.Log.Info(fmt.Sprintf("%q has changed, and its new version is on the air", id.item), "item", id.item, "version", next.version)
			}
		}
	}
}

// replace gives an item a new session, if that has other bytes and the item is still on the air.
func (s *Sender) replace(ctx context.Context, it *item, next *session) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() != nil || it.session != nil && it.session.version == next.version {
		next.close()
		return false
	}
	if it.session != nil {
		s.retired = append(s.retired, it.session)
	}
	it.session = next
	s.publish()
	return true
}

// listFiles returns a file or a folder as it is now, and a stamp that changes when it does.
func (it *item) listFiles() (files media.Item, stamp string, err error) {
	files = it.planned.Item
	path := files.Dir
	if files.File == "" {
		var found media.Item
		found, _, err = media.ReadFolder(path)
		files.Files, files.Size = found.Files, found.Size
	} else {
		var info os.FileInfo
		path = files.Path(files.File)
		if info, err = os.Stat(path); err == nil {
			files.Size = info.Size()
		}
	}
	if err != nil {
		return files, "unreadable", fmt.Errorf("cannot read %s: %w", path, input.WithoutPath(err))
	}
	return files, service.Version(fmt.Sprint(files.Files, service.Stamp(service.Paths(files)))), nil
}

var (
	errWriting = errors.New("it is being written")
	errNoRoom  = errors.New("raise its max_size, and plan again with --keep")
)

// readFiles returns a session of the file or the folder as it is now, and its stamp.
func (it *item) readFiles(ctx context.Context) (*session, string, error) {
	files, stamp, err := it.listFiles()
	switch {
	case err != nil:
		return nil, stamp, err
	case slices.ContainsFunc(service.Paths(files), isBeingWritten):
		return nil, stamp, errWriting
	case files.Size == 0:
		return nil, stamp, errors.New("it is empty")
	case files.Size > it.planned.Room():
		return nil, stamp, fmt.Errorf("it has %d bytes, and there is room for %d; %w", files.Size, it.planned.Room(), errNoRoom)
	}
	next, err := newSession(ctx, it.broadcast, 0, func(own *session) error {
		own.tsi = it.planned.Session
		return own.loadFiles(ctx, files)
	})
	if _, after, _ := it.listFiles(); after != stamp {
		if err == nil {
			next.close()
		}
		return nil, stamp, errWriting
	}
	return next, stamp, err
}
