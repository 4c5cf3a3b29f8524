package sizing

import (
	"cmp"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
)

// VideoName is what a plan calls a single video that has no name.
const VideoName = "video"

// A posed question has its unknown, and a setup with all that needs no search.
type posed struct {
	Question Question
	kind     kind
	unknown  Unknown
	Setup
}

// A kind is what a question carries.
type kind int

const (
	windowList kind = iota // pages that are known only by their windows
	oneTitle               // a video alone
	someItems              // several titles, or files, or both
)

func (q Question) pose() (posed, error) {
	q.Receiver.Policy = cmp.Or(q.Receiver.Policy, policy.FixedDelay)
	if q.Link.Bandwidth > 0 && q.Receiver.Bandwidth >= q.Link.Bandwidth {
		q.Receiver.Bandwidth = 0
	}
	p := posed{Question: q}
	for _, step := range []func() error{q.checkRanges, q.checkConflicts, q.checkReceiver, p.cutContent, p.settleUnknown, p.settleLink, p.checkFilePages, p.checkSize} {
		if err := step(); err != nil {
			return posed{}, err
		}
	}
	return p, nil
}

func (p *posed) cutContent() (err error) {
	q := p.Question
	spec := content.Spec{
		Items: q.Items, Listed: q.Pages.Windows, KeepOrder: q.Pages.KeepOrder && !slices.IsSorted(q.Pages.Windows),
		PageSize: q.Pages.Size, PageDuration: q.Pages.Duration, ChannelRate: q.Link.ChannelRate,
		Transport: q.Link.Transport, Loss: q.Link.Loss, Limited: q.Receiver.Tuners > 0 || q.Receiver.Bandwidth > 0, Spare: q.Link.Spare,
		Outage: q.Link.Outage, LeaveTime: q.Receiver.LeaveTime,
		LimitsStorage: q.Receiver.Storage != Storage{}, Receiver: q.Receiver.Kind, Whole: q.Pages.Whole,
	}
	if v := q.Video; len(spec.Items) == 0 {
		if v.Duration > 0 && v.Bitrate == 0 && len(spec.Listed) == 0 {
			v.Bitrate = cmp.Or(q.Link.ChannelRate, q.Link.Bandwidth/int64(cmp.Or(q.Link.Channels, math.MaxInt)))
		}
		if spec.Transport != "" {
			v.Name = cmp.Or(v.Name, VideoName) // which takes room in its file table
		}
		spec.Items = []media.Item{v}
	}
	switch {
	case spec.PageSize > 0 || spec.PageDuration > 0:
	case spec.Transport != "":
		spec.PageSize = flute.Profile{Loss: spec.Loss, Outage: spec.Outage, Limited: spec.Limited}.DefaultPageSize()
	case !spec.HasTitle():
		spec.PageSize = usualPageSize(spec)
	}
	if p.Content, err = content.Cut(spec); err != nil {
		at := Transport
		if len(spec.Listed) > 0 {
			at = Windows
		} else if len(q.Items) > 0 {
			at = Items
		}
		return Errorf("%s: %v", at, err)
	}
	p.FirstWindows = make([]int64, len(spec.Items))
	switch {
	case len(spec.Listed) > 0:
		p.kind, p.FirstWindows[0] = windowList, slices.Min(spec.Listed)
	case spec.IsSingle():
		p.kind, p.FirstWindows[0] = oneTitle, q.Pages.FirstWindow
	default:
		p.kind = someItems
	}
	return nil
}

// givesWait reports whether the question gives a single title's wait in slots.
func (p *posed) givesWait() bool { return p.Question.Pages.FirstWindow > 0 }

// fixesPages reports whether the size or the duration of a page is settled.
func (s Setup) fixesPages() bool { return s.PageSize > 0 || s.PageDuration > 0 }

// countsPages reports whether there is a certain number of pages to be fitted.
func (s Setup) countsPages() bool {
	return s.fixesPages() && (!s.IsSingle() || content.Length(s.Items[0]) > 0)
}

// isFree reports whether an item has no deadline, and so shares what the others leave.
func isFree(it media.Item) bool { return !it.HasPeriod() && it.MaxWait == 0 }

