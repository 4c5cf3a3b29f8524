package plan

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/subchan/subchan/core/internal/contest"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

const (
	// cutsOption is the option by which a strategy may give a page several leaves under a limit on depth.
	cutsOption = "cuts"

	// deepestRetried is the greatest depth that is planned for beside a greater limit.
	deepestRetried = 6
)

// Repeats reports whether some page has several leaves. Such a plan has no depth, since any
// schedule at all can be written as one level of leaves.
func (p *Plan) Repeats() bool {
	return !p.Service && contest.Repeats(p.Trees(), p.Pages) ||
		slices.ContainsFunc(p.Items, func(it Item) bool { return it.Plan != nil && it.Plan.Repeats() })
}

// levels returns those of the deepest tree.
func (p *Plan) levels() (levels int) {
	for _, c := range p.Channels {
		levels = max(levels, c.Depth)
	}
	return levels
}

// checkDepth holds a valid plan to the depth that it states.
func (j judge) checkDepth() {
	p := j.plan
	switch {
	case p.MaxDepth == 0 || !j.Report.Valid():
		return
	case p.Repeats():
		j.note(Figure{Key: contest.DepthOption, Stated: p.MaxDepth, Found: "none, since some page has several leaves"})
	case p.levels() > p.MaxDepth:
		j.note(Figure{Key: contest.DepthOption, Stated: p.MaxDepth, Found: p.levels()})
	default:
		return
	}
	p.MaxDepth = 0
}

// withOptions returns the planner with each contender changed. Any that become the same are merged.
func (p Planner) withOptions(change func(Contender) Contender) Planner {
	team := func(contenders []Contender) (changed []Contender) {
		for _, old := range contenders {
			c := change(old)
			i := slices.IndexFunc(changed, func(other Contender) bool {
				return other.String() == c.String() && maps.Equal(other.Options, c.Options)
			})
			if i < 0 {
				changed = append(changed, c)
			} else {
				changed[i].Solo = changed[i].Solo || c.Solo
			}
		}
		return changed
	}
	p.Contenders = team(p.Contenders)
	p.PerChannel = maps.Clone(p.PerChannel)
	for channel, own := range p.PerChannel {
		p.PerChannel[channel] = team(own)
	}
	return p
}

// option returns the option of some name and kind, if the contender's strategy has it.
func (c Contender) option(name string, kind strategy.Kind) (strategy.Option, bool) {
	for _, o := range c.Strategy.Describe().Options {
		if o.Name == name && o.Kind == kind {
			return o, true
		}
	}
	return strategy.Option{}, false
}

