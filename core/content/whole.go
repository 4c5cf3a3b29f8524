package content

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/layout"
)

// A Place is where an item lies that is sent whole: in a page, so many bytes from its start.
type Place struct {
	Page, Offset int64

	// An item may have so many Copies in all, at the same offset in pages whose numbers are
	// Step apart. Both are 0 if it lies in one page.
	Copies, Step int64
}

// pages yields every page that has a copy.
func (at Place) pages(yield func(int64) bool) {
	for n := range max(1, at.Copies) {
		if !yield(at.Page + n*at.Step) {
			return
		}
	}
}

func (at Place) lastPage() int64 { return at.Page + max(0, at.Copies-1)*at.Step }

// hosted returns the spec's places as a carrier takes them: each among the pages of the item
// that those begin with.
func (s Spec) hosted() ([]carrier.Place, error) {
	if s.Places == nil {
		return nil, nil
	}
	hosts := map[int64]int{}
	for i, at := range s.Places {
		isSingle := at.Copies == 0 && at.Step == 0
		if !isSingle && (at.Copies < 2 || at.Step < 1 || max(at.Copies, at.Step) > carrier.MaxCopies) {
			return nil, fmt.Errorf("%s has a page_copies of %d and a page_step of %d; give neither, or else from 2 and from 1, each up to %d",
				s.ItemName(i), at.Copies, at.Step, carrier.MaxCopies)
		}
		for page := range at.pages {
			if host, ok := hosts[page]; !ok || at.Offset < s.Places[host].Offset {
				hosts[page] = i
			}
		}
	}
	all := make([]carrier.Place, len(s.Places))
	for i, at := range s.Places {
		host := hosts[at.Page]
		first := s.Places[host]
		if hosts[first.Page] != host || first.Step > 1 || at.lastPage() > first.lastPage() {
			return nil, fmt.Errorf("the pages of %s must all begin with one item, and that item's pages must be consecutive", s.ItemName(i))
		}
		all[i] = carrier.Place{Host: host, Offset: at.Offset, Turn: at.Page - first.Page, Step: max(1, at.Step), Copies: max(1, at.Copies)}
	}
	return all, nil
}

// Host returns the item whose pages carry an item. That is the item itself, unless it is
// sent whole behind another.
func (c Content) Host(item int) int {
	if whole, ok := c.carrier.(*carrier.Whole); ok {
		return whole.Places(c.PageBytes())[item].Host
	}
	return item
}

// Placed returns each item's place, or nil unless items are sent whole.
func (p *Paging) Placed() []Place {
	whole, ok := p.carrier.(*carrier.Whole)
	if !ok {
		return nil
	}
	firstPages := make([]int64, len(p.Items))
	for piece := range p.byItem() {
		firstPages[piece.Item] = piece.First
	}
	places := make([]Place, len(p.Items))
	for i, at := range whole.Places(p.PageBytes()) {
		places[i] = Place{Page: firstPages[at.Host] + at.Turn, Offset: at.Offset}
		if at.Copies > 1 {
			places[i].Copies, places[i].Step = at.Copies, at.Step
		}
	}
	return places
}

// Sharers returns the items in each page, from its start on, or nil unless items are sent whole.
func (p *Paging) Sharers() map[int64][]int { return sharersOf(p.Placed()) }

func sharersOf(places []Place) map[int64][]int {
	if places == nil {
		return nil
	}
	sharers := map[int64][]int{}
	for i, at := range places {
		for page := range at.pages {
			sharers[page] = append(sharers[page], i)
		}
	}
	for _, items := range sharers {
		slices.SortStableFunc(items, func(a, b int) int { return cmp.Compare(places[a].Offset, places[b].Offset) })
	}
	return sharers
}

// wholeUsage is Usage for items that are sent whole. Those in a page share its rate by their sizes.
func (p *Paging) wholeUsage(places []Place, trees []layout.Tree, report *evaluate.Report) []Usage {
	var (
		usage   = make([]Usage, len(places))
		sent    = newRates(trees)
		sharers = sharersOf(places)
		meter   = newPlaceMeter(places, trees, report)
	)
	for page := int64(1); page <= min(int64(len(sharers)), report.Pages); page++ {
		var bytes float64
		for _, i := range sharers[page] {
			bytes += float64(p.Items[i].Size)
		}
		rate := sent.between(page, page)
		for _, i := range sharers[page] {
			usage[i].Pages++
			usage[i].Channels += rate * float64(p.Items[i].Size) / bytes
			usage[i].Gap = meter.gap(places[i])
		}
	}
	return usage
}

// checkPlaces finds it a fault if a whole item leaves its page, overlaps another, or is in
// pages that do not keep its rules.
func (p *Paging) checkPlaces(trees []layout.Tree, report *evaluate.Report) {
	var (
		places  = p.Placed()
		sharers = sharersOf(places)
		meter   = newPlaceMeter(places, trees, report)
	)
	for page := int64(1); page <= int64(len(sharers)); page++ {
		items := sharers[page]
		for k, i := range items {
			if k > 0 && places[i].Offset < places[items[k-1]].Offset+p.Items[items[k-1]].Size {
				report.Reject("%s overlaps %s in page %d", p.ItemName(i), p.ItemName(items[k-1]), page)
			} else if places[i].Page == page {
				p.checkPlace(i, items[0], places[i], meter)
			}
		}
	}
}

// checkPlace checks the place of an item whose pages begin with a host.
func (p *Paging) checkPlace(i, host int, at Place, meter *placeMeter) {
	it, report := &p.Items[i], meter.report
	switch gap := meter.gap(at); {
	case p.Places != nil && p.Places[i].Page != at.Page:
		report.Reject("%s is said to be in page %d, but in order of deadline that is page %d", p.ItemName(i), p.Places[i].Page, at.Page)
	case at.Offset < 0 || at.Offset > p.PageBytes()-it.Size:
		report.Reject("%s has %d bytes from offset %d, which a page of %d does not hold", p.ItemName(i), it.Size, at.Offset, p.PageBytes())
	case at.Copies > 1 && gap > p.Deadline(i):
		report.Reject("%s is needed every %d slots, but up to %d pass from one of its %d pages to the next", p.ItemName(i), p.Deadline(i), gap, at.Copies)
	case i != host && gap > p.Deadline(i):
		report.Reject("%s is needed every %d slots, but it is in page %d, which comes every %d", p.ItemName(i), p.Deadline(i), at.Page, gap)
	case it.MinGap > p.Items[host].MinGap:
		report.Reject("%s has a minimum gap, so it must be the first in page %d", p.ItemName(i), at.Page)
	}
}
