package classic

import (
	"cmp"
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// Skyscraper returns Hua and Sheu's Skyscraper Broadcasting. Its channels are carousels
// of 1, 2, 2, 5, 5, 12, 12, 25, 25, 52, ... times the first window, each cut short if
// its own first page could not wait that long.
//
// The series lets the protocol's own receiver manage with two tuners, by a rule that
// subchan's receiver does not follow.
func Skyscraper() strategy.Strategy {
	return &protocol{
		name: "skyscraper", summary: "carousels of 1, 2, 2, 5, 5, 12, 12, ... first windows (Hua and Sheu)", rule: skyscraper,
		options: []strategy.Option{{
			Name: "width", Summary: "the number at which the series stops growing", Kind: strategy.Int, Min: 1, Max: layout.MaxPage,
		}},
	}
}

func skyscraper(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
	unit, size := req.Windows.First(), int64(1)
	width := min(cmp.Or(req.Options.Int("width"), layout.MaxPage), layout.MaxPage/unit+1)
	var trees []layout.Tree
	for pages := (cursor{windows: req.Windows}); len(trees) < req.Channels && !pages.done(); {
		switch place := len(trees) + 1; {
		case place == 2:
			size = 2
		case place%4 == 0:
			size = 2*size + 1
		case place%4 == 2:
			size = 2*size + 2
		}
		size = min(size, width)
		trees = append(trees, pages.take(min(size*unit, pages.window())))
	}
	return proposal(trees)
}
