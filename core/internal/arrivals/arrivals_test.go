package arrivals

import (
	"math/rand/v2"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

// randomTree returns a tree, and what it sends in one cycle.
func randomTree(random *rand.Rand, pages int64) (layout.Tree, []int64) {
	rotor := coretest.RandomRotor(random, 1+random.IntN(4), pages)
	return coretest.Trees(rotor.String())[0], rotor.Cycle()
}

func TestNoSpanOfSlotsSendsMoreThanMostSent(t *testing.T) {
	random, exact := rand.New(rand.NewPCG(1, 1)), 0
	const trials = 2000
	for range trials {
		tree, cycle := randomTree(random, 40)
		first, slots := 1+random.Int64N(30), 1+random.Int64N(20)
		span := Span{First: first, Last: first + random.Int64N(20), Place: 1}
		var most int64
		for from := range int64(len(cycle)) {
			sent := map[int64]bool{}
			for slot := from; slot < from+slots; slot++ {
				if page := cycle[slot%int64(len(cycle))]; span.First <= page && page <= span.Last {
					sent[page] = true
				}
			}
			most = max(most, int64(len(sent)))
		}
		got := NewIndex([]layout.Tree{tree}).Select([]Span{span}).MostSent(slots)
		if got < most {
			t.Fatalf("%v sends %d of the pages %+v in %d slots, and the bound is %d", tree, most, span, slots, got)
		} else if got == most {
			exact++
		}
	}
	if exact < trials*2/3 {
		t.Errorf("the bound was met in only %d of %d trials", exact, trials)
	}
}

// mostHeld follows every viewer of one cycle through each slot of a viewing.
func mostHeld(v Viewing, cycles [][]int64, cycle int64) (most int64) {
	for arrival := range cycle {
		has := make([]bool, v.Due.Len()+1)
		for now := int64(1); now <= v.end(); now++ {
			for _, sent := range cycles {
				page := sent[(arrival+now-1)%int64(len(sent))]
				if page > 0 && (v.Lookahead == 0 || now > v.Due.At(page)-v.Lookahead) {
					has[page] = true
				}
			}
			var held int64
			for page := int64(1); page <= v.Due.Len(); page++ {
				if has[page] && now <= v.Due.At(page)+1 { // it plays for one slot
					held++
				}
			}
			most = max(most, held)
		}
	}
	return most
}

func TestNoViewerHoldsMoreThanTheBound(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 400 {
		var (
			pages  = 5 + random.Int64N(30)
			trees  []layout.Tree
			cycles [][]int64
			cycle  = int64(1)
		)
		for range 1 + random.IntN(2) {
			tree, sent := randomTree(random, pages)
			trees, cycles = append(trees, tree), append(cycles, sent)
			cycle *= int64(len(sent)) / layout.GCD(cycle, int64(len(sent)))
		}
		v := Viewing{Spans: []Span{{1, pages, 1}}, Due: window.Harmonic(1 + random.Int64N(9)).Take(pages)}
		if v.Report = coretest.Must(evaluate.Layouts(trees, v.Due, evaluate.Receiver{})); random.IntN(2) == 0 {
			v.Lookahead = 1 + random.Int64N(20)
		}
		x, most := NewIndex(trees), mostHeld(v, cycles, cycle)
		if got := x.Bound(v); got < most || v.Lookahead == 0 && got != most {
			t.Fatalf("%v with a lookahead of %d: a viewer holds %d, and the bound is %d", trees, v.Lookahead, most, got)
		}
		// Two spans keep Bound from trying every arrival.
		v.Spans = []Span{{1, 2, 1}, {3, pages, 3}}
		if got := x.Bound(v); got < most {
			t.Fatalf("%v with a lookahead of %d: a viewer holds %d, and the trees' bound is %d", trees, v.Lookahead, most, got)
		}
	}
}
