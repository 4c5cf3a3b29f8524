package sizing

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
)

func (q *Question) checkRanges() error {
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
	validate := media.Item.ValidateListed
	if q.Service != nil {
		validate = media.Item.ValidateInService
	}
	for i := range q.Items {
		if err := validate(q.Items[i]); err != nil {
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
	{Items, FirstWindow, "give deadlines"},
	{Transport, Whole, "say how items are put in pages"},
	{Transport, PageDuration, "settle how long a packet takes"},
}

// settings says which of them a question gives.
type settings map[Setting]bool

func (q *Question) given() settings {
	return settings{
		Duration: q.Video.Duration > 0, Playlist: len(q.Video.Parts) > 0, Bitrate: q.Video.Bitrate > 0, MaxWait: q.Video.MaxWait > 0,
		Preload: q.Video.Preload > 0, Items: len(q.Items) > 0,
		PageSize: q.Pages.Size > 0, PageDuration: q.Pages.Duration > 0, Whole: q.Pages.Whole,
		FirstWindow: q.Pages.FirstWindow > 0, Windows: len(q.Pages.Windows) > 0,
		Bandwidth: q.Link.Bandwidth > 0, ChannelRate: q.Link.ChannelRate > 0, Channels: q.Link.Channels > 0,
		Transport: q.Link.Transport != "", Loss: q.Link.Loss != 0, Outage: q.Link.Outage > 0,
		Tuners: q.Receiver.Tuners > 0, ReceiverBandwidth: q.Receiver.Bandwidth > 0,
		LeaveTime: q.Receiver.LeaveTime != 0, ReceiverKind: q.Receiver.Kind == content.Subchan,
	}
}

// These report whether the settings tell the content's length, its size, a page's size or
// length, and a channel's rate.
func (has settings) length() bool { return has[Duration] || has[Playlist] || has[Items] }
func (has settings) pages() bool  { return has[PageDuration] || has[PageSize] || has[Transport] }
func (has settings) rate() bool   { return has.bytes() || has[PageDuration] && has[PageSize] }
func (has settings) bytes() bool {
	return has[Bitrate] || has[Playlist] || has[Items] || has[ChannelRate] || has[Bandwidth]
}

// needSlots refuses a setting that is a time, unless slots and the content can be timed too.
func (has settings) needSlots(s Setting) error {
	switch {
	case !has.length() || has[Windows]:
		return Errorf("%s is part of a title, so it needs %s or %s, and no %s", s, Duration, Playlist, Windows)
	case has[FirstWindow] && !has.pages():
		return Errorf("%s cannot be planned with %s unless a page's length is given; leave that out, or give %s", s, FirstWindow, PageDuration)
	}
	return nil
}

// checkRules refuses settings that make no sense together.
func (q *Question) checkRules() error {
	has := q.given()
	for _, c := range clashes {
		if has[c.a] && has[c.b] {
			return Errorf("%s and %s both %s; keep one", c.a, c.b, c.both)
		}
	}
	refusals := []error{q.checkConflicts(has), q.checkPreload(has)}
	for _, l := range limitsOf(q) {
		refusals = append(refusals, l.refuse(q, has))
	}
	return cmp.Or(append(refusals, q.checkCarrier(has))...)
}

func (q *Question) checkConflicts(has settings) error {
	switch fixedStart := q.Receiver.Policy == policy.FixedStart; {
	case fixedStart && q.Link.Unsynchronized:
		return Errorf("%s is false, but %s fixed-start begins every viewer on a slot boundary that all channels share; "+
			"synchronize them, or use fixed-delay", Synchronized, Policy)
	case fixedStart && has[Playlist]:
		return Errorf("%s fixed-start plays a page while it arrives, but a segment of %s plays only once it is whole; "+
			"use fixed-delay", Policy, Playlist)
	case has[Items] && has[MaxWait]:
		return Errorf("%s is for titles, and %s has none", MaxWait, Items)
	case has[Items] && has[Preload]:
		return Errorf("%s is for titles, and %s has none", Preload, Items)
	case has[Windows] && has[Duration] && has.pages():
		return Errorf("%s and %s, cut into pages of a given length, both give the page count; keep one", Windows, Duration)
	case has[PageDuration] && has[PageSize] && has[ChannelRate]:
		return Errorf("%s is also given by %s and %s; keep two of the three", PageDuration, PageSize, ChannelRate)
	case has[PageSize] && !has.rate():
		return Errorf("%s needs %s or %s, to tell how long a page takes", PageSize, ChannelRate, Bitrate)
	case has[MaxWait] && !has.length():
		return Errorf("%s needs the video's length; give %s or %s", MaxWait, Duration, Playlist)
	case has[MaxWait] && has[FirstWindow] && has.pages():
		return Errorf("%s and %s both settle the wait when a page's length is given; keep one", MaxWait, FirstWindow)
	case has[Transport] && (!has.length() || !has.rate()):
		return Errorf("%s needs bytes to put in packets; give %s, %s, or %s with %s", Transport, Playlist, Items, Duration, Bitrate)
	case has[Whole] && !has[Items]:
		return Errorf("%s is for a list of messages or files; give %s", Whole, Items)
	case q.Pages.KeepOrder && !has[Windows]:
		return Errorf("%s numbers the pages of %s, which is not given", KeepOrder, Windows)
	}
	return nil
}

// carrierSettings are those that only some carriers honour, each with what it is about.
var carrierSettings = []struct {
	setting Setting
	about   string
}{
	{Loss, "is of packets"},
	{Outage, "is made up for by repair pages"},
	{LeaveTime, "is that of a multicast group"},
	{ReceiverKind, "is about file tables"},
}

// checkCarrier refuses a setting that the question's carrier does not honour.
func (q *Question) checkCarrier(has settings) error {
	kind, _ := carrier.KindOf(string(q.Link.Transport), q.Pages.Whole)
	for _, c := range carrierSettings {
		if has[c.setting] && !kind.Honours(string(c.setting)) {
			i := slices.IndexFunc(carrier.Kinds, func(k carrier.Kind) bool { return k.Honours(string(c.setting)) })
			return Errorf("%s %s, so it needs %s %s", c.setting, c.about, Transport, carrier.Kinds[i].Transport)
		}
	}
	return nil
}

func (q *Question) checkPreload(has settings) error {
	if has[Preload] {
		if err := has.needSlots(Preload); err != nil {
			return err
		}
	}
	if err := q.checkOpening(Preload, &q.Video); err != nil {
		return err
	}
	for i := range q.Items {
		if err := q.checkOpening(Items, &q.Items[i]); err != nil {
			return err
		}
	}
	return nil
}

// checkOpening checks what is preloaded of an item that a setting gives.
func (q *Question) checkOpening(at Setting, it *media.Item) error {
	if it.Preload == 0 {
		return nil
	}
	opening := carrier.OpeningOf(it).Length
	isSegmented := q.Link.Transport == content.FLUTE && len(it.Parts) == 0
	switch {
	case q.Receiver.Policy == policy.FixedStart:
		return Errorf("%s cannot be planned together with %s fixed-start, whose viewers always wait for a slot to begin", Preload, Policy)
	case it.Preload < 0 || it.Preload >= content.Length(*it):
		return Errorf("%s: the opening of %s must be shorter than the whole of it", at, carrier.Name(it))
	case it.MaxWait == NoWait && (opening == 0 || isSegmented && opening < flute.NotionalSegment):
		return Errorf("%s: the opening of %s is shorter than its first segment, so viewers cannot start at once", at, carrier.Name(it))
	}
	return nil
}
