package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/window"
)

// Setup returns what the plan carries, on what and for whom, whatever its format.
func (p *Plan) Setup() (sizing.Setup, error) {
	if err := p.checkContent(); err != nil {
		return sizing.Setup{}, err
	}
	v := p.Video
	s := sizing.Setup{Channels: len(p.Channels) + p.SpareChannels, Tuners: p.Tuners, ReceiverBandwidth: p.ReceiverBandwidth}
	spec := content.Spec{
		Listed: p.Listed, KeepOrder: p.KeepOrder && len(p.Listed) > 0, Pages: p.VideoPages, PageSize: v.PageSize, PageDuration: v.PageDuration,
		ChannelRate: v.ChannelRate, Transport: p.Transport, Loss: p.Loss, Limited: p.Tuners > 0 || p.ReceiverBandwidth > 0, Spare: p.Spare,
		Outage: p.Outage, LeaveTime: p.LeaveTime, Receiver: p.ReceiverKind, Whole: p.Whole,
	}
	for _, it := range p.Items {
		spec.Items, s.FirstWindows = append(spec.Items, it.Item), append(s.FirstWindows, it.FirstWindow)
		if spec.Lookahead = append(spec.Lookahead, it.Lookahead); p.Whole {
			spec.Places = append(spec.Places, content.Place{Page: it.Page, Offset: it.PageOffset})
		}
	}
	if len(p.Items) == 0 {
		spec.Items, s.FirstWindows = []media.Item{{Duration: v.Duration, Parts: v.Parts}}, []int64{p.FirstWindow}
	}
	if len(p.Items) > 0 && v.Slot() == nil && (spec.LooksAhead() || p.Items[0].Preload > 0) ||
		!spec.IsHarmonic() && len(p.Listed) == 0 && (v.Slot() == nil || v.PageBytes() == 0) {
		return s, errors.New("the size or the duration of a page is not known")
	}
	var err error
	if p.Transport == content.FLUTE && v.PageDuration == 0 {
		if spec.PageMap, err = p.pageMap(spec); err != nil {
			return s, err
		}
	}
	if s.Content, err = content.Cut(spec); err != nil {
		return s, err
	}
	if s.Rate() > 0 {
		s.Bandwidth = max(p.Bandwidth, int64(math.Ceil(float64(s.Channels)*s.Rate())))
	}
	if p.ReceiverBandwidth > 0 {
		fitting := s.TunersFor(p.ReceiverBandwidth)
		if s.Rate() == 0 || fitting == 0 {
			return s, fmt.Errorf("a receiver of %s needs channels of a known rate, and no more than its own", sizing.Rate(p.ReceiverBandwidth))
		}
		if s.Tuners == 0 || fitting < s.Tuners {
			s.Tuners = fitting
		}
	}
	return s, nil
}

// checkContent checks the fields that say what is carried.
func (p *Plan) checkContent() error {
	inRange := func(name string, m int64) error {
		if m < 1 || m > window.Max {
			return fmt.Errorf("%s is %d; it must be from 1 to %d", name, m, int64(window.Max))
		}
		return nil
	}
	for i, it := range p.Items {
		err := it.ValidateListed()
		if len(p.Items) == 1 && p.Transport == "" { // a title alone may have no bitrate
			err = it.Validate()
		}
		if err == nil && !it.HasPeriod() && (it.Preload == 0 || it.FirstWindow != 0) {
			err = inRange("first_window", it.FirstWindow)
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
	case p.Policy == policy.FixedStart && p.Unsynchronized:
		return errors.New("the fixed-start policy needs synchronized channels")
	case p.Policy == policy.FixedStart && !p.AllowsFixedStart():
		return errors.New("the fixed-start policy needs a constant bitrate, on channels of that rate")
	case n == 0:
		return errors.New("the plan has no channels")
	case p.SpareChannels < 0 || p.SpareChannels > MaxChannels-n:
		return fmt.Errorf("the plan has %d channels and %d spare; the limit is %d in all", n, p.SpareChannels, MaxChannels)
	case p.Tuners < 0 || p.ReceiverBandwidth < 0:
		return errors.New("tuners cannot be negative, nor a receiver's bandwidth")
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
