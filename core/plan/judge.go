package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/window"
)

// Evaluate judges the plan by its trees, and sets its figures and its channels'
// to what it finds. A plan that fails gives a report with faults; an error means
// that it cannot be judged. A plan built by hand needs only its trees and windows.
func (p *Plan) Evaluate() (*evaluate.Report, error) {
	p.Format, p.Policy = cmp.Or(p.Format, Format), cmp.Or(p.Policy, policy.FixedDelay)
	if err := p.validate(); err != nil {
		return nil, err
	}
	windows, err := p.Windows()
	if err != nil {
		return nil, err
	}
	receiver := evaluate.Receiver{Unsynchronized: p.Unsynchronized, Tuners: p.Tuners}
	for _, c := range p.Channels {
		if c.Listen != nil {
			receiver.Listen = append(receiver.Listen, *c.Listen)
		}
	}
	report, err := evaluate.Layouts(p.Trees(), windows, receiver)
	if err != nil {
		return nil, err
	}
	if windows.IsFinite() {
		report.Require(windows.Len())
	}
	for i, found := range report.Channels {
		c := &p.Channels[i]
		c.Pages, c.FirstPage, c.LastPage = found.Pages, found.First, found.Last
		c.Degree, c.Depth = c.Tree.Degree(), found.Depth
		if 1 <= found.First && found.First <= windows.Len() {
			c.FirstWindow = windows.At(found.First) - found.Listen.Start
		}
		if p.Tuners > 0 && c.Listen == nil {
			c.Listen = &found.Listen
		}
	}
	p.Figures = p.figures(windows, report)
	return report, nil
}

// validate checks the fields that Windows does not.
func (p *Plan) validate() error {
	switch n := len(p.Channels); {
	case !slices.Contains(policy.All(), p.Policy):
		return fmt.Errorf("unknown policy %.40q; it must be %s or %s", p.Policy, policy.FixedDelay, policy.FixedStart)
	case p.Policy == policy.FixedStart && p.Unsynchronized:
		return errors.New("the fixed-start policy needs synchronized channels")
	case p.Policy == policy.FixedStart && len(p.Video.Parts) > 0:
		return errors.New("the fixed-start policy needs a constant bitrate")
	case n == 0:
		return errors.New("the plan has no channels")
	case p.SpareChannels < 0 || p.SpareChannels > MaxChannels-n:
		return fmt.Errorf("the plan has %d channels and %d spare; the limit is %d in all", n, p.SpareChannels, MaxChannels)
	case p.Tuners < 0:
		return errors.New("tuners cannot be negative")
	case p.VideoPages < 0 || p.VideoPages > MaxPages:
		return fmt.Errorf("video_pages is %d; it must be from 0 to %d", p.VideoPages, int64(MaxPages))
	}
	return p.Video.Validate()
}

func (p *Plan) figures(windows window.Sequence, report *evaluate.Report) Figures {
	channels := len(p.Channels) + p.SpareChannels
	f := Figures{
		Pages:      report.Pages,
		PageBound:  windows.PageBound(channels),
		Waste:      math.Round(report.Waste*1e9) / 1e9, // the last digits differ between processors
		NeedsClock: report.NeedsClock || p.Policy == policy.FixedStart,
	}
	if f.Pages == 0 || p.Video.Length() == 0 && p.Video.Slot() == nil {
		return f
	}
	// A slot is length/per seconds. Dividing last keeps round waits round.
	length, per := p.Video.Length().Seconds(), float64(f.Pages)
	if slot := p.Video.Slot(); slot != nil {
		length, _ = slot.Num().Float64()
		per, _ = slot.Denom().Float64()
	} else if windows.IsFinite() {
		per = float64(windows.Len())
	}
	longest, mean := p.Policy.Wait(p.FirstWindow)
	f.SlotSeconds, f.MaxWaitSeconds, f.MeanWaitSeconds = length/per, longest*length/per, mean*length/per
	if p.Video.Slot() != nil || len(p.Listed) > 0 {
		f.BoundWaitSeconds = float64(leastFirstWindow(windows.Take(f.Pages), channels)) * length / per
	} else {
		f.BoundWaitSeconds = longest * length / float64(window.Harmonic(p.FirstWindow).PageBound(channels))
	}
	return f
}

// leastFirstWindow returns the least first window at which the page bound allows
// all of a finite sequence on the given channels.
func leastFirstWindow(windows window.Sequence, channels int) int64 {
	m := firstWindowFor(windows, float64(channels)*(1+1e-12))
	for windows.WithFirst(m).PageBound(channels) < windows.Len() {
		m++
	}
	return m
}

// firstWindowFor returns the least first window at which a finite sequence has
// about the given density or less, and at most window.Max.
func firstWindowFor(windows window.Sequence, density float64) int64 {
	most := int(min(float64(windows.Len())/density, window.Max-1, math.MaxInt)) // m ≥ n/density always does
	return 1 + int64(sort.Search(most, func(i int) bool { return windows.WithFirst(int64(i)+1).Density() <= density }))
}
