package picture

import (
	"fmt"
	"math"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

// treeLines is the most lines of a drawn tree. One that needs more shows only the
// ends of its wide nodes, and then fewer and fewer levels.
const (
	treeLines = 60
	widestFan = 7
)

// Tree returns the lines that draw the layout of a channel, counted from 1.
func (t Terms) Tree(channel int) []string {
	tree := t.plan.Channels[channel-1].Tree
	root, levels := grow(tree, 1), tree.Depth()
	all := t.gather(root)
	if root.isSorted() || len(root.children) > mostInTurn && root.leafCount() > 2*all.pages {
		return t.byPage(root, all)
	}
	for fan := math.MaxInt; ; fan = widestFan {
		p := treePrinter{Terms: t, all: all.pieces, fan: fan}
		p.node(root, "", "", levels)
		if len(p.lines) <= treeLines {
			return p.lines
		}
		if fan == widestFan {
			levels--
		}
	}
}

// byPage lists a channel whose pages repeat in so many turns that its tree would
// tell nothing.
func (t Terms) byPage(root cell, all load) []string {
	const listed = 16
	var rows []string
	for i, p := range all.pieces {
		if i == listed && len(all.pieces) > listed+1 {
			var rest []cell
			for _, p := range all.pieces[listed:] {
				rest = append(rest, leaves(p))
			}
			rows = append(rows, "the rest: "+t.names(t.gather(rest...))[0])
			break
		}
		mean := "every " + render.Significant(1/p.each, 3) + " slots"
		if t.plan.SlotSeconds > 0 {
			mean = "every " + render.Time(t.plan.SlotSeconds/p.each)
		}
		rows = append(rows, t.names(t.gather(leaves(p)))[0]+", "+mean+" on average"+t.lateness(p))
	}
	if tidy(all.idle) > 0 {
		rows = append(rows, "idle in "+percent(all.idle)+" of the slots")
	}
	lines := []string{fmt.Sprintf("%d turns in which pages repeat; this channel sends:", root.turns)}
	for _, row := range rows[:len(rows)-1] {
		lines = append(lines, "├─ "+row)
	}
	return append(lines, "└─ "+rows[len(rows)-1])
}

// A treePrinter draws a tree, with at most fan children under each node.
type treePrinter struct {
	Terms
	all   []piece // the whole channel's
	fan   int
	lines []string
}

func (p *treePrinter) add(format string, args ...any) {
	p.lines = append(p.lines, fmt.Sprintf(format, args...))
}

func (p *treePrinter) node(c cell, branch, indent string, levels int) {
	switch {
	case len(c.children) == 1:
		p.add("%s%s", branch, p.leaf(c.children[0], c))
		return
	case levels == 0:
		p.add("%s%d turns: %s", branch, c.turns, p.holdings(c.children))
		return
	}
	p.add("%s%d turns", branch, c.turns)
	last := len(c.children) - 1
	for i := 0; i <= last && len(p.lines) <= treeLines; i++ {
		if i == p.fan-2 && len(c.children) > p.fan {
			p.add("%s┆  %d more: %s", indent, c.turnsOf(c.children[i:last]...), p.holdings(c.children[i:last]))
			i = last
		}
		branch, below := indent+"├─ ", indent+"│  "
		if i == last {
			branch = indent + "└─ "
			below = indent + "   "
		}
		if child := c.children[i]; child.children != nil {
			p.node(child, branch, below, levels-1)
		} else {
			p.add("%s%s", branch, p.leaf(child, c))
		}
	}
}

// turnsOf returns how many of a node's turns some of its children take.
func (c cell) turnsOf(children ...cell) int64 {
	var turns float64
	for _, child := range children {
		turns += math.Round(child.share / c.share * float64(c.turns))
	}
	return int64(turns)
}

func (p *treePrinter) leaf(c, parent cell) string {
	switch turns := parent.turnsOf(c); {
	case c.first == 0 && turns > 1:
		return fmt.Sprintf("idle for %d turns", turns)
	case c.first == 0:
		return "idle"
	}
	pages, period := p.holdings([]cell{c}), p.period(span{oneIn(c.each), oneIn(c.each)})
	for sum := range overlapping(p.all, c.piece, piece.ends) {
		if sum.each > c.each*(1+1e-6) {
			return pages + ", in one of several turns: this one " + period + p.lateness(c.piece)
		}
	}
	return pages + ", " + period + p.lateness(c.piece)
}

// holdings names the pages in some cells.
func (p *treePrinter) holdings(cells []cell) string {
	if l := p.gather(cells...); l.pages > 0 {
		return p.names(l)[0]
	}
	return "idle"
}
