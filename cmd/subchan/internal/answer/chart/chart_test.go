package chart

import (
	"bytes"
	"image/png"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"
)

func TestAnyPointsCanBeDrawn(t *testing.T) {
	for name, points := range map[string]plotter.XYs{
		"none":  nil,
		"one":   {{X: 1, Y: 1}},
		"level": {{X: 1, Y: 5}, {X: 2, Y: 5}},
		"wide":  {{X: 1, Y: 1e-6}, {X: 1e12, Y: 1e11}},
		"close": {{X: 1e11, Y: 1}, {X: 1e11 + 1, Y: 1 + 1e-9}},
	} {
		for _, log := range []bool{false, true} {
			c := Chart{Title: name, Panels: []Panel{{
				X: Axis{Label: "across", Log: log, Whole: true}, Y: Axis{Label: "up", Log: log},
				Series: []Series{{Name: "legend", Points: points, Colour: 9}, {Points: points, Style: Dots}},
			}}}
			var svg bytes.Buffer
			if err := c.Write(&svg, SVG); err != nil || strings.Contains(svg.String(), "NaN") ||
				!strings.Contains(svg.String(), ">across<") || strings.Contains(svg.String(), ">legend<") != (points != nil) {
				t.Errorf("%s, log %v: %v\n%s", name, log, err, &svg)
			}
		}
	}
}

func TestLongTextWrapsAndLosesNothing(t *testing.T) {
	long := func(name string) string { return strings.Repeat(name+" ", 40) }
	c := Chart{Title: long("title"), Notes: []string{long("note")}, Panels: []Panel{
		{X: Axis{Label: long("across")}, Y: Axis{Label: long("up")}, Series: []Series{{Name: long("key"), Points: plotter.XYs{{X: 1, Y: 1}}}}},
		{Bars: []Bar{{Name: long("bar"), Caption: long("caption")}}},
	}}
	for _, width := range []float64{Narrow, Wide} {
		svg, _, err := c.Inline(width)
		for _, word := range []string{"title", "note", "across", "up", "key", "bar", "caption"} {
			if n := strings.Count(svg, word); err != nil || n != 40 || strings.Contains(svg, strings.TrimSpace(long(word))) && Plain.Width(long(word)) > width {
				t.Errorf("at %v, %q stands %d times, or on one line: %v", width, word, n, err)
			}
		}
	}
}

func TestPNG(t *testing.T) {
	var file bytes.Buffer
	if err := (Chart{Panels: []Panel{{Bars: []Bar{{Name: "a", Value: 50}}}}}).Write(&file, PNG); err != nil {
		t.Fatal(err)
	}
	if picture, err := png.Decode(&file); err != nil || picture.Bounds().Dx() != 1440 {
		t.Errorf("got %v", err)
	}
}

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		lo, hi float64
		want   string
	}{
		{Axis{}, -0.05, 0.32, "-0.05 0 0.05 0.1 0.15 0.2 0.25 0.3"},
		{Axis{Whole: true}, 1, 3, "1 2 3"},
		{Axis{Log: true}, 9, 210, "10 20 50 100 200"},
		{Axis{Log: true}, 1, 2e6, "1 10 100 1000 10000 100000 1000000"},
	} {
		var labels []string
		for _, tick := range c.axis.Ticks(c.lo, c.hi) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%v to %v: got %s; want %s", c.lo, c.hi, got, c.want)
		}
	}
}
