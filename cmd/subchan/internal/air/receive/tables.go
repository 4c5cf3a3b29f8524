package receive

import (
	"bytes"

	"github.com/subchan/subchan/core/flute"
)

// A session's tables are stored together, since there may be one for every small file. One that
// takes the place of another has a file to itself, so that no sender can make the store grow.

// savedTables says which tables are stored, by their first TOIs, and the size of their common file.
type savedTables struct {
	has  map[uint32]bool
	size int64
}

func (t *savedTables) note(first uint32) {
	if t.has == nil {
		t.has = map[uint32]bool{}
	}
	t.has[first] = true
}

func (s *session) tablesName() string { return s.folder + "/tables" }

func (r *Receiver) saveTable(s *session, first uint32, text []byte) {
	saved := &s.savedTables
	if saved.has[first] {
		file := s.file(first, ".table")
		r.write(func() error { return r.store.put(file, text) })
		return
	}
	record := append([]byte{0}, text...)
	offset := saved.size
	saved.note(first)
	saved.size += int64(len(record))
	r.write(func() error { return r.store.writeAt(s.tablesName(), record, offset) })
}

// takeUpTables returns the tables in a session's common file, by their first TOIs.
func (r *Receiver) takeUpTables(s *session) map[uint32]flute.Table {
	tables := map[uint32]flute.Table{}
	all, _ := r.store.root().ReadFile(s.tablesName()) // one that is not there is empty
	s.savedTables.size = int64(len(all))
	for text := range bytes.SplitSeq(all, []byte{0}) {
		if t, err := flute.ParseTable(text); err == nil {
			tables[t.Objects[0].TOI] = t
			s.savedTables.note(t.Objects[0].TOI)
		}
	}
	return tables
}
