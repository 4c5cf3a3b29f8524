package plan

import (
	"fmt"
	"strings"

	"github.com/subchan/subchan/core/internal/contest"
	"github.com/subchan/subchan/core/sizing"
)

// A Round is the outcome of the contest for one channel.
type Round struct {
	// Strategy is the winner's label.
	Strategy string `json:"strategy"`

	// Pages counts the channel's pages, which lie from FirstPage to LastPage.
	Pages     int64 `json:"pages"`
	FirstPage int64 `json:"first_page"`
	LastPage  int64 `json:"last_page"`

	// FirstWindow is the window of FirstPage, less the wait for the channel's start.
	FirstWindow int64 `json:"first_window"`

	// Degree is the number of children of the tree's root.
	Degree int64 `json:"degree"`
	Depth  int   `json:"depth"`

	// Proven says, where the most pages were asked for, that nothing in the winner's
	// family holds more on this channel. Where a list of windows does not all fit, it says
	// that no schedule at all does. For any other question it follows the plan's Proof.
	Proven bool `json:"proven"`

	Candidates []Candidate `json:"candidates"`
}

// A Candidate is one strategy's answer, as judged by the evaluator.
type Candidate struct {
	Strategy string `json:"strategy"`
	Pages    int64  `json:"pages"`
	Proven   bool   `json:"proven"`
	Note     string `json:"note,omitempty"`

	// Claimed says that a foreign strategy calls its answer proven, and that no
	// other answer to the same request is better.
	Claimed bool `json:"claimed,omitempty"`

	// Declined says why the strategy gave no layout, and Error how it failed.
	Declined string `json:"declined,omitempty"`
	Error    string `json:"error,omitempty"`

	// Refused says that the strategy did give a layout, and that Declined is why the
	// planner could not use it: it was too deep, for example.
	Refused bool `json:"refused,omitempty"`
}

// An Entry is one way to fill all the channels.
type Entry struct {
	// Whole marks one strategy's proposal for all channels at once. In other
	// entries, Strategies competed for each channel in turn.
	Strategies []string `json:"strategies"`
	Whole      bool     `json:"whole"`

	// Runs, if it is not empty, divides channels that have strategies of their own into runs of
	// so many. Each run had a contest of its own.
	Runs []int `json:"runs,omitempty"`

	Pages  int64 `json:"pages"`
	Winner bool  `json:"winner"`

	// A whole proposal has these as a Candidate does. Another entry has Declined if it was given up.
	Note     string `json:"note,omitempty"`
	Declined string `json:"declined,omitempty"`
	Error    string `json:"error,omitempty"`
	Refused  bool   `json:"refused,omitempty"`
}

// A Reference is what the planner's reference strategy alone makes of the goal.
type Reference struct {
	Strategy       string  `json:"strategy"`
	Channels       int     `json:"channels"`
	FirstWindow    int64   `json:"first_window"`
	Pages          int64   `json:"pages"`
	MaxWaitSeconds float64 `json:"max_wait_seconds,omitempty"`

	// Bandwidth is given where the least was asked for.
	Bandwidth int64 `json:"bandwidth_bps,omitempty"`
}

// record adds the account of the contest, and keeps of its proofs those that bear on
// the question.
func (p *Plan) record(a *sizing.Answer) {
	o := contest.RecordOf(a.Outcome)
	repacked, isPartial := contest.RecordOf(a.Source) != o, a.Miss == sizing.PagesLeftOut
	for i := range p.Channels {
		ch := &p.Channels[i]
		if repacked || o.Best().Rounds[i].Together {
			ch.Candidates = []Candidate{{Strategy: ch.Strategy, Pages: ch.Pages, Proven: ch.Proven && !repacked}}
		}
		switch {
		case isPartial:
			ch.Proven = p.Proof == sizing.Proven
		case a.Unknown != sizing.MostPages:
			ch.Proven = p.Proof.Holds()
		}
	}
	if len(o.Entries) > 1 && o.IsComplete() {
		for i, e := range o.Entries {
			p.Entries = append(p.Entries, entry(e, i == o.Winner))
		}
	}
	if (o.Winner > 0 || repacked) && o.IsComplete() {
		p.Rounds = rounds(o.Entries[0])
	}
	if !a.Problem.Windows.IsFinite() && p.SpareChannels > 0 && a.Miss == sizing.Met {
		clauses := []string{fmt.Sprint("No strategy gave a layout for channel ", len(p.Channels)+1)}
		for _, last := range o.Last() {
			if last.Declined != "" {
				clauses = append(clauses, last.Strategy+": "+last.Declined)
			}
		}
		p.Missed = []sizing.Setting{sizing.Channels}
		p.Shortfall = strings.Join(clauses, "; ") + "."
	}
}

func entry(e *contest.Entry, wins bool) Entry {
	entry := Entry{Strategies: e.Team, Whole: e.Whole, Runs: e.Runs, Pages: e.Pages, Winner: wins}
	if e.GivenUp {
		entry.Declined = fmt.Sprintf("channel by channel, it could no longer win after channel %d", len(e.Rounds))
	}
	if e.Whole {
		c := e.Candidates[0]
		entry.Note = c.Note
		entry.Declined = c.Declined
		entry.Error = c.Error
		entry.Refused = c.Refused
	}
	return entry
}

func rounds(e *contest.Entry) (rounds []Round) {
	for _, r := range e.Rounds {
		round := Round{Strategy: r.Winner.Strategy, Proven: r.Winner.Proven}
		if !r.Together {
			round = Round{
				Strategy: r.Winner.Strategy, Proven: r.Winner.Proven, Candidates: candidates(r.Candidates),
				Pages: r.Winner.Pages, FirstPage: r.FirstPage, LastPage: r.FirstPage + r.Winner.Pages - 1,
				FirstWindow: r.FirstWindow, Degree: r.Degree, Depth: r.Depth,
			}
		}
		rounds = append(rounds, round)
	}
	return rounds
}

func candidates(verdicts []contest.Verdict) (candidates []Candidate) {
	for _, v := range verdicts {
		candidates = append(candidates, Candidate(v))
	}
	return candidates
}
