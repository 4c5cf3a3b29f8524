package report

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/plan"
)

const (
	// treeLines is the most lines of a drawn tree. One that needs more shows only
	// the ends of its wide nodes, and then fewer and fewer levels.
	treeLines = 60
	widestFan = 7
)

// Tree draws the layout of a channel, counted from 1.
func Tree(d *render.Document, p *plan.Plan, channel int) {
	tree := layout.Node(p.Channels[channel-1].Tree)
	pen := pen{fan: math.MaxInt, levels: tree.Depth()}
	for !pen.draw(tree) {
		if pen.fan == widestFan {
			pen.levels--
		}
		pen.fan = widestFan
	}
	d.Heading("Tree of channel %d", channel)
	d.Drawing(pen.lines)
}

// A pen draws a tree within limits.
type pen struct {
	fan, levels int
	lines       []string
}

// draw reports whether the tree fits in treeLines.
func (p *pen) draw(t layout.Tree) bool {
	p.lines = nil
	p.node(t, "", "", big.NewInt(1), p.levels)
	return len(p.lines) <= treeLines
}

// node draws t, whose parent gives it one slot in every stride.
func (p *pen) node(t layout.Tree, branch, indent string, stride *big.Int, levels int) {
	children := t.Children()
	if children == nil {
		p.lines = append(p.lines, branch+leaves(t, stride))
		return
	}
	stride = new(big.Int).Mul(stride, big.NewInt(t.Degree()))
	switch {
	case len(children) == 1:
		p.lines = append(p.lines, branch+leaves(children[0], stride))
		return
	case levels == 0:
		p.lines = append(p.lines, fmt.Sprintf("%s%d turns: %s", branch, t.Degree(), holdings(children)))
		return
	}
	p.lines = append(p.lines, fmt.Sprintf("%s%d turns", branch, t.Degree()))
	last := len(children) - 1
	for i := 0; i < last && len(p.lines) <= treeLines; i++ {
		if i == p.fan-2 && len(children) > p.fan {
			skipped := layout.Node(children[i:last]...)
			p.lines = append(p.lines, fmt.Sprintf("%s┆  %d more: %s", indent, skipped.Degree(), holdings(children[i:last])))
			break
		}
		p.node(children[i], indent+"├─ ", indent+"│  ", stride, levels-1)
	}
	p.node(children[last], indent+"└─ ", indent+"   ", stride, levels-1)
}

func leaves(t layout.Tree, period *big.Int) string {
	runs := slices.Collect(t.Runs())
	if len(runs) == 0 {
		return "idle"
	}
	noun, every := "pages", "every "+render.Huge(period)+" slots"
	if runs[0].First == runs[0].Last {
		noun = "page"
	}
	if period.Cmp(big.NewInt(1)) == 0 {
		every = "every slot"
	}
	return fmt.Sprintf("%s %s, %s", noun, render.Span(runs[0].First, runs[0].Last), every)
}

// holdings sums up the leaves under some trees.
func holdings(trees []layout.Tree) string {
	first, last, count := int64(math.MaxInt64), int64(0), int64(0)
	for _, t := range trees {
		for run := range t.Runs() {
			first, last, count = min(first, run.First), max(last, run.Last), count+run.Last-run.First+1
		}
	}
	switch count {
	case 0:
		return "idle"
	case last - first + 1:
		return "pages " + render.Span(first, last)
	}
	return fmt.Sprintf("%d leaves for pages in %s", count, render.Span(first, last))
}
