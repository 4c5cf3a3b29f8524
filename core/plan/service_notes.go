package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// An item is planned again only if its old plan no longer serves, since new viewers cannot begin a
// title for a time after that. This file tells of the changed settings that a kept item therefore
// does not follow.

// noteSettings records those settings of which a service's plan shows nothing else.
func (d *draft) noteSettings() {
	reserve := d.asked.Service
	d.ReserveRate = reserve.ReserveRate + int64(reserve.ReserveShare*float64(d.Bandwidth))
	if d.planner.Effort != strategy.Normal {
		d.Effort = d.planner.Effort.String()
	}
}

// A settingChange is a setting that has changed, and the kept items that it would have changed.
type settingChange struct {
	what    string
	applies func(it *Item) bool
}

func (d *draft) settingChanges() []settingChange {
	old, link := d.planner.Keep, d.asked.Link
	return []settingChange{
		{"its new weight", func(it *Item) bool {
			was := old.Find(it.Name)
			return sizing.Weight(it.Item) != sizing.Weight(was.Item) || it.shares() != was.shares()
		}},
		{"the new bandwidth of the link", func(it *Item) bool { return it.shares() && d.Bandwidth != old.Bandwidth }},
		{"the receiver's new limit", func(it *Item) bool {
			return it.IsTitle() && (d.Tuners != old.Tuners || d.ReceiverBandwidth != old.ReceiverBandwidth)
		}},
		{"the new choice of spare turns, or of synchronized channels", func(it *Item) bool {
			return it.IsTitle() && (d.Spare != old.Spare || d.Unsynchronized != old.Unsynchronized)
		}},
		{"the channels that were asked for", func(it *Item) bool {
			hasCount := link.Channels == 0 || len(it.Plan.Channels)+it.Plan.SpareChannels == link.Channels
			hasRate := link.ChannelRate == 0 || it.Plan.Video.ChannelRate == link.ChannelRate
			return it.IsTitle() && (!hasCount || !hasRate)
		}},
		{"the strategies and the depth that were asked for", func(it *Item) bool { return !d.planner.couldGive(it.Plan) }},
		{"the new effort, which is " + cmp.Or(d.Effort, strategy.Normal.String()), func(*Item) bool { return d.Effort != old.Effort }},
	}
}

// keptNotes says which changed settings the kept items do not follow.
func (d *draft) keptNotes() (notes []string) {
	if !slices.ContainsFunc(d.Items, func(it Item) bool { return d.isKept(&it) }) {
		return nil
	}
	for _, change := range d.settingChanges() {
		var names []string
		for i := range d.Items {
			if it := &d.Items[i]; d.isKept(it) && change.applies(it) {
				names = append(names, it.Name)
			}
		}
		if len(names) == 0 {
			continue
		}
		note := fmt.Sprintf("%q is kept as it was, and so does not follow %s.", names[0], change.what)
		if len(names) > 1 {
			note += fmt.Sprintf(" The same goes for %s.", digits.Count(len(names)-1, "more item"))
		}
		notes = append(notes, note)
	}
	if d.ReserveRate != d.planner.Keep.ReserveRate {
		notes = append(notes, fmt.Sprintf("The reserve has changed to %s, but plays no part while items are kept. They and any new ones leave %s free.",
			sizing.Rate(d.ReserveRate), sizing.Rate(d.Free())))
	}
	return notes
}

// couldGive reports whether each of a plan's layouts is from one of the contenders, and not too deep.
func (p Planner) couldGive(plan *Plan) bool {
	for i, channel := range plan.Channels {
		isWinner := func(c Contender) bool { return c.String() == channel.Strategy }
		isNamed := slices.ContainsFunc(append(p.shallower(), p), func(at Planner) bool {
			return slices.ContainsFunc(slices.Concat(at.Contenders, at.PerChannel[i+1]), isWinner)
		})
		if !isNamed || p.MaxDepth > 0 && plan.Items[0].IsTitle() && channel.Depth > p.MaxDepth {
			return false
		}
	}
	return true
}
