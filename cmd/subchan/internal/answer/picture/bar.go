package picture

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/core/digits"
)

// Lengths, in points.
const (
	finest   = 4 // the narrowest block, unless that makes too many
	hairline = 0.75
	seam     = 0.4 // by which a block reaches under the next, so that no background shows between them

	// Blocks that are too narrow for a label of their own share one. labelEvery is about the
	// distance between such labels.
	narrow     = 14
	labelEvery = 150
)

// A block that has a late page is marked at its foot, for lateHeight of its height.
const lateHeight = 0.2

var lateColour = chart.RGB(0xc1121f)

// mostBlocks is about the most blocks in a wide picture.
const mostBlocks = 800

// A barPainter draws one bar.
type barPainter struct {
	*Picture
	*chart.Sheet
	style       style
	left, width float64
	magnified   bool // idle slots are left out
}

// draw adds a channel's subchannels, and its pages below them.
func (e barPainter) draw(b bar) {
	parts := cut(b.root, max(finest, chart.Wide*float64(len(e.bars))/mostBlocks)/e.width, e.magnified)
	levels := 0
	for _, band := range parts.bands {
		levels = max(levels, min(band.level+1, len(e.style.bands)))
	}
	if e.style.even {
		levels = len(e.style.bands)
	}
	tops := []float64{e.Y}
	for i, height := range e.style.bands[:levels] {
		tops = append(tops, tops[i]+height)
	}
	bands := slices.DeleteFunc(parts.bands, func(band part) bool { return band.level >= levels })
	cuts := e.bands(bands, tops, e.plan.Channels[b.number-1].Depth == 2)
	e.Y = tops[levels]
	kinds := make([]kind, len(parts.blocks))
	for i, block := range parts.blocks {
		l, width := e.block(block), e.box(block).W
		item, _ := l.soleItem()
		kinds[i] = kind{row: block.row, item: item, idle: e.isIdle(l)}
		if single := l.pages <= 1 && width >= 1.5*finest; single || width >= narrow {
			kinds[i].row = -1 - i
			if single && block.x > 0 {
				cuts = append(cuts, e.slit(block.x, e.Y, hairline/2))
			}
		}
	}
	for _, thin := range parts.merged {
		if thin.x > 0 && e.box(thin).W >= finest {
			cuts = append(cuts, e.slit(thin.x, tops[min(thin.level, levels)], hairline/2))
		}
	}
	e.Fill(chart.Paper, cuts...)
	if e.style.blocks > 2*chart.Aside.Leading() {
		e.labels(parts.blocks, kinds)
	}
	e.Y += e.style.blocks
}

// box returns the place of a block.
func (e barPainter) box(p part) chart.Box {
	return chart.Box{X: e.left + p.x*e.width, Y: e.Y, W: p.width * e.width, H: e.style.blocks}
}

// slit returns a cut from some height down through the blocks.
func (e barPainter) slit(x, top, width float64) chart.Box {
	return chart.Box{X: e.left + x*e.width - width/2, Y: top, W: width, H: e.Y + e.style.blocks - top}
}

// bands draws subchannels, each from the top of its level down to the pages, and
// returns the cuts that part them. Plain ones hold nothing but pages.
func (e barPainter) bands(bands []part, tops []float64, plain bool) (cuts []chart.Box) {
	e.Y = tops[len(tops)-1]
	type label struct {
		box   chart.Box
		texts []string
	}
	labels, brevity := make([]label, len(bands)), map[float64]int{}
	for i, band := range bands {
		box, l := e.box(band), e.demand.load(band.cells...)
		box.Y, box.H = tops[band.level], e.Y-tops[band.level]
		colour, texts := bandColour, e.bandNames(band, l, plain)
		if len(band.cells) > 1 {
			colour = thinColour
		}
		e.Fill(colour, box)
		if box.W >= narrow {
			e.Tip(box, texts[0]+"\n"+e.tip(l))
		}

		cuts = append(cuts, chart.Box{X: box.X, Y: box.Y - hairline/2, W: box.W, H: hairline})
		for _, x := range []float64{band.x, band.x + band.width} {
			if tidy(x) > 0 && tidy(1-x) > 0 && len(band.cells) == 1 {
				cuts = append(cuts, e.slit(x, box.Y, min(box.W/8, max(hairline, e.style.cut/float64(1+band.level)))))
			}
		}
		// Bands of one width are labelled alike.
		box.H = e.style.bands[band.level]
		labels[i] = label{box, texts[1:]}
		brevity[band.width] = max(brevity[band.width], chart.Aside.Fit(box, texts[1:len(texts)-1]...))
	}
	for i, l := range labels {
		e.Label(penOn(bandColour), l.box, l.texts[min(brevity[bands[i].width], len(l.texts)-1):]...)
	}
	return slices.Compact(cuts)
}

