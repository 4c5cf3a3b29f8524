package sizing

import (
	"context"
	"slices"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// A Contest finds layouts for windows.
type Contest interface {
	// Hold lays out as many pages as it can, from page 1 on, in valid trees.
	Hold(ctx context.Context, p Problem) Outcome

	// Rivals returns contests among fewer strategies, which can fit a problem although
	// this one misses a slightly easier one.
	Rivals(p Problem) []Contest
}

// A Problem is all that a contest is told.
type Problem struct {
	Windows window.Sequence

	// Tuners is 0 if a receiver takes any number of channels at once. Handover is the
	// slots that it loses whenever it turns to one.
	Channels, Tuners int
	Handover         int64

	// Pause is the slots that a tuner rests between two channels.
	Pause int64

	// LongestGap, if it is not 0, is the most slots between two transmissions of any page,
	// however much later it is due.
	LongestGap int64

	// LongestLead, if it is not 0, is the most slots before a channel's first page is due that a
	// tuner turns to it from another.
	LongestLead int64

	// Subchannels, if it is not 0, is how many each channel must have. Each of them must send
	// consecutive pages in turn.
	Subchannels int64

	Effort strategy.Effort

	// InTurn fills the channels only one after another, and so uses no more than it needs.
	InTurn bool

	// Regular asks for layouts in which each page has one leaf, and so a fixed period.
	Regular bool

	// LastResort says that no other windows will do, so nothing should go untried.
	LastResort bool

	// Probe says that the problem is one step of a search, so that the contest may end as
	// soon as it is plain about how many pages fit.
	Probe bool
}

// An Outcome is the best that a contest found.
type Outcome struct {
	Trees []layout.Tree
	Pages int64

	// Proof says how sure it is that no more pages fit.
	Proof Proof

	// Work is what the contest cost, as in strategy.Proposal. Uncounted says that some
	// strategy did not tell, so that it may have been far more.
	Work      float64
	Uncounted bool

	// Record is the contest's own account.
	Record any
}

// A Proof says how sure it is that an answer is the best. The zero value is none.
type Proof string

const (
	// Claimed is ProvenInFamily, but on the word of a strategy that is not trusted.
	Claimed Proof = "claimed"

	// ProvenInFamily says that no layouts in the families of the strategies that took
	// part do better with the same pages.
	ProvenInFamily Proof = "in-family"

	// Proven says that no schedule of any kind does better with the same pages.
	Proven Proof = "any-schedule"
)

func (p Proof) strength() int {
	return slices.Index([]Proof{Claimed, ProvenInFamily, Proven}, p)
}

// Holds reports whether the proof is more than a claim.
func (p Proof) Holds() bool { return p.strength() > Claimed.strength() }

func weaker(a, b Proof) Proof {
	if a.strength() < b.strength() {
		return a
	}
	return b
}
