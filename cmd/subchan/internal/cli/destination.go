package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
)

// A destination is where a command's result goes, and in what form. It writes all of the
// command's files, and lets none of them replace one of the command's inputs.
type destination struct {
	cmd     *cobra.Command
	formats []render.Format

	format      render.Format
	path, chart string

	// save is a further file that the command writes, and saved what goes in it.
	save  string
	saved writeFunc

	// commit, if it is set, puts in place a folder that was filled along with the result.
	commit func(context.Context) error

	latex render.LaTeXStyle

	// panel is the only one of the chart's to be drawn, or 0 for the whole chart.
	panel     int64
	panelText string
}

// The formats of programs and of the terminal, and the further ones of a Document.
var (
	plainFormats = []render.Format{render.Text, render.JSON, render.CSV}
	paperFormats = []render.Format{render.Markdown, render.LaTeX}
)

// newDestination is for a command whose result is a Document.
func newDestination(cmd *cobra.Command, more ...render.Format) *destination {
	d := newDestinationIn(cmd, slices.Concat(plainFormats, more, paperFormats))
	cmd.Flags().StringVar(&d.latex.Caption, "caption", "", "give the first LaTeX table this `TEXT`")
	cmd.Flags().StringVar(&d.latex.Label, "label", "", "give the first LaTeX table this `KEY` for \\ref")
	cmd.Flags().BoolVar(&d.latex.IsBare, "tabular", false, "write LaTeX tables bare, with no float")
	return d
}

// documentFlags are those that newDestination adds, and latexFlags those of them for LaTeX.
var (
	latexFlags    = []string{"caption", "label", "tabular"}
	documentFlags = append([]string{"format", "output"}, latexFlags...)
)

func newDestinationIn(cmd *cobra.Command, formats []render.Format) *destination {
	d := &destination{cmd: cmd, formats: formats}
	cmd.Flags().StringVar((*string)(&d.format), "format", "", "`TYPE`: "+strings.Join(names(d.formats), ", "))
	cmd.Flags().StringVarP(&d.path, "output", "o", "", "write to `FILE`; its extension implies a format")
	complete(cmd, "format", d.formats)
	return d
}

func (d *destination) withChart(what string) *destination {
	d.cmd.Flags().StringVar(&d.chart, "chart", "", "draw "+what+": `FILE`.svg/png/pdf")
	d.cmd.Flags().StringVar(&d.panelText, "panel", "", "chart only panel `N`, with no title or notes")
	return d
}

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

func isPicture(path string) bool {
	format := chart.Format(extension(path))
	return format == chart.SVG || format == chart.PNG || format == chart.PDF
}

// check settles the format, makes sure that the files can be written, and protects some inputs.
func (d *destination) check(inputs ...string) (err error) {
	switch implied := render.FormatOf(extension(d.path)); {
	case d.cmd.Flags().Changed("format"):
		if d.format, err = config.Choose(string(d.format), d.formats); err != nil {
			return inFlag("format", err)
		}
	case slices.Contains(d.formats, implied):
		d.format = implied
	case isPicture(d.path):
		return fmt.Errorf("--output: this command writes no %s there; use --chart for a picture, or give --format", implied)
	case implied == render.HTML || slices.Contains(paperFormats, implied):
		return fmt.Errorf("--output: this command writes no %s; give --format, or another extension", implied)
	default:
		d.format = render.Text
	}
	if err := cmp.Or(d.checkChart(), d.checkLaTeX()); err != nil {
		return err
	}
	switch {
	case output.Collide(d.chart, d.path):
		return fmt.Errorf("--chart and --output both name %s", d.path)
	case output.Collide(d.save, d.path) || output.Collide(d.save, d.chart):
		return fmt.Errorf("--save names %s, as --output or --chart does", d.save)
	}
	if err := d.protect(inputs...); err != nil {
		return err
	}
	return cmp.Or(output.Check(d.path), output.Check(d.chart), output.Check(d.save))
}

// protect refuses to write to any of some inputs.
func (d *destination) protect(inputs ...string) error {
	return cmp.Or(protect(d.path, inputs...), protect(d.chart, inputs...), protect(d.save, inputs...))
}

// protect refuses a path that is one of some inputs. It refuses any playlist too: a plan does
// not name those that it was made from, and subchan writes none.
func protect(path string, inputs ...string) error {
	switch {
	case output.IsStdout(path):
	case input.Among(path, inputs...):
		return fmt.Errorf("%s is also an input; write to another file", path)
	case input.IsPlaylist(path):
		return fmt.Errorf("%s is a playlist, which subchan never replaces; write to another file", path)
	}
	return nil
}

func (d *destination) checkLaTeX() error {
	for _, flag := range latexFlags {
		if d.cmd.Flags().Changed(flag) && d.format != render.LaTeX {
			return fmt.Errorf("--%s is for LaTeX; give --format latex, or a file that ends in .tex", flag)
		}
	}
	if d.format != render.LaTeX {
		return nil
	}
	if d.latex.IsBare && d.latex.Caption+d.latex.Label != "" {
		return errors.New("--tabular leaves out the float, which is what has a caption and a label; keep one")
	}
	return cmp.Or(notEmpty(d.cmd, "caption", "label"), inFlag("label", render.CheckLabel(d.latex.Label)))
}

