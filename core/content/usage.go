package content

import (
	"cmp"
	"slices"
	"sort"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/layout"
)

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
	if places := p.Placed(); places != nil {
		return p.wholeUsage(places, trees, report)
	}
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
		u.Pages += last - piece.First + 1
		u.Channels += sent.between(piece.First, last)
		if p.Items[piece.Item].IsTitle() {
			continue
		}
		gap := longestGap(report, piece.First, last)
		switch {
		case run.IsTable: // a packet that has begun is lost
			gap++
			tables[piece.Item] = gap
		case p.Receiver == Subchan && p.HasFileTables():
			gap++
		default: // the table must come first
			gap += tables[piece.Item]
		}
		u.Gap = max(u.Gap, gap)
	}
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

// Costs are parts of the pages' density that carry none of the content in time.
type Costs struct {
	// Padding is the unfilled ends of a transport's objects, and Opening the pages that
	// bring openings to receivers that lack them.
	Repair, Padding, Opening float64
}

// Costs returns what a transport's pages spend on each of those.
func (p *Paging) Costs() (c Costs) {
	for _, d := range p.deliveries(p.FirstWindows) {
		for run := range p.runs(d) {
			c.add(run, p.PageSize)
		}
	}
	return c
}

func (c *Costs) add(run carrier.Run, pageSize int64) {
	w := float64(run.Window)
	c.Repair += float64(run.Repair) / w
	if run.IsOpening {
		c.Opening += float64(run.Pages-run.Repair) / w
	} else {
		c.Padding += float64(run.Padding) / float64(pageSize) / w
	}
}

// RepairDensity returns the part of the density that is repair pages.
//
// Deprecated: Use Costs.
func (p *Paging) RepairDensity() float64 { return p.Costs().Repair }
