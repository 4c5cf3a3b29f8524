package content

import (
	"cmp"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/arrivals"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/window"
)

// mostPieces is how many pieces the buffers of a catalogue are worked out from, the largest
// titles first. Any other title is bounded by its size.
const mostPieces = 100_000

// Usage is what some layouts do for one item.
type Usage struct {
	// Pages counts the item's pages, and Channels the mean number that send them in a slot.
	Pages    int64
	Channels float64

	// Gap is the most slots that a viewer waits to have all of a file.
	Gap int64
}

// Usage returns each item's, in layouts that a report is of.
func (p *Paging) Usage(trees []layout.Tree, report *evaluate.Report) []Usage {
	var (
		usage  = make([]Usage, len(p.Items))
		sent   = newRates(trees)
		tables = make([]int64, len(p.Items)) // the longest wait for the table of a file's latest pages
	)
	for piece, run := range p.byItem() {
		u, last := &usage[piece.Item], min(piece.Last(), report.Pages)
		if last < piece.First {
			continue
		}
		u.Pages, u.Channels = u.Pages+last-piece.First+1, u.Channels+sent.between(piece.First, last)
		if p.Items[piece.Item].IsTitle() {
			continue
		}
		gap := longestGap(report, piece.First, last)
		switch {
		case run.IsTable: // a packet that has begun is lost
			gap++
			tables[piece.Item] = gap
		case p.Receiver == Subchan && p.Transport != "":
			gap++
		default: // the table must come first
			gap += tables[piece.Item]
		}
		u.Gap = max(u.Gap, gap)
	}
	p.shareUsage(usage)
	return usage
}

// longestGap returns that of the pages from first to last, or 0 if none of them is sent.
func longestGap(report *evaluate.Report, first, last int64) (slots int64) {
	gaps := report.Gaps
	for i := sort.Search(len(gaps), func(i int) bool { return gaps[i].Last >= first }); i < len(gaps) && gaps[i].First <= last; i++ {
		slots = max(slots, gaps[i].Slots)
	}
	return slots
}

// rates holds the runs of leaves of some trees, by their first pages.
type rates []rate

type rate struct {
	first, last, period int64
	highest             int64 // the last page of any run up to this one
}

func newRates(trees []layout.Tree) (all rates) {
	for _, tree := range trees {
		for run := range tree.Runs() {
			all = append(all, rate{first: run.First, last: run.Last, period: run.Period})
		}
	}
	slices.SortStableFunc(all, func(a, b rate) int { return cmp.Compare(a.first, b.first) })
	var highest int64
	for i := range all {
		highest = max(highest, all[i].last)
		all[i].highest = highest
	}
	return all
}

// between returns how many of the pages from first to last a slot sends on average.
func (all rates) between(first, last int64) (sum float64) {
	for i := sort.Search(len(all), func(i int) bool { return all[i].highest >= first }); i < len(all) && all[i].first <= last; i++ {
		sum += float64(max(0, min(last, all[i].last)-max(first, all[i].first)+1)) / float64(all[i].period)
	}
	return sum
}

// A Buffer is how many pages of one title a viewer holds, those of its opening included.
type Buffer struct {
	// Bound is never exceeded, whenever the viewer arrives. Mean is about the most that
	// viewers hold on average, or 0 if it was not worked out.
	Bound, Mean float64

	// Whole is how many pages the title's own bytes would fill.
	Whole float64
}

// Buffers returns each title's buffer in layouts that a report is of, and the zero Buffer
// for any other item. A list of windows has none.
func (p *Paging) Buffers(trees []layout.Tree, report *evaluate.Report, start policy.Policy, unsynchronized bool) []Buffer {
	buffers := make([]Buffer, len(p.Items))
	if len(p.Listed) > 0 || !p.HasTitle() || report.Pages == 0 {
		return buffers
	}
	index, viewings := arrivals.NewIndex(trees), p.viewings(report)
	for i, it := range p.Items {
		if !it.IsTitle() {
			continue
		}
		b, v := &buffers[i], viewings[i]
		opening := float64(p.Held(i) + v.opening)
		if p.Transport != "" {
			b.Whole = float64(Bytes(it)) / float64(p.PageSize)
		}
		if b.Whole = cmp.Or(b.Whole, opening+float64(v.pages)); v.Spans == nil {
			b.Bound = opening + float64(v.pages)
			continue
		}
		if v.Report, v.Unsynchronized = report, unsynchronized; start == policy.FixedStart {
			v.Lag-- // a page plays in the very slot that brings it
		}
		// A block's repair pages are held only in place of its source pages.
		b.Bound, b.Mean = opening+float64(min(index.Bound(v.Viewing), v.pages)), opening+min(v.Mean(), float64(v.pages))
	}
	return buffers
}

