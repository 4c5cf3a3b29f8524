// Package contest takes windows and gives trees. It asks strategies for layouts, has the
// evaluator judge them, and keeps those that hold the most pages.
//
// A Contender is a strategy with its options, and a Candidate is its judged answer to one
// request. A Round picks the best candidate for one channel. An Entry is one way to fill
// all the channels: a chain of rounds, one contender's layouts for all of them at once or,
// where channels have contenders of their own, the best entry for one run of them after another.
// The Record of a problem holds every entry, and the winner among them.
package contest

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// fewTuners is the most tuners with which a fuller channel can delay later ones by
// enough that a weaker strategy does better alone.
const fewTuners = 8

// DepthOption is the option by which a strategy takes a limit on its trees' levels.
const DepthOption = "max_depth"

// A Contest is the contenders and the rules that hold for every problem.
type Contest struct {
	Contenders []Contender

	// WithReserves, if it is not nil, replaces Contenders where a last resort does not fit.
	WithReserves []Contender

	// PerChannel gives some channels, counted from 1, contenders of their own.
	PerChannel map[int][]Contender

	// Reference has at most one contender. Whoever it beats has no claim to a proof.
	Reference []Contender

	Policy         policy.Policy
	Unsynchronized bool
	Effort         strategy.Effort
	Progress       func(step string)

	// MaxDepth, if it is not 0, admits only trees of so many levels, with one leaf for each page.
	// Repeats admits those with several leaves too, as a Named contender's always are.
	MaxDepth int
	Repeats  bool

	// ForRecord says that the outcome is only to be set beside another.
	ForRecord bool

	// Failures collects each contender's first failure. It must not be nil.
	Failures Failures
}

func limitsTuners(p sizing.Problem) bool { return p.Tuners > 0 && p.Tuners < p.Channels }

// hasFewTuners reports whether a fuller channel can much delay later ones. It does not where a
// tuner waits before it turns anyway.
func hasFewTuners(p sizing.Problem) bool {
	return limitsTuners(p) && p.Tuners <= fewTuners && p.LongestLead == 0
}

// Hold implements sizing.Contest.
func (c *Contest) Hold(ctx context.Context, p sizing.Problem) sizing.Outcome {
	if p.Subchannels > 0 {
		c = c.spreading(p.Subchannels)
	} else if p.LongestLead > 0 {
		c = c.withoutSlowSearches()
	}
	r := &Record{contest: c, problem: p, asked: newCache()}
	if c.ForRecord {
		r.lowerEffort()
	}
	r.run(ctx)
	if p.LastResort && c.WithReserves != nil && p.Effort == c.Effort && !r.isFinal() {
		r.contest = c.Among(c.WithReserves)
		r.run(ctx)
	}
	o := sizing.Outcome{Trees: r.Best().trees(), Pages: r.Best().Pages, Proof: r.proof(), Record: r}
	o.Work, o.Uncounted = r.work()
	r.release()
	return o
}

// withoutSlowSearches returns the contest among the baseline and whoever the user asked for, if
// there is a baseline. Where tuners turn late, the others take ten times as long to gain about 1%.
func (c *Contest) withoutSlowSearches() *Contest {
	if !slices.ContainsFunc(c.Contenders, func(m Contender) bool { return m.Baseline && m.IsEligible() }) {
		return c
	}
	return c.Among(filter(c.Contenders, func(m Contender) bool { return m.Baseline || m.Named || m.Foreign }))
}

// RecordOf returns what Hold put in an outcome, or nil if no contest was held.
func RecordOf(o sizing.Outcome) *Record {
	record, _ := o.Record.(*Record)
	return record
}

// Rivals returns contests among fewer contenders, which can fit a problem although this
// one misses a slightly easier one. With few tuners those are the baseline's strategies,
// together and each alone.
func (c *Contest) Rivals(p sizing.Problem) (rivals []sizing.Contest) {
	if !hasFewTuners(p) || p.Subchannels > 0 {
		return nil
	}
	for _, team := range c.teams(p)[1:] {
		if !slices.ContainsFunc(team, func(m Contender) bool { return !m.Baseline }) {
			rivals = append(rivals, c.Among(team))
		}
	}
	return rivals
}

// HasReference reports whether the reference's layouts could have won: it is a contender for
// every channel, and none of its trees is too deep.
func (c *Contest) HasReference() bool {
	return len(c.Reference) > 0 && slices.Contains(Labels(c.Contenders), c.Reference[0].Label) && len(c.PerChannel) == 0 && c.MaxDepth == 0
}

// Among returns the same contest between other contenders.
func (c *Contest) Among(team []Contender) *Contest {
	other := *c
	other.Contenders = team
	other.WithReserves = nil
	return &other
}

// teams returns the sets of contenders that each fill the channels in turn: all of
// them, the baseline and, where a fuller channel can delay later ones, each alone.
func (c *Contest) teams(p sizing.Problem) [][]Contender {
	teams := [][]Contender{c.Contenders}
	add := func(member func(Contender) bool) {
		team := filter(c.Contenders, member)
		if len(team) > 0 && !slices.ContainsFunc(teams, func(t []Contender) bool { return slices.Equal(Labels(t), Labels(team)) }) {
			teams = append(teams, team)
		}
	}
	if p.Channels > 1 { // on one channel, all together are never worse than some
		add(func(m Contender) bool { return m.Baseline })
	}
	for _, one := range c.Contenders {
		if hasFewTuners(p) || one.Solo && limitsTuners(p) {
			add(func(m Contender) bool { return m.Label == one.Label && m.IsEligible() })
		}
	}
	return teams
}

func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

// cancelled reports whether nobody wants an outcome any more. Past a mere deadline,
// the contest goes on with what the strategies have so far.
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
