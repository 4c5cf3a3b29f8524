package contest

import (
	"context"
	"fmt"
	"slices"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/tuning"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// An Entry is one way to fill the channels.
type Entry struct {
	Team []string // the contenders' labels

	// Whole says that the team's one contender gave all the layouts at once.
	Whole bool

	// Runs holds the length of each run of channels, if those were contested one after another.
	Runs []int

	// GivenUp says that a chain ended early, since the page bound left it no way to win.
	GivenUp bool

	Pages  int64
	Rounds []Round // one for each channel that is used

	// Candidates holds all that went into the entry, those of a round with no winner too.
	Candidates []Candidate

	layouts  []layout.Tree // each counts its pages from its round's first
	yields   bool          // some layout is from a contender that yields
	sendings int64         // towards evaluate.MaxSendings
}

// A Round is the contest for one channel.
type Round struct {
	// Together says that the winner filled several channels at once. The round then has no
	// other figure but FirstPage, which is the first of them all.
	Together bool

	Winner     Verdict
	Candidates []Verdict

	// FirstPage is the channel's first, and FirstWindow that page's window, less the wait
	// for a tuner.
	FirstPage, FirstWindow int64

	Degree int64
	Depth  int
}

func (e *Entry) beats(other *Entry) bool {
	switch {
	case e.Pages != other.Pages:
		return e.Pages > other.Pages
	case len(e.Rounds) != len(other.Rounds):
		return len(e.Rounds) < len(other.Rounds)
	}
	return other.yields && !e.yields
}

// trees returns the layouts, with the pages numbered throughout.
func (e *Entry) trees() []layout.Tree {
	trees := slices.Clone(e.layouts)
	for i, round := range e.Rounds {
		if round.FirstPage > 1 {
			trees[i] = trees[i].Shift(round.FirstPage - 1)
		}
	}
	return trees
}

// chain fills the channels in turn, each with the team's best layout unless it has
// contenders of its own. It ends early if the pages run out or nobody gives a layout.
func (o *Record) chain(ctx context.Context, team []Contender, perChannel map[int][]Contender) *Entry {
	return o.chainWhile(ctx, team, perChannel, func(*Entry) bool { return true })
}

// chainWhile is chain, but also ends once the entry so far is no longer worth going on with.
func (o *Record) chainWhile(ctx context.Context, team []Contender, perChannel map[int][]Contender, worthwhile func(*Entry) bool) *Entry {
	var (
		p      = o.problem
		e      = &Entry{Team: Labels(team)}
		tuners = tuning.Chain{Tuners: p.Tuners, Handover: p.Handover, Pause: p.Pause}
	)
	for channel := 1; channel <= p.Channels && e.Pages < p.Windows.Len() && worthwhile(e) && !cancelled(ctx); channel++ {
		rest := p.Windows.Drop(e.Pages)
		if p.LongestLead > 0 {
			tuners.WaitUntil(rest.First() - p.LongestLead)
		}
		rest = rest.WithFirst(rest.First() - tuners.Start())
		if rest.First() < 1 {
			break
		}
		if progress := o.contest.Progress; progress != nil {
			progress(fmt.Sprintf("first window %d, channel %d", p.Windows.First(), len(o.before.Rounds)+channel))
		}
		rivals, pinned := perChannel[channel]
		if !pinned {
			rivals = team
		}
		ask := func(c Contender) Candidate {
			if c.AtOnce && p.Channels > 1 && !pinned {
				return c.none("it lays out all its channels at once")
			}
			return o.admit(o.asked.get(ctx, c, o.before.Pages+e.Pages, o.request(rest, 1)), o.before.sendings+e.sendings)
		}
		candidates := together(rivals, ask)
		best := pick(candidates)
		o.refute(candidates, best, ask)
		e.Candidates = append(e.Candidates, candidates...)
		if best.Pages == 0 {
			break
		}
		e.add(best, candidates, rest.First())
		tuners.Take(best.longestGap)
	}
	return e
}

// add appends a round to a chain.
func (e *Entry) add(best Candidate, all []Candidate, firstWindow int64) {
	round := Round{Winner: best.Verdict, FirstPage: e.Pages + 1, FirstWindow: firstWindow, Degree: best.degree, Depth: best.depth}
	for _, c := range all {
		round.Candidates = append(round.Candidates, c.Verdict)
	}
	e.Rounds = append(e.Rounds, round)
	e.layouts = append(e.layouts, best.trees...)
	e.Pages += best.Pages
	e.sendings += best.sendings
	e.yields = e.yields || best.from.Yields
}

// whole asks one contender for all the channels at once, unless some have others of their own.
func (o *Record) whole(ctx context.Context, c Contender, perChannel map[int][]Contender) *Entry {
	var a Candidate
	switch p := o.problem; {
	case !allowsEverywhere(perChannel, c):
		a = c.none("some channels have strategies of their own")
	case limitsTuners(p):
		a = c.none("the receiver cannot take all channels at once")
	default:
		a = o.admit(o.asked.get(ctx, c, o.before.Pages, o.request(p.Windows, p.Channels)), o.before.sendings)
	}
	if reference := o.contest.Reference; a.Claimed && len(reference) > 0 {
		a.Claimed = a.Pages >= o.chain(ctx, reference, nil).Pages
	}
	return &Entry{
		Team: []string{c.Label}, Whole: true, Pages: a.Pages, Candidates: []Candidate{a},
		Rounds:  slices.Repeat([]Round{{Together: true, Winner: a.Verdict, FirstPage: 1}}, a.channels),
		layouts: a.trees, yields: c.Yields, sendings: a.sendings,
	}
}

func (o *Record) request(windows window.Sequence, channels int) strategy.Request {
	return strategy.Request{
		Windows: capped(windows, o.problem.LongestGap), Channels: channels,
		Policy: o.contest.Policy, Unsynchronized: o.contest.Unsynchronized, Effort: o.problem.Effort,
	}
}

// capped returns finite windows with none longer than so many slots, unless that is 0.
func capped(windows window.Sequence, longest int64) window.Sequence {
	if longest == 0 {
		return windows
	}
	longest = max(1, longest)
	within := windows.Below(longest)
	if within == windows.Len() {
		return windows
	}
	runs := slices.Collect(windows.Take(within).Runs())
	windows, _ = window.FromRuns(append(runs, window.Run{Window: longest, Pages: windows.Len() - within})...) // which has no more runs than before
	return windows
}

// admit returns a candidate, or a refusal in its place if its trees are of a kind that is
// not wanted, or cannot join layouts that already take so many sendings to judge.
func (o *Record) admit(a Candidate, sendings int64) Candidate {
	var why string
	tooLong := sendings+a.sendings > evaluate.MaxSendings
	limit := o.contest.MaxDepth
	limited := limit > 0 && (!a.repeats || !a.from.Named)
	switch {
	case limited && a.repeats && !o.contest.Repeats:
		why, tooLong = "it gives some page several leaves, which a limit on depth rules out", false
	case limited && a.depth > limit:
		why, tooLong = fmt.Sprintf("its tree has %d levels, and the limit is %d", a.depth, limit), false
	case o.problem.Regular && a.sendings > 0:
		why, tooLong = "some of its pages keep no fixed period, which these items need", false
	case tooLong:
		why = fmt.Sprintf("with the channels before it, its repeated pages take more than %d transmissions to come round, "+
			"which is the limit", evaluate.MaxSendings)
	default:
		return a
	}
	refused := Candidate{Verdict: Verdict{Strategy: a.Strategy, Declined: why, Refused: true}, from: a.from, work: a.work}
	if tooLong && a.from.Foreign { // the protocol states that limit
		refused.Verdict = Verdict{Strategy: a.Strategy, Error: why}
	}
	return refused
}

// pick returns the candidate with the most pages, then one that does not yield, then the
// shallowest, then the first.
func pick(candidates []Candidate) (best Candidate) {
	for _, a := range candidates {
		switch {
		case a.Pages != best.Pages:
			if a.Pages > best.Pages {
				best = a
			}
		case a.from.Yields != best.from.Yields:
			if best.from.Yields {
				best = a
			}
		case a.depth < best.depth:
			best = a
		}
	}
	return best
}

// refute drops each claim of proof that the best candidate beats, or the reference's does.
func (o *Record) refute(candidates []Candidate, best Candidate, ask func(Contender) Candidate) {
	reference := o.contest.Reference
	for i, a := range candidates {
		if a.Claimed && (a.Pages < best.Pages || len(reference) > 0 && a.Pages < ask(reference[0]).Pages) {
			candidates[i].Claimed = false
		}
	}
}
