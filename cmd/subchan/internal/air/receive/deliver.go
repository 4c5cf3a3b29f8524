package receive

import (
	"bufio"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/service"
)

// setState changes the state of an admitted object, and keeps the counts.
func (o *object) setState(next state) {
	it := o.item
	add := func(n int64) {
		switch o.state {
		case unchecked:
			it.unchecked += n
		case delivered:
			if it.delivered += n; it.inOpening(o.entry.TOI) {
				it.opened += n
			}
			if it.want == whole {
				it.session.delivered += n
			}
		}
	}
	add(-1)
	o.state, o.changes = next, o.changes+1
	add(1)
}

// finish has an object assembled, if it has enough symbols.
func (r *Receiver) finish(o *object) error {
	if o.short > 0 {
		return nil
	}
	if err := r.charge(o, o.entry.Length); err != nil && !r.follows() {
		return err
	}
	r.store.closeFile(o.part)
	s, part, at := o.item.session, o.part, r.now
	a, draft, wantLine := &assembly{entry: *o.entry, pageSize: o.pageSize, symbols: o.symbols}, r.store.state+"/assembly", s.entry != nil
	r.inBackground(o, func() (string, error) {
		return checked(a.entry, wantLine, func(sums io.Writer) error { return r.assemble(a, part, draft, sums) })
	}, func(line string, err error) error {
		if errors.Is(err, errChecksum) {
			r.reject(o)
			return nil
		}
		// Outside a service, what is wanted whole is published at once.
		if o.file = draft; err == nil && (s.entry != nil || o.item.want != whole) {
			file := s.file(o.entry.TOI, "")
			o.file, err = file, r.store.move(draft, file)
		}
		if err != nil {
			return err
		}
		s.packets.Repaired += a.rebuilt
		return r.accept(o, line, at)
	})
	return nil
}

// inBackground does slow work on an object without the lock, one object at a time. It then
// calls done with the lock, unless the object has been given up meanwhile.
func (r *Receiver) inBackground(o *object, work func() (line string, err error), done func(line string, err error) error) {
	o.setState(assembling)
	changes := o.changes
	r.run(func() {
		r.coding.Lock()
		defer r.coding.Unlock()
		line, err := "", r.ctx.Err()
		if err == nil {
			line, err = work()
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		if o.changes == changes && r.ctx.Err() == nil {
			if err := done(line, err); err != nil {
				r.end(err)
			}
			r.review()
		}
	})
}

func (r *Receiver) assemble(a *assembly, partName, draft string, sums io.Writer) error {
	var part *os.File
	f, err := os.Create(r.store.own(draft))
	if err == nil {
		defer f.Close()
		if len(a.symbols) > 0 {
			part, err = os.Open(r.store.own(partName))
		}
	}
	if err != nil {
		return r.store.failure(draft, err)
	}
	defer part.Close()
	w := bufio.NewWriterSize(f, int(min(a.entry.Length, 1<<16)))
	if err := a.write(r.ctx, io.MultiWriter(sums, w), part, &r.coder); err != nil {
		return err
	}
	return r.store.failure(draft, errors.Join(w.Flush(), f.Close()))
}

// reject discards an object that fails a check. Any of its symbols may be at fault, or its
// entry. All of them will come again.
func (r *Receiver) reject(o *object) {
	s := o.item.session
	r.warn("the checksum of %.80q failed, so it is being received again", s.prefix+o.entry.Name)
	s.packets.Corrupt++
	r.forget(s, o.entry.TOI)
	clear(s.tables)
}

// accept takes an object whose file matches its entry. In a service, it is delivered only
// once it is seen to match the directory too.
func (r *Receiver) accept(o *object, line string, at time.Time) error {
	r.dropSymbols(o)
	r.store.used, o.charged, o.line = r.store.used+o.entry.Length, o.entry.Length, line
	o.setState(unchecked)
	it, e := o.item, o.item.session.entry
	switch {
	case e == nil:
		return r.deliver(at, o)
	case !it.Title && it.unchecked == it.Objects:
		return r.checkFiles(it, at)
	case o.entry.TOI == e.List:
		return r.checkList(o, at)
	case it.sums != "":
		return r.checkPart(o, at)
	}
	return nil
}

// checkFiles delivers all of a file or a folder, or none.
func (r *Receiver) checkFiles(it *item, at time.Time) error {
	var list strings.Builder
	all := slices.Collect(it.objects)
	for _, o := range all {
		list.WriteString(o.line)
	}
	if service.Version(list.String()) == it.session.entry.Version {
		return r.deliver(at, all...)
	}
	for _, o := range all {
		r.reject(o)
	}
	return nil
}

// checkList takes a title's list of sums, and then checks the objects that came before it.
func (r *Receiver) checkList(list *object, at time.Time) (err error) {
	it := list.item
	var text []byte
	if list.entry.Length == (it.Objects-1)*service.LineSize {
		text, _ = r.store.ReadFile(list.file) // if that fails, so does the check
	}
	if len(text) == 0 || service.Version(string(text)) != it.session.entry.Version {
		r.reject(list)
		return nil
	}
	it.sums, list.came = string(text), at
	list.setState(delivered)
	for o := range it.objects {
		if o.state == unchecked && err == nil {
			err = r.checkPart(o, at)
		}
	}
	return err
}

func (r *Receiver) checkPart(o *object, at time.Time) error {
	it := o.item
	index := int(o.entry.TOI - it.first)
	if o.entry.TOI > it.session.entry.List {
		index-- // the list has no line for itself
	}
	if it.sums[index*service.LineSize:][:service.LineSize] != o.line {
		r.reject(o)
		return nil
	}
	return r.deliver(at, o)
}

// deliver makes objects of one item available. Those that are wanted whole get their names
// in the folder. Those of a title that is played on demand come and go, so they stay hidden.
func (r *Receiver) deliver(at time.Time, objects ...*object) error {
	it, moves := objects[0].item, map[string]string{}
	s := it.session
	for _, o := range objects {
		if name := s.prefix + o.entry.Name; it.want == whole {
			moves[o.file], o.file = name, name
		}
		o.came = at
		o.setState(delivered)
	}
	if it.want != whole {
		return nil
	}
	// Outside a service, the session and the TOIs stand in for a version.
	version := fmt.Sprint(s.tsi, " ", it.first, " ", it.Objects)
	if s.entry != nil {
		version = s.entry.Version
		if it.delivered == it.Objects && !at.IsZero() && r.follows() {
			r.log.Info(fmt.Sprintf("Received %q", it.Name), "item", it.Name, "version", version)
		}
	}
	return r.store.publish(it.Name, version, r.signer(), moves)
}

func (r *Receiver) signer() string { return hex.EncodeToString(r.options.Trust) }
