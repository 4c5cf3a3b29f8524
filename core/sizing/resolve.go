package sizing

import (
	"cmp"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/window"
)

// VideoName is what a plan calls a single video that has no name.
const VideoName = "video"

// A Broadcast is a question that has been checked, and settled as far as it can be with no
// search. Only its Tolerance may be changed.
type Broadcast struct {
	// Question is Asked with its defaults filled in. For a service, it lists even a lone video as
	// an item.
	Asked, Question Question
	Unknown         Unknown

	// Setup holds all that needs no search. For a service it is of the bare items on the whole
	// link, since each item is then cut into pages by a question of its own.
	Setup Setup

	// Tolerance, if it is not 0, lets a search end sooner: within that share of the least value that fits.
	Tolerance float64
}

// Resolve settles a question. It returns an *Error if the settings conflict, are too few,
// or are past a limit.
func (q Question) Resolve() (*Broadcast, error) {
	b := &Broadcast{Asked: q, Question: q.withDefaults()}
	b.Setup.asked = &b.Question
	steps := []func() error{b.Question.checkRanges, b.Question.checkRules, b.cutContent, b.settleUnknown, b.settleLink, b.settleLimits, b.checkSize}
	if q.Service != nil {
		steps = []func() error{b.Question.checkRanges, b.settleService}
	}
	for _, step := range append(steps, b.checkFewest) {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// withDefaults returns the question with what its settings imply.
func (q Question) withDefaults() Question {
	q.Receiver.Policy = cmp.Or(q.Receiver.Policy, policy.FixedDelay)
	if q.Service == nil && q.Link.Bandwidth > 0 && q.Receiver.Bandwidth >= q.Link.Bandwidth {
		q.Receiver.Bandwidth = 0
	}
	if q.Link.Outage > 0 && (q.Receiver.Tuners > 0 || q.Receiver.Bandwidth > 0) {
		q.Receiver.Kind = cmp.Or(q.Receiver.Kind, content.Subchan)
	}
	all := q.Video
	if all.MaxWait == 0 && all.Preload == 0 || !slices.ContainsFunc(q.Items, media.Item.IsTitle) {
		return q
	}
	q.Video.MaxWait, q.Video.Preload = 0, 0
	q.Items = slices.Clone(q.Items)
	for i := range q.Items {
		it := &q.Items[i]
		if !it.IsTitle() {
			continue
		}
		it.Preload = cmp.Or(it.Preload, all.Preload)
		if it.MaxWait == 0 && all.MaxWait != 0 {
			it.MaxWait = all.MaxWait
			it.Weight = Weight(*it) // so that it still shares the link
		}
	}
	return q
}

func (b *Broadcast) cutContent() (err error) {
	q, s := &b.Question, &b.Setup
	spec := content.Spec{
		Items: q.Items, Listed: q.Pages.Windows, KeepOrder: q.Pages.KeepOrder && !slices.IsSorted(q.Pages.Windows),
		PageSize: q.Pages.Size, PageDuration: q.Pages.Duration, ChannelRate: q.Link.ChannelRate,
	}
	blamed := Items
	if len(q.Items) == 0 {
		spec.Items = []media.Item{q.loneVideo()}
		blamed = Transport
	}
	s.FirstWindows = make([]int64, len(spec.Items))
	s.FirstWindows[0] = q.Pages.FirstWindow
	if len(spec.Listed) > 0 {
		s.FirstWindows[0] = slices.Min(spec.Listed)
		blamed = Windows
	}
	if err := s.cut(spec, limitsOf(q)); err != nil {
		return Errorf("%s: %v", blamed, err)
	}
	return nil
}

// loneVideo returns the question's video as the one item of a broadcast.
func (q *Question) loneVideo() media.Item {
	v := q.Video
	if v.Duration > 0 && v.Bitrate == 0 && len(q.Pages.Windows) == 0 {
		v.Bitrate = cmp.Or(q.Link.ChannelRate, q.Link.Bandwidth/int64(cmp.Or(q.Link.Channels, math.MaxInt)))
	}
	if q.Link.Transport != "" {
		v.Name = cmp.Or(v.Name, VideoName) // which takes room in a file table
	}
	return v
}

func (b *Broadcast) settleUnknown() error {
	var (
		q, s      = &b.Question, &b.Setup
		several   = !s.IsSingle()
		hasLink   = q.Link.Bandwidth > 0 || q.Link.Channels > 0 && (!several && !q.Link.Least || s.Rate() > 0)
		free      = s.firstFree()
		isCounted = s.givesWait() && s.countsPages()
		isEndless = !several && content.Length(s.Items[0]) == 0
	)
	switch {
	case len(s.Listed) > 0 && q.Link.Fewest:
		b.Unknown = FewestChannels
	case len(s.Listed) > 0 || isEndless && s.givesWait():
		b.Unknown = MostPages
	case isEndless:
		return Errorf("nothing says what to carry; give %s, %s or %s, or else %s or %s", Duration, Playlist, Items, FirstWindow, Windows)
	case !hasLink && free < 0 && s.Rate() == 0 && content.Bytes(s.Items[0]) > 0 &&
		q.Receiver.Policy != policy.FixedStart: // which needs channels of the video's bitrate
		b.Unknown = LeastBandwidth
	case !hasLink && (free < 0 || isCounted):
		b.Unknown = FewestChannels
	case !hasLink && several && q.Link.Channels > 0:
		return Errorf("%s does not say how fast the link is, since the items have no one bitrate; give %s or %s too", Channels, Bandwidth, ChannelRate)
	case !hasLink && several:
		deadline := "max_wait"
		if !s.Items[free].IsTitle() {
			deadline = "deadline (every)"
		}
		return Errorf("%s: %s has no %s, so there is no least link; give it one, or give %s", Items, s.ItemName(free), deadline, Bandwidth)
	case !s.HasWaits() || isCounted:
		b.Unknown = Fit
	default:
		b.Unknown = ShortestWait
	}
	return nil
}

// settleLink works out the channels and their rate, unless the bandwidth is the unknown.
func (b *Broadcast) settleLink() error {
	link, s := b.Question.Link, &b.Setup
	isListed := len(s.Listed) > 0
	if b.Unknown != LeastBandwidth {
		if err := s.putOn(link, isListed); err != nil {
			return err
		}
	}
	switch isHarmonic := s.IsHarmonic(); {
	case isListed:
	case b.Unknown == MostPages && !isHarmonic:
		return Errorf("%s differs from the channel rate, so it needs %s", Bitrate, Duration)
	case b.Question.Receiver.Policy == policy.FixedStart && !isHarmonic:
		return Errorf("%s fixed-start plays a page while it arrives, so it needs a single video on channels of its own bitrate; use fixed-delay", Policy)
	case b.Unknown == ShortestWait && s.givesWait() && isHarmonic:
		b.Unknown = MostPages // the same thing, when the video is cut into as many as fit
	}
	return nil
}

// putOn gives the setup the link that was asked for, or else one channel.
func (s *Setup) putOn(link Link, isListed bool) error {
	switch {
	case link.Bandwidth == 0:
		if s.Rate() == 0 {
			s.ChannelRate = meanBitrate(s.Items[0])
		}
		*s = s.onChannels(max(1, link.Channels))
	case s.Rate() == 0 && link.Channels == 0 && content.Bytes(s.Items[0]) == 0 && !isListed:
		return Errorf("%s needs %s or %s, to tell how many times the video's bitrate it is", Bandwidth, Bitrate, Channels)
	case float64(link.Bandwidth) < max(s.Rate(), float64(link.Channels)):
		return Errorf("%s is too small for even one channel", Bandwidth)
	default:
		*s = s.onBandwidth(link.Bandwidth)
	}
	switch {
	case link.Channels > 0 && s.Channels != link.Channels:
		return Errorf("%s is also given by %s and the rate of a channel; keep two of the three", Bandwidth, Channels)
	case s.ReceiverBandwidth > 0 && s.Tuners == 0:
		return Errorf("%s is less than the rate of one channel; leave out %s and %s, and give %s", ReceiverBandwidth, Channels, ChannelRate, Bandwidth)
	}
	return nil
}

func (b *Broadcast) settleLimits() error {
	for _, l := range b.Setup.limits {
		if err := l.settle(&b.Setup); err != nil {
			return err
		}
	}
	if link := b.Question.Link; link.Bandwidth > 0 && b.Setup.ReceiverBandwidth > 0 { // the best cut depends on the limits
		b.Setup = b.Setup.onBandwidth(link.Bandwidth)
	}
	return nil
}

// checkSize refuses a problem that has, or could have, too many pages.
func (b *Broadcast) checkSize() error {
	s := &b.Setup
	m := max(1, b.Question.Pages.FirstWindow)
	isHarmonic := s.IsHarmonic()
	isOpen := isHarmonic && !s.countsPages()
	switch {
	case isOpen && !goals[b.Unknown].opensLink() && (s.givesWait() || s.Rate() == 0):
		return checkEndless(m, s.Channels, s.givesWait())
	case m > window.Max:
		return Errorf("%s is too large; the largest that fits is %d", FirstWindow, int64(window.Max))
	case s.Channels > MaxChannels:
		return Errorf("%s is too large; the largest that fits is %d", Channels, MaxChannels)
	case isOpen && s.Rate() == 0 && s.Items[0].Preload == 0 && pagesForWait(m, s.Items[0]) > MaxPages:
		return Errorf("%s needs more than the limit of %d pages; allow a longer wait, or lower %s", MaxWait, int64(MaxPages), FirstWindow)
	case !s.fixesPages() || len(s.Listed) > 0 || b.Unknown == LeastBandwidth && s.PageSize == 0:
		return nil
	case !isHarmonic && s.PageBytes() == 0:
		return Errorf("%s is too short to hold a byte at this rate", PageDuration)
	case s.pageCount() <= MaxPages:
		return s.checkWhole()
	case isHarmonic:
		return Errorf("%s makes more than the limit of %d pages; use longer pages", Duration, int64(MaxPages))
	}
	return Errorf("pages of %d bytes make more than the limit of %d; give a larger %s", s.PageBytes(), int64(MaxPages), PageSize)
}

// checkWhole refuses pages that are too small for an item which must not be split.
func (s *Setup) checkWhole() error {
	size := s.PageBytes()
	for i := range s.Items {
		if s.Whole && size < s.Items[i].Size {
			return Errorf("%s: %s has %d bytes, which a page of %d cannot hold %s", Items, s.ItemName(i), s.Items[i].Size, size, Whole)
		}
	}
	return nil
}

// endlessFits reports whether the page bound keeps a video of any length within MaxPages.
func endlessFits(m int64, channels int) bool {
	return m <= MaxPages && window.Harmonic(m).PageBound(min(channels, MaxChannels)) <= MaxPages
}

func checkEndless(m int64, channels int, givesWindow bool) error {
	const tooMany = "%s %d allows more than the limit of %d pages; the largest that fits is %d"
	if endlessFits(m, channels) {
		return nil
	}
	if !endlessFits(m, 1) {
		largest := arith.Least(1, MaxPages, 1, func(m int64) bool { return !endlessFits(m+1, 1) })
		return Errorf(tooMany+", on one channel", FirstWindow, m, int64(MaxPages), largest)
	}
	largest := arith.Least(1, MaxChannels, 1, func(c int64) bool { return !endlessFits(m, int(c)+1) })
	if !givesWindow {
		return Errorf(tooMany, Channels, channels, int64(MaxPages), largest)
	}
	return Errorf(tooMany+", at %s %d", Channels, channels, int64(MaxPages), largest, FirstWindow, m)
}
