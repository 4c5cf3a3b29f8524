package contest

import (
	"context"
	"slices"

	"github.com/subchan/subchan/core/sizing"
)

// A Record is the contest on one problem.
type Record struct {
	// The first of Entries is the chain of all contenders, unless a probe ended early.
	Entries []*Entry
	Winner  int

	contest *Contest
	problem sizing.Problem
	asked   *cache
	partial bool // some contenders were not asked

	// before fills the earlier channels, if the problem is a run of another's.
	before Entry
}

// Best returns the winning entry.
func (o *Record) Best() *Entry { return o.Entries[o.Winner] }

func (o *Record) run(ctx context.Context) {
	var leaders []*Entry
	if o.problem.Probe || o.isHuge() && !limitsTuners(o.problem) {
		leaders = o.screen(ctx)
	}
	o.partial = leaders != nil && o.problem.Probe
	switch {
	case o.partial:
		o.Entries = leaders
	case leaders != nil:
		o.Entries = o.enterBehind(ctx, leaders)
	default:
		o.Entries = o.enter(ctx, o.contest.teams(o.problem))
	}
	o.pickWinner()
	for _, e := range o.Entries {
		if e.Whole && e.Pages < o.Best().Pages {
			e.Candidates[0].Claimed = false
		}
	}
}

func (o *Record) pickWinner() {
	o.Winner = 0
	for i, e := range o.Entries {
		if e.beats(o.Best()) {
			o.Winner = i
		}
	}
}

// offersTogether reports whether a contender is asked for several channels at once.
func (o *Record) offersTogether(c Contender) bool {
	return (!o.problem.InTurn || c.AtOnce) && c.Description.MultiChannel && o.problem.Channels > 1
}

// enter works on all entries at once, so that a deadline finds each with something to show.
func (o *Record) enter(ctx context.Context, teams [][]Contender) []*Entry {
	if c := o.contest; len(c.Contenders) == 1 && len(c.PerChannel) == 0 && !c.Contenders[0].Foreign && o.offersTogether(c.Contenders[0]) {
		return o.enterAlone(ctx, c.Contenders[0])
	}
	var makers []func() *Entry
	for _, team := range teams {
		makers = append(makers, func() *Entry { return o.chain(ctx, team, o.contest.PerChannel) })
	}
	for _, c := range o.contest.Contenders {
		if o.offersTogether(c) {
			makers = append(makers, func() *Entry { return o.whole(ctx, c, o.contest.PerChannel) })
		}
	}
	for _, runs := range o.divisions() {
		makers = append(makers, func() *Entry { return o.inRuns(ctx, runs) })
	}
	return together(makers, func(build func() *Entry) *Entry { return build() })
}

// enterAlone returns the entries of a built-in that has no rival. Its chain seldom beats its answer
// for all the channels at once, and so goes on only while it can.
func (o *Record) enterAlone(ctx context.Context, c Contender) []*Entry {
	p, whole := o.problem, o.whole(ctx, c, nil)
	chain := o.chainWhile(ctx, []Contender{c}, nil, func(e *Entry) bool {
		e.GivenUp = whole.Pages > 0 && e.Pages+p.Windows.Drop(e.Pages).PageBound(p.Channels-len(e.Rounds)) < whole.Pages
		return !e.GivenUp
	})
	return []*Entry{chain, whole}
}

// work returns what the contest cost, as in strategy.Proposal, and whether some strategy did not tell.
func (o *Record) work() (work float64, uncounted bool) {
	for _, e := range o.Entries {
		for _, c := range e.Candidates {
			work += float64(max(0, c.work))
			uncounted = uncounted || c.work <= 0
		}
	}
	return work, uncounted
}

// release counts the failures, and drops the trees, which can be large.
func (o *Record) release() {
	o.asked.release(o.contest.Failures)
	for _, e := range o.Entries {
		for i := range e.Candidates {
			e.Candidates[i].trees = nil
			o.contest.Failures.add(e.Candidates[i].Verdict)
		}
		e.layouts = nil
	}
}

// isFinal reports whether no schedule at all holds more pages than the winner.
func (o *Record) isFinal() bool {
	pages := o.Best().Pages
	for _, e := range o.Entries {
		if (e.Whole || o.problem.Channels == 1) && slices.ContainsFunc(e.Candidates, func(c Candidate) bool { return c.final && c.Pages == pages }) {
			return true
		}
	}
	return pages == o.problem.Windows.PageBound(o.problem.Channels)
}