// bandNames returns the name of a band, and then its labels in ever fewer words.
func (e barPainter) bandNames(band part, l load, plain bool) []string {
	if n := len(band.cells); n > 1 {
		name := digits.Count(n, "subchannel")
		return []string{name, "split into " + name, name}
	}
	fraction := fmt.Sprint("1/", oneIn(band.cells[0].share))
	name := "subchannel with " + fraction + " of the slots"
	if plain && l.pages > 0 && tidy(l.idle) == 0 {
		names, every := e.names(l), ", "+e.every(l.periods)
		return []string{name, "subchannel: " + names[0] + every, names[0] + every, names[0], names[len(names)-1]}
	}
	names := []string{name, name, fraction + " of the slots", fraction}
	if e.magnified && tidy(l.idle) > 0 { // its width is only what it uses
		names = []string{name, "partly idle subchannel", "partly idle", ""}
	}
	if _, sole := l.soleItem(); sole || l.pages > 0 && l.pages == l.last()-l.first()+1 && !e.hasItems() {
		names = slices.Insert(names, 1, names[2]+": "+e.names(l)[0])
	}
	return names
}

// layers returns the colours of a block, from the top down, with their shares of it.
func (e barPainter) layers(l load) []layer {
	if e.magnified {
		l.idle = 0
	}
	layers := append(e.colours.layers(l), layer{surplusColour, l.surplus}, layer{idleColour, l.idle})
	for i := range layers {
		layers[i].share /= l.share()
	}
	return layers
}

// block draws some pages, filled as far down as they are needed.
func (e barPainter) block(block part) load {
	const invisible = 0.05
	l, box := e.demand.load(block.cells...), e.box(block)
	e.Tip(box, e.tip(l))
	box.W = min(box.W+seam, e.left+e.width-box.X)
	for _, layer := range e.layers(l) {
		if height := e.style.blocks * layer.share; height > invisible {
			box.H = min(height+seam, e.Y+e.style.blocks-box.Y)
			e.Fill(layer.colour, box)
			box.Y += height
		}
	}
	if e.lateIn(l.pieces...) != nil {
		box.Y = e.Y + e.style.blocks*(1-lateHeight)
		box.H = e.style.blocks * lateHeight
		e.Fill(lateColour, box)
	}
	return l
}

// Neighbouring blocks of one kind share a label. One that stands alone has a row of
// its own.
type kind struct {
	row, item int
	idle      bool
}

// labels names each block that is wide enough, and stretches of the others.
func (e barPainter) labels(blocks []part, kinds []kind) {
	for len(blocks) > 0 {
		n, width := 1, blocks[0].width
		for ; n < len(blocks) && kinds[n] == kinds[0]; n++ {
			width += blocks[n].width
		}
		labels := max(1, int(width*e.width/labelEvery))
		for stretch := range slices.Chunk(blocks[:n], (n+labels-1)/labels) {
			whole := part{x: stretch[0].x}
			for _, block := range stretch {
				whole.width += block.width
				whole.cells = append(whole.cells, block.cells...)
			}
			if n == 1 || e.box(whole).W >= labelEvery*2/3 {
				e.label(whole)
			}
		}
		blocks = blocks[n:]
		kinds = kinds[n:]
	}
}

func (e barPainter) isIdle(l load) bool { return l.idle > l.share()/2 && !e.magnified }

// label names a block, and gives its period if there is room.
func (e barPainter) label(block part) {
	box := e.box(block)
	if box.W < chart.Aside.Size {
		return
	}
	l := e.demand.load(block.cells...)
	box.H = min(max(2*chart.Aside.Leading(), 0.85*box.H), roomy.blocks) // waste is at the foot
	if l.pages == 0 {
		e.write(l, box, "idle")
		return
	}
	if e.isIdle(l) {
		e.write(l, box, "mostly idle")
		return
	}
	names, every := e.names(l), e.every(l.periods)
	switch line := chart.Aside.Leading(); {
	case chart.Aside.Fit(box, every) == 0:
		box.Y = box.Y + box.H/2 - line
		box.H = line
		e.write(l, chart.Box{X: box.X, Y: box.Y + line, W: box.W, H: line}, every)
	case l.pages == 1 && block.x > 0 && !e.hasItems():
		names = names[len(names)-1:]
	}
	e.write(l, box, names...)
}

// write labels part of a block, in a pen that suits the layer there.
func (e barPainter) write(l load, box chart.Box, texts ...string) {
	depth := (box.Y + box.H/2 - e.Y) / e.style.blocks
	for _, layer := range e.layers(l) {
		depth -= layer.share
		if depth < 0 {
			e.Label(penOn(layer.colour), box, texts...)
			return
		}
	}
}
