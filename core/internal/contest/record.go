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
	o.Winner = 0
	for i, e := range o.Entries {
		if e.beats(o.Best()) {
			o.Winner = i
		}
	}
	for _, e := range o.Entries {
		if e.Whole && e.Pages < o.Best().Pages {
			e.Candidates[0].Claimed = false
		}
	}
}

// enter works on all entries at once, so that a deadline finds each with something to show.
func (o *Record) enter(ctx context.Context, teams [][]Contender) []*Entry {
	var makers []func() *Entry
	for _, team := range teams {
		makers = append(makers, func() *Entry { return o.chain(ctx, team, o.contest.PerChannel) })
	}
	for _, c := range o.contest.Contenders {
		if (!o.problem.InTurn || c.AtOnce) && c.Description.MultiChannel && o.problem.Channels > 1 {
			makers = append(makers, func() *Entry { return o.whole(ctx, c) })
		}
	}
	return together(makers, func(build func() *Entry) *Entry { return build() })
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
	for _, e := range o.Entries {
		for _, c := range e.Candidates {
			switch mixes := c.from.Description.Universal || c.from.Description.MultiChannel && p.InTurn; {
			case !c.from.IsEligible():
			case mixes && p.Channels > 1 && !e.Whole, !c.Proven && !c.Claimed:
				return ""
			case c.Claimed:
				proof = sizing.Claimed
			}
		}
	}
	return proof
}

// Standings returns what each contender makes of the problem alone, if there are several.
func (o *Record) Standings(ctx context.Context) []Verdict {
	team := filter(o.contest.Contenders, Contender.IsEligible)
	if len(team) < 2 {
		return nil
	}
	defer o.asked.release(o.contest.Failures)
	return together(team, func(c Contender) Verdict {
		i := slices.IndexFunc(o.Entries, func(e *Entry) bool { return e.Whole && e.Team[0] == c.Label && (e.Pages > 0 || c.AtOnce) })
		if i >= 0 {
			return o.Entries[i].Candidates[0].Verdict
		}
		alone := o.chain(ctx, []Contender{c}, nil)
		standing := Verdict{Strategy: c.Label, Pages: alone.Pages}
		if n := len(alone.Candidates); n > len(alone.Rounds) {
			last := alone.Candidates[n-1]
			standing.Declined, standing.Error, standing.Refused = last.Declined, last.Error, last.Refused
		}
		return standing
	})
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
