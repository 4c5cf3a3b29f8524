package content

import (
	"errors"
	"fmt"
	"strings"

	"github.com/subchan/subchan/core/internal/carrier"
)

// Transports returns every transport.
func Transports() (all []Transport) {
	for _, kind := range carrier.Kinds {
		if kind.Transport != "" {
			all = append(all, Transport(kind.Transport))
		}
	}
	return all
}

// newCarrier returns the carrier that the spec picks.
func (s Spec) newCarrier() (carrier.Carrier, error) {
	kind, known := carrier.KindOf(string(s.Transport), s.Whole)
	switch {
	case !known && s.Whole:
		return nil, errors.New("a transport gives each file packets of its own, so none is sent whole beside others")
	case !known:
		return nil, fmt.Errorf("unknown transport %.40q; it must be %s", s.Transport, strings.Trim(fmt.Sprint(Transports()), "[]"))
	case s.Outage > 0 && !kind.Honours("outage"), s.LeaveTime > 0 && !kind.Honours("receiver.leave_time"):
		return nil, fmt.Errorf("an outage or a leave time needs a transport, such as %s, that can honour it", FLUTE)
	}
	places, err := s.hosted()
	if err != nil {
		return nil, err
	}
	order := carrier.Order{
		Items: s.Items, PageSize: s.PageSize, ChannelRate: s.ChannelRate, PageDuration: s.PageDuration,
		Loss: s.Loss, Outage: s.Outage, LeaveTime: s.LeaveTime,
		Limited: s.Limited, LimitsStorage: s.LimitsStorage, OwnReceiver: s.Receiver == Subchan,
		Places: places,
	}
	if s.PageMap != nil {
		order.PageMaps, order.Handover = s.PageMap.Items, s.PageMap.Handover
	}
	return kind.New(order)
}

// Carrier returns how the items become pages. Its type is internal, so it is of use only to
// subchan's own packages.
func (c Content) Carrier() carrier.Carrier {
	if c.carrier == nil {
		return carrier.Bare{}
	}
	return c.carrier
}

// HasFileTables reports whether the pages are those of Cargo. Only such pages can be
// repaired, or put on the air.
func (c Content) HasFileTables() bool { return len(c.Cargo) > 0 }

// clock returns the length of a slot, and what it holds.
func (c *Content) clock() carrier.Clock {
	slot := c.slot()
	clock := carrier.Clock{Slot: slot, PageBytes: slot.PageBytes()}
	clock.Slot.PageSize += c.Carrier().Overhead()
	return clock
}

// Handover returns the slots that a receiver loses whenever it turns to a channel.
func (c Content) Handover() int64 { return c.Carrier().Handover(c.clock()) }

// Pause returns the slots that a limited receiver rests between leaving one channel and
// joining another.
func (c Content) Pause() int64 {
	if c.LeaveTime == 0 || !c.Limited {
		return 0
	}
	clock := c.clock()
	return clock.SlotsOver(c.LeaveTime)
}

// Map returns the page map of the pages, or nil if they follow from the items alone.
func (p *Paging) Map() *PageMap {
	m := &PageMap{Handover: p.Handover()}
	for i, d := range p.deliveries(p.FirstWindows) {
		text := p.Carrier().PageMap(*d)
		if i == 0 && text == "" {
			return nil
		}
		m.Items = append(m.Items, text)
	}
	return m
}
