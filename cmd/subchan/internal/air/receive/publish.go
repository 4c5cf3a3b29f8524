package receive

import (
	"cmp"
	"maps"
	"os"
	"path"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
)

// An audit looks at no more than auditSize files, since writes wait meanwhile.
const (
	auditSize  = 2000
	auditEvery = 2 * time.Second
)

// A delivery is some files of one version of an item.
type delivery struct {
	key             key
	version, signer string
	files           []deliveredFile
	isWatched       bool // so its files' stamps are needed
}

// A deliveredFile moves to its name, unless it is there already.
type deliveredFile struct {
	from, name string
	file
}

// publish gives files their names. The files of any other version of the item go. Each name
// is recorded before it is used, so a receiver that is killed leaves none that the next does
// not know of, and a full disk leaves the old version as it was.
func (s *store) publish(d delivery) error {
	l := &s.published
	p := cmp.Or(l.items[d.key], &publication{key: d.key, version: d.version, signer: d.signer, files: map[string]file{}})
	if err := s.extendRecord(p, d.files); err != nil {
		return err
	}
	isNewVersion := p.version != d.version || p.signer != d.signer
	if isNewVersion {
		old := maps.Clone(p.files)
		for _, f := range d.files {
			delete(old, f.name) // it is replaced, and so is never missing
		}
		s.remove(p, old)
	}
	var names []string
	for _, f := range d.files {
		if err := s.place(p, f, d.isWatched); err != nil {
			return err
		}
		names = append(names, f.name)
	}
	switch {
	case isNewVersion:
		l.change(func() {
			p.version = d.version
			p.signer = d.signer
		})
		return s.record(p.line())
	case d.isWatched:
		return s.record(p.more(names))
	}
	return nil
}

// extendRecord adds the names that a publication does not have yet.
func (s *store) extendRecord(p *publication, files []deliveredFile) error {
	var names []string
	for _, f := range files {
		if _, has := p.files[f.name]; !has {
			names = append(names, f.name)
		}
	}
	if names == nil {
		return nil
	}
	if err := s.record(p.more(names)); err != nil {
		return err
	}
	s.published.change(func() {
		s.published.items[p.key] = p
		for _, name := range names {
			p.files[name] = file{}
		}
	})
	return nil
}

// place moves a file to its name, which another item may have had until now.
func (s *store) place(p *publication, f deliveredFile, isWatched bool) error {
	l := &s.published
	loser := l.owners[f.name]
	if f.from != f.name {
		f.stamp = air.Stamp{}
		if loser != nil { // whose stamp must not be held against the new file
			l.change(func() { loser.files[f.name] = file{} })
		}
		if err := s.moveOut(f.from, f.name); err != nil {
			return s.failure(f.name, err)
		}
		if isWatched {
			f.stamp = s.stampOf(f.name)
		}
	}
	if !isWatched {
		f.stamp = air.Stamp{}
	}
	l.change(func() {
		if loser != nil {
			delete(loser.files, f.name)
		}
		p.files[f.name] = f.file
		l.owners[f.name] = p
	})
	switch {
	case loser == nil || loser == p:
	case len(loser.files) == 0:
		s.withdraw(loser.key)
	default:
		return s.record(loser.line())
	}
	return nil
}

// stampOf returns the stamp of a file in the folder. That of a missing one is like no other.
func (s *store) stampOf(name string) air.Stamp {
	info, err := os.Lstat(s.own(name)) // no more than a stamp can leak by a link
	if err != nil {
		return air.Stamp{Size: -1}
	}
	return air.StampOf(info)
}

// withdraw removes an item's files and its record.
func (s *store) withdraw(k key) {
	if p := s.published.items[k]; p != nil {
		s.remove(p, maps.Clone(p.files))
		s.published.change(func() { delete(s.published.items, k) })
		_ = s.record(journalLine{Key: k}) // or else the next change, or an audit, stores it
	}
}

// remove removes some of a publication's files, and the folders that this empties.
func (s *store) remove(p *publication, files map[string]file) {
	l := &s.published
	for name := range files {
		isOwn := l.owners[name] == p
		l.change(func() {
			delete(p.files, name)
			if isOwn {
				delete(l.owners, name)
			}
		})
		for isOwn && name != "." && s.root().Remove(name) == nil {
			name = path.Dir(name)
		}
	}
}

// transfer records an item's files under another key.
func (s *store) transfer(from, to key) error {
	l := &s.published
	p := l.items[from]
	if p == nil {
		return nil
	}
	l.change(func() {
		delete(l.items, from)
		p.key = to
		l.items[to] = p
	})
	return cmp.Or(s.record(p.line()), s.record(journalLine{Key: from}))
}

// audit looks at the next files in turn, and returns those that are not as they were delivered.
func (s *store) audit() (changed []string) {
	l := &s.published
	if len(l.unaudited) == 0 {
		l.unaudited = slices.Collect(maps.Keys(l.owners))
	}
	n := min(len(l.unaudited), auditSize)
	for _, name := range l.unaudited[:n] {
		if want, ok := l.stampOf(name); ok && !s.stampOf(name).Matches(want) {
			changed = append(changed, name)
		}
	}
	l.unaudited = l.unaudited[n:]
	return changed
}
