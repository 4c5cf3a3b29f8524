// Package analyze is what the analyze command says and draws, with one view of the
// paper's analysis in each file.
package analyze

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/paper"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

// These define the terms of a chart or a table, which may be read alone.
const (
	source    = "Equations, lemmas and theorems are those of Kameda, Sun and Goddyn."
	empirical = "Their empirical range of s is from √m - 3 to √(2.37m) + 6."
	mMeaning  = "The first window m is the viewer's wait in slots."
	rMeaning  = "A subchannel's remainder is the slots by which its first page comes sooner than it must."
	aMeaning  = "a(m, s) is the subchannels' mean remainder, as a share of the largest possible, s - 1."
)

// rowsShown is the most rows of an analysis that a table lists.
const rowsShown = 130

// Splits is n(m, s) for every s, at some first windows.
type Splits struct {
	FirstWindows []int64

	// Counts, unless it is empty, holds the s to take.
	Counts []int64

	// Highlights are the first windows whose curves stand out among many.
	Highlights []int64
}

// Rows returns how many splits there are.
func (a Splits) Rows() (rows int64) {
	for _, m := range a.FirstWindows {
		rows += a.counts(m)
	}
	return rows
}

// counts returns how many s are taken at m.
func (a Splits) counts(m int64) int64 {
	if len(a.Counts) == 0 {
		return m
	}
	n, _ := slices.BinarySearch(a.Counts, m+1)
	return int64(n)
}

func (a Splits) split(m, index int64) paper.Split {
	if len(a.Counts) == 0 {
		return paper.NewSplit(m, index+1)
	}
	return paper.NewSplit(m, a.Counts[index])
}

// spread yields the splits at m: all of them, or about most, densest among the
// small s where the optimum lies.
func (a Splits) spread(m, most int64) iter.Seq[paper.Split] {
	return func(yield func(paper.Split) bool) {
		for i, n := int64(0), a.counts(m); i < n && yield(a.split(m, i)); i++ {
			if n > most {
				i += 8 * i / most
			}
		}
	}
}

// Columns names the values of each record.
func (Splits) Columns() []string {
	return []string{"first_window", "subchannels", "pages", "mean_remainder", "a", "eq4", "eq4_error",
		"eq4_true_remainder", "eq4_true_remainder_error", "corollary4_lower", "corollary4_upper", "wait_share", "lemma3_wait_share"}
}

// Stream writes a record for each split.
func (a Splits) Stream(_ context.Context, records render.Records) error {
	for _, m := range a.FirstWindows {
		for p := range a.spread(m, m) {
			lower, upper := p.Bounds()
			if err := records.Write(p.M, p.S, p.Pages, render.Tidy(p.MeanRemainder), render.Tidy(p.A()), render.Tidy(p.Estimate()), render.Tidy(p.Error(p.Estimate())),
				render.Tidy(p.InformedEstimate()), render.Tidy(p.Error(p.InformedEstimate())), render.Tidy(lower), render.Tidy(upper), render.Tidy(p.Wait()), render.Tidy(p.WaitBound())); err != nil {
				return err
			}
		}
	}
	return nil
}

// Document returns the optimum at each first window, and the splits near it.
func (a Splits) Document(ctx context.Context) (*render.Document, error) {
	optima := Optima{FirstWindows: a.FirstWindows}
	d, err := optima.Document(ctx)
	if err != nil {
		return nil, err
	}
	if len(a.FirstWindows) > chart.Colours {
		d.Line("--format csv lists the pages for all %d pairs of m and s.", a.Rows())
		return d, nil
	}
	for _, best := range optima.surveyed.Sample {
		first := int64(0)
		n := a.counts(best.M)
		if at, _ := slices.BinarySearch(a.Counts, best.S); n > rowsShown && len(a.Counts) > 0 {
			first = int64(at) - rowsShown/2
		} else if n > rowsShown {
			first = best.S - rowsShown/2
		}
		first = max(0, min(first, n-rowsShown))

		d.Heading("Pages for each number of subchannels s, at m = %d (* is best)", best.M)
		t := d.Table("s", "pages", "mean remainder", "a(m,s)", "Eq. 4 estimate", "its error", "Corollary 4 bounds", "wait", "Lemma 3 bound")
		for i := first; i < min(n, first+rowsShown); i++ {
			p := a.split(best.M, i)
			lower, upper := p.Bounds()
			t.Row(p.S, render.Cell{Text: fmt.Sprint(p.Pages), Marked: p.Pages == best.Pages}, render.Fixed(p.MeanRemainder, 2), render.Fixed(p.A(), 3),
				render.Fixed(p.Estimate(), 1), render.Fixed(100*p.Error(p.Estimate()), 2)+"%", render.Fixed(lower, 1)+"-"+render.Fixed(upper, 1), render.Fixed(100*p.Wait(), 2)+"%", render.Fixed(100*p.WaitBound(), 2)+"%")
		}
		d.Line("Waits are shares of the video's length. %s %s", rMeaning, aMeaning)
		if n > rowsShown {
			d.Line("--format csv lists all %d values of s, and --subchannels picks some.", n)
		}
	}
	return d, nil
}