func (p *posed) settleUnknown() error {
	link, first := p.Question.Link, p.Items[0]
	hasLink := link.Bandwidth > 0 || link.Channels > 0 && (p.kind != someItems || p.Rate() > 0)
	hasDeadlines := !slices.ContainsFunc(p.Items, isFree) || p.givesWait() && p.countsPages()
	isEndless := p.kind == oneTitle && content.Length(first) == 0
	switch {
	case isEndless && !p.givesWait():
		return Errorf("nothing says what to carry; give %s, %s or %s, or else %s or %s", Duration, Playlist, Items, FirstWindow, Windows)
	case isEndless || p.kind == windowList:
		p.unknown = MostPages
	case !hasLink && !slices.ContainsFunc(p.Items, isFree) && p.Rate() == 0 && content.Bytes(first) > 0 &&
		p.Question.Receiver.Policy != policy.FixedStart: // which needs channels of the video's bitrate
		p.unknown = LeastBandwidth
	case !hasLink && hasDeadlines:
		p.unknown = FewestChannels
	case !hasLink && p.kind == someItems:
		free, deadline := slices.IndexFunc(p.Items, isFree), "max_wait"
		if !p.Items[free].IsTitle() {
			deadline = "deadline (every)"
		}
		return Errorf("%s: %s has no %s, so there is no least link; give it one, or give %s", Items, p.ItemName(free), deadline, Bandwidth)
	case !p.HasWaits() || p.givesWait() && p.countsPages():
		p.unknown = Fit
	default:
		p.unknown = ShortestWait
	}
	return nil
}

// settleLink works out the channels and their rate, as far as those are not the unknown.
func (p *posed) settleLink() error {
	link, first := p.Question.Link, p.Items[0]
	switch {
	case p.unknown == LeastBandwidth:
	case link.Bandwidth > 0 && p.Rate() == 0 && link.Channels == 0 && content.Bytes(first) == 0 && p.kind != windowList:
		return Errorf("%s needs %s or %s, to tell how many times the video's bitrate it is", Bandwidth, Bitrate, Channels)
	case link.Bandwidth > 0 && float64(link.Bandwidth) < max(p.Rate(), float64(link.Channels)):
		return Errorf("%s is too small for even one channel", Bandwidth)
	case link.Bandwidth > 0:
		p.Setup = p.onBandwidth(p.Setup, link.Bandwidth)
	default:
		if p.Rate() == 0 {
			p.ChannelRate = meanBitrate(first)
		}
		p.Setup = p.onChannels(p.Setup, max(1, link.Channels))
	}
	switch {
	case link.Channels > 0 && p.unknown != LeastBandwidth && p.Channels != link.Channels:
		return Errorf("%s is also given by %s and the rate of a channel; keep two of the three", Bandwidth, Channels)
	case p.unknown != LeastBandwidth && p.Question.Receiver.Bandwidth > 0 && p.Tuners == 0:
		return Errorf("%s is less than the rate of one channel; leave out %s and %s, and give %s", ReceiverBandwidth, Channels, ChannelRate, Bandwidth)
	case p.unknown == MostPages && !p.IsHarmonic() && p.kind != windowList:
		return Errorf("%s differs from the channel rate, so it needs %s", Bitrate, Duration)
	case p.Question.Receiver.Policy == policy.FixedStart && !p.IsHarmonic() && p.kind != windowList:
		return Errorf("%s fixed-start plays a page while it arrives, so it needs a single video on channels of its own bitrate; use fixed-delay", Policy)
	case p.unknown == ShortestWait && p.givesWait() && p.IsHarmonic():
		p.unknown = MostPages // the same thing, when the video is cut into as many as fit
	}
	return nil
}

// checkFilePages refuses pages in which some file cannot keep its rules on any link that is allowed.
func (p *posed) checkFilePages() error {
	for i, it := range p.Items {
		if size := p.PageBytes(); p.Whole && size > 0 && size < it.Size {
			return Errorf("%s: %s has %d bytes, which a page of %d cannot hold %s", Items, p.ItemName(i), it.Size, size, Whole)
		}
		if size := p.PageBytes(); it.MinGap > 0 && size > 0 && size < smallestPage(it) {
			return Errorf("%s: %s has %d pages, which cannot all come within %s and be %s apart; try a %s of %d",
				Items, p.ItemName(i), (it.Size+size-1)/size, short(it.Every), short(it.MinGap), PageSize, roomyPage(it))
		}
	}
	isRoomy := func(s Setup) bool { item, _ := s.crowded(); return item < 0 }
	if item, larger := p.crowded(); item >= 0 && (p.Question.Link.ChannelRate > 0 || p.PageDuration > 0) {
		if p.picksFilePages() && slices.ContainsFunc(p.otherPageSizes(), isRoomy) {
			return nil
		}
		return Errorf("%s: %s cannot keep its min_gap in slots this long; give faster channels.%s", Items, p.ItemName(item), moreRoom(larger))
	}
	return nil
}
