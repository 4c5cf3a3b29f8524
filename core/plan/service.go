package plan

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

// In a service, each item has a plan of its own, on its share of the link, and is sent as a FLUTE
// session of its own. A small directory lists them. This file has the rates and times that follow
// from that, for the planner, the judge and a sender alike.

// MaxGroups is the most multicast groups that follow that of a service's directory.
const MaxGroups = 1<<16 - 1

// All yields the plan's items, and then those that are leaving.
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
		items = append(items, &it.Item)
		if it.Plan != nil {
			items = append(items, it.Plan.Media()...)
		}
	}
	return items
}

// Find returns the one of Items that has a name, or nil. p may be nil.
func (p *Plan) Find(name string) *Item {
	for i := 0; p != nil && i < len(p.Items); i++ {
		if p.Items[i].Name == name {
			return &p.Items[i]
		}
	}
	return nil
}

// Groups returns how many multicast groups an item of a service takes.
func (it *Item) Groups() int {
	if p := it.Plan; p.Tuners > 0 && p.Tuners < len(p.Channels) {
		return len(p.Channels)
	}
	return 1
}

// ReceiverRate returns the most that a receiver takes at once of an item of a service.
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

// carried returns an item of a service as its own plan has it: a title with its parts and its
// list of sums, or else room for the files.
func (it *Item) carried() *Item { return &it.Plan.Items[0] }

// span returns how long a receiver must listen to have all of an item of a service.
func (it *Item) span() time.Duration { return it.Wait() + content.Length(it.carried().Item) }

// Free returns the rate of a service's link that neither the directory nor any of Items takes.
func (p *Plan) Free() int64 { return p.Bandwidth - p.DirectoryRate - rateOf(p.Items) }

func rateOf(items []Item) (rate int64) {
	for i := range items {
		rate += items[i].Bandwidth
	}
	return rate
}

// profile returns how a service's items are put in packets.
func (p *Plan) profile() flute.Profile {
	return flute.Profile{PageSize: p.PageSize, Loss: p.Loss, Outage: p.Outage, Limited: p.Tuners > 0 || p.ReceiverBandwidth > 0}
}

// PacketSize returns the bytes of a service's longest packet, with its headers.
func (p *Plan) PacketSize() int64 { return p.PageSize + p.profile().Overhead() }

// Jitter returns how much later than in its own plan a packet of a service can arrive. The
// sender merges the items' packets by earliest deadline, so at worst one waits for a packet
// that has just begun.
func (p *Plan) Jitter() time.Duration {
	return time.Duration(8*float64(p.PacketSize())*float64(time.Second)/float64(p.Bandwidth)) + 1
}

// question returns what a service asks of one item's own plan, but for its rate.
func (p *Plan) question(it *Item) sizing.Question {
	q := p.terms()
	q.Link.Transport = content.FLUTE
	q.Pages.Size = p.PageSize
	if it.IsTitle() {
		return q
	}
	// A file is taken whole, beside any title. Its period allows for a break, unless it has repair pages.
	q.Link.Outage, q.Link.Spare, q.Link.Unsynchronized = 0, "", false
	q.Receiver.Tuners, q.Receiver.Bandwidth, q.Receiver.LeaveTime = 0, 0, 0
	q.Receiver.Storage = sizing.Storage{}
	q.Receiver.Policy = policy.FixedDelay
	return q
}

// waitLimit returns the wait that a title's own plan must keep to, or 0 for any.
func (p *Plan) waitLimit(it *Item) time.Duration {
	if it.MaxWait == 0 {
		return 0
	}
	return max(sizing.NoWait, it.MaxWait-p.Jitter())
}

// period returns the one that a file's own plan must keep to, if that has repair pages for a break
// of some length. Otherwise what a break takes must come again in time.
func (p *Plan) period(it *Item, repaired time.Duration) time.Duration {
	if p.Outage > repaired {
		return (it.Every - p.Jitter() - p.Outage) / 2
	}
	return it.Every - p.Jitter()
}

