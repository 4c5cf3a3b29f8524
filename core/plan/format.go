package plan

import (
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/window"
)

// The versions of the plan file. A plan is written in the oldest that holds it safely, so
// that an older subchan reads all that it can judge, and refuses the rest.
const (
	// Format holds one video or list, on channels of the video's bitrate.
	Format = 1

	// Format2 adds items, lists out of order and runs of idle leaves. It has transports too,
	// but does not state their pages.
	Format2 = 2

	// Format3 adds page maps, what receivers hold and lose, and more ways to send files.
	Format3 = 3

	// NewestFormat is Format2.
	//
	// Deprecated: Name the format that you mean.
	NewestFormat = Format2
)

// oldestFormat returns the oldest format that holds the plan.
func (p *Plan) oldestFormat() int {
	isNew := func(it Item) bool {
		return it.PageMap != "" || it.Lookahead > 0 || it.Preload > 0 ||
			it.Page > 0 || it.Rate.Count > 0 || it.Section > 0 || len(it.Files) > 0 || !it.IsTitle() && !it.HasPeriod()
	}
	switch {
	case p.ReceiverStorage != sizing.Storage{} || slices.ContainsFunc(p.Items, isNew):
		return Format3
	case len(p.Items) > 0 || p.KeepOrder || slices.ContainsFunc(p.Trees(), layout.Tree.HasIdles):
		return Format2
	}
	return Format
}

// pageMap returns the page map of a plan with a transport, whose spec lacks only that.
func (p *Plan) pageMap(spec content.Spec) (*content.PageMap, error) {
	if p.Format < Format3 && p.Items[0].PageMap == "" {
		return format2Map(spec, p.Items)
	}
	m := &content.PageMap{Handover: p.Handover}
	for _, it := range p.Items {
		m.Items = append(m.Items, it.PageMap)
	}
	return m, nil
}

// format2Map returns the page map that a plan of format 2 implies.
func format2Map(spec content.Spec, items []Item) (*content.PageMap, error) {
	profile := flute.Profile{PageSize: spec.PageSize, Loss: spec.Loss, Limited: spec.Limited}
	cargo, err := profile.List(spec.Items)
	if err != nil {
		return nil, err
	}
	clock := carrier.Clock{Slot: media.Video{PageSize: spec.PageSize + profile.Overhead(), ChannelRate: spec.ChannelRate}}
	m := &content.PageMap{Items: make([]string, len(items)), Handover: carrier.Format2Handover(profile, clock)}
	for i, it := range items {
		d := carrier.Delivery{Clock: clock, Deadline: it.FirstWindow}
		if !it.IsTitle() {
			d.Deadline = min(clock.Slots(it.Every), window.Max)
		}
		if m.Items[i], err = carrier.Format2Map(profile, cargo[i].Tables[0], d); err != nil {
			return nil, err
		}
	}
	return m, nil
}
