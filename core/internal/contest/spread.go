package contest

import (
	"context"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
)

// spreading returns the contest for a problem that fixes the number of subchannels. Each then
// just holds as many pages as its first window allows, which leaves nothing to a strategy.
func (c *Contest) spreading(subchannels int64) *Contest {
	var team []Contender
	for _, s := range []spread{{subchannels, false}, {subchannels, true}} {
		description := s.Describe()
		team = append(team, Contender{Strategy: s, Description: description, Label: description.Name, Solo: s.isLevel})
	}
	other := c.Among(team)
	other.PerChannel = nil
	other.Reference = nil
	other.MaxDepth = 0
	return other
}

// A spread lays consecutive pages on so many subchannels.
type spread struct {
	subchannels int64

	// isLevel gives all subchannels the first one's period. They then hold fewer pages, but free a
	// tuner sooner.
	isLevel bool
}

func (s spread) Describe() strategy.Description {
	d := strategy.Description{Name: "spread", Policies: policy.All()}
	if s.isLevel {
		d.Name = "level-spread"
	}
	return d
}

func (s spread) Propose(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
	var (
		windows     = req.Windows
		degree      = min(s.subchannels, windows.First())
		subchannels []layout.Tree
		placed      int64
	)
	for int64(len(subchannels)) < degree && placed < windows.Len() {
		window := windows.At(placed + 1)
		if s.isLevel {
			window = windows.First()
		}
		last := min(placed+window/degree, windows.Len())
		subchannels = append(subchannels, layout.Node(layout.Pages(placed+1, last)))
		placed = last
	}
	tree := layout.Node(append(subchannels, layout.Idles(degree-int64(len(subchannels))))...)
	return strategy.Proposal{Trees: []layout.Tree{tree}, Work: degree}, nil
}
