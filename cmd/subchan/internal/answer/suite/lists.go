package suite

import (
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
)

// verdicts counts the lists by what all the contenders together showed, or is empty if there is none.
func (s *Summary) verdicts() string {
	counts := map[compare.Verdict]int{}
	for _, r := range s.Results {
		if r.PlacesList() {
			counts[r.Verdict]++
		}
	}
	if len(counts) == 0 {
		return ""
	}
	return fmt.Sprintf("Of %s: %d fitted, %d impossible, %d undecided.",
		digits.Count(countLists(s.Results), "list"), counts[compare.Fitted], counts[compare.Impossible], counts[compare.Undecided])
}

// verdictTable adds what each contender showed of the lists, if there are any.
func (s *Summary) verdictTable(d *render.Document) {
	if countLists(s.Results) == 0 {
		return
	}
	d.Heading("Verdicts on the lists")
	t := d.Table("strategy", string(compare.Fitted), string(compare.Impossible), string(compare.Undecided))
	for i, c := range s.Contenders {
		y := tallyOf(s.Results, i)
		t.Row(render.Words(c.String()), y.fitted, y.impossible, y.lists-y.fitted-y.impossible)
	}
	t.Notes = []string{"A list counts as impossible if its density, or that strategy's complete search, proves so."}
}

// bands adds the lists that each contender fitted in each band of density.
func (s *Summary) bands(d *render.Document) {
	bands, members := s.groups(func(r *Result) string { return r.Band })
	if bands == nil {
		return
	}
	d.Heading("Lists fitted, by their density")
	t := d.Table(append([]string{"strategy"}, bands...)...)
	row := func(name string, count func([]*Result) int) {
		line := []any{render.Words(name)}
		for _, band := range bands {
			line = append(line, count(members[band]))
		}
		t.Row(line...)
	}
	for i, c := range s.Contenders {
		row(c.String(), func(results []*Result) int { return tallyOf(results, i).fitted })
	}
	row("out of", func(results []*Result) int { return len(results) })
}
