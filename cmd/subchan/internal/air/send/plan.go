package send

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"

	"github.com/subchan/subchan/core/plan"
)

// FromPlan returns the broadcast of a plan that has been found valid.
func FromPlan(p *plan.Plan) (Broadcast, error) {
	if p.Transport == "" {
		return Broadcast{}, errors.New("this plan leaves no room for packet headers and file tables; plan again with --transport flute")
	}
	paging, err := p.Paging()
	if err != nil {
		return Broadcast{}, err
	}
	b := Broadcast{Profile: paging.Profile, Cargo: paging.Cargo, Slot: paging.Slot(), Trees: p.Trees(), Locate: paging.Locate}
	for _, it := range p.Items {
		due := it.Every
		if it.IsTitle() {
			due = time.Duration(it.MaxWaitSeconds * float64(time.Second))
		}
		b.Items, b.Due = append(b.Items, it.Item), append(b.Due, due)
	}
	if !b.Profile.Limited || p.Tuners == 0 || p.Tuners >= len(p.Channels) {
		return b, nil
	}

	if b.Tuners = p.Tuners; b.Tuners > air.MaxTuners {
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
