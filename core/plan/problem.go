package plan

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/window"
)

// A problem is a goal made definite. At most one of FirstWindow and Channels is
// 0, and that one is to be made as small as it can be.
type problem struct {
	Goal

	// windows has the right shape and length, whatever its first window.
	windows window.Sequence
	notes   []string
}

func (g Goal) resolve() (problem, error) {
	g.Policy = cmp.Or(g.Policy, policy.FixedDelay)
	p := problem{Goal: g}
	for _, step := range []func() error{g.checkRanges, g.checkConflicts, p.cutPages, p.settleUnknown, p.checkSize} {
		if err := step(); err != nil {
			return problem{}, err
		}
	}
	return p, nil
}

// isVideo reports whether the plan must hold a fixed number of pages to be of use.
func (p *problem) isVideo() bool { return p.windows.IsFinite() && len(p.Windows) == 0 }

func (g Goal) checkRanges() error {
	switch {
	case g.FirstWindow < 0:
		return badGoal("%s must be at least 1", firstWindow)
	case g.Channels < 0:
		return badGoal("%s must be at least 1", channelCount)
	case g.Tuners < 0:
		return badGoal("%s must be at least 1", tuners)
	case g.MaxWait < 0 || g.MaxWait > media.MaxDuration:
		return badGoal("%s must be from 0 to %v", maxWait, media.MaxDuration)
	case !slices.Contains(policy.All(), g.Policy):
		return badGoal("%s must be %s or %s", startPolicy, policy.FixedDelay, policy.FixedStart)
	}
	if err := g.Video.Validate(); err != nil {
		return badGoal("%v", err)
	}
	return nil
}

func (g Goal) checkConflicts() error {
	v, listed, varies := g.Video, len(g.Windows) > 0, len(g.Video.Parts) > 0
	switch {
	case g.Policy == policy.FixedStart && g.Unsynchronized:
		return badGoal("%s is false, but %s fixed-start begins every viewer on a slot boundary that all channels share; "+
			"synchronize them, or use fixed-delay", synchronized, startPolicy)
	case g.Policy == policy.FixedStart && varies:
		return badGoal("%s fixed-start plays a page while it arrives, but a segment of %s plays only once it is whole; "+
			"use fixed-delay", startPolicy, playlist)
	case listed && g.FirstWindow > 0:
		return badGoal("%s and %s both give the first window; keep one", windowList, firstWindow)
	case listed && varies:
		return badGoal("%s and %s both give the windows; keep one", windowList, playlist)
	case listed && g.MaxWait > 0:
		return badGoal("%s and %s both settle the wait; keep one", windowList, maxWait)
	case listed && v.Duration > 0 && v.Slot() != nil:
		return badGoal("%s and %s, cut into pages of a given length, both give the page count; keep one", windowList, duration)
	case varies && v.Duration > 0:
		return badGoal("%s and %s both give the video's length; keep one", duration, playlist)
	case v.PageDuration > 0 && v.PageSize > 0 && v.ChannelRate > 0:
		return badGoal("%s is also given by %s and %s; keep two of the three", pageDuration, pageSize, channelRate)
	case v.PageSize > 0 && v.Slot() == nil:
		return badGoal("%s needs %s, to tell how long a page takes", pageSize, channelRate)
	case varies && (v.Slot() == nil || v.PageBytes() == 0):
		return badGoal("%s needs %s and %s, to cut it into pages", playlist, channelRate, pageSize)
	case g.MaxWait > 0 && v.Length() == 0:
		return badGoal("%s needs the video's length; give %s or %s", maxWait, duration, playlist)
	case g.MaxWait > 0 && g.FirstWindow > 0 && v.Slot() != nil:
		return badGoal("%s and %s both settle the wait when a page's length is given; keep one", maxWait, firstWindow)
	}
	return nil
}

