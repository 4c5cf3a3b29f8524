package render

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
)

//go:embed page.html
var pageTemplate string

// WriteHTML writes the document as one page, with no script and nothing to fetch.
// Tables and charts are laid out for each kind of screen, and the style sheet shows
// the one that fits.
func (d *Document) WriteHTML(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{"clean": Clean, "branch": branchOf, "tables": tables, "figures": figures}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	folds := slices.ContainsFunc(d.blocks, func(b block) bool { return b.Fold != "" })
	return page.Execute(w, map[string]any{"Answer": d.Answer, "Blocks": d.blocks, "Folds": folds})
}

// A screen is a class of the style sheet, and the characters that fit across it.
type screen struct {
	class string
	width int
}

var screens = []screen{{"phone", 42}, {"tablet", 80}, {"desk", 104}}

// A fitted table is in the pieces that suit some screens.
type fitted struct {
	Screens string
	Pieces  [][]column

	// With NamesAbove, a row's first cell has a line of its own, and is in no piece.
	NamesAbove bool
}

// fitScreen gives long names lines of their own, if beside them the table would split further.
func fitScreen(t *Table, s screen) fitted {
	beside := terminal.fit(t, s.width)
	columns := terminal.measureAll(t)
	names := columns[0]
	others := columns[1:]
	for i := range others {
		others[i].tight = others[i].least // a unit may go under its number
	}
	above := terminal.split(s.width, nil, others)
	if names.Words && names.tight > s.width/4 && len(above) < len(beside) {
		return fitted{Screens: s.class, Pieces: above, NamesAbove: true}
	}
	return fitted{Screens: s.class, Pieces: beside}
}

func tables(t *Table) []fitted {
	var all []fitted
	for _, s := range screens {
		next := fitScreen(t, s)
		if last := len(all) - 1; last >= 0 && slices.EqualFunc(all[last].Pieces, next.Pieces, looksAlike) {
			all[last].Screens += " " + s.class
		} else {
			all = append(all, next)
		}
	}
	return all
}

func looksAlike(a, b []column) bool {
	return slices.EqualFunc(a, b, func(a, b column) bool { return a.Index == b.Index && a.Class() == b.Class() })
}

// Class returns the column's classes. Only words that cannot fit may be broken.
func (c column) Class() string {
	var classes []string
	if c.Words {
		classes = append(classes, "words")
	}
	if c.width < c.least {
		classes = append(classes, "long")
	}
	return strings.Join(classes, " ")
}

// A figure is a chart as some screens show it.
type figure struct {
	Screens, Label string
	Picture        template.HTML
	Spots          template.HTML
}

// figures draws the chart of a document's block. Its spots are radio buttons, since with no script
// only those let the arrow keys move among hundreds of parts that the Tab key passes as one.
func figures(c *chart.Chart, block int) ([]figure, error) {
	var all []figure
	for _, s := range []screen{{"phone", chart.Narrow}, {"tablet desk", chart.Wide}} {
		svg, spots, err := c.Inline(float64(s.width))
		if err != nil {
			return nil, err
		}
		var markup strings.Builder
		for _, spot := range spots {
			fmt.Fprintf(&markup, "<label style=\"--x:%.2f;--y:%.2f;--w:%.2f;--h:%.2f\"><input type=radio name=%d-%d><span>%s</span></label>\n",
				spot.X, spot.Y, spot.W, spot.H, block, len(all), template.HTMLEscapeString(CleanLines(spot.Tip)))
		}
		all = append(all, figure{
			Screens: s.class,
			Label:   cmp.Or(c.Title, strings.Join(c.Notes, " ")),
			Picture: template.HTML(svg), // the chart escapes its text
			Spots:   template.HTML(markup.String()),
		})
	}
	return all, nil
}
