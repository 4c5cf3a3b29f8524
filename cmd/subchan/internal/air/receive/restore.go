package receive

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/core/flute"
)

// followed is the stored record of a lineup: a directory, or else a session. It does not have
// the address, since one broadcast may be reached in several ways.
type followed struct {
	TSI       uint32 `json:"tsi"`
	Directory []byte `json:"directory,omitempty"`
	Publisher string `json:"publisher,omitempty"`
}

// remember stores the lineup, and calls then if that is not nil and all went well.
func (r *Receiver) remember(then func()) {
	f := followed{Directory: r.lineup.encoded, Publisher: r.lineup.publisher}
	if !r.lineup.canChange() {
		f.TSI = r.lineup.Entries[0].Session
	}
	text, _ := json.Marshal(f) // it has no type that can fail
	r.disk.write(func() error { return r.store.save(r.store.state+"/broadcast", text) }, func(err error) {
		r.noteDisk(err)
		if err == nil && then != nil {
			then()
		}
	})
}

// restore goes on from where an earlier run stopped, and clears what is of no more use.
// Nothing that it finds is trusted more than what comes from the air.
func (r *Receiver) restore() {
	r.write(func() error { return r.store.root().RemoveAll(r.store.state + "/drafts") })
	r.restoreLineup()
	r.matchSessions()
	inUse := map[string]bool{}
	for _, s := range r.sessions {
		inUse[s.folder] = true
		r.takeUp(s)
	}
	for _, name := range r.store.list(r.store.state + "/sessions") {
		if folder := r.store.state + "/sessions/" + name; !inUse[folder] {
			r.write(func() error { return r.store.root().RemoveAll(folder) })
		}
	}
	r.quota.settle(r.store.dir)
}

func (r *Receiver) restoreLineup() {
	var f followed
	text, _ := r.store.root().ReadFile(r.store.state + "/broadcast")
	if json.Unmarshal(text, &f) != nil {
		return
	}
	if f.Directory == nil {
		if r.options.Trust == nil {
			r.lineup = plainLineup(f.TSI)
			r.addCandidate(f.TSI)
		}
		return
	}
	d, err := directory.Decode(f.Directory, r.options.Trust)
	if err != nil {
		return
	}
	r.lineup = serviceLineup(d, f.Directory)
	if len(f.Publisher) == digestSize && !strings.ContainsAny(f.Publisher, `./\`) {
		r.lineup.publisher = f.Publisher
		return
	}
	// The first release to receive services recorded no publisher.
	for _, e := range d.Entries {
		from, to := keyOf("", e.Name), r.keyOf(e.Name)
		r.write(func() error { return r.store.transfer(from, to) })
	}
	r.remember(nil)
}

// takeUp reads what the store has of a session.
func (r *Receiver) takeUp(s *session) {
	s.stored = map[string]bool{}
	tables := r.takeUpTables(s)
	for _, name := range r.store.list(s.folder) {
		number, kind, _ := strings.Cut(name, ".")
		toi, _ := strconv.ParseUint(number, 10, 32)
		switch file := s.folder + "/" + name; kind {
		case "table":
			text, _ := r.store.root().ReadFile(file)
			if t, err := flute.ParseTable(text); err == nil {
				tables[t.Objects[0].TOI] = t
				s.savedTables.note(t.Objects[0].TOI)
			}
		case "part":
			r.takeUpSymbols(s, uint32(toi), file)
		default:
			s.stored[file] = true
		}
	}
	delete(s.stored, s.tablesName())
	for _, it := range s.items {
		r.resumeViewing(it)
	}
	for _, first := range slices.Sorted(maps.Keys(tables)) {
		r.list(s, tables[first], true)
	}
	for file := range s.stored {
		r.discard(file)
	}
	s.stored = nil
}

func (r *Receiver) takeUpSymbols(s *session, toi uint32, file string) {
	o := r.object(s, toi)
	if o == nil || o.part != file {
		r.discard(file)
		return
	}
	if part, err := r.store.root().Open(file); err == nil {
		o.scan(part)
		part.Close()
	}
	if o.size > 0 && r.quota.has(o.size) {
		r.quota.take(o, o.size)
		return
	}
	r.forget(s, toi)
	r.discard(file)
}
