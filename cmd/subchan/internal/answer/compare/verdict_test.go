package compare

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies/cycle"
	"github.com/subchan/subchan/strategies/fdpb"
)

// hasSchedule looks for a cycle among the states of up to five pages: the slots that each may still wait.
func hasSchedule(windows []int64, channels int) bool {
	type state [5]int64
	isOpen := map[state]bool{} // and false once it is known to lead nowhere
	var visit func(state) bool
	visit = func(s state) bool {
		if open, seen := isOpen[s]; seen {
			return open
		}
		isOpen[s] = true
		for sent := range uint(1) << len(windows) {
			next := s
			for i, w := range windows {
				if next[i]--; sent>>i&1 == 1 {
					next[i] = w
				}
			}
			if bits.OnesCount(sent) <= channels && slices.Min(next[:len(windows)]) > 0 && visit(next) {
				return true
			}
		}
		isOpen[s] = false
		return false
	}
	var start state
	copy(start[:], windows)
	return visit(start)
}

func TestVerdictsAndFewestChannelsAgreeWithBruteForce(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	for range 80 {
		windows := make([]int64, 3+random.IntN(3))
		for i := range windows {
			windows[i] = 2 + random.Int64N(7)
		}
		slices.Sort(windows)
		c := newComparison(1, []int64{1, 2, 3}, plan.Contender{Strategy: fdpb.New()}, plan.Contender{Strategy: cycle.New()})
		c.FirstWindows, c.Question.Pages.Windows, c.Effort = []int64{0}, windows, strategy.Low
		given := rows(t, c)
		c.ChannelCounts, c.Question.Link.Fewest = []int64{0}, true
		for i, fewest := range rows(t, c)[0].Cells {
			for j, row := range given {
				v := row.Cells[i].Verdict
				seen[string(v)]++
				if v != Undecided && (v == Fitted) != hasSchedule(windows, j+1) || (v == Fitted) != (j+1 >= fewest.Channels) {
					t.Errorf("%v on %d channels is %s to %s, whose fewest is %d", windows, j+1, v, fewest.Strategy, fewest.Channels)
				}
			}
			if fewest.Proof == sizing.Proven && hasSchedule(windows, fewest.Channels-1) {
				t.Errorf("%v needs fewer than the %d channels that %s calls proven", windows, fewest.Channels, fewest.Strategy)
			}
			if fewest.Channels > 1 && fewest.Proof == sizing.Proven && !given[fewest.Channels-2].IsTooDense() {
				seen["proven by a search"]++
			}
		}
	}
	if len(seen) != 4 {
		t.Errorf("only these were tested: %v", seen)
	}
}

func TestAPartOfAListIsNeverAllOfIt(t *testing.T) {
	c := newComparison(1, []int64{1}, plan.Contender{Strategy: fdpb.New()})
	c.FirstWindows, c.Question.Pages.Windows = []int64{0}, []int64{2, 2, 3, 3}
	s := summarize(t, c)
	if got := text(t, s); strings.Contains(got, "100%") || !strings.Contains(got, "50% impossible") || s.Chart().Panels[0].Bars[0].Value != 50 {
		t.Error(got)
	}
}
