package render

import (
	"io"
	"regexp"
	"strings"
)

// WriteMarkdown writes the document as GitHub reads Markdown, without its charts.
// Marked cells are bold.
func (d *Document) WriteMarkdown(w io.Writer) error {
	paragraphs := []string{markdownLine(d.Answer)}
	for _, b := range d.blocks {
		switch {
		case b.Heading != "":
			paragraphs = append(paragraphs, "### "+markdown(inBold.Replace(b.Heading)))
		case b.Drawing != nil:
			paragraphs = append(paragraphs, markdownCode(b.Drawing...))
		case b.Command != "":
			paragraphs = append(paragraphs, markdownCode(b.Command))
		case b.Table != nil:
			paragraphs = append(paragraphs, b.Table.markdown())
			b.Lines = b.Table.Notes
		}
		for _, line := range b.Lines {
			paragraphs = append(paragraphs, markdownLine(line))
		}
	}
	_, err := io.WriteString(w, strings.Join(paragraphs, "\n\n")+"\n")
	return err
}

// BestIsMarked ends the heading of a table whose marked cells are its best.
const BestIsMarked = " (* is best)"

// inBold rewords that for the formats that have no star.
var inBold = strings.NewReplacer(BestIsMarked, " (the best in bold)")

var (
	markdownMark = regexp.MustCompile("[\\\\`*_\\[\\]<>|&~$#]")

	// listStart matches up to the character that would make a line an item of a list.
	listStart = regexp.MustCompile(`^(\d*)([-+.)])`)
)

func markdown(text string) string { return markdownMark.ReplaceAllString(Clean(text), `\$0`) }

func markdownLine(text string) string {
	return listStart.ReplaceAllString(markdown(strings.TrimSpace(text)), `$1\$2`)
}

// markdownCode fences lines with more backticks than any of them has in a row.
func markdownCode(lines ...string) string {
	text := CleanLines(strings.Join(lines, "\n"))
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + "\n" + text + "\n" + fence
}

func (t *Table) markdown() string {
	var titles, rules []string
	for i, title := range t.Titles {
		titles = append(titles, markdown(title))
		rules = append(rules, "--:")
		if t.isWords(i) {
			rules[i] = ":--"
		}
	}
	line := func(cells []string) string { return "| " + strings.Join(cells, " | ") + " |" }
	lines := []string{line(titles), line(rules)}
	for _, row := range t.Rows {
		cells := make([]string, len(row))
		for i, c := range row {
			cells[i] = markdown(c.Text)
			if c.Marked {
				cells[i] = "**" + cells[i] + "**"
			}
		}
		lines = append(lines, line(cells))
	}
	return strings.Join(lines, "\n")
}
