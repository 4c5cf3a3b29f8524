package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// A contest sets entrants against each other on one problem.
type contest struct {
	problem
	entrants   []entrant
	perChannel map[int][]entrant
	reference  []entrant // at most one
	effort     strategy.Effort
	progress   func(step string)
	answers    *answers
}

// An entry is one way to fill the channels.
type entry struct {
	Entry
	channels []Channel
	answers  []answer // all that went into it
}

// An outcome is the contest at one first window and channel count.
type outcome struct {
	windows  window.Sequence
	channels int
	entries  []entry // the first is the chain of all entrants
	winner   int
}

func (o outcome) best() entry { return o.entries[o.winner] }

func (o outcome) fits() bool { return o.best().Pages == o.windows.Len() }

// run holds the contest. All its entries are worked on at once, so that a
// deadline finds each with something to show.
func (c *contest) run(ctx context.Context, m int64, channels int, whole bool) outcome {
	o := outcome{windows: c.windows.WithFirst(m), channels: channels}
	var makers []func() entry
	for _, team := range c.teams(channels) {
		makers = append(makers, func() entry { return c.chain(ctx, team, o.windows, channels) })
	}
	for _, e := range c.entrants {
		if whole && e.MultiChannel && channels > 1 {
			makers = append(makers, func() entry { return c.whole(ctx, e, o.windows, channels) })
		}
	}
	o.entries = together(makers, func(build func() entry) entry { return build() })
	for i, e := range o.entries {
		if best := o.best(); e.Pages > best.Pages || e.Pages == best.Pages && len(e.channels) < len(best.channels) {
			o.winner = i
		}
	}
	return o
}

// teams returns the sets of entrants that each fill the channels in turn: all of
// them, the baseline and, where a fuller channel can delay later ones, each alone.
func (c *contest) teams(channels int) [][]entrant {
	teams := [][]entrant{c.entrants}
	add := func(member func(entrant) bool) {
		team := slices.DeleteFunc(slices.Clone(c.entrants), func(e entrant) bool { return !member(e) })
		if len(team) > 0 && !slices.ContainsFunc(teams, func(t []entrant) bool { return slices.Equal(labels(t), labels(team)) }) {
			teams = append(teams, team)
		}
	}
	if channels > 1 { // on one channel, all together are never worse than some
		add(func(e entrant) bool { return e.Baseline })
	}
	if c.limitsTuners(channels) {
		for _, one := range c.entrants {
			add(func(e entrant) bool { return e.Label == one.Label && e.ineligible == "" })
		}
	}
	return teams
}

// among returns the same contest between other entrants.
func (c *contest) among(team []entrant) *contest {
	smaller := *c
	smaller.entrants = team
	return &smaller
}

func (c *contest) limitsTuners(channels int) bool { return c.Tuners > 0 && c.Tuners < channels }

func labels(team []entrant) []string {
	names := make([]string, len(team))
	for i, e := range team {
		names[i] = e.Label
	}
	return names
}

// chain fills the channels in turn, each with the team's best layout. It ends
// early if the pages run out or nobody gives a layout.
func (c *contest) chain(ctx context.Context, team []entrant, windows window.Sequence, channels int) entry {
	chain := entry{Entry: Entry{Strategies: labels(team)}}
	var stops []int64 // when the receiver is done with each channel
	for i := 0; i < channels && chain.Pages < windows.Len() && !cancelled(ctx); i++ {
		var start int64
		if c.limitsTuners(i + 1) {
			start = stops[i-c.Tuners]
		}
		rest := windows.Drop(chain.Pages)
		if rest = rest.WithFirst(rest.First() - start); rest.First() < 1 {
			break
		}
		c.report("first window %d, channel %d", windows.First(), i+1)
		rivals, pinned := c.perChannel[i+1]
		if !pinned {
			rivals = team
		}
		answers := together(rivals, func(e entrant) answer { return c.answers.get(ctx, e, chain.Pages, c.request(rest, 1)) })
		chain.answers = append(chain.answers, answers...)

		best, candidates := pick(answers)
		if best.Pages == 0 {
			break
		}
		tree := best.trees[0].Shift(chain.Pages)
		chain.channels = append(chain.channels, Channel{Tree: tree, Round: Round{
			Strategy: best.Strategy, Proven: best.Proven, Candidates: candidates,
			Pages: best.Pages, FirstPage: chain.Pages + 1, LastPage: chain.Pages + best.Pages,
			FirstWindow: rest.First(), Degree: tree.Degree(), Depth: best.depth,
		}})
		chain.Pages += best.Pages
		stops = append(stops, start+best.longestGap)
	}
	return chain
}

// pick returns the answer with the most pages, then the shallowest, then the first.
func pick(answers []answer) (best answer, all []Candidate) {
	for _, a := range answers {
		if a.Pages > best.Pages || a.Pages == best.Pages && a.depth < best.depth {
			best = a
		}
		all = append(all, a.Candidate)
	}
	return best, all
}

// whole asks one entrant for all the channels at once.
func (c *contest) whole(ctx context.Context, e entrant, windows window.Sequence, channels int) entry {
	a := answer{Candidate: Candidate{Strategy: e.Label}, work: 1}
	switch {
	case len(c.perChannel) > 0:
		a.Declined = "some channels have strategies of their own"
	case c.limitsTuners(channels):
		a.Declined = "the receiver cannot take all channels at once"
	default:
		a = c.answers.get(ctx, e, 0, c.request(windows, channels))
	}
	whole := entry{answers: []answer{a}, Entry: Entry{
		Strategies: []string{e.Label}, Whole: true, Pages: a.Pages, Note: a.Note, Declined: a.Declined, Error: a.Error,
	}}
	for _, tree := range a.trees {
		whole.channels = append(whole.channels, Channel{Tree: tree, Round: Round{Strategy: e.Label, Proven: a.Proven}})
	}
	return whole
}

func (c *contest) request(windows window.Sequence, channels int) strategy.Request {
	return strategy.Request{Windows: windows, Channels: channels, Policy: c.Policy, Unsynchronized: c.Unsynchronized, Effort: c.effort}
}

func (c *contest) report(format string, args ...any) {
	if c.progress != nil {
		c.progress(fmt.Sprintf(format, args...))
	}
}

// cancelled reports whether nobody wants a plan any more. Past a mere deadline,
// the contest goes on with what the searches have so far.
func cancelled(ctx context.Context) bool { return errors.Is(ctx.Err(), context.Canceled) }

// together maps items through f, all at once.
func together[T, R any](items []T, f func(T) R) []R {
	results := make([]R, len(items))
	var wg sync.WaitGroup
	for i, item := range items[min(1, len(items)):] {
		wg.Go(func() { results[i+1] = f(item) })
	}
	if len(items) > 0 {
		results[0] = f(items[0])
	}
	wg.Wait()
	return results
}
