package receive

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/flute"
)

// finish has an object assembled, if it has enough symbols.
func (r *Receiver) finish(o *object) {
	if o.short > 0 {
		return
	}
	// A receiver that follows the broadcast may exceed the quota briefly, while it has both the
	// symbols and the file.
	if r.follows() {
		r.quota.take(o, o.entry.Length)
	} else if !r.charge(o, o.entry.Length) {
		return
	}
	r.drafts++
	var (
		s        = o.item.session
		came     = r.now
		freed    = o.freed
		wantLine = s.hasSums()
		isList   = o.entry.TOI == s.entry.List
		draft    = fmt.Sprint(r.store.state, "/drafts/", r.drafts)
		a        = &assembly{entry: *o.entry, pageSize: o.pageSize, symbols: o.symbols, saved: o.size - int64(len(o.unsaved)), unsaved: o.unsaved}
		line     string
		text     strings.Builder
	)
	o.setState(assembling)
	r.disk.doLong(func() (err error) {
		line, err = checked(a.entry, wantLine, func(sums io.Writer) error {
			return a.writeFile(r.ctx, r.store, draft, o.part, &r.disk.coder, alsoTo(sums, &text, isList && a.entry.Length <= maxList))
		})
		return err
	}, func(err error) {
		switch {
		case o.freed != freed || r.ctx.Err() != nil:
		case errors.Is(err, errChecksum):
			r.reject(o)
		case err != nil:
			r.noteDisk(err)
			r.takeAgain(o)
		default:
			s.packets.Repaired += a.rebuilt
			r.stage(o, draft, func() { r.accept(o, line, text.String(), came) })
			return
		}
		r.discard(draft)
	})
}

// maxList bounds the memory for a title's list of sums.
const maxList = flute.MaxObjects * flute.SumSize

func alsoTo(w, other io.Writer, yes bool) io.Writer {
	if yes {
		return io.MultiWriter(w, other)
	}
	return w
}

// stage puts an object's file where a restarted receiver finds it, and then calls then. There
// is no need for that if it will be published at once.
func (r *Receiver) stage(o *object, draft string, then func()) {
	s := o.item.session
	if o.item.want == whole && !s.hasSums() {
		o.file = draft
		then()
		return
	}
	file := s.file(o.entry.TOI, "")
	o.file = file
	r.disk.write(func() error { return r.store.moveOwn(draft, file) }, r.unlessFreed(o, then))
}

// earlierCopy returns the file that may hold an object already, or "". An earlier run may have
// left it, or it may be unchanged since the item's last version.
func (r *Receiver) earlierCopy(o *object) string {
	s := o.item.session
	if file := s.file(o.entry.TOI, ""); s.stored[file] {
		delete(s.stored, file)
		return file
	}
	if o.item.want != whole {
		return ""
	}
	if s.stored != nil && o.size == 0 {
		return o.name()
	}
	if f, ok := r.store.published.file(r.keyOf(o.item.Name), o.name()); ok && !o.item.Title && f.md5 == o.entry.MD5 {
		return o.name()
	}
	return ""
}

// reuse takes a file for an object if its checksum holds. If not, the object is received.
func (r *Receiver) reuse(o *object, file string) {
	var (
		s        = o.item.session
		entry    = *o.entry
		freed    = o.freed
		wantLine = s.hasSums()
		isList   = entry.TOI == s.entry.List && entry.Length <= maxList
		line     string
		text     strings.Builder
		found    air.Stamp
	)
	o.setState(assembling)
	o.file = file
	r.disk.doLong(func() (err error) {
		line, err = checked(entry, wantLine, func(sums io.Writer) (err error) {
			found, err = r.store.copy(r.ctx, alsoTo(sums, &text, isList), file, entry.Length)
			return err
		})
		return err
	}, func(err error) {
		switch {
		case o.freed != freed || r.ctx.Err() != nil:
		case err != nil:
			r.free(o)
			r.finish(o) // if it is empty
		default:
			o.found = found
			r.accept(o, line, text.String(), time.Time{})
		}
	})
}

