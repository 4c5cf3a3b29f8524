package carrier

import (
	"cmp"
	"iter"
	"slices"
	"sync"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// Whole splits no item, and lets small ones share a page. The page counts as that of its
// first item, the host, and has that item's window. The others have no pages of their own.
type Whole struct {
	items  []media.Item
	order  []int // by deadline, and then the largest first
	stated bool

	// places are those for pages of pageBytes, the size that was last asked for.
	mu        sync.Mutex
	places    []Place
	pageBytes int64
}

// A Place is where an item lies: in the page of a host, so many bytes from its start.
type Place struct {
	Host   int
	Offset int64
}

// NewWhole returns the carrier that finds its own places for files.
func NewWhole(items []media.Item) *Whole {
	w := &Whole{items: items, order: make([]int, len(items))}
	for i := range w.order {
		w.order[i] = i
	}
	slices.SortStableFunc(w.order, func(i, j int) int {
		a, b := &items[i], &items[j]
		return cmp.Or(cmp.Compare(a.Every, b.Every), cmp.Compare(b.MinGap, a.MinGap), cmp.Compare(b.Size, a.Size))
	})
	return w
}

// StatedWhole returns the carrier that keeps to some places, whether or not they are sound.
func StatedWhole(places []Place) *Whole { return &Whole{places: places, stated: true} }

// Overhead implements Carrier.
func (*Whole) Overhead() int64 { return 0 }

// Handover implements Carrier.
func (*Whole) Handover(Clock) int64 { return 0 }

// Runs implements Carrier.
func (w *Whole) Runs(d Delivery) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		switch {
		case d.Item.Size > d.Clock.PageBytes && !w.stated:
			yield(Run{Run: window.Run{Pages: 1}})
		case w.Places(d.Clock.PageBytes)[d.Index].Host == d.Index:
			yield(Run{Run: window.Run{Window: d.Deadline, Pages: 1}, Due: d.Deadline})
		}
	}
}

// Places returns each item's place in pages of some size. The caller must not change them.
func (w *Whole) Places(pageBytes int64) []Place {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.stated && (w.places == nil || w.pageBytes != pageBytes) {
		w.places, w.pageBytes = w.pack(pageBytes), pageBytes
	}
	return w.places
}

// pack puts each item, in order, into the fullest page of its own deadline that has room,
// or else into the fullest of a shorter deadline. One with a minimum gap starts a page, since
// another's might come round too soon. One with no deadline has a page to itself.
func (w *Whole) pack(pageBytes int64) []Place {
	var (
		places      = make([]Place, len(w.items))
		own, sooner openPages
		last        *media.Item
	)
	for _, i := range w.order {
		it := &w.items[i]
		if last != nil && last.Every != it.Every {
			for _, page := range own {
				sooner.add(page)
			}
			own = own[:0]
		}
		page, from := openPage{host: i, room: pageBytes}, &own
		for _, pages := range []*openPages{&own, &sooner} {
			if it.MinGap == 0 && pages.take(it.Size, &page) {
				from = pages
				break
			}
		}
		places[i], last = Place{page.host, pageBytes - page.room}, it
		if page.room -= it.Size; page.room > 0 && it.HasPeriod() {
			from.add(page)
		}
	}
	return places
}

type openPage struct {
	host int
	room int64
}

// openPages are those with room, the emptiest first.
type openPages []openPage

// holding returns how many of the pages have some room.
func (o openPages) holding(bytes int64) int {
	n, _ := slices.BinarySearchFunc(o, bytes-1, func(p openPage, room int64) int { return cmp.Compare(room, p.room) })
	return n
}

func (o *openPages) add(page openPage) { *o = slices.Insert(*o, o.holding(page.room), page) }

// take removes the fullest page that has some room, and reports whether there was one.
func (o *openPages) take(bytes int64, page *openPage) bool {
	n := o.holding(bytes)
	if n > 0 {
		*page = (*o)[n-1]
		*o = slices.Delete(*o, n-1, n)
	}
	return n > 0
}
