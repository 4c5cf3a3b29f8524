package sizing

import (
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/window"
)

func (q Question) checkRanges() error {
	v := q.Video
	switch {
	case q.Pages.FirstWindow < 0:
		return Errorf("%s must be at least 1", FirstWindow)
	case q.Link.Channels < 0:
		return Errorf("%s must be at least 1", Channels)
	case q.Receiver.Tuners < 0:
		return Errorf("%s must be at least 1", Tuners)
	case v.MaxWait < 0 || v.MaxWait > media.MaxDuration:
		return Errorf("%s must be from 0 to %v", MaxWait, media.MaxDuration)
	case min(v.Bitrate, q.Link.Bandwidth, q.Receiver.Bandwidth) < 0 || max(v.Bitrate, q.Link.Bandwidth, q.Receiver.Bandwidth) > media.MaxBytes:
		return Errorf("%s, %s and %s must be from 0 to %d bit/s", Bitrate, Bandwidth, ReceiverBandwidth, int64(media.MaxBytes))
	case float64(v.Bitrate)/8*v.Duration.Seconds() > media.MaxBytes:
		return Errorf("%s and %s make more than the limit of %d bytes", Duration, Bitrate, int64(media.MaxBytes))
	case !slices.Contains(policy.All(), q.Receiver.Policy):
		return Errorf("%s must be %s or %s", Policy, policy.FixedDelay, policy.FixedStart)
	case !v.IsTitle():
		return Errorf("a table or file belongs in %s", Items)
	}
	cut := media.Video{Duration: v.Duration, Parts: v.Parts, PageSize: q.Pages.Size, PageDuration: q.Pages.Duration, ChannelRate: q.Link.ChannelRate}
	if err := cut.Validate(); err != nil {
		return Errorf("%v", err)
	}
	for i, it := range q.Items {
		if err := it.ValidateListed(); err != nil {
			return Errorf("%s: item %d: %v", Items, i+1, err)
		}
	}
	return nil
}

// A clash is two settings that each settle the same thing.
type clash struct {
	a, b Setting
	both string
}

var clashes = []clash{
	{Windows, FirstWindow, "give the first window"},
	{Windows, Playlist, "give the windows"},
	{Windows, Items, "give the windows"},
	{Windows, Bitrate, "give the windows"},
	{Windows, Transport, "give the windows"},
	{Windows, MaxWait, "settle the wait"},
	{Duration, Playlist, "give the video's length"},
	{Bitrate, Playlist, "give the video's bitrate"},
	{Items, Duration, "say what is carried"},
	{Items, Playlist, "say what is carried"},
	{Items, Bitrate, "give bitrates"},
	{Items, Preload, "say what is preloaded"},
	{Items, MaxWait, "give deadlines"},
	{Items, FirstWindow, "give deadlines"},
	{Transport, Whole, "say how items are put in pages"},
	{Transport, PageDuration, "settle how long a packet takes"},
}

// given returns the settings that the question has.
func (q Question) given() map[Setting]bool {
	return map[Setting]bool{
		Duration: q.Video.Duration > 0, Playlist: len(q.Video.Parts) > 0, Bitrate: q.Video.Bitrate > 0, MaxWait: q.Video.MaxWait > 0,
		Items: len(q.Items) > 0, PageSize: q.Pages.Size > 0, PageDuration: q.Pages.Duration > 0,
		FirstWindow: q.Pages.FirstWindow > 0, Windows: len(q.Pages.Windows) > 0,
		Bandwidth: q.Link.Bandwidth > 0, ChannelRate: q.Link.ChannelRate > 0, Channels: q.Link.Channels > 0,
		Transport: q.Link.Transport != "", Tuners: q.Receiver.Tuners > 0, ReceiverBandwidth: q.Receiver.Bandwidth > 0,
		Preload: q.Video.Preload > 0, ReceiverStorage: q.Receiver.Storage != Storage{}, Outage: q.Link.Outage > 0, Whole: q.Pages.Whole,
	}
}

