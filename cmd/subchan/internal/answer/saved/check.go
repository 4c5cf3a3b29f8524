package saved

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/suite"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// A remadeRow is a row as its plans give it.
type remadeRow struct {
	name   string
	values []any

	// faults are those of its plans, or of its question. With any, it has no figures to go by.
	faults []string

	// isBesideFault says that another row of the same question has a faulty plan.
	isBesideFault bool

	// isClaimed says that it is called proven, which its trees alone do not show.
	isClaimed bool
}

// Check judges the comparison in a folder. An error means that there is none to judge.
func Check(ctx context.Context, dir string) (*Verdict, error) {
	r, err := readRecord(ctx, dir)
	if err != nil {
		return nil, err
	}
	c := checker{record: r, dir: dir, builtIn: suite.BuiltIn(strings.ToLower(r.Suite))}
	remade := make([][]remadeRow, len(r.Questions))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range r.Questions {
		group.Go(func() (err error) {
			if remade[i], err = c.remake(ctx, &r.Questions[i]); err != nil {
				return fmt.Errorf("%s: question %d: %w", recordFile, i+1, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	v := newVerdict(dir, r, slices.Concat(remade...))
	v.SuiteSize = len(c.builtIn)
	v.checkRows(ctx)
	return v, ctx.Err()
}

type checker struct {
	*record
	dir string

	// builtIn holds the instances of the suite, if it is one of subchan's.
	builtIn []suite.Instance
}

// name tells a question from the others.
func (q *question) name() string {
	if q.Instance != "" {
		return q.Instance
	}
	var settings []string
	if m := q.Question.Pages.FirstWindow; m > 0 {
		settings = append(settings, fmt.Sprint("m=", m))
	}
	if channels := q.Question.Link.Channels; channels > 0 {
		settings = append(settings, fmt.Sprint("c=", channels))
	}
	return strings.Join(settings, " ")
}

// remake makes a question's rows again from its plans.
func (c checker) remake(ctx context.Context, q *question) ([]remadeRow, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	row, err := compare.RowOf(sizing.Question(q.Question))
	if err != nil {
		return nil, err
	}
	if row.Effort, err = config.Choose(q.Effort, strategy.Efforts()); err != nil {
		return nil, fmt.Errorf("effort: %w", err)
	}
	faults := make([]error, len(q.Answers))
	claims := make([]bool, len(q.Answers))
	for i, a := range q.Answers {
		var p *plan.Plan
		if a.Plan != "" {
			p, claims[i], faults[i] = c.judge(ctx, &row, a)
		}
		cell := row.CellOf(a.Strategy, a.Policy, p)
		cell.Filled = a.Filled
		cell.Declined = a.Declined
		cell.Error = a.Error
		cell.Seconds = a.Seconds
		row.Cells = append(row.Cells, cell)
	}
	row.Finish(q.Flat, len(c.Runs))
	row.Fold(c.Over)

	common := []error{c.checkInstance(q)}
	if q.Flat == len(c.Runs) { // which has no row of its own
		common = append(common, faults[q.Flat])
	}
	rows := make([]remadeRow, len(row.Cells))
	for i, values := range c.rows(q, &row) {
		cell := &row.Cells[i]
		own := slices.Clone(common)
		for _, run := range c.runsOf(i) {
			own = append(own, faults[run])
		}
		rows[i] = remadeRow{
			name: strings.TrimSuffix(cell.Strategy+" on "+q.name(), " on "), values: values,
			isBesideFault: errors.Join(faults...) != nil, isClaimed: cell.Proof != "" && claims[cell.Run],
		}
		for _, fault := range own {
			if fault != nil {
				rows[i].faults = append(rows[i].faults, fault.Error())
			}
		}
	}
	return rows, nil
}

// runsOf returns the runs that one of a question's rows stands for.
func (r *record) runsOf(row int) []int {
	if r.Over == nil {
		return []int{row}
	}
	return r.Over.Groups[row].Runs
}

// checkInstance finds fault with a question that passes for one of a built-in suite.
func (c checker) checkInstance(q *question) error {
	if c.builtIn == nil {
		return nil
	}
	i := slices.IndexFunc(c.builtIn, func(in suite.Instance) bool { return in.Name == q.Instance })
	if i >= 0 {
		want, _ := sparse(c.builtIn[i].Question).MarshalJSON() // which fails on no question
		if got, _ := q.Question.MarshalJSON(); slices.Equal(got, want) {
			return nil
		}
	}
	return fmt.Errorf("its question is not that of the suite %s", c.Suite)
}

// judge returns an answer's plan, with the figures that its trees give, or else its fault.
func (c checker) judge(ctx context.Context, row *compare.Row, a answer) (_ *plan.Plan, isClaimed bool, _ error) {
	text, err := readText(ctx, input.Plan, c.dir, a.Plan)
	if err != nil {
		return nil, false, err
	}
	p, err := plan.Parse(a.Plan, text)
	if err != nil {
		return nil, false, err
	}
	v, err := p.Judge()
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", a.Plan, err)
	}
	if fault := faultOf(p, v); fault != "" {
		return nil, false, fmt.Errorf("%s: %s", a.Plan, fault)
	}
	if differs := mismatch(p, row, a); differs != "" {
		return nil, false, fmt.Errorf("%s is not for this row: they differ in %s", a.Plan, differs)
	}
	if digest(text) != a.Digest {
		return nil, false, fmt.Errorf("%s is valid, but was changed after it was saved", a.Plan)
	}
	return p, slices.ContainsFunc(v.Claims, func(f plan.Figure) bool { return f.Key == "proof" }), nil
}

// faultOf is the verdict's fault, but lets a list in its own order lack the pages that did not fit.
func faultOf(p *plan.Plan, v *plan.Verdict) string {
	isPartial := p.KeepOrder && slices.Contains(p.Missed, sizing.Windows)
	if isPartial && v.Report.FaultCount == int64(len(p.Listed))-p.Pages && len(v.False) == 0 {
		return ""
	}
	return v.Fault()
}