func (d *destination) checkChart() (err error) {
	switch flags := d.cmd.Flags(); {
	case flags.Changed("chart") && !isPicture(d.chart):
		return fmt.Errorf("--chart: %q must end in .svg, .png or .pdf", d.chart)
	case flags.Changed("panel") && d.chart == "":
		return errors.New("--panel picks a part of the chart, so give --chart too")
	case flags.Changed("panel"):
		d.panel, err = quantity.Int(d.panelText, 1, math.MaxInt32)
	}
	return inFlag("panel", err)
}

// A writeFunc writes a command's main result.
type writeFunc = func(io.Writer) error

// deliver writes a command's main result and, if one was asked for, the chart that draw gives.
// No file is replaced unless all can be. The chart is written whatever becomes of the result's
// reader, so main always runs to its end for it. A command with no chart passes nil.
func (d *destination) deliver(main writeFunc, draw func() (chart.Chart, error)) error {
	ctx := d.cmd.Context()
	var files output.Batch
	defer files.Discard()
	var isWhole bool
	fill := func(w io.Writer) error {
		err := main(w)
		isWhole = err == nil
		return err
	}
	hasChart := d.chart != "" && draw != nil
	if hasChart || d.commit != nil {
		fill = output.Regardless(fill)
	}
	unread := files.Write(ctx, d.path, d.cmd.OutOrStdout(), fill)
	if !isWhole || unread != nil && !output.IsStdout(d.path) {
		return unread
	}
	var err error
	if hasChart {
		err = files.Write(ctx, d.chart, nil, func(w io.Writer) error { return d.writeChart(w, draw) })
	}
	if err == nil && d.saved != nil {
		err = files.Write(ctx, d.save, nil, d.saved)
	}
	if err == nil && d.commit != nil {
		err = d.commit(ctx)
	}
	if err == nil {
		err = files.Commit()
	}
	if err == nil {
		d.noteExtension()
	}
	return errors.Join(err, unread)
}

// noteExtension says so if the result's file has the name of a kind that subchan does not write.
func (d *destination) noteExtension() {
	switch ext, stderr := extension(d.path), d.cmd.ErrOrStderr(); {
	case slices.Contains([]string{"xlsx", "xlsm", "xls", "ods", "docx", "odt"}, ext):
		notice(stderr, "%s holds plain text, for subchan writes no .%s files; a spreadsheet can open one that ends in .csv", d.path, ext)
	case (ext == "yaml" || ext == "yml") && d.format == render.Text && !d.cmd.Flags().Changed("format"):
		notice(stderr, "%s holds the report as text; a plan file ends in .json", d.path)
	}
}

// records writes the rows that fill gives, as they come.
func (d *destination) records(columns []string, fill func(render.Records) error) writeFunc {
	return func(w io.Writer) error {
		records := render.NewRecords(w, d.format, columns...)
		if err := fill(records); err != nil {
			return err
		}
		return records.Close()
	}
}

// A result can be written for people and for programs.
type result interface {
	Document() *render.Document
	WriteJSON(io.Writer) error
	WriteCSV(io.Writer) error
}

// result is r in the chosen format.
func (d *destination) result(r result) writeFunc {
	switch d.format {
	case render.JSON:
		return r.WriteJSON
	case render.CSV:
		return r.WriteCSV
	}
	return d.document(r.Document())
}

// document is doc in the chosen format.
func (d *destination) document(doc *render.Document) writeFunc {
	switch d.format {
	case render.HTML:
		return doc.WriteHTML
	case render.Markdown:
		return doc.WriteMarkdown
	case render.LaTeX:
		return func(w io.Writer) error { return doc.WriteLaTeX(w, d.latex) }
	}
	if output.IsStdout(d.path) {
		doc.Width = render.Width(d.cmd.OutOrStdout())
	}
	styled := output.IsStdout(d.path) && isTerminal(d.cmd.OutOrStdout()) && os.Getenv("NO_COLOR") == ""
	return func(w io.Writer) error { return doc.WriteText(w, styled) }
}

func (d *destination) writeChart(w io.Writer, draw func() (chart.Chart, error)) error {
	c, err := draw()
	if err == nil && d.panel > 0 {
		c, err = c.Only(int(d.panel))
		err = inFlag("panel", err)
	}
	if err != nil {
		return err
	}
	return c.Write(w, chart.Format(extension(d.chart)))
}

// isStream reports whether rows are written as they are found.
func (d *destination) isStream() bool { return d.format == render.CSV || d.format == render.JSON }

// answerNo ends a command whose answer is no, unless there is no reason. It gives
// the reason unless the user has just read it.
func (d *destination) answerNo(reason string) error {
	switch {
	case reason == "":
		return nil
	case d.format == render.Text && output.IsStdout(d.path):
		return ending{status: exitNo}
	}
	return ending{exitNo, reason}
}