func (q Question) checkConflicts() error {
	has := q.given()
	for _, c := range clashes {
		if has[c.a] && has[c.b] {
			return Errorf("%s and %s both %s; keep one", c.a, c.b, c.both)
		}
	}
	hasLength := has[Duration] || has[Playlist] || has[Items]
	hasPages := has[PageDuration] || has[PageSize] || has[Transport]
	hasRate := has[ChannelRate] || has[Bandwidth] || has[Bitrate] || has[Playlist] || has[Items] || has[PageDuration] && has[PageSize]
	limit := Tuners
	if has[ReceiverBandwidth] {
		limit = ReceiverBandwidth
	}
	switch fixedStart := q.Receiver.Policy == policy.FixedStart; {
	case fixedStart && q.Link.Unsynchronized:
		return Errorf("%s is false, but %s fixed-start begins every viewer on a slot boundary that all channels share; "+
			"synchronize them, or use fixed-delay", Synchronized, Policy)
	case fixedStart && has[Playlist]:
		return Errorf("%s fixed-start plays a page while it arrives, but a segment of %s plays only once it is whole; "+
			"use fixed-delay", Policy, Playlist)
	case has[Windows] && has[Duration] && hasPages:
		return Errorf("%s and %s, cut into pages of a given length, both give the page count; keep one", Windows, Duration)
	case has[PageDuration] && has[PageSize] && has[ChannelRate]:
		return Errorf("%s is also given by %s and %s; keep two of the three", PageDuration, PageSize, ChannelRate)
	case has[PageSize] && !hasRate:
		return Errorf("%s needs %s or %s, to tell how long a page takes", PageSize, ChannelRate, Bitrate)
	case has[MaxWait] && !hasLength:
		return Errorf("%s needs the video's length; give %s or %s", MaxWait, Duration, Playlist)
	case has[MaxWait] && has[FirstWindow] && hasPages:
		return Errorf("%s and %s both settle the wait when a page's length is given; keep one", MaxWait, FirstWindow)
	case has[Transport] && (!hasLength || !hasRate):
		return Errorf("%s needs bytes to put in packets; give %s, %s, or %s with %s", Transport, Playlist, Items, Duration, Bitrate)
	case has[ReceiverBandwidth] && !hasRate:
		return Errorf("%s needs %s, or else give %s", ReceiverBandwidth, Bitrate, Tuners)
	case q.Link.Loss != 0 && !has[Transport]:
		return Errorf("%s is of packets, so it needs %s %s", Loss, Transport, content.FLUTE)
	case has[Whole] && !has[Items]:
		return Errorf("%s is for a list of messages or files; give %s", Whole, Items)
	case q.Pages.KeepOrder && !has[Windows]:
		return Errorf("%s numbers the pages of %s, which is not given", KeepOrder, Windows)
	case has[limit] && has[Items] && (len(q.Items) > 1 || !q.Items[0].IsTitle()):
		return Errorf("%s can be planned only for a single title, and not for these %s, unless they are planned as a service", limit, Items)
	case has[limit] && q.Link.Spare == content.Idle:
		return Errorf("%s idle would keep a receiver longer on each channel than %s allows; use fill", Spare, limit)
	}
	return nil
}

