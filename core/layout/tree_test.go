package layout_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/layout"
)

func TestFigure1(t *testing.T) {
	tree := coretest.Trees(coretest.Figure1)[0]
	for slot, want := range []int64{1, 4, 8, 2, 5, 9} {
		if got := tree.PageAt(int64(slot)); got != want {
			t.Errorf("slot %d sends %d, want %d", slot, got, want)
		}
		if got := tree.PageAt(180e15 + int64(slot)); got != want {
			t.Errorf("slot %d of a much later cycle sends %d, want %d", slot, got, want)
		}
	}
	want := []layout.Run{
		{First: 1, Last: 3, Slot: 0, Stride: 3, Period: 9},
		{First: 4, Last: 7, Slot: 1, Stride: 3, Period: 12},
		{First: 8, Last: 12, Slot: 2, Stride: 3, Period: 15},
	}
	if got := slices.Collect(tree.Runs()); !slices.Equal(got, want) {
		t.Errorf("the runs are %v, want %v", got, want)
	}
}

func TestSlotsAndRunsAgreeWithAReplay(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 1000 {
		rotor := coretest.RandomRotor(random, 3, 9)
		tree, want := coretest.Trees(rotor.String())[0], rotor.Cycle()

		bySlot, byRun, shifted := make([]int64, len(want)), make([]int64, len(want)), tree.Shift(100)
		for slot := range int64(len(want)) {
			bySlot[slot] = tree.PageAt(slot)
			if got := shifted.PageAt(slot); got != want[slot]+100*min(1, want[slot]) {
				t.Fatalf("%v shifted by 100 sends %d in slot %d", rotor, got, slot)
			}
		}
		for run := range tree.Runs() {
			for page := run.First; page <= run.Last; page++ {
				for slot := run.Slot + (page-run.First)*run.Stride; slot < int64(len(want)); slot += run.Period {
					byRun[slot] = page
				}
			}
		}
		if !slices.Equal(bySlot, want) || !slices.Equal(byRun, want) {
			t.Fatalf("%v sends %v, but PageAt gives %v and Runs %v", rotor, want, bySlot, byRun)
		}
	}
}

func TestShapes(t *testing.T) {
	for _, c := range []struct {
		tree          layout.Tree
		text          string
		degree, first int64
		depth         int
	}{
		{layout.Tree{}, "(_)", 1, 0, 1},
		{layout.Node(), "(_)", 1, 0, 1},
		{layout.Pages(5, 4), "(_)", 1, 0, 1},
		{layout.Page(7), "(7)", 1, 7, 1},
		{layout.Pages(1, 1e12), "(1-1000000000000)", 1e12, 1, 1},
		{layout.Node(layout.Node(layout.Node(layout.Pages(1, 3)))), "(1-3)", 3, 1, 1},
		{layout.Node(layout.Page(1), layout.Pages(9, 8), layout.Pages(2, 4)), "(1-4)", 4, 1, 1},
		{layout.Node(layout.Idle(), layout.Node(layout.Page(2), layout.Idle())), "(_ (2 _))", 2, 0, 2},
	} {
		if tree := c.tree; tree.String() != c.text || tree.Degree() != c.degree || tree.Depth() != c.depth || tree.PageAt(0) != c.first {
			t.Errorf("%v has degree %d and depth %d, and begins with %d; want %+v", tree, tree.Degree(), tree.Depth(), tree.PageAt(0), c)
		}
	}
}

func TestPeriodsSaturate(t *testing.T) {
	tree := coretest.Trees("(1-999999999999 (1-999999999999 (1 2)))")[0]
	var periods []int64
	for run := range tree.Runs() {
		periods = append(periods, run.Period)
	}
	if want := []int64{1e12, layout.MaxPeriod + 1, layout.MaxPeriod + 1}; !slices.Equal(periods, want) {
		t.Errorf("the periods are %v, want %v", periods, want)
	}
}
