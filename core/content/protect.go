package content

import (
	"slices"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/internal/arrivals"
	"github.com/subchan/subchan/core/internal/carrier"
	"github.com/subchan/subchan/core/layout"
)

// Protect returns another version of the paging's one file, with repair pages added until no break
// in some layouts can make it late. The version takes the first of the paging's pages, so it is
// of use only if it then has no more than those. Without an outage it is returned as it is.
func (p *Paging) Protect(version flute.Cargo, trees []layout.Tree) flute.Cargo {
	outage, table := p.outageSlots(), version.Tables[0]
	if outage == 0 || table.Objects[0].Source == 0 {
		return version
	}
	table.Objects = slices.Clone(table.Objects)
	var (
		index   = arrivals.NewIndex(trees)
		file    = &table.Objects[0]
		count   = flute.RepairBlocks(file.Source, p.PageSize).Count
		forLoss = file.Repair
	)
	for {
		run := carrier.Run{Repair: file.Repair, Blocks: count}
		run.Pages = file.Source + file.Repair
		var lost int64
		for _, spans := range blocks(1+table.Pages, run) {
			lost = max(lost, index.Select(spans).MostSent(outage))
		}
		if file.Repair >= forLoss+lost*count {
			return flute.Cargo{Tables: []flute.Table{table}}
		}
		file.Repair = forLoss + lost*count // of which a break can take more
	}
}
