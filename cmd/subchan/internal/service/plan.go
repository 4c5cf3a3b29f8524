// Package service plans a broadcast whose items can change while it is on the air.
//
// Each item is an ordinary plan of its own, on its share of the link, and is sent as a
// FLUTE session of its own. A small directory lists them. So an item can come or go
// without moving a packet of any other.
package service

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

const (
	// MaxItems is the most items in a service.
	MaxItems = 1000

	// MaxGroups is the most multicast groups that follow the directory's.
	MaxGroups = 1<<16 - 1
)

// A Plan is a service. Its JSON encoding is the plan file. Rates are in bits per second.
type Plan struct {
	Format  int  `json:"format"`
	Service bool `json:"service"`

	Bandwidth     int64 `json:"bandwidth_bps"`
	DirectoryRate int64 `json:"directory_bps"`
	Settings

	// These are the longest of the titles' waits, and their weighted mean.
	MaxWaitSeconds  float64 `json:"max_wait_seconds,omitempty"`
	MeanWaitSeconds float64 `json:"mean_wait_seconds,omitempty"`

	// Price is the rate that one more second of a title's wait would save, for each unit
	// of its weight. A title that is added later gets its share of the link by it.
	Price float64 `json:"price,omitempty"`

	// Leaving holds the titles that were removed or replaced, until their End.
	Items   []Item `json:"items"`
	Leaving []Item `json:"leaving,omitempty"`

	// Failures holds those of the strategies that failed, for the first item for which any did.
	Failures []plan.Candidate `json:"-"`
}

// Settings are what every item is planned for. If one changes, no item can be kept.
type Settings struct {
	PageSize          int64                `json:"page_size"`
	Loss              float64              `json:"loss,omitempty"`
	Outage            time.Duration        `json:"outage_ns,omitempty"`
	LeaveTime         time.Duration        `json:"leave_time_ns,omitempty"`
	ReceiverStorage   sizing.Storage       `json:"receiver_storage,omitzero"`
	ReceiverKind      content.ReceiverKind `json:"receiver_kind,omitempty"`
	Tuners            int                  `json:"tuners,omitempty"`
	ReceiverBandwidth int64                `json:"receiver_bandwidth_bps,omitempty"`
}