// CommonRate returns the rate on a service's first group, which every receiver takes.
func (p *Plan) CommonRate() int64 {
	rate := p.DirectoryRate
	for it := range p.All() {
		rate += p.openingRate(it.carried().Item)
	}
	return rate
}

// openingRate returns a little more than a title's preloaded opening takes. Its parts come
// once in the title's length, and its playlists once in its own. A table that lists n pages
// comes about 1+√n times as often as the playlists.
func (p *Plan) openingRate(title media.Item) int64 {
	const leastEntries = 5 // in a table
	if title.Preload == 0 {
		return 0
	}
	var (
		page      = float64(p.PageSize)
		objects   = float64(len(title.Playlists))
		parts     = float64(title.Bitrate) / 8 * title.Preload.Seconds() / page
		playlists float64
		start     time.Duration
	)
	for _, part := range title.Parts {
		if start >= title.Preload {
			break
		}
		parts += 1 + float64(part.Length)/page
		objects++
		start += part.Duration
	}
	for _, list := range title.Playlists {
		playlists += 1 + float64(len(list.Text))/page
	}
	tables := 1 + objects/leastEntries
	pages := parts/content.Length(title).Seconds() + (playlists+tables*(1+math.Sqrt((parts+playlists)/tables)))/title.Preload.Seconds()
	return int64(8 * float64(p.PacketSize()) * pages * (1.2 + 3*p.Loss))
}

// DirectoryPeriod returns about the longest that a receiver takes to hear a service's directory.
func (p *Plan) DirectoryPeriod() time.Duration {
	return time.Duration(directoryBits(slices.Concat(p.Items, p.Leaving)) / float64(p.DirectoryRate) * float64(time.Second))
}

// directoryBits returns a little more than a directory of the items takes on the link.
func directoryBits(items []Item) float64 {
	const fixed, each = 400, 80
	bytes := fixed
	for i := range items {
		bytes += each + len(items[i].Name)
	}
	return 8 * float64(bytes)
}

// directoryRate returns the rate that sends the directory once a second, or as seldom as
// every ten if that would take much of a link. But receivers learn of a changed file
// from it, so it comes four times within each file's deadline.
func directoryRate(items []Item, link int64) int64 {
	const mostShare = 0.01
	bits := directoryBits(items)
	rate := max(bits/10, min(bits, mostShare*float64(link)))
	for i := range items {
		if it := &items[i]; it.Every > 0 {
			rate = max(rate, 4*bits/it.Every.Seconds())
		}
	}
	return int64(math.Ceil(rate))
}

// A folder that may grow has room for twice its files and spareFiles more, with names that are
// spareLetters longer than its longest.
const (
	spareFiles   = 16
	spareLetters = 16
)

func isFolder(it media.Item) bool { return len(it.Files) > 0 || it.IsEmpty() && it.File == "" }

// roomFor returns the size of a plain file in whose pages every version of a file or a folder fits.
func (p *Plan) roomFor(it media.Item) (int64, error) {
	if !isFolder(it) {
		return max(it.Size, it.MaxSize), nil
	}
	if it.MaxSize > 0 {
		longest := "x"
		for _, f := range it.Files {
			if len(f.File) > len(longest) {
				longest = f.File
			}
		}
		name := strings.Repeat("x", spareLetters) + "/" + longest
		it.Files = make([]media.Extent, 2*len(it.Files)+spareFiles)
		length := it.MaxSize/int64(len(it.Files)) + p.PageSize // at worst each file wastes nearly a page
		for i := range it.Files {
			it.Files[i] = media.Extent{File: fmt.Sprint(i, name), Length: length}
		}
	}
	if len(it.Files) == 0 {
		return 0, nil
	}
	cargo, err := p.profile().PackVersion(it, flute.FirstTOIs)
	return cargo.Pages() * p.PageSize, err
}
