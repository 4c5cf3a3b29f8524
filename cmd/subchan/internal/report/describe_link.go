package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// showMeanFrom is the ratio of a buffer's bound to its mean from which both are given.
const showMeanFrom = 1.05

func link(p *plan.Plan, s sizing.Setup) string {
	text := "Link: " + render.Count(s.Channels, "channel")
	if p.Bandwidth > 0 {
		text += " of " + sizing.Rate(int64(math.Ceil(s.Rate())))
	} else if len(p.Listed) == 0 {
		text += " at the video's bitrate"
	}
	if p.SpareChannels > 0 {
		text += fmt.Sprintf(", %d of them unused", p.SpareChannels)
	}
	if p.NeedsClock && len(p.Channels) > 1 {
		text += ", which must be synchronized"
	}
	switch idle := 1 - p.UsedRate/(float64(s.Channels)*s.Rate()); {
	case p.Transport != "":
		return fmt.Sprintf("%s, in FLUTE packets of up to %d bytes.", text, s.WireBytes())
	case p.Bandwidth > 0 && (idle > 0.01 || !s.HasTitle()):
		return fmt.Sprintf("%s; %s of the slots are idle.", text, render.Percent(max(0, render.Tidy(idle))))
	case p.SpareChannels > 0:
		return fmt.Sprintf("%s; %s of the others' bandwidth is wasted.", text, render.Percent(p.Waste))
	}
	return fmt.Sprintf("%s; %s of the bandwidth is wasted.", text, render.Percent(p.Waste))
}

// A use is one thing that a link is spent on, and what would shrink it.
type use struct {
	name   string
	share  float64
	remedy string
}

// overheads returns all that a transport's link is spent on but the content.
func overheads(p *plan.Plan, s sizing.Setup) []use {
	tables := "--receiver-kind subchan would shrink them, if every receiver is subchan's own"
	if p.ReceiverKind == content.Subchan {
		tables = "shorter segments, and fewer small files, would shrink them"
		if !s.HasTitle() {
			tables = "fewer and larger files would shrink them"
		}
	}
	repair := "a lower --loss would shrink it"
	if p.Outage > 0 {
		repair = "a longer wait or deadline, or a shorter --outage, would shrink it"
	}
	a := p.Account
	return []use{
		{"headers", a.Headers, "a larger --page-size would shrink them, where the network carries larger packets"},
		{"file tables", a.FileTables, tables},
		{"padding", a.Padding, "a smaller --page-size, or larger segments and files, would shrink it"},
		{"openings", a.Openings, "a shorter --preload would shrink them"},
		{"repair", a.Repair, repair},
	}
}

// account says what a transport's link is spent on, and what would shrink the largest overhead.
func account(p *plan.Plan, s sizing.Setup) string {
	if p.Transport == "" {
		return ""
	}
	all, parts := overheads(p, s), []string{"content " + render.Percent(p.Account.Content)}
	for _, u := range append(all, use{name: "unused", share: p.Account.Unused}) {
		if u.share > 0 {
			parts = append(parts, u.name+" "+render.Percent(u.share))
		}
	}
	largest := slices.MaxFunc(all, func(a, b use) int { return cmp.Compare(a.share, b.share) })
	text := fmt.Sprintf("It is spent on: %s. The largest overhead is %s; %s.", strings.Join(parts, ", "), largest.name, largest.remedy)
	if slices.ContainsFunc(p.Items, func(it plan.Item) bool { return it.Bitrate > 0 }) {
		text += fmt.Sprintf(" A title with no playlist is taken to have %g-second segments.", flute.NotionalSegment.Seconds())
	}
	return text
}

// protection says what the repair pages make up for.
func protection(p *plan.Plan, s sizing.Setup) string {
	promise := "99% of viewings are on time"
	if !s.HasTitle() {
		promise = "99% of each file's deadlines are met"
	}
	random := fmt.Sprintf("%s if %s of packets are lost at random", promise, render.Percent(p.Loss))
	switch {
	case p.Outage > 0 && p.Loss > 0:
		return fmt.Sprintf("Repair: with subchan's receiver, %s, even with a break of up to %s at any moment.", random, render.Time(p.Outage.Seconds()))
	case p.Outage > 0:
		return fmt.Sprintf("Repair: it is proven that one break of up to %s, at any moment, makes nothing late for subchan's receiver.",
			render.Time(p.Outage.Seconds()))
	case p.Loss > 0:
		return fmt.Sprintf("Repair: with subchan's receiver, %s.", random)
	}
	return ""
}

// receiver says what a receiver must be able to do.
func receiver(p *plan.Plan, s sizing.Setup) string {
	var needs []string
	if p.BufferBoundShare > 0 {
		needs = append(needs, "holds at most "+buffer(p, s))
	}
	if s.IsLimited() {
		needs = append(needs, "takes at most "+render.Count(s.Tuners, "channel")+" at once")
	}
	if s.LooksAhead() {
		needs = append(needs, "records at most "+sizing.Above(s.Seconds(float64(slices.Max(s.Lookahead))))+" ahead of play")
	}
	if p.ReceiverKind == content.Subchan {
		needs = append(needs, "must keep packets that come before their file table")
	}
	if needs == nil {
		return ""
	}
	return "Receiver: " + strings.Join(needs, "; ") + "."
}

// opening says so if less of a single playlist is preloaded than was given.
func opening(s sizing.Setup) string {
	if !s.IsSingle() {
		return ""
	}
	given := render.Time(s.Items[0].Preload.Seconds())
	switch length, _ := content.Opening(s.Items[0]); length {
	case s.Items[0].Preload:
		return ""
	case 0:
		return fmt.Sprintf("Only whole segments are preloaded, and the first %s hold none.", given)
	default:
		return fmt.Sprintf("Only whole segments are preloaded, which make up %s of the first %s.", render.Time(length.Seconds()), given)
	}
}

// exceedsStorage reports whether a viewer may have to hold more than the receiver can.
func exceedsStorage(p *plan.Plan) bool {
	limit := p.ReceiverStorage
	return limit.Bytes > 0 && p.BufferBoundBytes > float64(limit.Bytes) || limit.Share > 0 && min(1, p.BufferBoundShare) > limit.Share
}

// buffer returns the bound on what a viewer holds, and the mean where that is much less.
func buffer(p *plan.Plan, s sizing.Setup) string {
	of := " of the video"
	if !s.IsSingle() {
		of = " of a title"
	}
	text := render.PercentUp(min(1, p.BufferBoundShare)) + of
	if p.BufferBoundBytes > 0 {
		text = fmt.Sprintf("%s (%s)", render.Size(digitsUp(p.BufferBoundBytes)), text)
	}
	if p.BufferShare > 0 && p.BufferBoundShare > showMeanFrom*p.BufferShare {
		text += fmt.Sprintf(", and an average viewer about %s", render.Percent(p.BufferShare))
	}
	return text
}

// digitsUp rounds a bound up to the three digits that are shown, so that it stays true.
func digitsUp(x float64) float64 {
	unit := math.Pow10(int(math.Floor(math.Log10(x))) - 2)
	return math.Ceil(render.Tidy(x/unit)) * unit
}
