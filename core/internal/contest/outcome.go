package contest

import (
	"context"
	"slices"

	"github.com/subchan/subchan/core/layout"
)

// An Outcome is the contest on one problem.
type Outcome struct {
	// Trees holds the winner's layouts.
	Trees []layout.Tree
	Proof Proof

	// The first of Entries is the chain of all contenders, unless a probe ended early.
	Entries []*Entry
	Winner  int

	// Work is what the contest cost, as in strategy.Proposal. Uncounted says that some
	// strategy did not tell.
	Work      float64
	Uncounted bool

	contest *Contest
	problem Problem
	asked   *cache
	partial bool // some contenders were not asked
}

// A Proof says how sure it is that no more pages fit.
type Proof int

// The proofs, from the weakest. Package sizing explains them.
const (
	Unproven Proof = iota
	Claimed
	ProvenInFamily
	Proven
)

// Best returns the winning entry.
func (o *Outcome) Best() *Entry { return o.Entries[o.Winner] }

func (o *Outcome) run(ctx context.Context) {
	var leaders []*Entry
	if o.problem.Probe || o.isHuge() && !o.problem.limitsTuners(o.problem.Channels) {
		leaders = o.screen(ctx)
	}
	switch o.partial = leaders != nil && o.problem.Probe; {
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
func (o *Outcome) enter(ctx context.Context, teams [][]Contender) []*Entry {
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

// release counts the work and the failures, and drops every tree but the winner's.
func (o *Outcome) release() {
	o.asked.release(o.contest.Failures)
	o.Work, o.Uncounted = 0, false
	for _, e := range o.Entries {
		for i := range e.Candidates {
			c := &e.Candidates[i]
			o.Work, o.Uncounted, c.trees = o.Work+float64(max(0, c.work)), o.Uncounted || c.work <= 0, nil
			o.contest.Failures.add(c.Verdict)
		}
		e.layouts = nil
	}
}

// isFinal reports whether no schedule at all holds more pages than the winner.
func (o *Outcome) isFinal() bool {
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
func (o *Outcome) proof() Proof {
	p := o.problem
	if o.isFinal() {
		return Proven
	}
	if o.partial || p.limitsTuners(p.Channels) || len(o.contest.PerChannel) > 0 || o.Best().Pages == 0 {
		return Unproven
	}
	proof := ProvenInFamily
	for _, e := range o.Entries {
		for _, c := range e.Candidates {
			switch mixes := c.from.Description.Universal || c.from.Description.MultiChannel && p.InTurn; {
			case !c.from.IsEligible():
			case mixes && p.Channels > 1 && !e.Whole, !c.Proven && !c.Claimed:
				return Unproven
			case c.Claimed:
				proof = Claimed
			}
		}
	}
	return proof
}

// Standings returns what each contender makes of the problem alone, if there are several.
func (o *Outcome) Standings(ctx context.Context) []Verdict {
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
func (o *Outcome) Last() []Verdict {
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
