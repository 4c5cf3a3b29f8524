package contest

import (
	"context"
	"slices"
)

// A run is some neighbouring channels, and the contenders that all of them allow.
type run struct {
	channels int
	team     []Contender
}

// allowed returns the contenders for a channel, counted from 1.
func (c *Contest) allowed(channel int) []Contender {
	if own, pinned := c.PerChannel[channel]; pinned {
		return own
	}
	return c.Contenders
}

// everyone returns the general contenders, and then any others that so many channels have.
func (c *Contest) everyone(channels int) []Contender {
	all := slices.Clone(c.Contenders)
	for channel := 1; channel <= channels; channel++ {
		all = append(all, filter(c.PerChannel[channel], func(m Contender) bool { return !has(all, m) })...)
	}
	return all
}

func has(team []Contender, c Contender) bool { return slices.ContainsFunc(team, c.isSame) }

func allowsEverywhere(perChannel map[int][]Contender, c Contender) bool {
	for _, team := range perChannel {
		if !has(team, c) {
			return false
		}
	}
	return true
}

// common returns the contenders that are in both teams.
func common(a, b []Contender) []Contender {
	both := filter(a, func(m Contender) bool { return has(b, m) })
	for i, m := range both {
		both[i].Named = m.Named && b[slices.IndexFunc(b, m.isSame)].Named
	}
	return both
}

// divisions returns the ways to divide pinned channels into runs. In the first, each run has
// the same contenders throughout. Each of the others also joins the runs that allow one contender.
// A division is left out if the other entries cover it.
func (o *Record) divisions() (all [][]run) {
	c, channels := o.contest, o.problem.Channels
	if len(c.PerChannel) == 0 || limitsTuners(o.problem) {
		return nil
	}
	add := func(joins func(a, b []Contender) bool) {
		runs := []run{{1, c.allowed(1)}}
		for channel := 2; channel <= channels; channel++ {
			last, team := &runs[len(runs)-1], c.allowed(channel)
			if sameTeam(c.allowed(channel-1), team) || joins(c.allowed(channel-1), team) {
				*last = run{last.channels + 1, common(last.team, team)}
			} else {
				runs = append(runs, run{1, team})
			}
		}
		isKnown := slices.ContainsFunc(all, func(other []run) bool { return slices.Equal(lengths(other), lengths(runs)) })
		isWhole := len(runs) == 1 && len(common(runs[0].team, c.Contenders)) == len(runs[0].team)
		if !isKnown && !isWhole && len(runs) < channels {
			all = append(all, runs)
		}
	}
	add(func(_, _ []Contender) bool { return false })
	for _, m := range filter(c.everyone(channels), o.offersTogether) {
		add(func(a, b []Contender) bool { return has(a, m) && has(b, m) })
	}
	return all
}

func sameTeam(a, b []Contender) bool { return len(a) == len(b) && len(common(a, b)) == len(a) }

func lengths(runs []run) (channels []int) {
	for _, r := range runs {
		channels = append(channels, r.channels)
	}
	return channels
}

// inRuns holds a contest for each run in turn, as a problem of its own that starts at the next
// page. It ends early if the pages run out or some channel stays empty.
func (o *Record) inRuns(ctx context.Context, runs []run) *Entry {
	e := &Entry{Team: Labels(o.contest.everyone(o.problem.Channels)), Runs: lengths(runs)}
	for _, r := range runs {
		if e.Pages == o.problem.Windows.Len() || cancelled(ctx) {
			break
		}
		part := &Record{contest: o.contest.Among(r.team), problem: o.problem, asked: o.asked, before: *e}
		part.contest.PerChannel = nil
		part.problem.Windows = o.problem.Windows.Drop(e.Pages)
		part.problem.Channels = r.channels
		part.Entries = part.enter(ctx, part.contest.teams(part.problem))
		part.pickWinner()
		for _, other := range part.Entries {
			e.Candidates = append(e.Candidates, other.Candidates...)
		}
		e.append(part.Best())
		if len(part.Best().Rounds) < r.channels {
			break
		}
	}
	return e
}

// append adds an entry for the next channels and pages.
func (e *Entry) append(next *Entry) {
	for _, round := range next.Rounds {
		round.FirstPage += e.Pages
		e.Rounds = append(e.Rounds, round)
	}
	e.layouts = append(e.layouts, next.layouts...)
	e.Pages += next.Pages
	e.sendings += next.sendings
	e.yields = e.yields || next.yields
}
