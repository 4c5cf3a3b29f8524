package picture

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/evaluate"
)

// A piece is consecutive pages that each have the same share of a channel.
type piece struct {
	first, last int64
	each        float64
}

func (p piece) pages() int64              { return p.last - p.first + 1 }
func (p piece) ends() (first, last int64) { return p.first, p.last }
func (p piece) share() float64            { return float64(p.pages()) * p.each }

// overlay adds pieces up, into ascending ones that have no page in common.
func overlay(pieces []piece) []piece {
	type edge struct {
		page, opens int64
		each        float64
	}
	edges := make([]edge, 0, 2*len(pieces))
	for _, p := range pieces {
		edges = append(edges, edge{p.first, 1, p.each}, edge{p.last + 1, -1, -p.each})
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Or(cmp.Compare(a.page, b.page), cmp.Compare(a.opens, b.opens)) })
	var (
		sums []piece
		open edge
	)
	for _, e := range edges {
		switch last := len(sums) - 1; {
		case open.opens == 0:
			open.each = 0 // and not what rounding left
		case e.page == open.page:
		case last >= 0 && sums[last].last+1 == open.page && math.Abs(open.each/sums[last].each-1) < 1e-12:
			sums[last].last = e.page - 1
		default:
			sums = append(sums, piece{open.page, e.page - 1, open.each})
		}
		open = edge{e.page, open.opens + e.opens, open.each + e.each}
	}
	return sums
}

// A demand knows how often each page is needed, and how often it is sent.
type demand struct {
	Terms
	gaps  []evaluate.Gap
	rates []piece // on all channels together
}

func newDemand(terms Terms, gaps []evaluate.Gap) demand {
	var leaves []piece
	for _, tree := range terms.plan.Trees() {
		for run := range tree.Runs() {
			leaves = append(leaves, piece{run.First, run.Last, 1 / float64(run.Period)})
		}
	}
	return demand{terms, gaps, overlay(leaves)}
}

// needed returns how much of a piece's share its pages need. A page with several
// leaves needs the same part of each, and a late one needs all that it has.
func (d demand) needed(p piece) (share float64) {
	for r := range overlapping(d.rates, p, piece.ends) {
		common := piece{max(r.first, p.first), min(r.last, p.last), p.each}
		need := func(q piece) float64 {
			return p.each / r.each * d.density(q.first, min(q.last, d.paging.Windows.Len()))
		}
		sum := need(common)
		for _, late := range d.lateIn(common) {
			sum += late.share() - need(late)
		}
		share += min(common.share(), sum)
	}
	return share
}

// density returns the sum of 1/w over some pages. Unlike the exact sum, which a
// picture would take thousands of times, it costs little however many they are.
func (d demand) density(first, last int64) float64 {
	const near = 1.0002 // windows within this ratio count as their mean
	if last < first {
		return 0
	}
	least, most := float64(d.paging.Window(first)), float64(d.paging.Window(last))
	if first == last || most <= near*least && !d.paging.KeepOrder {
		return float64(last-first+1) * 2 / (least + most)
	}
	middle := first + (last-first)/2
	return d.density(first, middle) + d.density(middle+1, last)
}

// windows returns the least and the most of the windows of a load's pages.
func (d demand) windows(l load) (windows span) {
	add := func(page int64) {
		w := d.paging.Window(min(page, d.paging.Windows.Len()))
		windows = windows.with(span{w, w})
	}
	add(l.first())
	add(l.last())
	for i := 0; d.paging.KeepOrder && i < len(l.pieces); i++ {
		for page := l.pieces[i].first; page <= l.pieces[i].last; page++ {
			add(page)
		}
	}
	return windows
}

// periods returns the least and the most of the longest gaps of a piece's pages.
func (d demand) periods(p piece) (periods span) {
	for gap := range overlapping(d.gaps, p, func(g evaluate.Gap) (int64, int64) { return g.First, g.Last }) {
		periods = periods.with(span{gap.Slots, gap.Slots})
	}
	return periods
}

// overlapping yields those of some ascending stretches that have a page of p.
func overlapping[T any](all []T, p piece, ends func(T) (first, last int64)) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, t := range all[sort.Search(len(all), func(i int) bool { _, last := ends(all[i]); return last >= p.first }):] {
			if first, _ := ends(t); first > p.last || !yield(t) {
				return
			}
		}
	}
}

// A span is the least and the most of some positive numbers, or zero for none.
type span struct{ least, most int64 }

func (s span) with(other span) span {
	if s.most == 0 || other.most == 0 {
		return span{s.least + other.least, s.most + other.most}
	}
	return span{min(s.least, other.least), max(s.most, other.most)}
}

// A load is what some part of a channel carries. Its shares are of the channel.
type load struct {
	pieces                []piece // ascending, with no page in common
	portions              []portion
	pages                 int64
	periods               span
	needed, surplus, idle float64
}

func (l load) share() float64 { return l.needed + l.surplus + l.idle }
func (l load) first() int64   { return l.pieces[0].first }
func (l load) last() int64    { return l.pieces[len(l.pieces)-1].last }

func (l load) soleItem() (item int, ok bool) {
	if len(l.portions) != 1 {
		return -1, false
	}
	return l.portions[0].item, true
}

// gather returns the pages and the idle share of some cells.
func (t Terms) gather(cells ...cell) (l load) {
	var leaves []piece
	for _, c := range cells {
		leaves = c.appendLeaves(leaves)
		l.idle = l.idle + c.share - c.used
	}
	l.pieces = overlay(leaves)
	l.idle = max(0, l.idle)
	for _, p := range l.pieces {
		l.pages += p.pages()
	}
	if t.hasItems() {
		l.portions = t.portions(l.pieces)
	}
	return l
}

// load returns all that some cells carry.
func (d demand) load(cells ...cell) load {
	l := d.gather(cells...)
	for _, p := range l.pieces {
		needed := d.needed(p)
		l.needed += needed
		l.surplus = l.surplus + p.share() - needed
		l.periods = l.periods.with(d.periods(p))
	}
	return l
}
