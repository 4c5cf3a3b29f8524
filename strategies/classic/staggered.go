package classic

import (
	"context"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// Staggered returns staggered broadcasting. Every channel repeats the whole video, and
// each starts one first window after the last.
func Staggered() strategy.Strategy {
	return &protocol{name: "staggered", summary: "the whole video on every channel, at evenly spread starts", rule: staggered}
}

func staggered(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
	m := req.Windows.First()
	pages := min(m*int64(req.Channels), req.Windows.Len())
	switch channels := (pages + m - 1) / m; {
	case channels > 1 && req.Unsynchronized:
		return strategy.Proposal{}, strategy.Decline("its channels must share a clock")
	case channels > 1 && channels*pages > evaluate.MaxSendings:
		return strategy.Proposal{}, strategy.Decline("it takes more than %d transmissions to come round, which is the limit", evaluate.MaxSendings)
	}
	var trees []layout.Tree
	for ahead := int64(0); ahead < pages; ahead += m {
		trees = append(trees, layout.Node(layout.Pages(ahead+1, pages), layout.Pages(1, ahead)))
	}
	return proposal(trees)
}
