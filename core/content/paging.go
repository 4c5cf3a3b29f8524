package content

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sort"
	"sync"

	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/window"
)

// A Paging is content whose every page has a number and a window. Pages are numbered
// by window, then by item, then in the item's own order, unless the order of a list
// is kept.
type Paging struct {
	Content

	// FirstWindows holds each item's wait in slots, and 0 for each that has a period.
	FirstWindows []int64

	// Windows is in ascending order, whatever the order of the pages.
	Windows window.Sequence

	// Demand is what strategies are asked to lay out. It is Windows, but that pages which
	// must be spread evenly are one page, whose turns they will share: those of an item with
	// a minimum gap, and bundles of them under an outage or a lookahead.
	Demand window.Sequence

	pieces func() []Piece
	strict bool
	paces  []float64 // each item's, under a lookahead
}

// A Piece is some consecutive pages that are consecutive in one item too.
type Piece struct {
	First, Pages int64

	// Item counts from 0, and ItemPage, which is the first page's, from 1.
	Item     int
	ItemPage int64
}

// Last returns the piece's last page.
func (p Piece) Last() int64 { return p.First + p.Pages - 1 }

// At numbers the pages, given each title's first window.
func (c Content) At(firstWindows []int64) (*Paging, error) {
	p := &Paging{Content: c, FirstWindows: firstWindows}
	p.pieces = sync.OnceValue(p.number)
	p.paces = make([]float64, len(c.Lookahead))
	for i, slots := range c.Lookahead {
		if slots > 0 {
			p.paces[i] = c.pace(i)
		}
	}
	windows, ok := c.formula(firstWindows[0])
	if !ok {
		return p, p.merge()
	}
	p.Windows, p.Demand = windows, windows
	if windows.First() < 1 {
		return p, c.errTooSoon(0)
	}
	return p, nil
}

// merge sets Windows and Demand from the items.
func (p *Paging) merge() (err error) {
	var pages, asked pageCounts
	isBundled := p.isBundled()
	for i, d := range p.deliveries(p.FirstWindows) {
		for run := range p.runs(d) {
			if run.Window < 1 {
				return p.errTooSoon(i)
			}
			pages.add(run.Window, run.Pages)
			if isBundled {
				for r := range p.requests(i, run) {
					asked.add(r.Window, r.Pages)
				}
			}
		}
	}
	if p.Windows, err = pages.sequence(); err != nil || !isBundled {
		p.Demand = p.Windows
		return err
	}
	p.Demand, err = asked.sequence()
	return err
}

func (s Spec) errTooSoon(item int) error {
	return fmt.Errorf("%s is needed sooner than any slot can bring it", s.ItemName(item))
}

// pageCounts counts pages by their windows. A lone title's windows ascend, and so need no map.
type pageCounts struct {
	ascending []window.Run
	others    map[int64]int64
}

func (c *pageCounts) add(w, pages int64) {
	switch last := len(c.ascending) - 1; {
	case c.others != nil:
		c.others[w] = min(c.others[w]+pages, window.Max+1)
	case last < 0 || w > c.ascending[last].Window:
		c.ascending = append(c.ascending, window.Run{Window: w, Pages: min(pages, window.Max+1)})
	case w == c.ascending[last].Window:
		c.ascending[last].Pages = min(c.ascending[last].Pages+pages, window.Max+1)
	default:
		c.others = make(map[int64]int64, len(c.ascending))
		for _, run := range c.ascending {
			c.others[run.Window] = run.Pages
		}
		c.add(w, pages)
	}
}

func (c *pageCounts) sequence() (window.Sequence, error) {
	if c.others == nil {
		return window.FromRuns(c.ascending...)
	}
	runs := make([]window.Run, 0, len(c.others))
	for _, w := range slices.Sorted(maps.Keys(c.others)) {
		runs = append(runs, window.Run{Window: w, Pages: c.others[w]})
	}
	return window.FromRuns(runs...)
}

// Pieces returns every page's place, in the order of the pages. The caller must not
// change them.
func (p *Paging) Pieces() []Piece { return p.pieces() }

func (p *Paging) number() (pieces []Piece) {
	for piece := range p.byItem() {
		pieces = append(pieces, piece)
	}
	slices.SortFunc(pieces, func(a, b Piece) int { return cmp.Compare(a.First, b.First) })
	return pieces
}

// byItem yields the pieces of each item in turn, in the item's own order, with their runs. It
// keeps none of them, which matters where a thousand titles have millions.
func (p *Paging) byItem() iter.Seq2[Piece, carrier.Run] {
	return func(yield func(Piece, carrier.Run) bool) {
		if p.isPlain() {
			yield(Piece{First: 1, Pages: p.Windows.Len(), ItemPage: 1 + p.held(0)}, carrier.Run{})
			return
		}
		next := map[int64]*int64{} // the next page of each window
		page := int64(1)
		for run := range p.Windows.Runs() {
			next[run.Window] = new(page)
			page += run.Pages
		}
		for i, d := range p.deliveries(p.FirstWindows) {
			itemPage := 1 + p.held(i)
			for run := range p.runs(d) {
				first := next[run.Window]
				if !yield(Piece{First: *first, Pages: run.Pages, Item: i, ItemPage: itemPage}, run) {
					return
				}
				*first += run.Pages
				itemPage += run.Pages
			}
		}
	}
}

// PiecesFrom returns the pieces from the one that holds a page on.
func (p *Paging) PiecesFrom(page int64) []Piece {
	pieces := p.Pieces()
	return pieces[sort.Search(len(pieces), func(i int) bool { return pieces[i].Last() >= page }):]
}

// Locate returns a page's item, counted from 0, and its number within that item,
// counted from 1. That number is 0 if there is no such page.
func (p *Paging) Locate(page int64) (item int, itemPage int64) {
	if rest := p.PiecesFrom(page); page > 0 && len(rest) > 0 {
		return rest[0].Item, rest[0].ItemPage + page - rest[0].First
	}
	return 0, 0
}

// Window returns the window of a page, which must be from 1 to Windows.Len.
func (p *Paging) Window(page int64) int64 {
	if p.KeepOrder {
		return p.Listed[page-1]
	}
	return p.Windows.At(page)
}

// Deadline returns the slots until a title is to play, or until a file must be whole.
func (p *Paging) Deadline(item int) int64 { return p.delivery(item, p.FirstWindows[item]).Deadline }

// ItemName returns what a message calls an item.
func (s Spec) ItemName(item int) string { return carrier.Name(&s.Items[item]) }

// PageName returns what a message calls a page.
func (p *Paging) PageName(page int64) string {
	if item, itemPage := p.Locate(page); itemPage > 0 && !p.IsSingle() {
		return fmt.Sprintf("page %d (page %d of %s)", page, itemPage, p.ItemName(item))
	}
	return fmt.Sprint("page ", page)
}
