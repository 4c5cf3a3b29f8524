package content

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/arrivals"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/policy"
)

// mostPieces is how many pieces the buffers of a catalogue are worked out from, the largest
// titles first. Any other title is bounded by its size.
const mostPieces = 100_000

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
		opening := float64(p.held(i) + v.opening)
		b.Bound, b.Whole = opening+float64(v.pages), opening+float64(v.pages)
		if v.Spans == nil {
			continue
		}
		d, last := p.delivery(i, p.FirstWindows[i]), v.Spans[len(v.Spans)-1]
		play := p.Carrier().Play(d)
		v.Due = play.Due.Take(last.Place + last.Last - last.First)
		v.Lag, v.Straddle = play.Lag, play.Straddle
		v.Lookahead = d.Lookahead
		v.IsCoarse = p.CoarseBuffers
		v.Report = report
		v.Unsynchronized = unsynchronized
		b.Whole = cmp.Or(play.Whole, b.Whole)
		if start == policy.FixedStart {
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
			held = p.held(piece.Item)
		}
		v.pages += max(1, last-piece.First+1-run.Repair)
		if examined[piece.Item] {
			v.Spans = append(v.Spans, arrivals.Span{First: piece.First, Last: last, Place: piece.ItemPage - held})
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
			titles = append(titles, i)
			sizes[i] = Bytes(it)
		}
	}
	slices.SortStableFunc(titles, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	for _, i := range titles {
		marked[i] = pieces < mostPieces || p.LooksAhead()
		if marked[i] && len(titles) > 1 {
			for range p.runs(new(p.delivery(i, p.FirstWindows[i]))) {
				pieces++
			}
		}
	}
	return marked
}
