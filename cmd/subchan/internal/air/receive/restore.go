package receive

import (
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/core/flute"
)

// followed is the stored record of what a receiver follows: a directory, or else a session.
type followed struct {
	From      string `json:"from"`
	TSI       uint32 `json:"tsi"`
	Directory []byte `json:"directory,omitempty"`
}

func (r *Receiver) remember(f followed) error {
	f.From = r.options.From.String()
	text, _ := json.Marshal(f) // it has no type that can fail
	return r.store.save(r.store.state+"/broadcast", text)
}

// restore goes on from where an earlier run at the same address stopped, and clears what is
// of no more use. Nothing that it finds is trusted more than what comes from the air.
func (r *Receiver) restore() (err error) {
	var f followed
	text, _ := r.store.ReadFile(r.store.state + "/broadcast")
	switch known := json.Unmarshal(text, &f) == nil && f.From == r.options.From.String(); {
	case known && f.Directory != nil:
		if d, refused := directory.Decode(f.Directory, r.options.Trust); refused == nil {
			err = r.apply(d)
		}
	case known && r.options.Trust == nil:
		r.own = r.candidate(f.TSI)
		err = r.takeUp(r.own)
	}
	inUse := map[string]bool{}
	for _, s := range r.sessions {
		inUse[s.folder] = true
	}
	for _, name := range r.store.list(r.store.state + "/sessions") {
		if folder := r.store.state + "/sessions/" + name; !inUse[folder] {
			_ = r.store.RemoveAll(folder)
		}
	}
	r.store.discard(r.store.state + "/assembly")
	r.store.settleQuota()
	return err
}

// takeUp reads what the store has of a session.
func (r *Receiver) takeUp(s *session) (err error) {
	s.stored = map[string]bool{}
	var tables []flute.Table
	for _, name := range r.store.list(s.folder) {
		number, kind, _ := strings.Cut(name, ".")
		toi, _ := strconv.ParseUint(number, 10, 32)
		switch file := s.folder + "/" + name; kind {
		case "table":
			text, _ := r.store.ReadFile(file)
			if t, err := flute.ParseTable(text); err == nil {
				tables = append(tables, t)
			}
		case "part":
			r.takeUpSymbols(s, uint32(toi), file)
		default:
			s.stored[file] = true
		}
	}
	slices.SortFunc(tables, func(a, b flute.Table) int { return int(a.Objects[0].TOI) - int(b.Objects[0].TOI) })
	for _, it := range s.items {
		r.resumeViewing(it)
	}
	for i := 0; err == nil && i < len(tables); i++ {
		_, _, err = r.list(s, tables[i], true)
	}
	for file := range maps.Keys(s.stored) {
		r.store.discard(file)
	}
	s.stored = nil
	return err
}

func (r *Receiver) takeUpSymbols(s *session, toi uint32, file string) {
	o := r.object(s, toi)
	if part, err := r.store.Open(file); err == nil {
		if o != nil && o.part == file {
			o.scan(part)
		}
		part.Close()
	}
	if o == nil || o.size == 0 || r.charge(o, o.size) != nil {
		if r.store.discard(file); o != nil {
			r.forget(s, toi)
		}
	}
}

// reuse starts to check a file that an earlier run may have made of an object, if there is one.
func (r *Receiver) reuse(o *object) bool {
	s, entry := o.item.session, *o.entry
	file := s.file(entry.TOI, "")
	if !s.stored[file] && o.item.want == whole {
		file = s.prefix + entry.Name
	}
	if info, err := r.store.Lstat(file); err != nil || !info.Mode().IsRegular() || info.Size() != entry.Length {
		return false
	}
	delete(s.stored, file)
	o.file = file
	wantLine := s.entry != nil
	r.inBackground(o, func() (string, error) {
		return checked(entry, wantLine, func(sums io.Writer) error {
			f, err := r.store.Open(file)
			if err == nil {
				defer f.Close()
				_, err = io.Copy(sums, f)
			}
			return err
		})
	}, func(line string, err error) error {
		if err != nil {
			r.free(o)
			return nil //nolint:nilerr // it is received afresh
		}
		return r.accept(o, line, time.Time{})
	})
	return true
}
