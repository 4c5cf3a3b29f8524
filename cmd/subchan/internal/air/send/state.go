package send

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/plan"
)

// touchEvery is how often the state notes that the sender is running.
const touchEvery = 10 * time.Second

// A state is what a restarted sender needs. Its file is the plan that is on the air, and the
// file's time says when the sender last ran. The rest is in the archive.
type state struct {
	path    string // "" if it is only in memory
	archive archive
	record

	plan          *plan.Plan
	savedPlan     []byte
	savedVersions map[string]*version
	unneeded      []string // at the last sweep
	fault         error    // of the last write
}

// A record is the part of the state that is not a plan.
type record struct {
	Service  string              `json:"service"`
	Serial   int64               `json:"serial"`
	Versions map[string]*version `json:"versions"` // by item
}

// An archive is the folder that has the record, and a file for each version. It may be "".
type archive string

const recordName = "record.json"

func newState(o Options) *state {
	name := sha256.Sum256(fmt.Appendln(nil, o.Name, o.To))
	st := &state{path: o.State, record: record{Service: fmt.Sprintf("%x", name[:8]), Versions: map[string]*version{}}}
	if st.path != "" {
		st.archive = archive(st.path + ".kept")
	}
	return st
}

// timeOff returns about how long no sender has run.
func (st *state) timeOff() time.Duration {
	info, err := os.Stat(st.path)
	if err != nil {
		return 0
	}
	return time.Since(info.ModTime()) - touchEvery
}

// restore reads the record, if there is one. A sender that starts afresh goes on with its
// numbers, but sends no old version.
func (st *state) restore(goesOn bool) {
	if st.archive == "" {
		return
	}
	var r record
	text, _ := os.ReadFile(st.archive.pathOf(recordName))
	if json.Unmarshal(text, &r) != nil || r.Service == "" {
		return
	}
	st.Service = r.Service
	st.Serial = r.Serial
	for name, v := range r.Versions {
		if v == nil || v.FirstTOI > flute.FirstTOIs || min(v.Objects, v.Tables, v.FirstID) < 0 {
			continue
		}
		if !goesOn {
			v.Path = ""
		}
		st.Versions[name] = v
	}
}

// versionOf returns the last version of a booking's file or folder, or nil.
func (st *state) versionOf(b *booking) *version { return st.Versions[b.entry.Name] }

func (st *state) note(b *booking, v *version) {
	if v != nil {
		st.Versions[b.entry.Name] = v
	}
}

// save writes whatever has changed.
func (st *state) save(p *programme, serial int64, log *slog.Logger) {
	isBooked := map[string]bool{}
	for _, b := range p.bookings {
		isBooked[b.entry.Name] = true
	}
	maps.DeleteFunc(st.Versions, func(name string, _ *version) bool { return !isBooked[name] })
	if st.path == "" {
		return
	}
	var err error
	if p.plan != st.plan {
		err = st.savePlan(p.plan)
	}
	if err == nil && (st.fault != nil || st.savedVersions == nil || !maps.Equal(st.Versions, st.savedVersions)) {
		err = st.saveRecord(serial)
	}
	st.noteFault(err, log)
}

func (st *state) savePlan(p *plan.Plan) error {
	text, err := json.MarshalIndent(p, "", "  ")
	if err == nil && !bytes.Equal(text, st.savedPlan) {
		err = replaceFile(st.path, bytes.NewReader(text))
	}
	if err != nil {
		return err
	}
	st.plan = p
	st.savedPlan = text
	_ = os.Chtimes(st.path, time.Now(), time.Now()) // by the sender's own clock
	return nil
}

func (st *state) saveRecord(serial int64) error {
	st.Serial = serial
	text, _ := json.Marshal(st.record) // it has no type that can fail
	if err := st.archive.put(recordName, bytes.NewReader(text)); err != nil {
		return err
	}
	st.savedVersions = maps.Clone(st.Versions)
	return nil
}

// sweep removes the files in the archive that no version has needed at two sweeps in a row. A
// watcher may have stored one that it has yet to tell of.
func (st *state) sweep() {
	isNeeded := map[string]bool{}
	for _, v := range st.Versions {
		isNeeded[v.Version] = true
	}
	entries, _ := os.ReadDir(string(st.archive))
	var unneeded []string
	for _, e := range entries {
		if isNeeded[e.Name()] || len(e.Name()) != 2*sha256.Size {
			continue
		}
		if slices.Contains(st.unneeded, e.Name()) {
			_ = os.Remove(st.archive.pathOf(e.Name()))
		} else {
			unneeded = append(unneeded, e.Name())
		}
	}
	st.unneeded = unneeded
}

// touch notes that the sender is running. It reports whether the state has yet to be saved.
func (st *state) touch(serial int64, log *slog.Logger) (isUnsaved bool) {
	if st.plan == nil && st.fault == nil {
		return false
	}
	if os.Chtimes(st.path, time.Now(), time.Now()) != nil { // someone has removed it
		st.plan = nil
		st.savedPlan = nil
		return true
	}
	if st.fault == nil {
		st.noteFault(st.saveRecord(serial), log)
		st.sweep()
	}
	return st.fault != nil
}

func (st *state) noteFault(err error, log *slog.Logger) {
	if err != nil && st.fault == nil {
		log.Warn(err.Error()+"; a restart may cut off the viewers of a title that is leaving, or lose a file's last good version", "error", err)
	}
	st.fault = err
}

func (a archive) pathOf(name string) string { return filepath.Join(string(a), filepath.Base(name)) }

// store keeps the files of a session, which are the first bytes of its scratch file.
func (a archive) store(s *session, size int64) error {
	if info, err := os.Stat(a.pathOf(s.version)); a == "" || err == nil && info.Size() == size {
		return nil
	}
	if size == 0 {
		return a.put(s.version, bytes.NewReader(nil))
	}
	return a.put(s.version, io.NewSectionReader(s.scratch, 0, size))
}

func (a archive) put(name string, r io.Reader) error {
	if err := os.Mkdir(string(a), 0o700); err != nil && !os.IsExist(err) {
		return air.CannotWrite(string(a), err)
	}
	return replaceFile(a.pathOf(name), r)
}

func replaceFile(path string, r io.Reader) error {
	return output.Write(context.Background(), path, nil, func(w io.Writer) error {
		_, err := io.Copy(w, r)
		return err
	})
}
