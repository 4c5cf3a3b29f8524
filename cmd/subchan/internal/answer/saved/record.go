// Package saved keeps a comparison in a folder, and checks such a folder with no strategy.
//
// The folder holds the rows, a plan file for each run, and a record of what was asked of whom.
// The check judges each plan, makes the rows again by the code that first made them, and
// compares those with the folder's.
package saved

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/suite"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// What the folder holds.
const (
	rowsFile   = "rows.csv"
	recordFile = "comparison.json"
	plansDir   = "plans"
)

const (
	// format is the version of the folder's layout and of its record.
	format = 1

	// mostRuns is the most answers in a folder, so that its record can be read again.
	mostRuns = 100_000
)

// A record says how a comparison was made.
type record struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Command string `json:"command"`
	Suite   string `json:"suite,omitempty"`

	// Asked is more than there are Questions if the run was stopped.
	Asked int `json:"questions_asked"`

	// Columns are those that the rows were given. A later version may know more.
	Columns []string `json:"columns"`

	Runs      []run            `json:"strategies"`
	Over      *compare.Folding `json:"over,omitempty"`
	Questions []question       `json:"questions"`
}

// A run is a strategy with all of its options, the defaults too.
type run struct {
	Label   string           `json:"label"`
	Name    string           `json:"name"`
	Options strategy.Options `json:"options,omitempty"`
	SHA256  string           `json:"sha256,omitempty"`
}

type question struct {
	Instance string `json:"instance,omitempty"`
	Family   string `json:"family,omitempty"`
	Effort   string `json:"effort"`
	Question sparse `json:"question"`

	// Answers holds each run's, and then that of flat subchannels unless they are among the
	// runs. Flat is the index of theirs.
	Answers []answer `json:"answers"`
	Flat    int      `json:"flat"`
}

// An answer is what a cell has besides the figures of its plan.
type answer struct {
	Strategy string        `json:"strategy"`
	Policy   policy.Policy `json:"policy"`

	// Plan is relative to the folder, with slashes.
	Plan   string `json:"plan,omitempty"`
	Digest string `json:"digest,omitempty"`

	Filled   compare.Filled `json:"filled,omitempty"`
	Declined string         `json:"declined,omitempty"`
	Error    string         `json:"error,omitempty"`
	Seconds  float64        `json:"seconds,omitempty"`
}

// A sparse question is stored under the names of its Go fields, without those that are zero.
type sparse sizing.Question

func (s sparse) MarshalJSON() ([]byte, error) {
	// Where the media were is no part of the question.
	s.Video.Dir = ""
	s.Items = slices.Clone(s.Items)
	for i := range s.Items {
		s.Items[i].Dir = ""
	}
	text, err := json.Marshal(sizing.Question(s))
	if err != nil {
		return nil, err
	}
	var fields map[string]any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&fields); err != nil {
		return nil, err
	}
	dropZeros(fields)
	return json.Marshal(fields)
}

func dropZeros(fields map[string]any) {
	maps.DeleteFunc(fields, func(_ string, value any) bool {
		if inner, ok := value.(map[string]any); ok {
			dropZeros(inner)
			return len(inner) == 0
		}
		return value == nil || value == false || value == "" || value == json.Number("0")
	})
}

// digest returns the sha256 of a plan file without its spacing, which checking it out may change.
func digest(text []byte) string {
	var compact bytes.Buffer
	_ = json.Compact(&compact, text) // what is not JSON fails as a plan
	return fmt.Sprintf("%x", sha256.Sum256(compact.Bytes()))
}

// readText reads one of a folder's files.
func readText(ctx context.Context, kind input.Kind, dir, name string) ([]byte, error) {
	at := filepath.Join(dir, filepath.FromSlash(name))
	if info, err := os.Stat(at); errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%s is missing", name)
	} else if err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file", name)
	}
	file, err := input.Read(ctx, kind, at, nil)
	return file.Text, err
}

func readRecord(ctx context.Context, dir string) (*record, error) {
	text, err := readText(ctx, input.Results, dir, recordFile)
	if err != nil {
		return nil, fmt.Errorf("%s holds no saved comparison: %w", dir, err)
	}
	r, err := parseRecord(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(dir, recordFile), err)
	}
	return r, nil
}

