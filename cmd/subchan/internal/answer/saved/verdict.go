package saved

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
)

// faultsShown is the most faults that a document lists.
const faultsShown = 30

// A Verdict is what a check finds in a saved comparison.
type Verdict struct {
	Valid bool `json:"valid"`
	Rows  int  `json:"rows"`
	Plans int  `json:"plans"`

	// Claimed counts the rows that are called proven, where the trees alone do not show it.
	Claimed int `json:"claimed_rows"`

	// Questions is fewer than Asked if the run was stopped. SuiteSize is how many the whole of a
	// built-in suite has.
	Questions int `json:"questions"`
	Asked     int `json:"questions_asked"`
	SuiteSize int `json:"suite_size,omitempty"`

	// Unchecked names the columns that someone has added.
	Unchecked []string `json:"unchecked_columns,omitempty"`

	Faults []Fault `json:"faults"`

	dir    string
	record *record
	remade []remadeRow
}

// A Fault is something wrong with a row, or with all of them if it has no Name.
type Fault struct {
	// Row is a spreadsheet's number for it, or 0 if it is not there.
	Row     int    `json:"row,omitempty"`
	Name    string `json:"name,omitempty"`
	Problem string `json:"problem"`
}

func (f Fault) String() string {
	switch {
	case f.Row > 0:
		return fmt.Sprintf("row %d, %s: %s", f.Row, f.Name, f.Problem)
	case f.Name != "":
		return f.Name + ": " + f.Problem
	}
	return f.Problem
}

func newVerdict(dir string, r *record, remade []remadeRow) *Verdict {
	v := &Verdict{Valid: true, Rows: len(remade), Questions: len(r.Questions), Asked: r.Asked, Faults: []Fault{}, dir: dir, record: r, remade: remade}
	for _, row := range remade {
		if row.isClaimed {
			v.Claimed++
		}
	}
	for _, q := range r.Questions {
		for _, a := range q.Answers {
			if a.Plan != "" {
				v.Plans++
			}
		}
	}
	return v
}

func (v *Verdict) fault(row int, name, format string, args ...any) {
	v.Valid = false
	v.Faults = append(v.Faults, Fault{row, name, fmt.Sprintf(format, args...)})
}

// Fault returns the first thing that is wrong, or nothing.
func (v *Verdict) Fault() string {
	if v.Valid {
		return ""
	}
	return v.Faults[0].String()
}

// Document returns the verdict, and how the comparison was made.
func (v *Verdict) Document() *render.Document {
	if !v.Valid {
		return v.faults()
	}
	r := v.record
	d := &render.Document{Answer: fmt.Sprintf("Valid: %s and %s, each figure as its plan gives it", digits.Count(v.Rows, "row"), digits.Count(v.Plans, "plan"))}
	if v.Questions < v.Asked {
		d.Line("The run was stopped after %d of its %d questions.", v.Questions, v.Asked)
	}
	if v.SuiteSize > 0 {
		d.Line("The questions are %d of the %d in the suite %s.", v.Questions, v.SuiteSize, r.Suite)
	}
	if v.Claimed > 0 {
		d.Line("In %s, the proof is the strategy's claim, which cannot be checked from the trees.", digits.Count(v.Claimed, "row"))
	}
	if v.Unchecked != nil {
		d.Line("These columns were added, and are not checked: %s.", strings.Join(v.Unchecked, ", "))
	}
	d.Line("The plans cannot show how long they took, or what made them. The folder says that subchan %s made them, at %s effort, with this command:", r.Version, r.efforts())
	d.Command(r.Command)
	t := d.Table("strategy", "options", "sha256")
	for _, run := range r.Runs {
		var options []string
		for name, value := range run.Options {
			options = append(options, name+"="+value)
		}
		slices.Sort(options)
		t.Row(render.Words(run.Label), render.Words(strings.Join(options, " ")), render.Words(fmt.Sprintf("%.16s", run.SHA256)))
	}
	t.DropEmpty()
	return d
}

func (r *record) efforts() string {
	var efforts []string
	for _, q := range r.Questions {
		if !slices.Contains(efforts, q.Effort) {
			efforts = append(efforts, q.Effort)
		}
	}
	return strings.Join(efforts, " or ")
}

func (v *Verdict) faults() *render.Document {
	d := &render.Document{Answer: fmt.Sprintf("Invalid: %s in %s", digits.Count(len(v.Faults), "fault"), v.dir)}
	for _, f := range v.Faults[:min(len(v.Faults), faultsShown)] {
		d.Line("%s", f)
	}
	if len(v.Faults) > faultsShown {
		d.Line("--format csv lists them all.")
	}
	return d
}

// WriteJSON writes the whole verdict.
func (v *Verdict) WriteJSON(w io.Writer) error { return render.WriteJSON(w, v) }

// WriteCSV writes a row for each fault.
func (v *Verdict) WriteCSV(w io.Writer) error {
	records := render.NewRecords(w, render.CSV, "row", "name", "problem")
	for _, f := range v.Faults {
		if err := records.Write(render.OrNil(int64(f.Row)), f.Name, f.Problem); err != nil {
			return err
		}
	}
	return records.Close()
}