// cutPages works out the windows' shape, and their number if the goal fixes it.
func (p *problem) cutPages() (err error) {
	p.windows = window.Harmonic(1)
	switch v := p.Video; {
	case len(p.Windows) > 0:
		if p.windows, err = window.List(p.Windows...); err != nil {
			return badGoal("%s: %v", windowList, err)
		}
		p.FirstWindow = p.windows.First()
	case len(v.Parts) > 0:
		if p.windows, err = v.Windows(); err != nil {
			return badGoal("%s: %v", playlist, err)
		}
	case v.Pages() > 0:
		p.windows = p.windows.Take(v.Pages())
	case p.MaxWait > 0:
		if p.FirstWindow == 0 {
			p.FirstWindow = DefaultFirstWindow
			p.notes = append(p.notes, fmt.Sprintf("No first window was given, so it is %d.", p.FirstWindow))
		}
		if p.Channels == 0 {
			p.windows = p.windows.Take(p.pagesForWait())
		}
	}
	return nil
}

// pagesForWait returns the fewest pages that bring m slots down to the longest
// wait. It saturates just above MaxPages.
func (p *problem) pagesForWait() int64 {
	n := big.NewInt(p.FirstWindow)
	n.Mul(n, big.NewInt(int64(p.Video.Duration)))
	n.Add(n, big.NewInt(int64(p.MaxWait)-1))
	if n.Quo(n, big.NewInt(int64(p.MaxWait))); !n.IsInt64() {
		return MaxPages + 1
	}
	return min(n.Int64(), MaxPages+1)
}

// settleUnknown leaves at most one of FirstWindow and Channels unknown.
func (p *problem) settleUnknown() error {
	switch {
	case p.FirstWindow == 0 && !p.isVideo():
		return badGoal("nothing settles the pages; give %s or %s, or give %s with %s or %s",
			firstWindow, windowList, duration, pageDuration, maxWait)
	case p.Channels > 0:
	case p.FirstWindow == 0 && p.MaxWait > 0:
		slots, _ := p.Video.Slots(p.MaxWait)
		p.FirstWindow = max(1, min(slots, window.Max))
	case p.FirstWindow == 0 || !p.isVideo():
		p.Channels = 1
	}
	return nil
}

func (p *problem) checkSize() error {
	if p.windows.IsFinite() {
		switch {
		case p.windows.Len() > MaxPages && p.Video.Slot() != nil:
			return badGoal("%s makes more than the limit of %d pages; use longer pages", duration, int64(MaxPages))
		case p.windows.Len() > MaxPages:
			return badGoal("%s needs more than the limit of %d pages; allow a longer wait, or lower %s", maxWait, int64(MaxPages), firstWindow)
		case p.FirstWindow > window.Max:
			return badGoal("%s is too large; the largest that fits is %d", firstWindow, int64(window.Max))
		case p.Channels > MaxChannels:
			return badGoal("%s is too large; the largest that fits is %d", channelCount, MaxChannels)
		}
		return nil
	}
	over := func(m int64, channels int) bool {
		return m > MaxPages || window.Harmonic(m).PageBound(channels) > MaxPages
	}
	if !over(p.FirstWindow, min(p.Channels, MaxChannels)) {
		return nil
	}
	const tooMany = "%s %d allows more than the limit of %d pages; the largest that fits is %d"
	if over(p.FirstWindow, 1) {
		lo, hi := int64(1), int64(MaxPages)
		for lo+1 < hi {
			if mid := (lo + hi) / 2; over(mid, 1) {
				hi = mid
			} else {
				lo = mid
			}
		}
		return badGoal(tooMany+", on one channel", firstWindow, p.FirstWindow, int64(MaxPages), lo)
	}
	largest := sort.Search(MaxChannels, func(c int) bool { return over(p.FirstWindow, c+1) })
	return badGoal(tooMany+", at %s %d", channelCount, p.Channels, int64(MaxPages), largest, firstWindow, p.FirstWindow)
}
