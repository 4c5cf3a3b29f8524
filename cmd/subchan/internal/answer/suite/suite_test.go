package suite

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
	"github.com/subchan/subchan/strategies/fdpb"
	"github.com/subchan/subchan/strategies/recursive"
)

// Results are published under these suites' names, so no sum here may ever change.
func TestTheBuiltInSuitesStayAsReleased(t *testing.T) {
	standard := BuiltIn(Standard)
	for name, want := range map[string]string{
		"constant": "35f95f7466c37cc0", "pinwheel": "d0cec57140f14209", "variable": "177cbc1fb971b369", "carousel": "389256c93f1e5e08",
	} {
		sum := sha256.New()
		for _, in := range BuiltIn(name) {
			q := in.Question
			fmt.Fprintln(sum, in.Name, in.Band, q.Pages.FirstWindow, q.Pages.Size, q.Pages.Windows, q.Link.Channels)
			for _, p := range q.Video.Parts {
				fmt.Fprintln(sum, p.Length, int64(p.Duration))
			}
			for _, it := range q.Items {
				fmt.Fprintln(sum, it.Size, int64(it.Every))
			}
			if !slices.ContainsFunc(standard, func(other Instance) bool { return other.Name == in.Name }) {
				t.Errorf("%s is not in %s", in.Name, Standard)
			}
		}
		if got := fmt.Sprintf("%x", sum.Sum(nil)[:8]); got != want {
			t.Errorf("%s has the sum %s, not %s", name, got, want)
		}
	}
}

func TestEachListIsInItsBand(t *testing.T) {
	for _, in := range BuiltIn("pinwheel") {
		from, to, _ := strings.Cut(in.Band, "-")
		above, _ := new(big.Rat).SetString(from)
		upTo, _ := new(big.Rat).SetString(to)
		density := new(big.Rat)
		for _, w := range in.Question.Pages.Windows {
			density.Add(density, big.NewRat(1, w))
		}
		if density.Cmp(above) <= 0 || density.Cmp(upTo) > 0 {
			t.Errorf("%s has the density %v", in.Name, density)
		}
	}
}

// inProcess is a worker for strategies that are no plugins.
type inProcess struct{}

func (inProcess) Own(c plan.Contender) plan.Contender { return c }

func run(t testing.TB, s *Suite, workers int) *Summary {
	t.Helper()
	summary := &Summary{Suite: s, Origin: &compare.Origin{Sums: make([]string, len(s.Runs()))}, Repeat: func(name string) string { return "again " + name }}
	keep := func(r *Result) error { summary.Results = append(summary.Results, r); return nil }
	if err := s.Run(t.Context(), slices.Repeat([]Worker{inProcess{}}, workers), keep); err != nil {
		t.Fatal(err)
	}
	return summary
}

func quickContenders() []plan.Contender {
	return []plan.Contender{{Strategy: fdpb.New()}, {Strategy: recursive.New(), Options: strategy.Options{"max_depth": "1"}}, strategies.Classics()[4]}
}

func TestResultsArePlansOwnAndTheProfileCountsThem(t *testing.T) {
	s := run(t, &Suite{Name: Standard, Instances: BuiltIn(Standard), Contenders: quickContenders()}, 3)
	best := make([]float64, len(s.Contenders))
	for i, r := range s.Results {
		if r.Name != s.Instances[i].Name {
			t.Fatalf("result %d is of %s", i, r.Name)
		}
		for j, c := range s.Contenders {
			p, err := plan.Planner{Contenders: []plan.Contender{c}}.Answer(t.Context(), s.Instances[i].Question)
			if cell := r.Cells[j]; err != nil || cell.Pages != p.Pages || cell.MaxWait != p.MaxWaitSeconds || cell.Bandwidth != p.Bandwidth {
				t.Fatalf("%s on %s: %+v, %v", c, r.Name, cell, err)
			}
			if share := r.Share(r.Cells[j].Figure, r.Bound); share <= 0 || share > 1 {
				t.Errorf("%s on %s has %v of the bound", c, r.Name, share)
			}
			if !slices.ContainsFunc(r.Cells, func(other compare.Cell) bool { return r.Beats(other.Figure, r.Cells[j].Figure) }) {
				best[j] += 100 / float64(len(s.Results))
			}
		}
	}
	for j, curve := range s.Chart().Panels[0].Series[1:] {
		if first, last := curve.Points[0], curve.Points[len(curve.Points)-1]; first.X != 1 || math.Abs(first.Y-best[j]) > 1e-9 || last.Y != 100 {
			t.Errorf("%s goes from %v to %v, and is best on %v%%", curve.Name, first, last, best[j])
		}
	}
}

func TestARunIsTheSameAsItsOwnCSV(t *testing.T) {
	contenders := quickContenders()
	contenders[0].Label = `=a  "b",`
	s := run(t, &Suite{Instances: append(BuiltIn("carousel"), BuiltIn("variable")...), Contenders: contenders}, 2)
	var csv strings.Builder
	records := render.NewRecords(&csv, render.CSV, s.Columns()...)
	for _, r := range s.Results {
		if err := s.WriteRecords(records, r); err != nil {
			t.Fatal(err)
		}
	}
	earlier, err := ReadEarlier("old.csv", []byte(csv.String()), s.Suite)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range s.Results {
		for i := range contenders {
			if _, change := earlier.compare(r, i); change != same {
				t.Errorf("%s on %s is %q", contenders[i], r.Name, change)
			}
		}
	}
}

func FuzzReadEarlier(f *testing.F) {
	f.Add("instance,strategy,measure,figure,bound,density,seconds\na,fdpb,pages,3,4,,0.1\n")
	f.Add("instance;strategy;measure;figure;bound;density;seconds\na;b;pages;NaN;4,5\n")
	f.Fuzz(func(t *testing.T, text string) {
		e, err := ReadEarlier("old.csv", []byte(text), &Suite{Instances: []Instance{{Name: "a"}}, Contenders: quickContenders()[:1]})
		if err == nil && e.labels[0] == "" && len(e.rows) == 0 {
			t.Errorf("%q has nothing to compare with, and no error", text)
		}
	})
}

// BenchmarkOverhead gives a suite's time on one worker, over that in its strategies. The aim
// is twice that plus 50 ms at most.
func BenchmarkOverhead(b *testing.B) {
	const allowance = 0.05
	searches := slices.DeleteFunc(strategies.All(), func(c plan.Contender) bool { return c.Reserve || c.String() == "hhb" })
	for _, who := range []struct {
		name       string
		contenders []plan.Contender
	}{{"fdpb", searches[:1]}, {"classics", strategies.Classics()}, {"searches", searches}} {
		for _, name := range Names() {
			b.Run(who.name+"/"+name, func(b *testing.B) {
				var own float64
				for b.Loop() {
					for _, r := range run(b, &Suite{Instances: BuiltIn(name), Contenders: who.contenders}, 1).Results {
						for _, c := range r.Cells {
							own += c.Seconds
						}
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()/own, "suite/strategies")
				b.ReportMetric(b.Elapsed().Seconds()/(2*own+allowance*float64(b.N)), "suite/aim")
			})
		}
	}
}
