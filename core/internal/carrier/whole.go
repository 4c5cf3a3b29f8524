package carrier

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

var wholeKind = Kind{Whole: true, New: newWhole}

// Whole splits no item, and lets small ones share a page. The page counts as that of its
// first item, the host, and has that item's window. The others have no pages of their own.
//
// A host may begin several pages that take turns, as the minor frames of a telemetry format do.
// It then comes in every turn, and each item behind it only in as many as that item needs.
type Whole struct {
	Bare
	sorted []int // the items by deadline, and then the largest first
	stated bool

	// places are those for pages of pageBytes, the size that was last asked for.
	mu        sync.Mutex
	places    []Place
	pageBytes int64
}

// A Place is where an item lies: in some pages of a host, so many bytes from their start.
type Place struct {
	Host   int
	Offset int64

	// Turn is the first of those pages, counted from 0 among the host's. The item has so many
	// Copies in all, in every Step-th page from there.
	Turn, Step, Copies int64
}

func newWhole(o Order) (Carrier, error) {
	err := o.refuseItems(func(it *media.Item) string {
		switch {
		case it.IsTitle():
			return "is a title, which plays as it arrives and is not sent whole"
		case it.Section > 0:
			return "has sections, so it is not sent whole"
		}
		return ""
	})
	if err != nil {
		return nil, err
	}
	if o.PageSize == 0 && o.PageDuration == 0 {
		o.PageSize = slices.MaxFunc(o.Items, func(a, b media.Item) int { return cmp.Compare(a.Size, b.Size) }).Size
	}
	bare, err := newBare(o)
	if o.Places != nil { // which are kept whether or not they are sound
		return &Whole{Bare: bare, places: o.Places, stated: true}, err
	}
	w := &Whole{Bare: bare, sorted: make([]int, len(o.Items))}
	for i := range w.sorted {
		w.sorted[i] = i
	}
	slices.SortStableFunc(w.sorted, func(i, j int) int {
		a, b := &o.Items[i], &o.Items[j]
		return cmp.Or(cmp.Compare(a.Every, b.Every), cmp.Compare(b.MinGap, a.MinGap), cmp.Compare(b.Size, a.Size))
	})
	return w, err
}

// IsUsual implements Carrier. The best size depends only on the items.
func (*Whole) IsUsual(int64) bool { return false }

// IsPlain implements Carrier.
func (*Whole) IsPlain() bool { return false }

// OtherPageSizes implements Carrier. They are those that just hold all items up to some
// deadline, and then a range from the largest item's size up.
func (w *Whole) OtherPageSizes(n int) (sizes []int64) {
	const widest = 32 // times the largest item, by when a page is filled to within a few percent
	items, largest := w.order.Items, w.PageSize()
	var sum int64
	for k, i := range w.sorted {
		sum = min(sum+items[i].Size, media.MaxBytes)
		endsDeadline := k+1 == len(items) || items[w.sorted[k+1]].Every != items[i].Every
		if endsDeadline && sum > largest && len(sizes) < n/2 {
			sizes = append(sizes, sum)
		}
	}
	ratio := math.Pow(min(widest, float64(sum)/float64(largest)), 1/float64(n-len(sizes)))
	for size := float64(largest); len(sizes) < n; {
		size *= ratio
		sizes = append(sizes, min(int64(math.Ceil(size)), sum))
	}
	return sizes
}

// Runs implements Carrier.
func (w *Whole) Runs(d Delivery) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		if d.Item.Size > d.Clock.PageBytes && !w.stated {
			yield(Run{Run: window.Run{Pages: 1}})
			return
		}
		at := w.Places(d.Clock.PageBytes)[d.Index]
		if at.Host != d.Index {
			return
		}
		turn := d.Deadline
		if at.Copies > 1 {
			turn = min(turn, window.Max/at.Copies)
		}
		pages := window.Run{Window: d.window(turn*at.Copies) / at.Copies * at.Copies, Pages: at.Copies}
		yield(Run{Run: pages, Due: d.Deadline, TakesTurns: at.Copies > 1})
	}
}

// Places returns each item's place in pages of some size. The caller must not change them.
func (w *Whole) Places(pageBytes int64) []Place {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.stated && (w.places == nil || w.pageBytes != pageBytes) {
		w.places = w.pack(pageBytes)
		w.pageBytes = pageBytes
	}
	return w.places
}
