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
	for piece, run := range p.byItem() {
		if apart := p.spacing(piece.Item); apart > 0 && !run.IsTable {
			rules.Spacings = append(rules.Spacings, evaluate.Spacing{
				First: piece.First, Last: piece.Last(), Slots: apart, Section: p.clock().SectionPages(&p.Items[piece.Item]),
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
	for i := 0; p.mapped != nil && i < len(p.Items); i++ {
		if page, stated, allowed := p.mapped.Late(p.delivery(i, p.FirstWindows[i])); page > 0 {
			report.Reject("the page map gives page %d of %s a window of %d slots, but its deadline allows only %d",
				page, p.ItemName(i), stated, max(0, allowed))
		}
	}
	p.checkPlaces(report)
	if p.Profile.HasRepair() {
		p.checkRepair(trees, report)
	}
	return report, nil
}

func (c Content) outageSlots() int64 { return c.clock().OutageSlots(c.Outage) }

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
			risks[piece.Item] += math.Pow(p.Loss, float64(run.Pages))
			continue
		}
		for source, spans := range blocks(piece.First, run) {
			spare := run.Repair / run.Blocks
			if outage > 0 && !run.IsOpening {
				lost := index.Select(spans).MostSent(outage)
				if spare -= lost; spare < 0 {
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

// Map returns the page map of a transport's pages, and nil for bare ones.
func (p *Paging) Map() *PageMap {
	if p.Transport == "" {
		return nil
	}
	m := &PageMap{Handover: p.Handover()}
	for i := range p.Items {
		m.Items = append(m.Items, carrier.PageMap(p.carrier().Runs(p.delivery(i, p.FirstWindows[i]))))
	}
	return m
}