// with returns the contender with one option set. A label that only spells it out follows suit.
func (c Contender) with(name, value string) Contender {
	options := strategy.Options{}
	maps.Copy(options, c.Options)
	options[name] = value
	c.Options = options
	if first, _, _ := strings.Cut(c.Label, ":"); strings.EqualFold(first, c.Strategy.Describe().Name) || strings.ContainsAny(first, `/\`) {
		c.Label = ""
	}
	return c
}

// atDepth returns the planner under a limit, and whether any contender had to be lowered to it.
// The contest holds strategies with no such option to the limit, by refusing deeper trees.
func (p Planner) atDepth(depth int) (_ Planner, lowered bool) {
	p.MaxDepth = depth
	p = p.withOptions(func(c Contender) Contender {
		o, ok := c.option(contest.DepthOption, strategy.Int)
		given := cmp.Or(c.Options[o.Name], o.Default)
		if own, err := strconv.Atoi(given); !ok || given != "" && (err != nil || own <= depth) {
			return c
		}
		limit, err := o.Parse(strconv.Itoa(depth))
		if err != nil {
			return c
		}
		lowered = true
		return c.with(o.Name, limit)
	})
	return p, lowered
}

// shallower returns the planner at each lesser depth at which some contender searches less.
func (p Planner) shallower() (planners []Planner) {
	for depth := 1; depth <= deepestRetried && (depth < p.MaxDepth || p.MaxDepth == 0); depth++ {
		if at, lowered := p.atDepth(depth); lowered {
			planners = append(planners, at)
		}
	}
	return planners
}

// withCuts returns the planner with every contender free to cut, unless its options say otherwise.
func (p Planner) withCuts() Planner {
	return p.withOptions(func(c Contender) Contender {
		if _, ok := c.option(cutsOption, strategy.Bool); ok && c.Options[cutsOption] == "" {
			return c.with(cutsOption, "true")
		}
		return c
	})
}

// An attempt is the answer that one contest gave.
type attempt struct {
	contest *contest.Contest
	*sizing.Answer
}

func (a attempt) isMet() bool { return a.Trees != nil && a.Miss == sizing.Met }

// beats reports whether one attempt answers their question better than another.
func (a attempt) beats(other attempt) bool {
	switch {
	case a.Trees == nil || other.Trees == nil:
		return a.Trees != nil
	case a.Miss != other.Miss:
		return a.isMet()
	case a.Unknown == sizing.MostPages:
		return a.Outcome.Pages > other.Outcome.Pages
	case a.Unknown == sizing.FewestChannels && a.Channels != other.Channels:
		return a.Channels < other.Channels
	case a.Bandwidth != other.Bandwidth && a.Unknown != sizing.ShortestWait:
		return a.Bandwidth < other.Bandwidth
	}
	return a.waiting() < other.waiting()
}

// waiting returns the sum of the items' waits, each times its weight.
func (a attempt) waiting() (sum float64) {
	for i, it := range a.Items {
		if !it.HasPeriod() {
			sum += sizing.Weight(it) * a.Time(float64(a.FirstWindows[i]), a.Outcome.Pages)
		}
	}
	return sum
}

// isSettled reports whether no lesser depth can do better. Where the windows are given and
// one request fills all channels, that rests on each strategy's own search.
func (a attempt) isSettled() bool {
	if !a.isMet() || a.Proof.Holds() {
		return a.Proof.Holds()
	}
	isOneRequest := a.Channels == 1 || contest.RecordOf(a.Outcome).Best().Whole
	return a.Unknown == sizing.Fit || a.Unknown == sizing.MostPages && isOneRequest
}

// bestDepth returns the best of a first attempt and those at lesser depths. If none meets the
// goal under a limit, it tries layouts that give a page several leaves.
func (p Planner) bestDepth(ctx context.Context, b *sizing.Broadcast, first attempt) (attempt, error) {
	best, err := p.tryShallower(ctx, b, first)
	if err != nil || p.MaxDepth == 0 || best.isMet() || best.Proof == sizing.Proven {
		return best, err
	}
	a, err := p.withCuts().retry(ctx, b, first, true)
	if err == nil && (a.isMet() || best.Trees == nil) {
		best = a
	}
	return best, err
}

// tryShallower returns the best of a first attempt and those at lesser depths. A shallower search
// can do better by luck, or since it went on to finer pages. With no limit only the latter counts.
func (p Planner) tryShallower(ctx context.Context, b *sizing.Broadcast, first attempt) (attempt, error) {
	best, unlimited := first, p.MaxDepth == 0
	if unlimited && !picksFilmPages(b, first) || first.isSettled() {
		return best, nil
	}
	for _, at := range p.shallower() {
		// Depth 2 holds at least as many pages on each channel as depth 1, which can gain only by
		// freeing a tuner sooner.
		if ctx.Err() != nil || at.MaxDepth == 1 && !first.IsLimited() {
			continue
		}
		a, err := at.retry(ctx, b, first, false)
		if err != nil {
			return best, err
		}
		if a.beats(best) {
			best = a
			best.Proof = "" // which would be of that depth alone
		}
		if unlimited && a.Trees != nil && a.FirstWindows[0] <= first.FirstWindows[0] { // nor would a greater depth go finer
			break
		}
	}
	return best, nil
}

// retry answers the question of a first attempt again, with this planner's contest.
func (p Planner) retry(ctx context.Context, b *sizing.Broadcast, first attempt, repeats bool) (attempt, error) {
	c, err := p.newContest(b.Question, b.Setup)
	if err != nil {
		return attempt{}, err
	}
	c.Repeats = repeats
	c.Failures = first.contest.Failures
	a, err := b.Solve(ctx, c, p.Effort)
	return attempt{c, a}, err
}

// picksFilmPages reports whether an attempt chose the pages of a lone title by their first window, for
// a receiver that takes all channels.
func picksFilmPages(b *sizing.Broadcast, a attempt) bool {
	return a.isMet() && a.Unknown == sizing.ShortestWait && b.Setup.FirstWindows[0] == 0 && a.Slot() == nil && !a.IsLimited()
}

// tellDepth has a plan that won a contest say how it keeps to the planner's limit.
func (p Planner) tellDepth(plan *Plan, c *contest.Contest) {
	if c.MaxDepth != p.MaxDepth {
		plan.Notes = append(plan.Notes, fmt.Sprintf("The best plan that was found came from the search at depth %d.", c.MaxDepth))
	}
	switch {
	case p.MaxDepth == 0:
	case plan.Repeats() && c.Repeats:
		plan.Notes = append(plan.Notes, fmt.Sprintf("No plan of depth %d was found that meets the goal, so this one gives some pages several leaves.", p.MaxDepth))
	case plan.Repeats():
		plan.Notes = append(plan.Notes, fmt.Sprintf("This plan is not of depth %d, since it gives some pages several leaves.", p.MaxDepth))
	case plan.levels() <= p.MaxDepth:
		plan.MaxDepth = p.MaxDepth
	}
	if p.MaxDepth > 0 && plan.MaxDepth == 0 && plan.Proof == sizing.ProvenInFamily && len(p.Contenders) > 1 {
		plan.Proof = "" // which may be of that depth alone
	}
}

// withinDepth returns a broadcast with no bundles for a lookahead, if the trees' depth is limited.
// Those are not needed, and would add a level.
func (p Planner) withinDepth(b *sizing.Broadcast) (*sizing.Broadcast, error) {
	q := b.Asked
	if p.MaxDepth == 0 || q.Receiver.Storage == (sizing.Storage{}) || q.Link.Outage > 0 {
		return b, nil
	}
	q.Pages.Unbundled = true
	return q.Resolve()
}

// shapeNotes says where the need to spread pages evenly has overruled the strategies or the depth.
func (p Planner) shapeNotes(plan *Plan, a *sizing.Answer) []string {
	switch {
	case a.Problem.Subchannels > 0:
		return []string{"To survive a break, every channel is split into the same flat subchannels, so no strategy or depth plays a part."}
	case p.MaxDepth > 0 && plan.levels() > p.MaxDepth && !plan.Repeats():
		return []string{fmt.Sprintf("The strategies kept to depth %d. Spacing pages out, or leaving spare turns idle, then made the trees %d deep.", p.MaxDepth, plan.levels())}
	}
	return nil
}
