package receive

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
)

// The ledger is stored as a journal of its changes, since a file for each item would cost more
// than a small item does.

// journalSlack is how far a journal may grow beyond twice its first size before it is written afresh.
const journalSlack = 4 << 10

// A journal is what is known of the ledger's file. Its size is 0 while that must be written afresh.
type journal struct {
	size, firstSize int64
	hasStale        bool // lines that later ones replace
}

// A journalLine replaces a publication, or with IsMore adds files to it. One with no files is gone.
type journalLine struct {
	Key     key      `json:"key"`
	Version string   `json:"version,omitempty"`
	Signer  string   `json:"signer,omitempty"`
	Files   []string `json:"files,omitempty"`
	IsMore  bool     `json:"more,omitempty"`

	// Stamps lets a restarted receiver see that a file has changed, before it hears its checksum again.
	Stamps map[string]air.Stamp `json:"stamps,omitempty"`
}

func (line journalLine) appendTo(text []byte) []byte {
	encoded, _ := json.Marshal(line) // it has no type that can fail
	return append(append(text, encoded...), '\n')
}

func (p *publication) line() journalLine {
	return p.lineOf(slices.Sorted(maps.Keys(p.files)))
}

func (p *publication) lineOf(names []string) journalLine {
	line := journalLine{Key: p.key, Version: p.version, Signer: p.signer, Files: names, Stamps: map[string]air.Stamp{}}
	for _, name := range names {
		if stamp := p.files[name].stamp; stamp != (air.Stamp{}) {
			line.Stamps[name] = stamp.Lasting()
		}
	}
	return line
}

// more returns the line that adds some files, or gives them new stamps.
func (p *publication) more(names []string) journalLine {
	line := p.lineOf(names)
	line.IsMore = true
	return line
}

func (s *store) journalName() string { return s.state + "/ledger" }

// recordsName is the folder in which the first release to receive services kept a file for each item.
func (s *store) recordsName() string { return s.state + "/published" }

func (s *store) readLedger() {
	l := &s.published
	l.items = map[key]*publication{}
	l.owners = map[string]*publication{}
	text, err := s.root().ReadFile(s.journalName())
	if err != nil {
		s.readRecords()
		return
	}
	for encoded := range bytes.Lines(text) {
		var line journalLine
		if json.Unmarshal(encoded, &line) == nil { // the last may be cut short
			l.replay(line)
		}
	}
}

// readRecords reads files that have a line for the version, one for the signer, and one for each name.
func (s *store) readRecords() {
	for _, name := range s.list(s.recordsName()) {
		text, _ := s.root().ReadFile(s.recordsName() + "/" + name)
		if lines := strings.Split(string(text), "\n"); len(lines) >= 3 {
			s.published.replay(journalLine{Key: key(name), Version: lines[0], Signer: lines[1], Files: lines[2 : len(lines)-1]})
		}
	}
}

func (l *ledger) replay(line journalLine) {
	p := l.items[line.Key]
	if p != nil && !line.IsMore {
		for name := range p.files {
			if l.owners[name] == p {
				delete(l.owners, name)
			}
		}
		delete(l.items, line.Key)
	}
	if len(line.Files) == 0 {
		return
	}
	if l.items[line.Key] == nil {
		p = &publication{key: line.Key, version: line.Version, signer: line.Signer, files: map[string]file{}}
		l.items[p.key] = p
	}
	for _, name := range line.Files {
		p.files[name] = file{stamp: line.Stamps[name]}
		l.owners[name] = p
	}
}

// record stores a change to the ledger, which may or may not have been made in memory yet.
func (s *store) record(line journalLine) error {
	j := &s.journal
	if j.size == 0 || j.hasStale && j.size > 2*j.firstSize+journalSlack {
		return s.rewriteJournal(line.appendTo(s.published.encode()))
	}
	text := line.appendTo(nil)
	if err := s.writeAt(s.journalName(), text, j.size); err != nil {
		j.size = 0
		return err
	}
	j.size += int64(len(text))
	j.hasStale = j.hasStale || !line.IsMore || len(line.Stamps) > 0
	return nil
}

func (l *ledger) encode() (text []byte) {
	for _, p := range l.items {
		text = p.line().appendTo(text)
	}
	return text
}

func (s *store) rewriteJournal(text []byte) error {
	s.journal = journal{}
	if err := s.save(s.journalName(), text); err != nil {
		return err
	}
	s.journal = journal{size: int64(len(text)), firstSize: int64(len(text))}
	_ = s.root().RemoveAll(s.recordsName()) // which is not read once there is a journal
	return nil
}

// mendJournal writes the journal afresh if a change is missing from it, or someone has removed it.
func (s *store) mendJournal() error {
	if max(0, s.stampOf(s.journalName()).Size) == s.journal.size && (s.journal.size > 0 || len(s.published.items) == 0) {
		return nil
	}
	return s.rewriteJournal(s.published.encode())
}
