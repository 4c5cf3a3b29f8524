package send

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// A Broadcast is what a sender needs of a plan.
type Broadcast struct {
	Profile flute.Profile
	Items   []media.Item
	Cargo   []flute.Cargo
	Due     []time.Duration // each item's wait or deadline

	// Lookahead has one for each title, if a receiver's storage is limited.
	Lookahead map[int]time.Duration

	Slot  *big.Rat // in seconds
	Trees []layout.Tree

	// Locate returns a page's item, from 0, and its place in that item, from 1.
	// That place is 0 for an idle slot's page, which is 0.
	Locate func(page int64) (item int, itemPage int64)

	// Protect gives another version of a lone file the repair pages that an outage calls for.
	Protect func(version flute.Cargo, trees []layout.Tree) flute.Cargo

	// A limited receiver has so many Tuners, and hears each channel for its Stay, in slots.
	// Tuners is 0 if a receiver takes every channel.
	Tuners int
	Stay   []int64
}

// bandwidth returns the bits per second of the channels' slots.
func (b Broadcast) bandwidth() float64 {
	slot, _ := b.Slot.Float64()
	return float64(8*len(b.Trees)) * float64(b.packetSize()) / slot
}

// packetSize returns the bytes of the longest packet, with its headers.
func (b Broadcast) packetSize() int64 { return b.Profile.PageSize + b.Profile.Overhead() }

// FromPlan returns the broadcast of a plan that has been found valid.
func FromPlan(p *plan.Plan) (Broadcast, error) {
	paging, err := p.Paging()
	switch {
	case err != nil:
		return Broadcast{}, err
	case p.Transport == "":
		return Broadcast{}, errors.New("this plan leaves no room for packet headers and file tables; plan again with --transport flute")
	case !paging.HasFileTables():
		return Broadcast{}, fmt.Errorf("this plan is for the transport %s, and only FLUTE can be sent; plan again with --transport flute", p.Transport)
	}
	b := Broadcast{Profile: paging.Profile, Cargo: paging.Cargo, Slot: paging.Slot(), Trees: p.Trees(), Locate: paging.Locate, Protect: paging.Protect}
	b.Lookahead = map[int]time.Duration{}
	for i, it := range p.Items {
		due := it.Every
		if !it.HasPeriod() {
			due = time.Duration(it.MaxWaitSeconds * float64(time.Second))
		}
		if it.Lookahead > 0 {
			b.Lookahead[i] = time.Duration(paging.Seconds(float64(it.Lookahead+1)) * float64(time.Second))
		} else if it.IsTitle() && p.ReceiverStorage != (sizing.Storage{}) {
			b.Lookahead[i] = min(due+content.Length(it.Item), media.MaxDuration)
		}
		b.Items = append(b.Items, it.Item)
		b.Due = append(b.Due, due)
	}
	if !b.Profile.Limited || p.Tuners == 0 || p.Tuners >= len(p.Channels) {
		return b, nil
	}

	b.Tuners = p.Tuners
	if b.Tuners > air.MaxTuners {
		return b, fmt.Errorf("the plan's receiver has %d tuners, and at most %d can be steered", b.Tuners, air.MaxTuners)
	}
	for i, c := range p.Channels {
		var free int64 // when the channel's tuner can turn to it
		if i >= b.Tuners {
			free = p.Channels[i-b.Tuners].Listen.Stop
		}
		// A receiver counts its stay from the first packet, when the handover is behind it.
		stay := max(0, c.Listen.Stop-c.Listen.Start-paging.Handover())
		if c.Listen.Start < free {
			return b, fmt.Errorf("channel %d is taken from slot %d, but a receiver turns to it from channel %d, in slot %d",
				i+1, c.Listen.Start, i+1-b.Tuners, free)
		} else if stay > math.MaxInt32 {
			return b, fmt.Errorf("channel %d is taken for %d slots, and a packet can state at most %d", i+1, stay, math.MaxInt32)
		}
		b.Stay = append(b.Stay, stay)
	}
	return b, nil
}

// groups returns how many multicast groups the broadcast takes.
func (b Broadcast) groups() int {
	if b.Tuners > 0 {
		return len(b.Trees)
	}
	return 1
}