// An Item is a title, a file or a folder, with its place on the link.
type Item struct {
	// Item is what was asked for. A title's parts and playlists are left to its Plan.
	media.Item

	// Stamp changes with the sizes and times of a title's files. While it holds, they
	// need not be read to see that Digest does.
	Stamp string `json:"stamp,omitempty"`

	// Session is the TSI. Group counts the item's first multicast group from the
	// directory's.
	Session   uint32 `json:"session"`
	Group     int    `json:"group"`
	Bandwidth int64  `json:"bandwidth_bps"`

	// MaxWaitSeconds is a title's wait, or the longest that a file takes to come.
	MaxWaitSeconds float64 `json:"max_wait_seconds"`

	// Start is set if the item must wait for its rate to be free, and End if it is leaving.
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`

	// Plan has one item: the title with its list of sums, or else room for the files.
	Plan *plan.Plan `json:"plan"`
}

// Groups returns how many multicast groups the item takes.
func (it *Item) Groups() int {
	if p := it.Plan; p.Tuners > 0 && p.Tuners < len(p.Channels) {
		return len(p.Channels)
	}
	return 1
}

// ReceiverRate returns the most that a receiver takes of the item at once.
func (it *Item) ReceiverRate() int64 {
	if it.Groups() > 1 {
		return int64(it.Plan.Tuners) * it.Plan.Video.ChannelRate
	}
	return it.Bandwidth
}

// Room returns the most bytes that a file or a folder may have.
func (it *Item) Room() int64 { return max(it.Size, it.MaxSize) }

// Wait returns MaxWaitSeconds as a duration.
func (it *Item) Wait() time.Duration { return time.Duration(it.MaxWaitSeconds * float64(time.Second)) }

// span returns how long a receiver must listen to have all of the item.
func (it *Item) span() time.Duration { return it.Wait() + content.Length(it.Plan.Items[0].Item) }

// All yields the items, and then those that are leaving.
func (p *Plan) All() iter.Seq[*Item] {
	return func(yield func(*Item) bool) {
		for _, list := range [][]Item{p.Items, p.Leaving} {
			for i := range list {
				if !yield(&list[i]) {
					return
				}
			}
		}
	}
}

// Media returns every item that may name files, so that its Dir can be changed.
func (p *Plan) Media() (items []*media.Item) {
	for it := range p.All() {
		items = append(items, &it.Item, &it.Plan.Items[0].Item)
	}
	return items
}

// Free returns the rate that neither the directory nor any of Items takes.
func (p *Plan) Free() int64 { return p.Bandwidth - p.DirectoryRate - rateOf(p.Items) }

func rateOf(items []Item) (rate int64) {
	for _, it := range items {
		rate += it.Bandwidth
	}
	return rate
}

// jitter returns how much later than in its own plan a packet can arrive. The sender
// merges the items' packets by earliest deadline, so at worst one waits for a packet
// that has just begun.
func (p *Plan) jitter() time.Duration {
	return time.Duration(8*float64(p.PacketSize())*float64(time.Second)/float64(p.Bandwidth)) + 1
}

// PacketSize returns the bytes of the longest packet, with its headers.
func (s Settings) PacketSize() int64 {
	return s.PageSize + s.profile().Overhead()
}

func (s Settings) profile() flute.Profile {
	return flute.Profile{PageSize: s.PageSize, Loss: s.Loss, Outage: s.Outage, Limited: s.Tuners > 0 || s.ReceiverBandwidth > 0}
}

// CommonRate returns the rate on the first group, which every receiver takes.
func (p *Plan) CommonRate() int64 {
	rate := p.DirectoryRate
	for it := range p.All() {
		rate += p.openingRate(it.Plan.Items[0].Item)
	}
	return rate
}

// openingRate returns a little more than a title's preloaded opening takes. Its parts come
// once in the title's length, and its playlists once in its own. A table that lists n pages
// comes about 1+√n times as often as the playlists.
func (s Settings) openingRate(title media.Item) int64 {
	const leastEntries = 5 // in a table
	if title.Preload == 0 {
		return 0
	}
	page, objects := float64(s.PageSize), float64(len(title.Playlists))
	parts, playlists := float64(title.Bitrate)/8*title.Preload.Seconds()/page, 0.0
	for i, start := 0, time.Duration(0); i < len(title.Parts) && start < title.Preload; i++ {
		parts, objects, start = parts+1+float64(title.Parts[i].Length)/page, objects+1, start+title.Parts[i].Duration
	}
	for _, list := range title.Playlists {
		playlists += 1 + float64(len(list.Text))/page
	}
	tables := 1 + objects/leastEntries
	pages := parts/content.Length(title).Seconds() + (playlists+tables*(1+math.Sqrt((parts+playlists)/tables)))/title.Preload.Seconds()
	return int64(8 * float64(s.PacketSize()) * pages * (1.2 + 3*s.Loss))
}

// Evaluate judges each item by its trees, and sets the figures to what it finds. It
// returns what is wrong with the service. An error means that it cannot be judged.
func (p *Plan) Evaluate() (faults []string, err error) {
	for it := range p.All() {
		report, err := it.Plan.Evaluate()
		if err != nil {
			return nil, fmt.Errorf("item %q: %w", it.Name, err)
		}
		if !report.Valid() {
			faults = append(faults, fmt.Sprintf("item %q: %s", it.Name, report.Faults[0].Message))
		}
	}
	p.measure()
	for _, it := range p.Items {
		if !p.isOnTime(&it) {
			faults = append(faults, fmt.Sprintf("item %q can take %s, which is past its limit", it.Name, sizing.Above(it.MaxWaitSeconds)))
		}
	}
	if p.Free() < 0 {
		faults = append(faults, fmt.Sprintf("the items take %s of a link of %s", sizing.Rate(p.Bandwidth-p.Free()), sizing.Rate(p.Bandwidth)))
	}
	return faults, nil
}

// measure sets the figures from those of the items' plans.
func (p *Plan) measure() {
	for it := range p.All() {
		it.Bandwidth = int64(len(it.Plan.Channels)) * it.Plan.Video.ChannelRate
		it.MaxWaitSeconds = p.waitOf(it)
	}
	var sum, weights float64
	p.MaxWaitSeconds, p.MeanWaitSeconds = 0, 0
	for _, it := range p.Items {
		if it.IsTitle() {
			sum, weights = sum+sizing.Weight(it.Item)*it.MaxWaitSeconds, weights+sizing.Weight(it.Item)
			p.MaxWaitSeconds, p.MeanWaitSeconds = max(p.MaxWaitSeconds, it.MaxWaitSeconds), sum/weights
		}
	}
}

func (p *Plan) waitOf(it *Item) float64 {
	return it.Plan.Items[0].MaxWaitSeconds + p.jitter().Seconds()
}

func (p *Plan) isOnTime(it *Item) bool {
	limit := max(it.MaxWait, it.Every)
	return limit <= sizing.NoWait || p.waitOf(it) <= (limit+time.Nanosecond).Seconds()
}

// Is reports whether the text of a plan file is that of a service.
func Is(text []byte) bool {
	var head struct{ Service bool }
	return json.Unmarshal(text, &head) == nil && head.Service
}

// Parse reads a service's plan file. The figures of its items' plans are as the file
// states them until Evaluate is called.
func Parse(text []byte) (*Plan, error) {
	p := &Plan{}
	err := json.Unmarshal(text, p)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: this is not one valid JSON document: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
	} else if !Is(text) {
		return nil, errors.New("this is not the plan of a service; make one with --service")
	} else if kind, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, fmt.Errorf("%s cannot be the %.60s that it is", strings.Replace(kind.Field, ".fields", "", 1), kind.Value)
	} else if err != nil {
		return nil, err
	}
	switch {
	case p.Format > plan.Format3:
		return nil, fmt.Errorf("this service has format %d, and this version of subchan reads up to format %d; upgrade subchan", p.Format, plan.Format3)
	case p.DirectoryRate < 1 || p.DirectoryRate > p.Bandwidth || p.Bandwidth > media.MaxBytes || p.ReceiverBandwidth < 0 || p.LeaveTime < 0:
		return nil, errors.New("bandwidth_bps and directory_bps must be positive rates, the first no less than the second")
	case len(p.Items) == 0 || max(len(p.Items), len(p.Leaving)) > MaxItems:
		return nil, fmt.Errorf("a service has from 1 to %d items", MaxItems)
	}
	if err := p.profile().Validate(); err != nil {
		return nil, err
	}
	sessions := map[uint32]bool{}
	for it := range p.All() {
		switch own := it.Plan; {
		case own == nil || len(own.Items) != 1 || own.Transport != content.FLUTE || own.Items[0].IsTitle() != it.IsTitle() ||
			own.Video.PageSize < 1 || own.Video.ChannelRate < 1:
			return nil, fmt.Errorf("item %q has no FLUTE plan of its own", it.Name)
		case sessions[it.Session] || it.Group < 1 || it.Group > MaxGroups+1-it.Groups():
			return nil, fmt.Errorf("item %q needs a session of its own, and groups from 1 to %d", it.Name, MaxGroups)
		}
		sessions[it.Session] = true
	}
	if slices.ContainsFunc(p.Leaving, func(it Item) bool { return it.End.IsZero() }) {
		return nil, errors.New("an item is leaving, but has no end")
	}
	var names []string
	for _, it := range p.Items {
		names = append(names, it.Name)
	}
	p.measure()
	return p, checkNames(names)
}

// UnmarshalJSON reads the item's plan as a plan file of its own is read.
func (it *Item) UnmarshalJSON(text []byte) (err error) {
	type fields Item
	item := struct {
		*fields
		Plan json.RawMessage `json:"plan"`
	}{fields: (*fields)(it)}
	if err = json.Unmarshal(text, &item); err == nil && item.Plan != nil {
		it.Plan, err = plan.Parse(fmt.Sprintf("the plan of item %q", it.Name), item.Plan)
	}
	return err
}