func parseRecord(text []byte) (*record, error) {
	// The format comes first, since a newer one may give the rest another shape.
	var head struct {
		Format int `json:"format"`
	}
	switch err := json.Unmarshal(text, &head); {
	case err != nil:
		return nil, fmt.Errorf("it is damaged: %w", err)
	case head.Format < 1:
		return nil, errors.New(`it has no "format", so compare --save did not write it`)
	case head.Format > format:
		return nil, fmt.Errorf("it has format %d, and this version of subchan reads up to format %d; upgrade subchan", head.Format, format)
	}
	r := new(record)
	if err := json.Unmarshal(text, r); err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return r, r.validate()
}

// validate checks that the record's parts refer to each other, and to nothing outside the folder.
func (r *record) validate() error {
	if len(r.Runs) == 0 || len(r.Questions) == 0 {
		return errors.New("it lacks its strategies or its questions")
	}
	if r.Over != nil && !isPartition(r.Over.Groups, len(r.Runs)) {
		return errors.New(`"over" must have each strategy in one group`)
	}
	for i, q := range r.Questions {
		if q.Flat < 0 || q.Flat > len(r.Runs) || len(q.Answers) != max(len(r.Runs), q.Flat+1) {
			return fmt.Errorf("question %d does not have one answer for each strategy", i+1)
		}
		for j, a := range q.Answers {
			if j < len(r.Runs) && a.Strategy != r.Runs[j].Label {
				return fmt.Errorf("question %d has an answer of %.60q in place of %.60q", i+1, a.Strategy, r.Runs[j].Label)
			}
			if a.Plan != "" && (path.Dir(a.Plan) != plansDir || !filepath.IsLocal(a.Plan)) {
				return fmt.Errorf("question %d has the plan %.60q, which is not in %s", i+1, a.Plan, plansDir)
			}
		}
	}
	return nil
}

// isPartition reports whether groups hold each of so many runs once.
func isPartition(groups []compare.Group, runs int) bool {
	var all []int
	for _, g := range groups {
		if len(g.Runs) == 0 {
			return false
		}
		all = append(all, g.Runs...)
	}
	slices.Sort(all)
	return len(all) == runs && all[0] == 0 && all[runs-1] == runs-1 && len(slices.Compact(all)) == runs
}

func (r *record) origin() *compare.Origin {
	o := &compare.Origin{Version: r.Version, IsFolded: r.Over != nil}
	for _, run := range r.Runs {
		o.Sums = append(o.Sums, run.SHA256)
	}
	return o
}

// columns names the values that rows returns.
func (r *record) columns() []string {
	first := compare.Columns
	if r.Suite != "" {
		first = suite.Columns
	}
	return slices.Concat(first, r.origin().Columns(), []string{"plan"})
}

// rows returns the values of each of a question's cells.
func (r *record) rows(q *question, row *compare.Row) (rows [][]any) {
	result := suite.Result{Name: q.Instance, Family: q.Family, Row: *row}
	appendRecord := row.AppendRecord
	origin := r.origin()
	if r.Suite != "" {
		appendRecord = result.AppendRecord
	}
	for i := range row.Cells {
		c := &row.Cells[i]
		values := origin.Append(appendRecord(nil, c), row, c)
		rows = append(rows, append(values, q.Answers[c.Run].Plan))
	}
	return rows
}

// IsPart reports whether a path names the rows or the record of a saved comparison.
func IsPart(path string) bool {
	dir, name := filepath.Split(path)
	_, err := os.Stat(filepath.Join(dir, recordFile))
	return err == nil && (name == rowsFile || name == recordFile)
}

// Files returns the paths of a saved comparison's files, whether or not they exist.
func Files(dir string) []string {
	paths := []string{filepath.Join(dir, rowsFile), filepath.Join(dir, recordFile)}
	plans, _ := os.ReadDir(filepath.Join(dir, plansDir)) // there may be none
	for _, entry := range plans {
		paths = append(paths, filepath.Join(dir, plansDir, entry.Name()))
	}
	return paths
}
