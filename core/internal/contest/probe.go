package contest

import (
	"context"
	"slices"

	"github.com/subchan/subchan/core/strategy"
)

const (
	// A problem of fewer pages than this is cheap enough to put to everyone.
	screenedPages = 1000

	// One of more than this costs seconds for each chain.
	hugePages = 100_000_000

	// An entry that uses this share of its channels leaves others next to nothing to gain.
	wellUsed = 0.99

	// More effort does not make up for being behind by a share of 1/clearLead of the pages.
	clearLead = 1000

	// A chain that is behind another once each tuner has taken so many channels stays behind.
	tellingRounds = 4
)

// screen returns the entries of just the leaders, if they settle the problem. The leaders are
// the built-in contenders that can place any page on any channel, which on large problems
// nearly always win. Nothing is assumed of foreign ones.
func (o *Record) screen(ctx context.Context) []*Entry {
	p, c := o.problem, o.contest
	leaders := filter(c.Contenders, func(m Contender) bool { return m.Description.MultiChannel && m.IsEligible() })
	if p.Windows.Len() < screenedPages || hasFewTuners(p) || len(c.PerChannel) > 0 || len(leaders) == 0 ||
		len(leaders) == len(c.Contenders) || slices.ContainsFunc(c.Contenders, func(m Contender) bool { return m.Foreign }) {
		return nil
	}
	var entries []*Entry
	switch {
	case limitsTuners(p):
		entries = o.screenLimited(ctx)
	case p.Channels == 1 || p.InTurn:
		entries = []*Entry{o.chain(ctx, leaders, nil)}
	default:
		entries = together(leaders, func(m Contender) *Entry { return o.whole(ctx, m, nil) })
	}
	if limitsTuners(p) || slices.ContainsFunc(entries, o.settles) {
		return entries
	}
	return nil
}

// screenLimited returns the chain of each solo contender, and that of all contenders for as
// far as it keeps up with those. On thin channels no strategy leads.
func (o *Record) screenLimited(ctx context.Context) (entries []*Entry) {
	for _, solo := range filter(o.contest.Contenders, func(m Contender) bool { return m.Solo && m.IsEligible() }) {
		e := o.chain(ctx, []Contender{solo}, nil)
		entries = append(entries, e)
		if e.Pages == o.problem.Windows.Len() {
			return entries
		}
	}
	return append(entries, o.chainWhile(ctx, o.contest.Contenders, nil, func(e *Entry) bool {
		n := len(e.Rounds)
		return n < tellingRounds*o.problem.Tuners ||
			!slices.ContainsFunc(entries, func(solo *Entry) bool { return n < len(solo.Rounds) && solo.Rounds[n].FirstPage > e.Pages+1 })
	}))
}

// enterBehind returns the entries of a huge problem that the leaders have settled. The chain of
// all contenders is tried at less effort, and everything in full only if that comes near.
func (o *Record) enterBehind(ctx context.Context, leaders []*Entry) []*Entry {
	effort, teams := o.problem.Effort, o.contest.teams(o.problem)
	o.lowerEffort()
	entries := o.enter(ctx, teams[:1])
	if !slices.ContainsFunc(leaders, func(e *Entry) bool { return e.Pages-entries[0].Pages > e.Pages/clearLead }) {
		o.problem.Effort, o.asked = effort, newCache()
		return o.enter(ctx, teams)
	}
	return entries
}

// lowerEffort lowers the effort of all further requests by one level, if the problem is huge.
func (o *Record) lowerEffort() {
	if o.isHuge() {
		o.problem.Effort = max(strategy.Low, o.problem.Effort-1)
	}
}

func (o *Record) isHuge() bool { return o.problem.Windows.PageBound(o.problem.Channels) > hugePages }

// settles reports whether an entry holds every page, or wastes too little to be worth beating.
func (o *Record) settles(e *Entry) bool {
	windows := o.problem.Windows
	if e.Pages == windows.Len() {
		return true
	}
	return windows.Take(e.Pages).Density() >= wellUsed*float64(o.problem.Channels)
}

// Complete adds the entries that a probe left out, for the record. They are given just the
// pages that the winner holds, so it stays the winner.
func (o *Record) Complete(ctx context.Context) {
	if !o.partial {
		return
	}
	winner := o.Best()
	o.problem.Windows = o.problem.Windows.Take(winner.Pages)
	o.lowerEffort()
	teams := o.contest.teams(o.problem)
	if o.isHuge() {
		teams = teams[:1]
	}
	o.Entries = o.enter(ctx, teams)
	o.partial = false
	o.Winner = slices.IndexFunc(o.Entries, func(e *Entry) bool {
		return e.Whole == winner.Whole && slices.EqualFunc(e.Rounds, winner.Rounds, func(a, b Round) bool { return a.Winner == b.Winner })
	})
	if o.Winner < 0 {
		o.Entries, o.Winner = append(o.Entries, winner), len(o.Entries)
	}
	o.release()
}

// IsComplete reports whether every contender took part.
func (o *Record) IsComplete() bool { return !o.partial }
