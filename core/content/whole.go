package content

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/carrier"
)

// A Place is where an item lies that is sent whole: in a page, so many bytes from its start.
type Place struct{ Page, Offset int64 }

// hosted returns some places as a carrier takes them: each in the page of its first item.
func hosted(places []Place) []carrier.Place {
	if places == nil {
		return nil
	}
	hosts := map[int64]int{}
	for i, at := range places {
		if host, ok := hosts[at.Page]; !ok || at.Offset < places[host].Offset {
			hosts[at.Page] = i
		}
	}
	all := make([]carrier.Place, len(places))
	for i, at := range places {
		all[i] = carrier.Place{Host: hosts[at.Page], Offset: at.Offset}
	}
	return all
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
	places := make([]Place, len(p.Items))
	for piece := range p.byItem() {
		places[piece.Item].Page = piece.First
	}
	for i, at := range whole.Places(p.PageBytes()) {
		places[i] = Place{places[at.Host].Page, at.Offset}
	}
	return places
}

// Sharers returns the items in each page, from its start on, or nil unless items are sent whole.
func (p *Paging) Sharers() map[int64][]int {
	places := p.Placed()
	if places == nil {
		return nil
	}
	sharers := map[int64][]int{}
	for i, at := range places {
		sharers[at.Page] = append(sharers[at.Page], i)
	}
	for _, items := range sharers {
		slices.SortStableFunc(items, func(a, b int) int { return cmp.Compare(places[a].Offset, places[b].Offset) })
	}
	return sharers
}

// shareUsage gives the items in each page its gap, and parts of its rate by their sizes.
func (p *Paging) shareUsage(usage []Usage) {
	for _, items := range p.Sharers() {
		var bytes float64
		for _, i := range items {
			bytes += float64(p.Items[i].Size)
		}
		page := usage[items[0]]
		for _, i := range items {
			usage[i] = Usage{page.Pages, page.Channels * float64(p.Items[i].Size) / bytes, page.Gap}
		}
	}
}

// checkPlaces finds it a fault if a whole item leaves its page, overlaps another, or is in
// a page that does not keep its rules.
func (p *Paging) checkPlaces(report *evaluate.Report) {
	places, sharers := p.Placed(), p.Sharers()
	for page := int64(1); page <= int64(len(sharers)); page++ {
		var end int64
		for k, i := range sharers[page] {
			it, at, host := p.Items[i], places[i], p.Items[sharers[page][0]]
			switch gap := longestGap(report, page, page); {
			case p.Places != nil && p.Places[i].Page != page:
				report.Reject("%s is said to be in page %d, but in order of deadline that is page %d", p.ItemName(i), p.Places[i].Page, page)
			case at.Offset < 0 || at.Offset > p.PageBytes()-it.Size:
				report.Reject("%s has %d bytes from offset %d, which a page of %d does not hold", p.ItemName(i), it.Size, at.Offset, p.PageBytes())
			case at.Offset < end:
				report.Reject("%s overlaps %s in page %d", p.ItemName(i), p.ItemName(sharers[page][k-1]), page)
			case k > 0 && gap > p.Deadline(i):
				report.Reject("%s is needed every %d slots, but it is in page %d, which comes every %d", p.ItemName(i), p.Deadline(i), page, gap)
			case it.MinGap > host.MinGap:
				report.Reject("%s has a minimum gap, so it must be the first in page %d", p.ItemName(i), page)
			}
			end = at.Offset + it.Size
		}
	}
}
