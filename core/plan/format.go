package plan

import (
	"cmp"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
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

	// Format4 adds whole items that stand in several pages, coarse bounds on buffers, and repair
	// against a break for a limited receiver and for a service's file.
	Format4 = 4

	// NewestFormat is Format2.
	//
	// Deprecated: Name the format that you mean.
	NewestFormat = Format2
)

// oldestFormat returns the oldest format that holds the plan.
func (p *Plan) oldestFormat() int {
	isNew := func(it Item) bool {
		return it.PageMap != "" || it.Lookahead > 0 || it.Preload > 0 || it.MaxWait > 0 && it.Weight > 0 ||
			it.Page > 0 || it.Rate.Count > 0 || it.Section > 0 || len(it.Files) > 0 || it.Size > 0 && it.Every == 0
	}
	isNewer := func(it Item) bool {
		return it.PageCopies > 0 || it.Plan != nil && (it.Plan.Format == Format4 || !it.IsTitle() && it.Plan.Outage > 0)
	}
	switch {
	case slices.ContainsFunc(p.Items, isNewer) || p.CoarseBuffers || p.Outage > 0 && p.profile().Limited:
		return Format4
	case p.Service || p.ReceiverStorage != sizing.Storage{} || slices.ContainsFunc(p.Items, isNew):
		return Format3
	case len(p.Items) > 0 || p.KeepOrder || slices.ContainsFunc(p.Trees(), layout.Tree.HasIdles):
		return Format2
	}
	return Format
}

// pageMap returns the page map that a plan states or implies, or nil if it has no transport.
func (p *Plan) pageMap(spec content.Spec) (*content.PageMap, error) {
	switch {
	case p.Transport == "" || spec.PageDuration > 0: // which no transport takes
		return nil, nil
	case p.Transport == content.FLUTE && p.Format < Format3 && p.Items[0].PageMap == "":
		return p.format2Map(spec)
	}
	m := &content.PageMap{Handover: p.Handover, Items: make([]string, len(p.Items))}
	for i := range p.Items {
		m.Items[i] = p.Items[i].PageMap
	}
	return m, nil
}

// format2Map returns the page map that a plan of format 2 implies.
func (p *Plan) format2Map(spec content.Spec) (*content.PageMap, error) {
	profile := flute.Profile{PageSize: spec.PageSize, Loss: p.Loss, Limited: p.profile().Limited}
	cargo, err := profile.List(spec.Items)
	if err != nil {
		return nil, err
	}
	clock := carrier.Clock{Slot: media.Video{PageSize: spec.PageSize + profile.Overhead(), ChannelRate: spec.ChannelRate}}
	m := &content.PageMap{Items: make([]string, len(p.Items)), Handover: carrier.Format2Handover(profile, clock)}
	for i, it := range p.Items {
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

// missedBy holds the settings that a plan with no Missed does not keep to, by how its Shortfall
// begins. A sentence named only the first miss, so each implies those that could come with it.
var missedBy = []struct {
	opening string
	missed  []sizing.Setting
}{
	{"Only ", []sizing.Setting{sizing.Windows}},
	{"A wait of ", []sizing.Setting{sizing.MaxWait}},
	{"Some title's max_wait", []sizing.Setting{sizing.MaxWait}},
	{"With first window", []sizing.Setting{sizing.FirstWindow}},
	{"First window", []sizing.Setting{sizing.FirstWindow}},
	{"No plan was found", []sizing.Setting{sizing.ReceiverStorage, sizing.MaxWait}},
	{"The items do not fit", []sizing.Setting{sizing.Bandwidth, sizing.ReceiverStorage}},
	{"No layout was found", []sizing.Setting{sizing.Bandwidth, sizing.ReceiverStorage}},
	{"No strategy gave a layout", []sizing.Setting{sizing.Channels}},
}

// upgrade gives a plan that was just read the fields that older files lack, and forgives how
// its words are written.
func (p *Plan) upgrade() {
	for _, by := range missedBy {
		if p.Missed == nil && strings.HasPrefix(p.Shortfall, by.opening) {
			p.Missed = by.missed
		}
	}
	if p.FirstWindow == 0 && len(p.Listed) > 0 {
		p.FirstWindow = slices.Min(p.Listed)
	}
	p.Policy = cmp.Or(policy.Policy(strings.ReplaceAll(string(lower(p.Policy)), "_", "-")), policy.FixedDelay)
	p.Transport = lower(p.Transport)
	p.Spare = lower(p.Spare)
	p.ReceiverKind = lower(p.ReceiverKind)
	for it := range p.All() {
		if it.Plan != nil {
			it.Plan.upgrade()
		}
	}
}

// dropOlderFigures forgets the figures that a file from before format 3 has by other formulas.
// Such a file states a title's buffer with no bound beside it.
func (p *Plan) dropOlderFigures() {
	if p.Format < Format3 && p.BufferShare > 0 && p.BufferBoundShare == 0 {
		p.BufferShare, p.BufferBytes = 0, 0
		p.FloorWaitSeconds = 0
		p.TransportCost = TransportCost{}
		if len(p.Items) == 1 && p.Items[0].Bitrate > 0 { // whose windows were rounded down
			p.Waste, p.BoundWaitSeconds = 0, 0
		}
	}
}

func lower[S ~string](word S) S { return S(strings.ToLower(string(word))) }
