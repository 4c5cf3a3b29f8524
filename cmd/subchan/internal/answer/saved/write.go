package saved

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// A Writer saves a comparison. The folder stays as it was until Commit.
type Writer struct {
	// Relocate readies a plan's items for a plan file at a path.
	Relocate func(items []*media.Item, path string) error

	dir    string
	plans  *output.Folder
	record record

	csv  bytes.Buffer
	rows render.Records

	// written counts the plans.
	written int
}

// A Comparison is what is known of one before its first row.
type Comparison struct {
	Command, Suite string
	Questions      int
	Runs           []plan.Contender
	Over           *compare.Folding
	Origin         *compare.Origin
}

// Create returns a writer to a folder, which the caller must Discard. The writer replaces an
// earlier comparison there, and no other file.
func Create(ctx context.Context, dir string) (*Writer, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; name a folder", dir)
	}
	if err := checkReplaceable(ctx, dir); err != nil {
		return nil, err
	}
	plans, err := output.NewFolder(filepath.Join(dir, plansDir))
	if err != nil {
		return nil, err
	}
	w := &Writer{dir: dir, plans: plans}
	if err := cmp.Or(output.Check(w.path(rowsFile)), output.Check(w.path(recordFile))); err != nil {
		w.Discard()
		return nil, err
	}
	return w, nil
}

// checkReplaceable refuses a folder in which saving would replace what no comparison has saved.
func checkReplaceable(ctx context.Context, dir string) error {
	isOwn := map[string]bool{}
	if old, err := readRecord(ctx, dir); err == nil {
		for _, name := range []string{rowsFile, recordFile, plansDir} {
			isOwn[filepath.Join(dir, name)] = true
		}
		for _, q := range old.Questions {
			for _, a := range q.Answers {
				isOwn[filepath.Join(dir, a.Plan)] = true
			}
		}
	}
	for _, at := range append(Files(dir), filepath.Join(dir, plansDir)) {
		if _, err := os.Lstat(at); err == nil && !isOwn[at] {
			return fmt.Errorf("saving would replace %s, which is no part of a saved comparison; name another folder", at)
		}
	}
	return nil
}

func (w *Writer) path(name string) string { return filepath.Join(w.dir, name) }

// Replaces reports whether saving would replace a file that is written to a path.
func (w *Writer) Replaces(at string) bool {
	names := []string{rowsFile, recordFile, plansDir, filepath.Join(plansDir, filepath.Base(at))}
	return slices.ContainsFunc(names, func(name string) bool { return output.Collide(at, w.path(name)) })
}

// Begin says what the rows are of.
func (w *Writer) Begin(c Comparison) error {
	if runs := c.Questions * len(c.Runs); runs > mostRuns {
		return fmt.Errorf("that would be %d plans, over the limit of %d", runs, mostRuns)
	}
	w.record = record{Format: format, Version: c.Origin.Version, Command: c.Command, Suite: c.Suite, Asked: c.Questions, Over: c.Over}
	for i, contender := range c.Runs {
		d := contender.Strategy.Describe()
		options, err := d.Resolve(contender.Options)
		if err != nil {
			return err
		}
		w.record.Runs = append(w.record.Runs, run{Label: contender.String(), Name: d.Name, Options: options, SHA256: c.Origin.Sums[i]})
	}
	w.record.Columns = w.record.columns()
	w.rows = render.NewRecords(&w.csv, render.CSV, w.record.Columns...)
	return nil
}

// Add saves a row that keeps its plans, and then lets go of those. Only a suite's rows have an instance.
func (w *Writer) Add(instance, family string, r *compare.Row) error {
	q := question{Instance: instance, Family: family, Effort: r.Effort.String(), Question: sparse(r.Question()), Flat: r.Flat.Run}
	for _, c := range r.Runs {
		a := answer{Strategy: c.Strategy, Policy: c.Policy, Filled: c.Filled, Declined: c.Declined, Error: c.Error, Seconds: c.Seconds}
		if c.Plan != nil {
			if err := w.addPlan(&a, q.name(), c.Plan); err != nil {
				return err
			}
		}
		q.Answers = append(q.Answers, a)
	}
	r.Runs = nil
	w.record.Questions = append(w.record.Questions, q)
	for _, values := range w.record.rows(&q, r) {
		if err := w.rows.Write(values...); err != nil {
			return err
		}
	}
	return nil
}

// unsafeInName matches what some file system or shell would not take as it is.
var unsafeInName = regexp.MustCompile(`[^a-z0-9_]+`)

func (w *Writer) addPlan(a *answer, of string, p *plan.Plan) error {
	w.written++
	words := unsafeInName.ReplaceAllString(strings.ToLower(strings.ReplaceAll(of, "=", "")+" "+a.Strategy), "-")
	name := fmt.Sprintf("%04d-%.80s.json", w.written, strings.Trim(words, "-"))
	var text bytes.Buffer
	if err := cmp.Or(w.Relocate(p.Media(), w.plans.Pending(name)), render.WriteJSON(&text, p)); err != nil {
		return err
	}
	a.Plan = path.Join(plansDir, name)
	a.Digest = digest(text.Bytes())
	return w.plans.Add(name, text.Bytes())
}

// Commit puts the comparison in its folder.
func (w *Writer) Commit(ctx context.Context) error {
	var files output.Batch
	defer files.Discard()
	err := cmp.Or(
		files.Write(ctx, w.path(rowsFile), nil, func(to io.Writer) error {
			_, err := w.csv.WriteTo(to)
			return err
		}),
		files.Write(ctx, w.path(recordFile), nil, func(to io.Writer) error { return render.WriteJSON(to, &w.record) }),
	)
	if err != nil {
		return err
	}
	if err := w.plans.Commit(); err != nil {
		return err
	}
	return files.Commit()
}

// Discard removes what Commit has not put in place.
func (w *Writer) Discard() { w.plans.Discard() }