// coversTheDepth reports whether a search of all the trees that the contest admits has proven
// the winner's pages the most.
func (o *Record) coversTheDepth() bool {
	c := o.contest
	if c.MaxDepth == 0 || c.Repeats {
		return false
	}
	return slices.ContainsFunc(o.Entries, func(e *Entry) bool {
		return (e.Whole || o.problem.Channels == 1) && slices.ContainsFunc(e.Candidates, func(a Candidate) bool {
			return a.from.AllTrees && a.from.Options.Int(DepthOption) == int64(c.MaxDepth) && a.Proven && a.Pages == o.Best().Pages
		})
	})
}

// proof says how sure it is that no more pages fit.
//
// Taking the most pages channel by channel is best in families of consecutive pages,
// since a later start never ends sooner. It is not where a channel must wait for a
// tuner, nor in a family that can mix the channels' pages. And channels with strategies
// of their own belong to no one family.
func (o *Record) proof() sizing.Proof {
	p := o.problem
	if o.isFinal() {
		return sizing.Proven
	}
	if o.partial || limitsTuners(p) || len(o.contest.PerChannel) > 0 || o.Best().Pages == 0 {
		return ""
	}
	proof := sizing.ProvenInFamily
	if o.coversTheDepth() {
		return proof
	}
	for _, e := range o.Entries {
		for _, c := range e.Candidates {
			switch mixes := c.from.Description.Universal || c.from.Description.MultiChannel && p.InTurn; {
			case !c.from.IsEligible(), !e.Whole && o.isProvenWhole(c.from):
			case mixes && p.Channels > 1 && !e.Whole, !c.Proven && !c.Claimed:
				return ""
			case c.Claimed:
				proof = sizing.Claimed
			}
		}
	}
	return proof
}

// isProvenWhole reports whether a contender's answer for all the channels at once is proven.
// That covers its answers for one after another.
func (o *Record) isProvenWhole(c Contender) bool {
	return slices.ContainsFunc(o.Entries, func(e *Entry) bool { return e.Whole && e.Team[0] == c.Label && e.Candidates[0].Proven })
}

// Standings returns what each contender makes of all the channels alone, if there are several.
func (o *Record) Standings(ctx context.Context) []Verdict {
	team := filter(o.contest.everyone(o.problem.Channels), Contender.IsEligible)
	if len(team) < 2 {
		return nil
	}
	defer o.asked.release(o.contest.Failures)
	return together(team, func(c Contender) Verdict {
		if o.offersTogether(c) {
			if whole := o.ownWhole(ctx, c); whole.Pages > 0 || c.AtOnce {
				return whole.Candidates[0].Verdict
			}
		}
		alone := o.chain(ctx, []Contender{c}, nil)
		standing := Verdict{Strategy: c.Label, Pages: alone.Pages}
		if n := len(alone.Candidates); n > len(alone.Rounds) {
			last := alone.Candidates[n-1]
			standing.Declined = last.Declined
			standing.Error = last.Error
			standing.Refused = last.Refused
		}
		return standing
	})
}

// ownWhole returns a contender's entry for all the channels at once, whoever else they are pinned to.
func (o *Record) ownWhole(ctx context.Context, c Contender) *Entry {
	i := slices.IndexFunc(o.Entries, func(e *Entry) bool { return e.Whole && e.Team[0] == c.Label })
	if i >= 0 && allowsEverywhere(o.contest.PerChannel, c) {
		return o.Entries[i]
	}
	return o.whole(ctx, c, nil)
}

// Last returns each contender's last verdict in the first entry or, if it takes no part
// there, in its own.
func (o *Record) Last() []Verdict {
	var last []Verdict
	candidates := slices.Clone(o.Entries[0].Candidates)
	for _, e := range o.Entries {
		if e.Whole && e.Candidates[0].from.AtOnce {
			candidates = append(candidates, e.Candidates[0])
		}
	}
	for _, c := range candidates {
		last = slices.DeleteFunc(last, func(v Verdict) bool { return v.Strategy == c.Strategy })
		last = append(last, c.Verdict)
	}
	return last
}
