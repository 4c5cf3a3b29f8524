package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// showMeanFrom is the ratio of a buffer's bound to its mean from which both are given.
const showMeanFrom = 1.05

func link(p *plan.Plan, s sizing.Setup) string {
	text := "Link: " + digits.Count(s.Channels, "channel")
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
	packets := s.Carrier().Describe().Packets
	switch idle := 1 - p.UsedRate/(float64(s.Channels)*s.Rate()); {
	case packets != "":
		return fmt.Sprintf("%s, in %s.", text, packets)
	case p.Bandwidth > 0 && (idle > 0.01 || !s.HasTitle()):
		return fmt.Sprintf("%s; %s of the slots are idle.", text, render.Percent(max(0, render.Tidy(idle))))
	case p.SpareChannels > 0:
		return fmt.Sprintf("%s; %s of the others' bandwidth is wasted.", text, render.Percent(p.Waste))
	}
	return fmt.Sprintf("%s; %s of the bandwidth is wasted.", text, render.Percent(p.Waste))
}

// account says what a link that carries packets is spent on, and what would shrink the largest
// overhead.
func account(p *plan.Plan, s sizing.Setup) string {
	a := p.Account
	if a == (plan.Account{}) {
		return ""
	}
	type use struct {
		key   string
		share float64
	}
	name := func(u use) string { return strings.ReplaceAll(u.key, "_", " ") }
	overheads := []use{{"headers", a.Headers}, {"file_tables", a.FileTables}, {"padding", a.Padding}, {"openings", a.Openings}, {"repair", a.Repair}}
	parts := []string{"content " + render.Percent(a.Content)}
	for _, u := range append(overheads, use{"unused", a.Unused}) {
		if u.share > 0 {
			parts = append(parts, name(u)+" "+render.Percent(u.share))
		}
	}
	text := "It is spent on: " + strings.Join(parts, ", ") + "."
	carrier := s.Carrier().Describe()
	largest := slices.MaxFunc(overheads, func(a, b use) int { return cmp.Compare(a.share, b.share) })
	if remedy := carrier.Remedies[largest.key]; remedy != "" {
		text += fmt.Sprintf(" The largest overhead is %s; %s.", name(largest), remedy)
	}
	return strings.TrimSpace(text + " " + carrier.Remark)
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
	needs = append(needs, s.DescribeLimits()...)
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

// buffer returns the bound on what a viewer holds, and the mean where that is much less.
func buffer(p *plan.Plan, s sizing.Setup) string {
	of := " of the video"
	if !s.IsSingle() {
		of = " of a title"
	}
	text := render.PercentUp(min(1, p.BufferBoundShare)) + of
	if p.BufferBoundBytes > 0 {
		text = fmt.Sprintf("%s (%s)", render.Size(digits.Round(p.BufferBoundBytes, 3, math.Ceil)), text)
	}
	if p.BufferShare > 0 && p.BufferBoundShare > showMeanFrom*p.BufferShare {
		text += fmt.Sprintf(", and an average viewer about %s", render.Percent(p.BufferShare))
	}
	return text
}
