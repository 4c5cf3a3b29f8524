package plan

import (
	"fmt"
	"maps"
	"slices"

	"github.com/subchan/subchan/core/internal/contest"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// newContest returns the planner's contest for a question, which settles the given setup.
func (p Planner) newContest(q sizing.Question, setup sizing.Setup) (*contest.Contest, error) {
	c := &contest.Contest{
		Policy: q.Receiver.Policy, Unsynchronized: q.Link.Unsynchronized, Effort: p.Effort, MaxDepth: p.MaxDepth, Progress: p.Progress,
		PerChannel: map[int][]contest.Contender{}, Failures: contest.Failures{},
	}
	all, err := resolve(p.Contenders, c.Policy, Strategies)
	if err != nil {
		return nil, err
	}
	c.Contenders = slices.DeleteFunc(slices.Clone(all), func(c contest.Contender) bool { return c.Reserve })
	if p.Effort >= strategy.High || !slices.ContainsFunc(c.Contenders, contest.Contender.IsEligible) {
		c.Contenders = all
	} else if p.Effort == strategy.Normal && len(c.Contenders) < len(all) {
		c.WithReserves = all
	}
	for _, channel := range slices.Sorted(maps.Keys(p.PerChannel)) {
		if err := checkChannel(channel, q.Link, setup); err != nil {
			return nil, err
		}
		if c.PerChannel[channel], err = resolve(p.PerChannel[channel], c.Policy, PerChannel); err != nil {
			return nil, err
		}
	}
	if r := p.Reference; r.Strategy != nil && r.Strategy.Describe().Serves(c.Policy) {
		if c.Reference, err = resolve([]Contender{r}, c.Policy, Strategies); err != nil {
			return nil, err
		}
	}
	return c, checkLabels(slices.Concat(append(slices.Collect(maps.Values(c.PerChannel)), all, c.Reference)...))
}

// checkChannel refuses contenders for a channel that the link does not have.
func checkChannel(channel int, link sizing.Link, setup sizing.Setup) error {
	switch {
	case channel < 1:
		return sizing.Errorf("%s names channel %d, but channels count from 1", PerChannel, channel)
	case link.Channels > 0 && channel > link.Channels:
		return sizing.Errorf("%s names channel %d, but %s is %d", PerChannel, channel, sizing.Channels, link.Channels)
	case link.Bandwidth > 0 && channel > setup.Channels:
		return sizing.Errorf("%s names channel %d, but %s is cut into %d; give %s", PerChannel, channel, sizing.Bandwidth, setup.Channels, sizing.Channels)
	}
	return nil
}

// checkLabels refuses different contenders under one label, who would share answers.
func checkLabels(contenders []contest.Contender) error {
	known := map[string]contest.Contender{}
	for _, c := range contenders {
		if other, ok := known[c.Label]; ok && (other.Description.Name != c.Description.Name || !maps.Equal(other.Options, c.Options)) {
			return fmt.Errorf("two different contenders have the label %q", c.Label)
		}
		known[c.Label] = c
	}
	return nil
}

// resolve gives contenders their labels and default options. At least one must be eligible.
func resolve(contenders []Contender, start policy.Policy, setting sizing.Setting) ([]contest.Contender, error) {
	if len(contenders) == 0 {
		return nil, sizing.Errorf("%s names no strategy", setting)
	}
	var resolved []contest.Contender
	for _, c := range contenders {
		r := contest.Contender{
			Strategy: c.Strategy, Description: c.Strategy.Describe(), Label: c.String(),
			Baseline: c.Baseline, Solo: c.Solo, Reserve: c.Reserve, Yields: c.Yields, Foreign: c.Foreign, AtOnce: c.AtOnce,
			Named: c.Named, AllTrees: c.AllTrees,
		}
		var err error
		if r.Options, err = r.Description.Resolve(c.Options); err != nil {
			return nil, err
		}
		if !r.Description.Serves(start) {
			r.Ineligible = fmt.Sprintf("serves only the %s policy", r.Description.Policies[0])
		}
		resolved = append(resolved, r)
	}
	if first := resolved[0]; !slices.ContainsFunc(resolved, contest.Contender.IsEligible) {
		return nil, sizing.Errorf("%s: %s %s; set %s to that, or name another strategy", setting, first.Label, first.Ineligible, sizing.Policy)
	}
	return resolved, nil
}