// A viewing has no spans if its title is bounded by its pages alone.
type viewing struct {
	arrivals.Viewing
	pages, opening int64 // of the source pages that are sent
}

func (p *Paging) viewings(report *evaluate.Report) []viewing {
	var (
		viewings = make([]viewing, len(p.Items))
		examined = p.largestTitles()
		held     int64
	)
	for piece, run := range p.byItem() {
		v, last := &viewings[piece.Item], min(piece.Last(), report.Pages)
		if run.IsOpening {
			v.opening += run.Pages - run.Repair
		}
		if run.IsTable || run.IsOpening || last < piece.First {
			continue
		}
		if v.pages == 0 {
			held = p.Held(piece.Item)
		}
		if v.pages += max(1, last-piece.First+1-run.Repair); examined[piece.Item] {
			v.Spans = append(v.Spans, arrivals.Span{First: piece.First, Last: last, Place: piece.ItemPage - held})
		}
	}
	for i := range viewings {
		if v := &viewings[i]; v.Spans != nil {
			last := v.Spans[len(v.Spans)-1]
			v.Due, v.Lookahead = p.dues(i).Take(last.Place+last.Last-last.First), p.delivery(i, 0).Lookahead
			if !p.IsHarmonic() { // so that times were rounded down to whole slots
				v.Lag = 1
			}
			if len(p.Items[i].Parts) > 0 && p.Transport == "" {
				v.Straddle = 1
			}
		}
	}
	return viewings
}

// largestTitles marks the titles whose buffers are worked out from the trees.
func (p *Paging) largestTitles() []bool {
	var (
		marked = make([]bool, len(p.Items))
		sizes  = make([]int64, len(p.Items))
		titles []int
		pieces int
	)
	for i, it := range p.Items {
		if it.IsTitle() {
			titles, sizes[i] = append(titles, i), Bytes(it)
		}
	}
	slices.SortStableFunc(titles, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	for _, i := range titles {
		if marked[i] = pieces < mostPieces || p.LooksAhead(); marked[i] && len(titles) > 1 {
			for range p.runs(i, p.FirstWindows[i]) {
				pieces++
			}
		}
	}
	return marked
}

// dues returns the slot in which each page that is sent of a title begins to play.
func (p *Paging) dues(item int) window.Sequence {
	d := p.delivery(item, p.FirstWindows[item])
	if p.Transport == "" && len(d.Item.Parts) == 0 {
		return p.bare().Formula(d)
	}
	var runs []window.Run
	if p.Transport == "" { // which joins all that lies beyond the lookahead in one run
		d.Lookahead = 0
	}
	for run := range p.carrier().Runs(d) {
		if run.Pages > 0 {
			runs = append(runs, window.Run{Window: max(1, min(run.Due, window.Max)), Pages: run.Pages})
		}
	}
	dues, _ := window.FromRuns(runs...) // they ascend, and are no more than the windows were
	return dues
}

// Costs are parts of the pages' density that carry none of the content in time.
type Costs struct {
	// Padding is the unfilled ends of a transport's objects, and Opening the pages that
	// bring openings to receivers that lack them.
	Repair, Padding, Opening float64
}

// Costs returns what a transport's pages spend on each of those.
func (p *Paging) Costs() (c Costs) {
	for i := 0; p.Transport != "" && i < len(p.Items); i++ {
		for run := range p.runs(i, p.FirstWindows[i]) {
			c.add(run, p.PageSize)
		}
	}
	return c
}

func (c *Costs) add(run carrier.Run, pageSize int64) {
	w := float64(run.Window)
	if c.Repair += float64(run.Repair) / w; run.IsOpening {
		c.Opening += float64(run.Pages-run.Repair) / w
	} else {
		c.Padding += float64(run.Padding) / float64(pageSize) / w
	}
}

// RepairDensity returns the part of the density that is repair pages.
//
// Deprecated: Use Costs.
func (p *Paging) RepairDensity() float64 { return p.Costs().Repair }
