// Package plugin is what the plugin commands say about strategies.
package plugin

import (
	"fmt"
	"io"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
)

// A Listing is one strategy and where it comes from.
type Listing struct {
	strategy.Description
	Source string

	// Error says why a plugin could not describe itself.
	Error string
}

// Listings is every strategy that a run can name.
type Listings []Listing

// Document returns each strategy with its options.
func (ls Listings) Document() *render.Document {
	d := &render.Document{Answer: "Strategies, for use as -s NAME or -s NAME:OPTION=VALUE,OPTION=VALUE"}
	for _, l := range ls {
		d.Heading("%s (%s)", l.Name, l.Source)
		if l.Error != "" {
			d.Line("It failed to start.")
			continue
		}
		summary := l.Summary
		if len(l.Policies) == 1 {
			summary += fmt.Sprintf("; %s only", l.Policies[0])
		}
		if l.MultiChannel {
			summary += "; fills several channels at once"
		}
		d.Line("%s", summary)
		for _, o := range l.Options {
			values := o.Values()
			if o.Default != "" {
				values += "; default " + o.Default
			}
			d.Line("- %s: %s (%s)", o.Name, o.Summary, values)
		}
	}
	return d
}

func (l Listing) policies() []policy.Policy {
	if len(l.Policies) == 0 {
		return policy.All()
	}
	return l.Policies
}

// WriteCSV writes one row for each strategy.
func (ls Listings) WriteCSV(w io.Writer) error {
	records := render.NewRecords(w, render.CSV, "name", "source", "summary", "policies", "multi_channel", "options", "error")
	for _, l := range ls {
		var options []string
		for _, o := range l.Options {
			options = append(options, o.Name)
		}
		policies := strings.Trim(fmt.Sprint(l.policies()), "[]")
		if err := records.Write(l.Name, l.Source, l.Summary, policies, l.MultiChannel, strings.Join(options, " "), l.Error); err != nil {
			return err
		}
	}
	return records.Close()
}

// WriteJSON writes each strategy's whole description.
func (ls Listings) WriteJSON(w io.Writer) error {
	type (
		option struct {
			Name    string        `json:"name"`
			Summary string        `json:"summary"`
			Kind    strategy.Kind `json:"kind"`
			Default string        `json:"default,omitempty"`
			Range   []float64     `json:"range,omitempty"`
			Choices []string      `json:"choices,omitempty"`
		}
		entry struct {
			Name         string          `json:"name"`
			Source       string          `json:"source"`
			Summary      string          `json:"summary"`
			Policies     []policy.Policy `json:"policies"`
			MultiChannel bool            `json:"multi_channel"`
			Options      []option        `json:"options"`
			Error        string          `json:"error,omitempty"`
		}
	)
	var entries []entry
	for _, l := range ls {
		e := entry{l.Name, l.Source, l.Summary, l.policies(), l.MultiChannel, []option{}, l.Error}
		for _, o := range l.Options {
			var within []float64
			if o.Min != 0 || o.Max != 0 {
				within = []float64{o.Min, o.Max}
			}
			e.Options = append(e.Options, option{o.Name, o.Summary, o.Kind, o.Default, within, o.Choices})
		}
		entries = append(entries, e)
	}
	return render.WriteJSON(w, map[string]any{"strategies": entries})
}
