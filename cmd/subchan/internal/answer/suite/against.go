package suite

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/question/sheet"
)

const (
	// mostEarlierRows is the most rows of an earlier run.
	mostEarlierRows = 2_000_000

	// changesShown is the most instances that are listed as won, and as lost.
	changesShown = 10

	// Figures this near are the same, since a spreadsheet drops their last digits.
	sameWithin = 1e-8
)

// Earlier is the CSV of an earlier run, which a suite's results are set against.
type Earlier struct {
	name string
	rows map[[2]string]earlierRow // by instance and strategy

	// labels holds each contender's name in the earlier run, or nothing if it took no part.
	labels []string
}

type earlierRow struct {
	measure                         string
	figure, bound, density, seconds float64
}

// A change is what became of one contender's figure on one instance. It is empty if the
// earlier run did not put the same question to it.
type change string

const (
	won  change = "won"
	lost change = "lost"
	same change = "same"
)

// ReadEarlier reads an earlier run's CSV, to be set against a suite. Contenders go by
// their labels, but if just one on each side has no namesake, those two are paired.
func ReadEarlier(name string, text []byte, s *Suite) (*Earlier, error) {
	e := &Earlier{name: name, rows: map[[2]string]earlierRow{}}
	strategies, err := e.read(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var unmatched []int
	for i, c := range s.Contenders {
		at := slices.Index(strategies, render.ReadBack(c.String()))
		e.labels = append(e.labels, "")
		if at < 0 {
			unmatched = append(unmatched, i)
		} else {
			e.labels[i] = strategies[at]
			strategies = slices.Delete(strategies, at, at+1)
		}
	}
	if len(unmatched) == 1 && len(strategies) == 1 {
		e.labels[unmatched[0]] = strategies[0]
	} else if len(unmatched) == len(s.Contenders) {
		return nil, fmt.Errorf("%s has none of these strategies, only %s; give yours a label from among those", name, strings.Join(strategies, ", "))
	}
	for _, in := range s.Instances {
		if slices.ContainsFunc(e.labels, func(label string) bool { return e.rows[[2]string{render.ReadBack(in.Name), label}].measure != "" }) {
			return e, nil
		}
	}
	return nil, fmt.Errorf("%s has none of the instances of %s", name, s.Name)
}

// read takes in the rows, and returns their strategies.
func (e *Earlier) read(text []byte) (strategies []string, _ error) {
	wanted := []string{"instance", "strategy", "measure", "figure", "bound", "density", "seconds"}
	table, err := sheet.Read(text, func(heading string) bool { return slices.Contains(wanted, strings.ToLower(heading)) }, mostEarlierRows)
	if err != nil {
		return nil, fmt.Errorf("%w; give the CSV of an earlier run of --suite", err)
	}
	for i, heading := range table.Header.Cells {
		table.Header.Cells[i] = strings.ToLower(heading)
	}
	for _, heading := range wanted {
		if !slices.Contains(table.Header.Cells, heading) {
			return nil, fmt.Errorf("there is no column %q; give the CSV of an earlier run of --suite", heading)
		}
	}
	for _, row := range table.Rows {
		cell := func(heading string) string { return row.Cell(slices.Index(table.Header.Cells, heading)) }
		r := earlierRow{measure: strings.ToLower(cell("measure"))}
		key := [2]string{render.ReadBack(cell("instance")), render.ReadBack(cell("strategy"))}
		for i, to := range []*float64{&r.figure, &r.bound, &r.density, &r.seconds} {
			heading := wanted[3+i]
			figure, ok := ParseFigure(cmp.Or(cell(heading), "0"))
			if !ok {
				return nil, fmt.Errorf("row %d: the %s %.40q is not a number from 0 up", row.Number, heading, cell(heading))
			}
			*to = figure
		}
		if _, repeated := e.rows[key]; repeated {
			return nil, fmt.Errorf("row %d: %.60s has a second row for %.60s", row.Number, key[1], key[0])
		}
		e.rows[key] = r
		if !slices.Contains(strategies, key[1]) {
			strategies = append(strategies, key[1])
		}
	}
	if strategies == nil {
		return nil, errors.New("there is no row below the headings")
	}
	return strategies, nil
}

// ParseFigure reads a number from 0 up, in a CSV file that a spreadsheet may have saved again.
func ParseFigure(cell string) (figure float64, ok bool) {
	// No number here has a separator for thousands, so a comma marks decimals.
	figure, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return figure, err == nil && figure >= 0 && !math.IsInf(figure, 0)
}

// Near reports whether two such figures are the same.
func Near(a, b float64) bool { return math.Abs(a-b) <= sameWithin*max(a, b) }

// compare returns a contender's earlier row for an instance, and what has become of it. A
// row with another bound or density is of another question, whatever its name.
func (e *Earlier) compare(r *Result, contender int) (earlierRow, change) {
	old := e.rows[[2]string{render.ReadBack(r.Name), e.labels[contender]}]
	figure := r.Cells[contender].Figure
	switch {
	case old.measure != r.Measure(), !Near(old.density, r.density()), old.figure > 0 && figure > 0 && !Near(old.bound, r.Bound):
		return earlierRow{}, ""
	case Near(figure, old.figure):
		return old, same
	case r.Beats(figure, old.figure):
		return old, won
	}
	return old, lost
}

// A difference is an instance that a contender won or lost.
type difference struct {
	*Result
	contender int
	old       float64
}

// size returns how far apart the two figures are, from 0 to 1.
func (d difference) size() float64 {
	now := d.Cells[d.contender].Figure
	return 1 - min(now, d.old)/max(now, d.old)
}

// Changes says in a sentence what was won and lost since the earlier run.
func (s *Summary) Changes() string {
	counts := map[change]int{}
	for _, r := range s.Results {
		for i := range s.Contenders {
			_, change := s.Against.compare(r, i)
			counts[change]++
		}
	}
	text := fmt.Sprintf("Answers against %s: %d better, %d worse, %d the same", s.Against.name, counts[won], counts[lost], counts[same])
	if counts[""] > 0 {
		text += fmt.Sprintf(", %d not compared", counts[""])
	}
	return text + "."
}

// against adds what each contender won and lost since the earlier run.
func (s *Summary) against(d *render.Document) {
	e := s.Against
	differences := map[change][]difference{}
	d.Heading("Against %s", e.name)
	t := d.Table("strategy", "won", "lost", "same", "not compared", ofGoal(s.Results)+" then", "now", "time then", "now")
	for i, c := range s.Contenders {
		var (
			counts            = map[change]int{}
			then, now         mean
			thenTime, nowTime float64
		)
		for _, r := range s.Results {
			old, change := e.compare(r, i)
			counts[change]++
			if change == "" {
				continue
			}
			differences[change] = append(differences[change], difference{r, i, old.figure})
			thenTime += old.seconds
			nowTime += r.Cells[i].Seconds
			if r.Bound > 0 {
				then.add(r.Share(old.figure, r.Goal()))
				now.add(r.Share(r.Cells[i].Figure, r.Goal()))
			}
		}
		if name := c.String(); counts[""] < len(s.Results) {
			if e.labels[i] != render.ReadBack(name) {
				name += " (was " + e.labels[i] + ")"
			}
			t.Row(render.Words(name), counts[won], counts[lost], counts[same], render.OrBlank(counts[""]), then, now, seconds(thenTime), seconds(nowTime))
		} else {
			t.Row(render.Words(name), "", "", "", counts[""])
		}
		if counts[""] > 0 {
			t.Notes = []string{"An instance is not compared if the earlier run lacks it, or had another question under its name."}
		}
	}
	t.DropEmpty()
	s.listDifferences(d, lost, differences[lost])
	s.listDifferences(d, won, differences[won])
}

func (s *Summary) listDifferences(d *render.Document, kind change, all []difference) {
	if len(all) == 0 {
		return
	}
	slices.SortStableFunc(all, func(a, b difference) int { return cmp.Compare(b.size(), a.size()) })
	d.Heading("%s since %s", render.Capital(string(kind)), s.Against.name)
	t := d.Table("instance", "strategy", "measure", "then", "now")
	for _, diff := range all[:min(len(all), changesShown)] {
		then := "no plan"
		cell := &diff.Cells[diff.contender]
		if diff.old > 0 {
			then = diff.Format(diff.old)
		}
		t.Row(render.Words(diff.Name), render.Words(cell.Strategy), render.Words(diff.Measure()), then, shown(diff.Result, diff.contender))
	}
	if len(all) > changesShown {
		t.Notes = []string{fmt.Sprintf("These are the largest %d of %d. In a CSV, the column \"change\" has them all.", changesShown, len(all))}
	}
}
