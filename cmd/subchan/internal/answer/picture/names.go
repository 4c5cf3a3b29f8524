package picture

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
)

// A portion is the part of a load that is one item's.
type portion struct {
	item      int
	share     float64
	pages     int64
	itemPages span
}

// portions divides some pieces among their items, the largest share first.
func (t Terms) portions(pieces []piece) []portion {
	var portions []portion
	for _, p := range pieces {
		for _, of := range t.paging.PiecesFrom(p.first) {
			if of.First > p.last {
				break
			}
			common := piece{max(p.first, of.First), min(p.last, of.Last()), p.each}
			for part := range t.itemsIn(of, common) {
				if t.places[part.item] == 0 {
					portions = append(portions, portion{item: part.item})
					t.places[part.item] = len(portions)
				}
				to := &portions[t.places[part.item]-1]
				to.share += part.share
				to.pages += part.pages
				to.itemPages = to.itemPages.with(part.itemPages)
			}
		}
	}
	for _, p := range portions {
		t.places[p.item] = 0
	}
	slices.SortStableFunc(portions, func(a, b portion) int { return cmp.Compare(float32(b.share), float32(a.share)) }) // ties survive rounding
	return portions
}

// itemsIn yields the portions of some pages that all belong to one piece. A page is divided, by
// bytes, only where items are sent whole.
func (t Terms) itemsIn(of content.Piece, pages piece) iter.Seq[portion] {
	return func(yield func(portion) bool) {
		if t.sharers == nil {
			shift := of.ItemPage - of.First
			yield(portion{item: of.Item, share: pages.share(), pages: pages.pages(), itemPages: span{pages.first + shift, pages.last + shift}})
			return
		}
		for page := pages.first; page <= pages.last; page++ {
			var bytes float64
			for _, item := range t.sharers[page] {
				bytes += float64(t.plan.Items[item].Size)
			}
			for _, item := range t.sharers[page] {
				share := float64(t.plan.Items[item].Size) / bytes * pages.share() / float64(pages.pages())
				if !yield(portion{item: item, share: share, pages: 1, itemPages: span{1, 1}}) {
					return
				}
			}
		}
	}
}

// names returns what to call the pages of a load, in ever fewer words.
func (t Terms) names(l load) []string {
	name := func(i int) string { return t.itemName(l.portions[i].item, longName) }
	switch len(l.portions) {
	case 0:
		return pageNames(l.pages, span{l.first(), l.last()})
	case 1:
		p := l.portions[0]
		names := []string{name(0), t.itemName(p.item, shortName)}
		if all := t.plan.Items[p.item].Pages; p.pages < all {
			return slices.Insert(names, 0, name(0)+", "+pageNames(p.pages, p.itemPages)[0])
		} else if all > 1 {
			return slices.Insert(names, 0, fmt.Sprintf("%s, all %d pages", name(0), all))
		}
		return names
	case 2:
		return []string{name(0) + " and " + name(1), "2 items"}
	case 3:
		return []string{name(0) + ", " + name(1) + " and " + name(2), "3 items"}
	}
	names := []string{digits.Count(len(l.portions), "item")}
	if more := len(l.portions) - 2; more <= len(itemColours) {
		return slices.Insert(names, 0, fmt.Sprintf("%s, %s and %d more items", name(0), name(1), more))
	}
	return names
}

// slotName returns what to call one page in the least room.
func (t Terms) slotName(l load) string {
	if others := len(l.portions) - 1; others > 0 {
		return fmt.Sprintf("%s +%d", t.itemName(l.portions[0].item, shortName), others)
	}
	names := t.names(l)
	return names[len(names)-1]
}

func pageNames(pages int64, within span) []string {
	numbers := render.Span(within.least, within.most)
	switch pages {
	case 1:
		return []string{"page " + numbers, numbers}
	case within.most - within.least + 1:
		return []string{"pages " + numbers, numbers}
	}
	return []string{fmt.Sprintf("%d of pages %s", pages, numbers), digits.Count(pages, "page")}
}

// The most characters of an item's name, in a sentence and in a slot.
const longName, shortName = 60, 14

// itemName shortens a name in the middle, since names often differ only at the end.
func (t Terms) itemName(item, most int) string {
	name := []rune(render.Clean(t.plan.Items[item].Name))
	if len(name) <= most {
		return string(name)
	}
	return string(name[:most/2]) + "…" + string(name[len(name)-(most-1)/2:])
}
