package arrivals

import (
	"slices"
	"sort"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/window"
)

const (
	// The bound is refined until the time that it is taken over adds under one part in
	// fine, or until it has visited about work leaves, and at least leastSteps times. For
	// trees of few leaves, which are judged by the thousand, one part in coarse will do.
	fine       = 400
	coarse     = 80
	work       = 3_000_000
	leastSteps = 32

	// For a coarse viewing, one part in rough will do.
	rough = 50

	// The pages within a lookahead are counted at times one part in dueParts of it apart, or at
	// mostTimes times.
	dueParts  = 64
	mostTimes = 1 << 20

	// moments is how many times in a viewing the mean is worked out for.
	moments = 48
)

// MostLookaheads is how many times as long as its lookahead a coarse viewing may be, for the trees
// to be looked at. Beyond that it would take too long, and every page within the lookahead counts as held.
const MostLookaheads = 125

// A Viewing says when a viewer records and plays one title. Its times are in slots from
// the viewer's arrival, and a page's place counts from 1 in playing order.
type Viewing struct {
	// Spans holds the title's pages, in the order of their places.
	Spans []Span

	// Due holds when the page in each place begins to play. A page is kept until Lag slots
	// after the next later time in it, and the last Straddle pages of that time until the
	// one after.
	Due           window.Sequence
	Lag, Straddle int64

	// Lookahead, if it is not 0, is how long before a page is due a viewer begins to record it.
	Lookahead int64

	// IsCoarse says that a bound which is a few percent too high will do.
	IsCoarse bool

	// Report is the evaluator's on the trees. Unsynchronized says that they share no clock.
	Report         *evaluate.Report
	Unsynchronized bool
}

// played returns how many places a viewer is done with by a time.
func (v Viewing) played(t int64) int64 {
	playing := v.Due.Below(t - v.Lag)
	if playing == 0 {
		return 0
	}
	return max(0, v.Due.Below(v.Due.At(playing))-v.Straddle)
}

// end returns a time by which a viewer has every page.
func (v Viewing) end() int64 { return v.Due.At(v.Due.Len()) }

// Bound returns a number of pages that no viewer ever holds more than. A viewer keeps each
// page from its first transmission that they record until it has played.
func (x *Index) Bound(v Viewing) int64 {
	if exact, ok := x.replay(v); ok {
		return exact
	}
	if v.IsCoarse && v.Lookahead > 0 && v.end()/v.Lookahead > MostLookaheads {
		return v.mostDue()
	}
	// Between two times a viewer holds at most what has come by the later one, and has not
	// played by the earlier. So the span of time with the highest such bound is halved.
	type span struct{ from, to, pages int64 }
	s := x.Select(v.Spans)
	bound := func(from, to int64) span { return span{from, to, s.held(v, from, to)} }
	spans := []span{bound(0, v.end())} // by their pages
	steps, parts := max(leastSteps, work/max(1, s.leaves)), min(fine, coarse+2*int64(s.leaves))
	if v.Lookahead > 0 { // which makes the peak a long plateau, on which most leaves are quick to pass over
		steps, parts = 16*steps, 3*fine
	}
	if v.IsCoarse {
		parts = rough
	}
	for ; steps > 0; steps -= 2 {
		top := spans[len(spans)-1]
		if v.played(top.to)-v.played(top.from) <= top.pages/parts {
			break
		}
		spans = spans[:len(spans)-1]
		middle := (top.from + top.to) / 2
		for _, half := range [...]span{bound(top.from, middle), bound(middle+1, top.to)} {
			spans = slices.Insert(spans, sort.Search(len(spans), func(i int) bool { return spans[i].pages > half.pages }), half)
		}
	}
	return spans[len(spans)-1].pages
}

// mostDue returns the most pages that are ever within the lookahead and not yet played.
func (v Viewing) mostDue() (pages int64) {
	step := max(1, v.Lookahead/dueParts, v.end()/mostTimes)
	for t := int64(0); t <= v.end(); t += step {
		pages = max(pages, v.Due.Below(t+step-1+v.Lookahead)-v.played(t))
	}
	return pages
}

// held returns the most pages that a viewer holds at any time from one to another.
func (s *Selection) held(v Viewing, from, to int64) (pages int64) {
	c := counter{first: v.played(from) + 1, last: v.Due.Len(), gains: s.scratch}
	if v.Lookahead > 0 {
		c.last = v.Due.Below(to + v.Lookahead)
		c.open = func(place int64) int64 { return to + v.Lookahead - v.Due.At(place) }
	}
	for _, root := range s.roots {
		most, _ := c.most(root, max(0, to-v.Report.Channels[root.channel].Listen.Start), 1)
		pages += most
	}
	s.scratch = c.gains
	return min(pages, c.last-c.first+1)
}

// Mean returns about the most pages that viewers hold on average. A page with a gap of g
// slots has come within t of them with a chance of t/g.
func (v Viewing) Mean() float64 {
	var (
		times, played [moments]int64
		held          [moments]float64
	)
	first, gaps := v.Due.First(), v.Report.Gaps
	for k := range int64(moments) {
		times[k] = first + (v.end()-first)/moments*k + (v.end()-first)%moments*k/moments
		played[k] = v.Due.Below(times[k])
	}
	for _, span := range v.Spans {
		shift := span.Place - span.First
		for i := sort.Search(len(gaps), func(i int) bool { return gaps[i].Last >= span.First }); i < len(gaps) && gaps[i].First <= span.Last; i++ {
			g, start := gaps[i], v.Report.Channels[gaps[i].Channel-1].Listen.Start
			for from, to := max(g.First, span.First)+shift, min(g.Last, span.Last)+shift; from <= to; {
				last, opens := to, start
				if v.Lookahead > 0 { // the pages' times differ, so a few are taken at once
					last = min(to, from+v.Due.Len()/(4*moments))
					opens = max(start, v.Due.At((from+last)/2)-v.Lookahead)
				}
				for k, t := range times {
					waiting := max(0, last-max(from-1, played[k]))
					held[k] += float64(waiting) * float64(max(0, min(t-opens, g.Slots))) / float64(g.Slots)
				}
				from = last + 1
			}
		}
	}
	return slices.Max(held[:])
}
