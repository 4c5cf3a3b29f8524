package picture

// A part is some cells that are drawn as one. Its place is a share of the bar's width.
type part struct {
	x, width float64
	cells    []cell

	// level counts the subchannels that it lies in.
	level int

	// row is the same for neighbouring blocks with no band's edge between them.
	row int
}

// A cutter divides a channel into parts that are wide enough to see.
type cutter struct {
	finest   float64 // the width under which cells are merged
	skipIdle bool
	scale    float64 // from a share of the channel to a width

	// bands are subchannels, singly or in rows of thin ones, which are also listed
	// in merged. blocks are pages.
	bands, merged, blocks []part

	x   float64
	row int
}

func cut(root cell, finest float64, skipIdle bool) *cutter {
	c := &cutter{finest: finest, skipIdle: skipIdle, scale: 1}
	if skipIdle {
		c.scale = 1 / root.used
	}
	c.node(root, 0)
	return c
}

func (c *cutter) width(of cell) float64 {
	if c.skipIdle {
		return of.used * c.scale
	}
	return of.share
}

func (c *cutter) node(node cell, level int) {
	var thin []cell
	for _, child := range node.children {
		switch width := c.width(child); {
		case width == 0:
		case width < c.finest:
			thin = append(thin, child)
		case child.children != nil:
			c.merge(thin, level)
			c.bands = append(c.bands, part{x: c.x, width: width, cells: []cell{child}, level: level})
			thin = nil
			c.row++
			c.node(child, level+1)
			c.row++
		default:
			c.merge(thin, level)
			c.divide(child, level)
			thin = nil
		}
	}
	c.merge(thin, level)
}

// merge adds thin cells in blocks of several, under one band if any are subchannels.
func (c *cutter) merge(thin []cell, level int) {
	band := part{x: c.x, level: level}
	start, width := 0, 0.0
	for i, child := range thin {
		if child.children != nil {
			if band.cells == nil {
				band.x = c.x + width
			}
			band.cells, band.width = append(band.cells, child), c.x+width+c.width(child)-band.x
			c.merged = append(c.merged, part{x: c.x + width, width: c.width(child), level: level})
		}
		width += c.width(child)
		if width >= c.finest || i == len(thin)-1 {
			c.block(width, level, thin[start:i+1]...)
			start = i + 1
			width = 0
		}
	}
	if band.cells != nil {
		c.bands = append(c.bands, band)
	}
}

// divide adds a piece page by page, or in as many blocks as can be seen.
func (c *cutter) divide(run cell, level int) {
	if run.first == 0 {
		c.block(c.width(run), level, run)
		return
	}
	blocks := int64(min(float64(run.pages()), c.width(run)/c.finest))
	for i := range blocks {
		block := leaves(piece{run.first + i*run.pages()/blocks, run.first + (i+1)*run.pages()/blocks - 1, run.each})
		c.block(c.width(block), level, block)
	}
}

func (c *cutter) block(width float64, level int, cells ...cell) {
	c.blocks = append(c.blocks, part{x: c.x, width: width, cells: cells, level: level, row: c.row})
	c.x += width
}
