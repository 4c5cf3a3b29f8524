package render

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
)

// NewColumns returns records for people: aligned text that is written as it comes,
// which is why the columns' widths must be known beforehand. A negative width
// aligns to the left.
func NewColumns(w io.Writer, titles []string, widths []int) Records {
	return &columns{w: w, titles: titles, widths: widths}
}

type columns struct {
	w      io.Writer
	titles []string // until they are written
	widths []int
}

func (c *columns) Write(values ...any) error {
	var out []byte
	if c.titles != nil {
		for i, title := range c.titles {
			if c.widths[i] < 0 {
				c.widths[i] = min(c.widths[i], -len(title))
			} else {
				c.widths[i] = max(c.widths[i], len(title))
			}
		}
		out = c.appendLine(out, func(i int) string { return c.titles[i] })
		c.titles = nil
	}
	_, err := c.w.Write(c.appendLine(out, func(i int) string { return cmp.Or(plain(values[i]), "_") }))
	return err
}

func (c *columns) appendLine(out []byte, cell func(int) string) []byte {
	for i, width := range c.widths {
		out = fmt.Appendf(out, "%*s"+gutter, width, cell(i))
	}
	return append(bytes.TrimRight(out, " "), '\n')
}

func (c *columns) Close() error { return nil }
