package content

import (
	"iter"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/window"
)

// A request is some pages of the demand, each of which stands for a bundle of size real
// pages that take turns on its leaves. Most bundles are of one page.
type request struct {
	window.Run
	size int64

	spaced    bool // by a minimum gap
	protected bool // against a break

	// inSections says that all these pages stand for one bundle, which is an item with sections.
	inSections bool
}

// isBundled reports whether some page of the demand can stand for several.
func (s Spec) isBundled() bool {
	return s.HasMinGap() || s.Whole || !s.Unbundled && (s.Outage > 0 || s.LooksAhead())
}

// requests yields what strategies are asked for, in place of one of an item's runs.
func (p *Paging) requests(item int, run carrier.Run) iter.Seq[request] {
	return func(yield func(request) bool) {
		protected := p.Outage > 0 && !run.IsTable && !run.IsOpening
		looksAhead := item < len(p.Lookahead) && p.Lookahead[item] > 0 && !run.IsTable
		bundles := func(all iter.Seq[carrier.Bundles]) bool {
			for b := range all {
				if !yield(request{Run: b.Run, size: b.Size, protected: protected}) {
					return false
				}
			}
			return true
		}
		switch {
		case p.Items[item].Section > 0:
			s := p.sections(item, run.Run)
			asked := s.demand()
			if p.strict || asked.Pages == 0 {
				asked = window.Run{Window: max(1, s.safePeriod()), Pages: 1}
			}
			yield(request{Run: asked, size: run.Pages, inSections: true})
		case p.Items[item].MinGap > 0 && !run.IsTable:
			yield(request{Run: window.Run{Window: p.turn(item, run.Run), Pages: 1}, size: run.Pages, spaced: true, protected: protected})
		case run.TakesTurns:
			yield(request{Run: window.Run{Window: run.Window / run.Pages, Pages: 1}, size: run.Pages})
		case p.Unbundled:
			yield(request{Run: run.Run, size: 1})
		case protected:
			for pages := range blockParts(run) {
				if !bundles(carrier.ForBreaks(window.Run{Window: run.Window, Pages: pages})) {
					return
				}
			}
		case looksAhead && run.Blocks > 0: // an object is large enough for bundles that pack well
			bundles(carrier.ForBreaks(run.Run))
		case looksAhead:
			bundles(carrier.ForStorage(run.Run, p.paces[item]))
		default:
			yield(request{Run: run.Run, size: 1})
		}
	}
}

// blockParts yields the lengths of the parts of a run that each lie in one repair block.
func blockParts(run carrier.Run) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		if run.Blocks == 1 {
			yield(run.Pages)
			return
		}
		for _, pages := range []int64{run.Pages - run.Repair, run.Repair} {
			for block := int64(0); block < run.Blocks && pages > 0; block++ {
				if _, length := (flute.Blocks{Symbols: pages, Count: run.Blocks}).Span(block); !yield(length) {
					return
				}
			}
		}
	}
}

// Strict returns the paging with a demand that keeps every minimum gap in any layout
// whose pages each have one leaf. It asks for more turns than an item needs where its
// gap is over half its turn, so that Lay can choose among them.
func (p *Paging) Strict() (*Paging, error) {
	strict := *p
	strict.strict = true
	return &strict, strict.merge()
}

// turn returns the window of the demand's page for an item with a minimum gap.
func (p *Paging) turn(item int, run window.Run) int64 {
	turn, apart := run.Window/run.Pages, p.spacing(item)
	if p.strict && apart > turn/2+1 {
		turn -= apart - 1 // any period up to this has a multiple from apart to the turn
	}
	return max(1, turn)
}