// checkReceiver checks the settings about storage, preloading and breaks.
func (q Question) checkReceiver() error {
	has, storage := q.given(), q.Receiver.Storage
	hasLength := has[Duration] || has[Playlist] || has[Items]
	hasBytes := has[Bitrate] || has[Playlist] || has[Items] || has[ChannelRate] || has[Bandwidth]
	hasPages := has[PageDuration] || has[PageSize] || has[Transport]
	for _, s := range []Setting{Preload, ReceiverStorage} {
		switch {
		case !has[s]:
		case !hasLength || has[Windows]:
			return Errorf("%s is part of a title, so it needs %s or %s, and no %s", s, Duration, Playlist, Windows)
		case has[FirstWindow] && !hasPages:
			return Errorf("%s cannot be planned with %s unless a page's length is given; leave that out, or give %s", s, FirstWindow, PageDuration)
		}
	}
	if preloads := has[Preload] || len(q.Items) == 1 && q.Items[0].Preload > 0; preloads && q.Receiver.Policy == policy.FixedStart {
		return Errorf("%s cannot be planned together with %s fixed-start, whose viewers always wait for a slot to begin", Preload, Policy)
	}
	for _, limit := range []Setting{Tuners, ReceiverBandwidth} {
		if has[limit] && has[Outage] {
			return Errorf("%s cannot be planned together with %s, since a receiver that has left a channel cannot wait for a lost file table", Outage, limit)
		}
	}
	for i, it := range append([]media.Item{q.Video}, q.Items...) {
		if it.Preload == 0 {
			continue
		}
		at, name := []Setting{Preload, Items}[min(i, 1)], content.Spec{Items: []media.Item{it}}.ItemName(0)
		if it.Preload < 0 || it.Preload >= content.Length(it) {
			return Errorf("%s: the opening of %s must be shorter than the whole of it", at, name)
		}
		opening, _ := content.Opening(it)
		if it.MaxWait == NoWait && (opening == 0 || has[Transport] && len(it.Parts) == 0 && opening < flute.NotionalSegment) {
			return Errorf("%s: the opening of %s is shorter than its first segment, so viewers cannot start at once", at, name)
		}
	}
	switch {
	case storage.Bytes < 0 || storage.Bytes > media.MaxBytes || !(storage.Share >= 0 && storage.Share <= 1) || storage.Bytes > 0 && storage.Share > 0:
		return Errorf("%s must be a size, or a share from 0 to 100%%", ReceiverStorage)
	case storage.Bytes > 0 && !hasBytes:
		return Errorf("%s in bytes needs %s; or give it as a share, such as 25%%", ReceiverStorage, Bitrate)
	case has[ReceiverStorage] && has[Items] && !slices.ContainsFunc(q.Items, media.Item.IsTitle):
		return Errorf("%s is the most that is held of a title, and %s has none", ReceiverStorage, Items)
	case has[Outage] && !has[Transport]:
		return Errorf("%s is made up for by repair pages, so it needs %s %s", Outage, Transport, content.FLUTE)
	case q.Receiver.LeaveTime != 0 && !has[Transport]:
		return Errorf("%s is that of a multicast group, so it needs %s %s", LeaveTime, Transport, content.FLUTE)
	case q.Receiver.Kind == content.Subchan && !has[Transport]:
		return Errorf("%s is about file tables, so it needs %s %s", ReceiverKind, Transport, content.FLUTE)
	}
	return nil
}

// checkSize refuses a problem that has, or could have, too many pages.
func (p *posed) checkSize() error {
	m, channels := max(1, p.Question.Pages.FirstWindow), p.Channels
	switch {
	case p.IsHarmonic() && !p.countsPages() && !p.unknown.isLink() && (p.givesWait() || p.Rate() == 0):
		return checkEndless(m, channels, p.givesWait())
	case m > window.Max:
		return Errorf("%s is too large; the largest that fits is %d", FirstWindow, int64(window.Max))
	case channels > MaxChannels:
		return Errorf("%s is too large; the largest that fits is %d", Channels, MaxChannels)
	case p.IsHarmonic() && !p.countsPages() && p.Rate() == 0 && p.Items[0].Preload == 0 && pagesForWait(m, p.Items[0]) > MaxPages:
		return Errorf("%s needs more than the limit of %d pages; allow a longer wait, or lower %s", MaxWait, int64(MaxPages), FirstWindow)
	case !p.fixesPages() || p.kind == windowList || p.unknown == LeastBandwidth && p.PageSize == 0:
	case !p.IsHarmonic() && p.PageBytes() == 0:
		return Errorf("%s is too short to hold a byte at this rate", PageDuration)
	case p.pageCount() > MaxPages && p.IsHarmonic():
		return Errorf("%s makes more than the limit of %d pages; use longer pages", Duration, int64(MaxPages))
	case p.pageCount() > MaxPages:
		return Errorf("pages of %d bytes make more than the limit of %d; give a larger %s", p.PageBytes(), int64(MaxPages), PageSize)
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
		largest := least(1, MaxPages, 1, func(m int64) bool { return !endlessFits(m+1, 1) })
		return Errorf(tooMany+", on one channel", FirstWindow, m, int64(MaxPages), largest)
	}
	largest := least(1, MaxChannels, 1, func(c int64) bool { return !endlessFits(m, int(c)+1) })
	if !givesWindow {
		return Errorf(tooMany, Channels, channels, int64(MaxPages), largest)
	}
	return Errorf(tooMany+", at %s %d", Channels, channels, int64(MaxPages), largest, FirstWindow, m)
}
