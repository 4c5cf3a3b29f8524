package contest

import (
	"context"
	"slices"
)

const (
	// A probe of fewer pages than this is cheap enough to put to everyone.
	screenedPages = 1000

	// An entry that uses this share of its channels leaves others next to nothing to gain.
	wellUsed = 0.99
)

// screen returns the entries of just the leaders, if the problem is a probe and they settle
// it. The leaders are the built-in contenders that can place any page on any channel, which
// on large problems nearly always win. Nothing is assumed of foreign ones.
func (o *Outcome) screen(ctx context.Context) []*Entry {
	p, c := o.problem, o.contest
	leaders := filter(c.Contenders, func(m Contender) bool { return m.Description.MultiChannel && m.IsEligible() })
	if !p.Probe || p.Windows.Len() < screenedPages || p.hasFewTuners() || len(c.PerChannel) > 0 || len(leaders) == 0 ||
		len(leaders) == len(c.Contenders) || slices.ContainsFunc(c.Contenders, func(m Contender) bool { return m.Foreign }) {
		return nil
	}
	var entries []*Entry
	if p.Channels == 1 || p.InTurn || p.limitsTuners(p.Channels) {
		entries = []*Entry{o.chain(ctx, leaders, nil)}
	} else {
		entries = together(leaders, func(m Contender) *Entry { return o.whole(ctx, m) })
	}
	if slices.ContainsFunc(entries, o.settles) {
		return entries
	}
	return nil
}

// settles reports whether an entry holds every page, or wastes too little to be worth beating.
func (o *Outcome) settles(e *Entry) bool {
	windows := o.problem.Windows
	if e.Pages == windows.Len() {
		return true
	}
	var used float64
	for _, round := range e.Rounds {
		if !e.Whole { // a channel that waits for a tuner has shorter windows
			used += windows.Drop(round.FirstPage - 1).WithFirst(round.FirstWindow).Take(round.Winner.Pages).Density()
		}
	}
	if e.Whole {
		used = windows.Take(e.Pages).Density()
	}
	return used >= wellUsed*float64(o.problem.Channels)
}

// Complete adds the entries that a probe left out, for the record. The winner stays, so the
// outcome should be one that holds every page.
func (o *Outcome) Complete(ctx context.Context) {
	if !o.partial {
		return
	}
	winner := o.Best()
	o.Entries, o.partial = o.enter(ctx), false
	o.Winner = slices.IndexFunc(o.Entries, func(e *Entry) bool {
		return e.Whole == winner.Whole && slices.EqualFunc(e.Rounds, winner.Rounds, func(a, b Round) bool { return a.Winner == b.Winner })
	})
	if o.Winner < 0 {
		o.Entries, o.Winner = append(o.Entries, winner), len(o.Entries)
	}
	o.release()
}

// IsComplete reports whether every contender took part.
func (o *Outcome) IsComplete() bool { return !o.partial }
