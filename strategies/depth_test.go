package strategies_test

import (
	"slices"
	"testing"
	"time"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
)

func quick(names ...string) plan.Planner {
	planner := plan.Planner{Effort: strategy.Low}
	for _, name := range names {
		planner.Contenders = append(planner.Contenders, builtIn("%s", name))
	}
	return planner
}

// Depth 3 goes on to finer pages here than depth 4 needs to come near the floor.
func TestOneMoreLevelNeverWaitsLonger(t *testing.T) {
	film := plan.Goal{Video: media.Video{Duration: 2 * time.Hour}, Channels: 5}
	before := film.Video.Duration.Seconds()
	for _, depth := range []int{3, 4, 0} {
		planner := quick("forest")
		planner.MaxDepth = depth
		p := must(planner.Plan(t.Context(), film))
		if p.MaxWaitSeconds > before {
			t.Errorf("depth %d waits %gs, after %gs", depth, p.MaxWaitSeconds, before)
		}
		before = p.MaxWaitSeconds
	}
}

func TestPinnedChannelsAreNoWorseThanRunsPlannedByHand(t *testing.T) {
	type run struct {
		channels int
		names    []string
	}
	general := []string{"fdpb", "forest"}
	for _, runs := range [][]run{
		{{1, []string{"fdpb"}}, {3, general}},
		{{3, general}, {1, []string{"fdpb"}}},
		{{2, general}, {1, []string{"grouped"}}, {2, general}},
		{{1, general}, {2, []string{"forest:max_depth=3", "recursive"}}},
	} {
		pinned := quick(general...)
		pinned.PerChannel = map[int][]plan.Contender{}
		all := plan.Goal{FirstWindow: 9}
		var byHand int64
		for _, r := range runs {
			planner := quick(r.names...)
			byHand += must(planner.Plan(t.Context(), plan.Goal{FirstWindow: 9 + byHand, Channels: r.channels})).Pages
			for range r.channels {
				all.Channels++
				if !slices.Equal(r.names, general) {
					pinned.PerChannel[all.Channels] = planner.Contenders
				}
			}
		}
		p := must(pinned.Plan(t.Context(), all))
		if p.Pages < byHand {
			t.Errorf("%v: %d pages, but %d by hand", runs, p.Pages, byHand)
		}
		for i, c := range p.Channels {
			isWinner := func(k plan.Contender) bool { return k.String() == c.Strategy }
			if own := pinned.PerChannel[i+1]; own != nil && !slices.ContainsFunc(own, isWinner) {
				t.Errorf("%v: %s won channel %d", runs, c.Strategy, i+1)
			}
		}
	}
}

func TestAPinChangesNoStandingAndTheWinnersChangesNothing(t *testing.T) {
	goal := plan.Goal{FirstWindow: 9, Channels: 3}
	planner := quick("fdpb", "forest")
	free := must(planner.Plan(t.Context(), goal))
	for _, name := range []string{"fdpb", "forest"} {
		planner.PerChannel = map[int][]plan.Contender{1: quick(name).Contenders}
		p := must(planner.Plan(t.Context(), goal))
		isSame := slices.EqualFunc(p.Channels, free.Channels, func(a, b plan.Channel) bool { return a.Tree.String() == b.Tree.String() })
		if !slices.Equal(p.Standings, free.Standings) || isSame != (name == "forest") {
			t.Errorf("pinned to %s: %d pages and %v, against %d and %v", name, p.Pages, p.Standings, free.Pages, free.Standings)
		}
	}
}
