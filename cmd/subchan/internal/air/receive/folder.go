package receive

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
)

// This keeps the folder in line with the lineup, whatever else is done to it.

// keyOf returns what the files of one of the broadcast's items are recorded under.
func (r *Receiver) keyOf(item string) key { return keyOf(r.lineup.publisher, item) }

func (r *Receiver) withdraw(k key) {
	r.write(func() error {
		r.store.withdraw(k)
		return nil
	})
}

// withdrawUnlisted removes the files of the items that the service has withdrawn or emptied.
func (r *Receiver) withdrawUnlisted() {
	if !r.confirmed || !r.lineup.canChange() {
		return
	}
	isKept := map[key]bool{}
	for _, e := range r.lineup.Entries {
		isKept[r.keyOf(e.Name)] = !e.Empty
	}
	isAsked := map[key]bool{}
	for _, name := range r.options.Items {
		isAsked[r.keyOf(name)] = true
	}
	for k, folder := range r.store.published.folders(r.lineup.publisher) {
		if !isKept[k] && (len(isAsked) == 0 || isAsked[k]) {
			r.log.Info(fmt.Sprintf("The service has withdrawn the files of %q, and they are removed", folder), "item", folder)
			r.withdraw(k)
		}
	}
}

// auditFiles has some of the files in the folder looked at, if it is time to.
func (r *Receiver) auditFiles() {
	if r.isAuditing || !r.isLive || r.now.Sub(r.auditedAt) < auditEvery {
		return
	}
	r.isAuditing = true
	r.auditedAt = r.now
	var changed []string
	var isNewFolder bool
	r.disk.write(func() (err error) {
		isNewFolder, err = r.store.mendFolder()
		changed = r.store.audit()
		return cmp.Or(err, r.store.mendJournal())
	}, func(err error) {
		r.noteDisk(err)
		r.isAuditing = false
		if isNewFolder {
			r.noteNewFolder()
		}
		for _, name := range changed {
			r.noteChanged(name)
		}
	})
}

// noteNewFolder gives up all that was in the state folder before it was made again.
func (r *Receiver) noteNewFolder() {
	r.log.Warn(fmt.Sprintf("%s was removed, and has been made again", r.store.own(r.store.state)))
	for _, s := range r.sessions {
		for _, o := range s.objects {
			if o.state == collecting && o.size > 0 {
				r.free(o)
			}
		}
	}
	for _, it := range r.onDemand() {
		r.takeLostAgain(it)
	}
}

// noteChanged has a file in the folder checked, and received again if it is not as it came.
func (r *Receiver) noteChanged(name string) {
	for _, s := range r.sessions {
		o := s.names[name]
		if o == nil || o.state != delivered || o.file != name {
			continue
		}
		if !o.item.lacks() {
			r.tally(o.item)
			r.receiveAfresh(o.item)
		}
		r.free(o)
		o.came = time.Time{}
		o.item.isDamaged = true
		r.reuse(o, name)
	}
}

// takeLostAgain has the held objects of a title on demand received again, if their files have gone.
// It reports whether any had. No audit looks at these, so it is also called when one cannot be opened.
func (r *Receiver) takeLostAgain(it *item) bool {
	if it == nil || it.want != onDemand {
		return false
	}
	var lost []*object
	for o := range it.objects {
		if o.state != delivered {
			continue
		}
		if _, err := r.store.root().Stat(o.file); errors.Is(err, fs.ErrNotExist) {
			lost = append(lost, o)
		}
	}
	if lost == nil {
		return false
	}
	r.log.Warn(fmt.Sprintf("what was held of %q has been deleted, and is being received again", it.Name), "item", it.Name)
	r.tally(it)
	for _, o := range lost {
		r.free(o)
		r.finish(o) // if it is empty
	}
	if it.viewing != nil {
		r.restartViewing(it, it.viewing.floor)
	}
	return true
}

// openFile opens a file that has been delivered, unless it has been changed since.
func (r *Receiver) openFile(name string) (*os.File, error) {
	f, err := r.store.root().Open(name)
	if err != nil {
		return nil, err
	}
	want, isWatched := r.store.published.stampOf(name)
	if info, err := f.Stat(); err != nil || isWatched && !air.StampOf(info).Matches(want) {
		f.Close()
		return nil, fs.ErrNotExist
	}
	return f, nil
}
