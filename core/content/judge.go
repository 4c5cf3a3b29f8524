package content

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/arrivals"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/internal/erasure"
	"github.com/subchan/subchan/core/layout"
)

// promisedRisk is the share of an item's viewings that loss may spoil, and a little more
// for rounding.
const promisedRisk = 0.01 * (1 + 1e-6)

// Rules returns what layouts of these pages must keep.
func (p *Paging) Rules() evaluate.Rules {
	rules := evaluate.Rules{Windows: p.Windows, Name: p.PageName}
	if p.KeepOrder {
		rules.Unsorted = p.Listed
	}
	if !p.HasMinGap() {
		return rules
	}
	clock := p.clock()
	for piece, run := range p.byItem() {
		if apart := p.spacing(piece.Item); apart > 0 && !run.IsTable {
			rules.Spacings = append(rules.Spacings, evaluate.Spacing{
				First: piece.First, Last: piece.Last(), Slots: apart, Section: clock.SectionPages(&p.Items[piece.Item]),
			})
		}
	}
	slices.SortFunc(rules.Spacings, func(a, b evaluate.Spacing) int { return cmp.Compare(a.First, b.First) })
	return rules
}

// Judge judges layouts of these pages by their Rules. It also finds it a fault if a page is
// left out, if a page map misses a deadline, if a whole item is out of place, or if there are
// too few repair pages.
func (p *Paging) Judge(trees []layout.Tree, receiver evaluate.Receiver) (*evaluate.Report, error) {
	receiver.Handover, receiver.Pause = p.Handover(), p.Pause()
	report, err := p.Rules().Judge(trees, receiver)
	if err != nil {
		return nil, err
	}
	if p.Windows.IsFinite() {
		report.Require(p.Windows.Len())
	}
	for _, d := range p.deliveries(p.FirstWindows) {
		if err := p.Carrier().CheckPageMap(*d); err != nil {
			report.Reject("%v", err)
		}
	}
	p.checkPlaces(trees, report)
	p.checkGaps(report)
	if p.Profile.HasRepair() {
		p.checkRepair(trees, report)
	}
	return report, nil
}

// checkGaps holds every page to LongestGap.
func (p *Paging) checkGaps(report *evaluate.Report) {
	longest := p.LongestGap()
	if longest == 0 {
		return
	}
	if i := slices.IndexFunc(report.Gaps, func(g evaluate.Gap) bool { return g.Slots > longest }); i >= 0 {
		g := report.Gaps[i]
		report.Reject("channel %d: %s comes every %d slots, but a limit allows only %d", g.Channel, p.PageName(g.First), g.Slots, max(0, longest))
	}
}

func (c *Content) outageSlots() int64 {
	clock := c.clock()
	return clock.OutageSlots(c.Outage)
}

// checkRepair checks that every repair block survives a break at any moment, and that what
// is then left of its repair pages keeps the promise about loss. A viewing fails only if one
// of its blocks or tables does, so the sum of their risks bounds the item's.
func (p *Paging) checkRepair(trees []layout.Tree, report *evaluate.Report) {
	var (
		outage = p.outageSlots()
		index  *arrivals.Index
		risks  = make([]float64, len(p.Items))
		known  = map[[2]int64]float64{}
	)
	if outage > 0 {
		index = arrivals.NewIndex(trees)
	}
	for piece, run := range p.byItem() {
		if run.IsTable {
			copies := run.Pages
			if outage > 0 && p.Limited { // whose receiver does not wait for another round
				copies -= index.Select([]arrivals.Span{{First: piece.First, Last: piece.Last(), Place: 1}}).MostSent(outage)
			}
			if copies < 1 {
				report.Reject("a break of %v can take every copy of the file table at %s", p.Outage, p.PageName(piece.First))
				continue
			}
			risks[piece.Item] += math.Pow(p.Loss, float64(copies))
			continue
		}
		for source, spans := range blocks(piece.First, run) {
			spare := run.Repair / run.Blocks
			if outage > 0 && !run.IsOpening {
				lost := index.Select(spans).MostSent(outage)
				spare -= lost
				if spare < 0 {
					report.Reject("a break of %v can take %d pages of the block that begins at %s, which has only %d repair pages",
						p.Outage, lost, p.PageName(spans[0].First), spare+lost)
					continue
				}
			}
			key := [2]int64{source, spare}
			if _, ok := known[key]; !ok {
				known[key] = erasure.Risk(source, spare, p.Loss)
			}
			risks[piece.Item] += known[key]
		}
	}
	for i, risk := range risks {
		if risk > promisedRisk {
			report.Reject("%s has too few repair pages to show that 99%% of its viewings are on time at a loss of %g%%", p.ItemName(i), 100*p.Loss)
		}
	}
}

// blocks yields, for each repair block of a run that begins at some page, how many source
// pages it has, and where those and its repair pages are.
func blocks(first int64, run carrier.Run) iter.Seq2[int64, []arrivals.Span] {
	return func(yield func(int64, []arrivals.Span) bool) {
		source, each := flute.Blocks{Symbols: run.Pages - run.Repair, Count: run.Blocks}, run.Repair/run.Blocks
		for block := range run.Blocks {
			at, length := source.Span(block)
			repair := first + source.Symbols + block*each
			if !yield(length, []arrivals.Span{
				{First: first + at, Last: first + at + length - 1, Place: 1}, {First: repair, Last: repair + each - 1, Place: length + 1},
			}) {
				return
			}
		}
	}
}
