package strategy_test

import (
	"maps"
	"math"
	"testing"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
)

var sample = strategy.Description{Name: "sample", Options: []strategy.Option{
	{Name: "width", Kind: strategy.Int, Min: 1, Max: 20, Default: "5"},
	{Name: "share", Kind: strategy.Float},
	{Name: "greedy", Kind: strategy.Bool, Default: "false"},
	{Name: "order", Kind: strategy.Choice, Choices: []string{"up", "down"}},
	{Name: "remark", Kind: strategy.Text},
}}

func TestResolve(t *testing.T) {
	defaults := coretest.Must(sample.Resolve(nil))
	if want := (strategy.Options{"width": "5", "greedy": "false"}); !maps.Equal(defaults, want) {
		t.Errorf("the defaults are %v, want %v", defaults, want)
	}
	got := coretest.Must(sample.Resolve(strategy.Options{"width": "010", "share": "5e-1", "greedy": "TRUE", "order": "Down", "remark": " A"}))
	want := strategy.Options{"width": "10", "share": "0.5", "greedy": "true", "order": "down", "remark": " A"}
	if !maps.Equal(got, want) || !maps.Equal(coretest.Must(sample.Resolve(got)), want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got.Int("width") != 10 || got.Float("share") != 0.5 || !got.Bool("greedy") || got.Int("absent") != 0 {
		t.Errorf("%v is misread", got)
	}
}

func TestResolveRefuses(t *testing.T) {
	for want, options := range map[string]strategy.Options{
		`sample has no option "depth"`:                                    {"depth": "1"},
		`option width of sample: "21" is not a whole number from 1 to 20`: {"width": "21"},
		`"2.5" is not a whole number`:                                     {"width": "2.5"},
		`"" is not a whole number`:                                        {"width": ""},
		`"NaN" is not a number`:                                           {"share": "NaN"},
		`"1" is not true or false`:                                        {"greedy": "1"},
		`"left" is not one of up, down`:                                   {"order": "left"},
	} {
		_, err := sample.Resolve(options)
		coretest.WantError(t, err, want)
	}
}

func TestValidate(t *testing.T) {
	with := func(options ...strategy.Option) strategy.Description {
		return strategy.Description{Name: "a", Options: options}
	}
	for want, d := range map[string]strategy.Description{
		"":                            sample,
		`the name "Big" must start`:   {Name: "Big"},
		`unknown policy "soon"`:       {Name: "a", Policies: []policy.Policy{"soon"}},
		"declared twice":              with(sample.Options[0], sample.Options[0]),
		`option "a-b": the name must`: with(strategy.Option{Name: "a-b", Kind: strategy.Int}),
		`the kind "list" is unknown`:  with(strategy.Option{Name: "x", Kind: "list"}),
		"a choice with no choices":    with(strategy.Option{Name: "x", Kind: strategy.Choice}),
		"the range 2 to 1 is empty":   with(strategy.Option{Name: "x", Kind: strategy.Int, Min: 2, Max: 1}),
		"the range NaN to 1 is empty": with(strategy.Option{Name: "x", Kind: strategy.Int, Min: math.NaN(), Max: 1}),
		"the default is wrong":        with(strategy.Option{Name: "x", Kind: strategy.Int, Default: "many"}),
	} {
		coretest.WantError(t, d.Validate(), want)
	}
}

func TestEfforts(t *testing.T) {
	names, work := []string{"low", "normal", "high", "max"}, int64(7)
	for i, effort := range strategy.Efforts() {
		if effort.String() != names[i] || effort.Scale(70) != work {
			t.Errorf("%v allows %d, want %s to allow %d", effort, effort.Scale(70), names[i], work)
		}
		work *= 10
	}
}
