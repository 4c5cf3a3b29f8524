package render

import (
	_ "embed"
	"html/template"
	"io"
	"regexp"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/chart"
)

//go:embed page.html
var pageTemplate string

// WriteHTML writes the document as one page, with no script and nothing to fetch.
func (d *Document) WriteHTML(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{"clean": Clean, "svg": inlineSVG}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, map[string]any{"Answer": d.Answer, "Blocks": d.blocks})
}

// svgOpening matches what a file of SVG has, up to its view box, that a page
// needs none of.
var svgOpening = regexp.MustCompile(`(?s)^.*?<svg [^>]*?(viewBox="[^"]*")[^>]*>`)

func inlineSVG(c *chart.Chart) (template.HTML, error) {
	var svg strings.Builder
	err := c.Write(&svg, chart.SVG)
	return template.HTML(svgOpening.ReplaceAllString(svg.String(), `<svg role="img" $1>`)), err // the chart escapes its text
}
