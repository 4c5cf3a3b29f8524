package saved

import (
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/compare"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// mismatch names the first thing in which a valid plan is not an answer to its row's question,
// or returns nothing. Without this, a plan for an easier question would pass.
func mismatch(p *plan.Plan, row *compare.Row, a answer) string {
	q := row.Question()
	q.Receiver.Policy = a.Policy
	b, err := q.Resolve()
	if err != nil {
		return "the policy"
	}
	got, err := p.Setup()
	if err != nil {
		return "what is carried"
	}
	q = b.Question
	if key := p.Unkept(q); key != "" {
		return key
	}
	link := q.Link
	pages := q.Pages
	opensLink := b.Unknown == sizing.FewestChannels || b.Unknown == sizing.LeastBandwidth
	for _, c := range []struct {
		what   string
		agrees bool
	}{
		{"the strategy", !slices.ContainsFunc(p.Channels, func(c plan.Channel) bool { return c.Strategy != a.Strategy })},
		{"what is asked for", p.Question == b.Unknown},
		{"the settings that are kept", len(p.Missed) == 0 || row.PlacesList() && len(p.Missed) == 1 && p.Missed[0] == sizing.Windows},
		{"the windows", startsList(p, &b.Setup) && (!row.PlacesList() || p.PageBound == row.PageBound)},
		{"what is carried", slices.EqualFunc(got.Items, carried(p, &b.Setup), func(got, want media.Item) bool { return isSameItem(p, got, want) })},
		{"the first window", isOpenOr(pages.FirstWindow, p.FirstWindow)},
		{"the pages", isOpenOr(pages.Size, p.Video.PageSize) && isOpenOr(pages.Duration, p.Video.PageDuration)},
		{"the channels", isOpenOr(link.Channels, got.Channels) && isOpenOr(link.ChannelRate, p.Video.ChannelRate)},
		{"the bandwidth", opensLink || b.Setup.Bandwidth == 0 || p.Bandwidth <= b.Setup.Bandwidth},
	} {
		if !c.agrees {
			return c.what
		}
	}
	return ""
}

func isOpenOr[T comparable](asked, got T) bool {
	var open T
	return asked == open || asked == got
}

// startsList reports whether a plan has the windows that were listed or, if it says so, the first of them.
func startsList(p *plan.Plan, want *sizing.Setup) bool {
	listed := want.Listed
	if len(p.Missed) > 0 {
		listed = listed[:min(len(listed), len(p.Listed))]
	}
	return slices.Equal(p.Listed, listed)
}

// carried returns the items that a plan must carry. The first pages of a list are a shorter video.
func carried(p *plan.Plan, want *sizing.Setup) []media.Item {
	if len(p.Listed) >= len(want.Listed) {
		return want.Items
	}
	page := want.Items[0].Duration / time.Duration(len(want.Listed))
	return []media.Item{{Duration: page * time.Duration(len(p.Listed))}}
}

func isSameItem(p *plan.Plan, got, want media.Item) bool {
	isSameSize := len(p.Items) == 0 || content.Bytes(got) == content.Bytes(want) // a lone video has its channels' rate
	return isSameSize && content.Length(got) == content.Length(want) && slices.Equal(got.Parts, want.Parts) &&
		got.Every == want.Every && got.MinGap == want.MinGap && got.Section == want.Section &&
		got.MaxWait == want.MaxWait && got.Preload == want.Preload && got.Weight == want.Weight
}
