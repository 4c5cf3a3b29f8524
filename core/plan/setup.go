package plan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/window"
)

// Setup returns what the plan carries, on what and for whom, whatever its format. A service has
// none, since each of its items has its own.
func (p *Plan) Setup() (sizing.Setup, error) {
	if err := p.checkContent(); err != nil {
		return sizing.Setup{}, err
	}
	spec, firstWindows, err := p.spec()
	if err != nil {
		return sizing.Setup{}, err
	}
	q := p.terms()
	q.Link.Channels = len(p.Channels) + p.SpareChannels
	q.Link.Bandwidth = p.Bandwidth
	return sizing.Restore(q, spec, firstWindows, p.Missed)
}

// spec returns what the plan carries and in what pages, and each item's first window.
func (p *Plan) spec() (spec content.Spec, firstWindows []int64, err error) {
	v := p.Video
	spec = content.Spec{
		Listed: p.Listed, KeepOrder: p.KeepOrder && len(p.Listed) > 0, Pages: p.VideoPages,
		PageSize: v.PageSize, PageDuration: v.PageDuration, ChannelRate: v.ChannelRate, Transport: p.Transport, CoarseBuffers: p.CoarseBuffers,
		Items: make([]media.Item, len(p.Items)), Lookahead: make([]int64, len(p.Items)),
	}
	firstWindows = make([]int64, len(p.Items))
	for i := range p.Items {
		it := &p.Items[i]
		spec.Items[i] = it.Item
		spec.Lookahead[i] = it.Lookahead
		firstWindows[i] = it.FirstWindow
		if p.Whole {
			spec.Places = append(spec.Places, content.Place{Page: it.Page, Offset: it.PageOffset, Copies: it.PageCopies, Step: it.PageStep})
		}
	}
	if !spec.LooksAhead() {
		spec.Lookahead = nil
	}
	if len(p.Items) == 0 {
		spec.Items = []media.Item{{Duration: v.Duration, Parts: v.Parts}}
		firstWindows = []int64{p.FirstWindow}
	}
	needsBytes := !spec.IsHarmonic() && len(p.Listed) == 0
	needsSlots := needsBytes || spec.LooksAhead() || spec.Items[0].Preload > 0
	if needsSlots && v.Slot() == nil || needsBytes && v.PageBytes() == 0 {
		return spec, nil, errors.New("the size or the duration of a page is not known")
	}
	spec.PageMap, err = p.pageMap(spec)
	return spec, firstWindows, err
}

// checkContent checks the fields that say what is carried.
func (p *Plan) checkContent() error {
	inRange := func(name string, m int64) error {
		if m < 1 || m > window.Max {
			return fmt.Errorf("%s is %d; it must be from 1 to %d", name, m, int64(window.Max))
		}
		return nil
	}
	if p.Service {
		return errors.New("this is a service, whose items each have a plan of their own")
	}
	for i := range p.Items {
		it := &p.Items[i]
		err := it.ValidateListed()
		if len(p.Items) == 1 && p.Transport == "" { // a title alone may have no bitrate
			err = it.Validate()
		}
		if err == nil && !it.HasPeriod() && (it.Preload == 0 || it.FirstWindow != 0) {
			err = inRange("first_window", it.FirstWindow)
		}
		if err == nil && !p.Whole && (it.Page != 0 || it.PageOffset != 0 || it.PageCopies != 0 || it.PageStep != 0) {
			err = errors.New("it has a place in a page, but the plan does not say whole")
		}
		if err != nil {
			return fmt.Errorf("item %d: %w", i+1, err)
		}
	}
	switch listed := len(p.Listed) > 0; {
	case len(p.Items) > 0 && (listed || p.Video.Length() > 0 || len(p.Video.Parts) > 0):
		return errors.New("items and the video or its windows both say what is carried; keep one")
	case len(p.Items) > 0:
		return nil
	case p.Transport != "":
		return errors.New("a transport needs items")
	case listed && len(p.Video.Parts) > 0:
		return errors.New("windows and the video's parts both give the windows; keep one")
	case listed && !p.KeepOrder && p.Listed[0] != p.FirstWindow && p.FirstWindow > 0:
		return fmt.Errorf("first_window is %d but windows begins with %d", p.FirstWindow, p.Listed[0])
	}
	return inRange("first_window", p.FirstWindow)
}

// validate checks the fields that Setup does not.
func (p *Plan) validate() error {
	switch n := len(p.Channels); {
	case !slices.Contains(policy.All(), p.Policy):
		return fmt.Errorf("unknown policy %.40q; it must be %s or %s", p.Policy, policy.FixedDelay, policy.FixedStart)
	case p.Format > Format4:
		return fmt.Errorf("format is %d, and this version of subchan reads up to format %d", p.Format, Format4)
	case !p.Proof.Holds() && p.Proof != sizing.Claimed && p.Proof != "":
		return fmt.Errorf("unknown proof %.40q", p.Proof)
	case p.Policy == policy.FixedStart && p.Unsynchronized:
		return errors.New("the fixed-start policy needs synchronized channels")
	case p.Tuners < 0 || p.ReceiverBandwidth < 0 || p.LeaveTime < 0:
		return errors.New("tuners cannot be negative, nor a receiver's bandwidth or leave time")
	case p.Service:
		return p.validateService()
	case p.Policy == policy.FixedStart && !p.AllowsFixedStart():
		return errors.New("the fixed-start policy needs a constant bitrate, on channels of that rate")
	case n == 0:
		return errors.New("the plan has no channels")
	case p.SpareChannels < 0 || p.SpareChannels > MaxChannels-n:
		return fmt.Errorf("the plan has %d channels and %d spare; the limit is %d in all", n, p.SpareChannels, MaxChannels)
	case p.VideoPages < 0 || p.VideoPages > MaxPages:
		return fmt.Errorf("video_pages is %d; it must be from 0 to %d", p.VideoPages, int64(MaxPages))
	case p.ReceiverStorage.Bytes < 0 || p.ReceiverStorage.Share < 0 || p.ReceiverStorage.Bytes > 0 && p.Video.PageBytes() == 0:
		return errors.New("receiver_storage cannot be negative, and in bytes it needs pages of a known size")
	case len(p.Items) > media.MaxItems:
		return fmt.Errorf("the plan has %d items; the limit is %d", len(p.Items), media.MaxItems)
	}
	return p.Video.Validate()
}

// AllowsFixedStart reports whether every page can play while it arrives.
func (p *Plan) AllowsFixedStart() bool {
	if len(p.Items) == 0 {
		return len(p.Video.Parts) == 0
	}
	s, err := p.Setup()
	return err == nil && s.IsHarmonic() && p.Items[0].Preload == 0
}

// PageBytes returns the size of a page, or 0 if the plan does not tell. It has a fraction
// where a video is cut into as many pages as fit.
func (p *Plan) PageBytes() float64 {
	return cmp.Or(float64(p.Video.PageBytes()), float64(p.Video.ChannelRate)/8*p.SlotSeconds)
}

// Paging returns the plan's pages, with the way back from each to its item.
func (p *Plan) Paging() (*content.Paging, error) {
	s, err := p.Setup()
	if err != nil {
		return nil, err
	}
	return s.Paging()
}

// Windows returns the windows of the plan's pages, in ascending order. That is the
// order of the pages unless KeepOrder is set.
func (p *Plan) Windows() (window.Sequence, error) {
	paging, err := p.Paging()
	if err != nil {
		return window.Sequence{}, err
	}
	return paging.Windows, nil
}
