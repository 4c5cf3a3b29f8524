package content

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

const (
	// maxThinned is the most pages that are thinned one by one, each of which adds
	// three items to a tree.
	maxThinned = 500_000

	// Pages are thinned together if their windows differ by a share of less than 1/alike.
	alike = 256

	// Up to so many idle leaves in a row are written out one by one. spelledInAll is a further
	// allowance for a single title, so that its plan needs no newer notation.
	spelled      = 8
	spelledInAll = 100_000
)

// idles reports whether an item gives up the turns that it does not need. One with a
// minimum gap must, for that is what keeps its pages apart. Sections give up theirs when
// they are dealt.
func (s *Spec) idles(it *media.Item) bool {
	return it.Section == 0 && (s.Spare == Idle || s.Spare == "" && !it.IsTitle() || it.MinGap > 0)
}

func (s *Spec) leavesIdle() bool { return s.hasItem(s.idles) }

// Padded returns the demand followed by as many pages of its last window as the
// channels could hold, if all turns that no page needs are to be idle. A strategy
// fits the most of those by wasting least on the real ones, and Lay makes them idle.
func (p *Paging) Padded(channels int) (_ window.Sequence, ok bool) {
	if p.HasWaits() && len(p.Listed) == 0 || p.hasItem(func(it *media.Item) bool { return !p.idles(it) }) {
		return window.Sequence{}, false
	}
	last := p.Demand.At(p.Demand.Len())
	padding := min((float64(channels)-p.Demand.Density())*float64(last), float64(window.Max-p.Demand.Len()))
	padded, err := window.FromRuns(append(slices.Collect(p.Demand.Runs()), window.Run{Window: last, Pages: int64(padding)})...)
	return padded, err == nil
}

// A thinner makes idle the turns that pages of the demand do not need.
type thinner struct {
	*Paging
	all, repeated places
	left          int   // of maxThinned
	toSpell       int64 // of spelledInAll
}

func (p *Paging) thin(trees []layout.Tree, all places) []layout.Tree {
	t := thinner{Paging: p, all: all, repeated: repeatedPages(trees), left: maxThinned}
	if p.isPlain() && !p.KeepOrder {
		t.toSpell = spelledInAll
	}
	thinned := make([]layout.Tree, len(trees))
	for i, tree := range trees {
		thinned[i] = tree.Replace(t.run)
	}
	return thinned
}

// repeatedPages returns, in order, the stretches of pages that have several leaves.
func repeatedPages(trees []layout.Tree) (repeated places) {
	var runs []layout.Run
	for _, tree := range trees {
		runs = slices.AppendSeq(runs, tree.Runs())
	}
	slices.SortFunc(runs, func(a, b layout.Run) int { return cmp.Compare(a.First, b.First) })
	var seen, noted int64 // the highest page in any run so far, and in any stretch
	for _, run := range runs {
		if first, last := max(run.First, noted+1), min(run.Last, seen); first <= last {
			repeated = append(repeated, place{first: first, last: last})
			noted = last
		}
		seen = max(seen, run.Last)
	}
	return repeated
}

// repeats reports whether any page from first to last has several leaves. Such a page
// keeps them all, since its gap depends on how they fall together.
func (t *thinner) repeats(first, last int64) bool {
	rest := t.repeated.from(first)
	return len(rest) > 0 && rest[0].first <= last
}

// run returns what takes the place of a run.
func (t *thinner) run(whole layout.Run, alone bool) []layout.Tree {
	run := whole.Part(1, t.Demand.Len())
	if run.Last < run.First {
		return t.idle(whole.Last - whole.First + 1)
	}
	padding := t.idle(whole.Last - run.Last)
	w := t.Demand.At(run.First)
	if alone && !t.strict && !t.repeats(run.First, run.Last) && t.allIdle(run.First, run.Last) && t.Demand.At(run.Last) <= w+w/alike {
		// The round is spread out as far as it will go, and then made up to the window.
		pages, turns := run.Last-run.First+1, w/run.Stride
		spread := turns / pages
		round := layout.Node(append([]layout.Tree{layout.Pages(run.First, run.Last)}, t.idle(turns/spread-pages)...)...)
		return append([]layout.Tree{round}, t.idle(spread-1)...)
	}
	// Only a page whose window is twice its period can give up a turn.
	from := max(run.First, min(run.Last, t.Demand.Below(2*run.Period))+1)
	if t.strict {
		from = run.First
	}
	leaves := []layout.Tree{layout.Pages(run.First, from-1)}
	for page := from; page <= run.Last; {
		pl, last := t.all.from(page)[0], page
		switch {
		case t.left == 0 || !t.idles(&t.Items[pl.item]):
			last = min(pl.last, run.Last)
			fallthrough
		case t.repeats(page, page):
			leaves = append(leaves, layout.Pages(page, last))
		default:
			t.left--
			w = t.Demand.At(page)
			if pl.spaced {
				w = max(w, pl.window/pl.size)
			}
			leaves = append(leaves, layout.Node(append([]layout.Tree{layout.Page(page)}, t.idle(w/run.Period-1)...)...))
		}
		page = last + 1
	}
	return append(leaves, padding...)
}

// allIdle reports whether the pages from first to last are all of items that leave
// turns idle.
func (t *thinner) allIdle(first, last int64) bool {
	for _, pl := range t.all.from(first) {
		if pl.first > last {
			break
		}
		if !t.idles(&t.Items[pl.item]) {
			return false
		}
	}
	return true
}

func (t *thinner) idle(n int64) []layout.Tree {
	if n > max(spelled, t.toSpell) {
		return []layout.Tree{layout.Idles(n)}
	}
	t.toSpell -= n
	return make([]layout.Tree, n)
}