// reject discards an object that fails a check. Any of its symbols may be at fault, or its
// entry. All of them will come again.
func (r *Receiver) reject(o *object) {
	r.warn("the checksum of %.80q failed, so it is being received again", o.name())
	o.item.session.packets.Corrupt++
	r.takeAgain(o)
}

// accept takes an object whose file matches its entry. If the lineup has sums, it is delivered
// only once it is seen to match those too. text is the object itself, if it is a title's list.
func (r *Receiver) accept(o *object, line, text string, came time.Time) {
	r.dropSymbols(o)
	r.quota.take(o, o.entry.Length)
	o.line = line
	o.setState(unchecked)
	r.isDirty = true
	switch it, s := o.item, o.item.session; {
	case !s.hasSums():
		r.deliver(came, o)
	case !it.Title:
		r.checkFiles(it, came)
	case o.entry.TOI == s.entry.List:
		r.checkList(o, text, came)
	case it.sums != "":
		r.checkPart(o, came)
	}
}

// checkFiles delivers all of a file or a folder, or none.
func (r *Receiver) checkFiles(it *item, came time.Time) {
	if it.unchecked+it.publishing+it.delivered < it.Objects {
		return
	}
	var list strings.Builder
	for o := range it.objects {
		list.WriteString(o.line)
	}
	fresh := slices.DeleteFunc(slices.Collect(it.objects), func(o *object) bool { return o.state != unchecked })
	if flute.Version(list.String()) == it.version {
		r.deliver(came, fresh...)
		return
	}
	for _, o := range fresh {
		r.reject(o)
	}
}

// checkList takes a title's list of sums, and then checks the objects that came before it.
func (r *Receiver) checkList(list *object, text string, came time.Time) {
	it := list.item
	if text == "" || int64(len(text)) != (it.Objects-1)*flute.SumSize || flute.Version(text) != it.version {
		r.reject(list)
		return
	}
	it.sums = text
	r.noteDelivered(list, came)
	for o := range it.objects {
		if o.state == unchecked {
			r.checkPart(o, came)
		}
	}
}

func (r *Receiver) checkPart(o *object, came time.Time) {
	it := o.item
	index := int(o.entry.TOI - it.first)
	if o.entry.TOI > it.session.entry.List {
		index-- // the list has no line for itself
	}
	if it.sums[index*flute.SumSize:][:flute.SumSize] == o.line {
		r.deliver(came, o)
	} else {
		r.reject(o)
	}
}

// deliver makes objects of one item available. Those that are wanted whole get their names
// in the folder. Those of a title that is played on demand come and go, so they stay hidden.
func (r *Receiver) deliver(came time.Time, objects ...*object) {
	it := objects[0].item
	if it.want != whole {
		for _, o := range objects {
			r.noteDelivered(o, came)
		}
		return
	}
	d := delivery{key: r.keyOf(it.Name), version: it.version, signer: r.signer(), isWatched: r.follows()}
	var afterwards []func(error)
	for _, o := range objects {
		o.setState(publishing)
		d.files = append(d.files, deliveredFile{from: o.file, name: o.name(), file: file{stamp: o.found, md5: o.entry.MD5}})
		afterwards = append(afterwards, r.unlessFreed(o, func() {
			o.file = o.name()
			r.noteDelivered(o, came)
		}))
	}
	r.disk.write(func() error { return r.store.publish(d) }, func(err error) {
		for _, done := range afterwards {
			done(err)
		}
	})
}

func (r *Receiver) noteDelivered(o *object, came time.Time) {
	it := o.item
	o.came = came
	o.setState(delivered)
	r.isDirty = true
	if it.want != whole || it.delivered < it.Objects {
		return
	}
	it.isDamaged = false
	delete(r.troubles.behindSince, it.Name)
	if !came.IsZero() && r.follows() && r.lineup.canChange() {
		r.log.Info(fmt.Sprintf("Received %q", it.Name), "item", it.Name, "version", it.version)
	}
}

func (r *Receiver) signer() string { return hex.EncodeToString(r.options.Trust) }
