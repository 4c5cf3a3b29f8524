package receive

import (
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"syscall"
	"testing"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
)

// linesOf returns all that a store's ledger says.
func linesOf(s *store) map[key]journalLine {
	lines := map[key]journalLine{}
	for k, p := range s.published.items {
		lines[k] = p.line()
	}
	return lines
}

// Items come, change and go, on a disk that is sometimes full, through restarts that may find a
// line cut short.
func TestTheLedgerOutlastsRestartsAndStaysSmall(t *testing.T) {
	rng, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	var diskErr error
	open := func() *store {
		s, err := openStore(dir, func() error { return diskErr })
		airtest.Check(t, err)
		return s
	}
	s := open()
	defer func() { s.close(true) }()
	for step := range 600 {
		item := fmt.Sprint(rng.IntN(4))
		name := fmt.Sprint(item, "/", rng.IntN(3))
		airtest.Check(t, s.put(s.state+"/new", nil))
		if rng.IntN(20) == 0 {
			diskErr = syscall.ENOSPC
		}
		if rng.IntN(4) == 0 {
			s.withdraw(keyOf("", item))
		} else {
			files := []deliveredFile{{from: s.state + "/new", name: name}}
			if err := s.publish(delivery{key: keyOf("", item), version: fmt.Sprint(rng.IntN(2)), files: files, isWatched: true}); diskErr == nil {
				airtest.Check(t, err)
			}
		}
		diskErr = nil
		airtest.Check(t, s.mendJournal())
		if s.journal.size > 3*journalSlack {
			t.Fatalf("the journal has grown to %d bytes", s.journal.size)
		}
		if step%100 != 99 {
			continue
		}
		want, path := linesOf(s), s.own(s.journalName())
		s.close(true)
		text, err := os.ReadFile(path)
		airtest.Check(t, err)
		airtest.Check(t, os.WriteFile(path, append(text, `{"key":"cut sh`...), 0o600))
		s = open()
		if got := linesOf(s); !reflect.DeepEqual(got, want) {
			t.Fatalf("after step %d the ledger is %v; want %v", step, got, want)
		}
		for name := range airtest.ReadFolder(t, dir) {
			if s.published.owners[name] == nil {
				t.Fatalf("after step %d, %s is in no item", step, name)
			}
		}
	}
}
