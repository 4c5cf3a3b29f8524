package request

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

func TestASavedRequestReadsBack(t *testing.T) {
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	list, _ := window.List(4, 5, 5, 9)
	for _, windows := range []window.Sequence{list, list.Drop(1), window.Harmonic(9), window.Harmonic(9).Take(30), window.Ramp(7, 2, 3).Drop(4).Take(40)} {
		want := strategy.Request{Windows: windows, Channels: 2, Policy: policy.FixedStart, Options: strategy.Options{"a": "b c"}, Effort: strategy.Low}
		path, err := Save(want)
		if err != nil {
			t.Fatal(err)
		}
		text, _ := os.ReadFile(path)
		got, err := Parse(text)
		if err != nil || got.Windows.Len() != windows.Len() || !reflect.DeepEqual(got.Windows.Take(50).Slice(), windows.Take(50).Slice()) {
			t.Errorf("%v reads back as %v, %v", windows, got.Windows, err)
		}
		if got.Windows = windows; !reflect.DeepEqual(got, want) {
			t.Errorf("%+v reads back as %+v", want, got)
		}
	}
}

func TestFlags(t *testing.T) {
	d := strategy.Description{Options: []strategy.Option{{Name: "a", Kind: strategy.Text, Default: "1"}, {Name: "b", Kind: strategy.Text}}}
	list, _ := window.List(4, 5, 5, 9)
	req := strategy.Request{Windows: list, Channels: 2, Policy: policy.FixedDelay, Options: strategy.Options{"a": "1", "b": "x"}, Effort: strategy.Low}
	if options, flags, ok := Flags(d, req); !ok || options != ":b=x" || strings.Join(flags, " ") != "--windows 4,5x2,9 -c 2 --effort low" {
		t.Errorf("got %q, %q, %t", options, flags, ok)
	}
	req.Options["b"] = "x,y"
	if _, _, ok := Flags(d, req); ok {
		t.Error("a comma would end the option")
	}
	if _, ok := WindowFlags(window.Ramp(7, 2, 3)); ok {
		t.Error("no flag states a ramp")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`{"ramp":{"first":9,"rise":2,"per":3,"phase":1},"channels":1,"policy":"fixed-delay"}`)
	f.Add(`{"runs":[[4,2],[3,1]],"channels":1,"policy":"fixed-delay"}`)
	f.Fuzz(func(t *testing.T, text string) {
		if req, err := Parse([]byte(text)); err == nil && (req.Windows.First() < 1 || req.Channels < 1) {
			t.Errorf("%q gives %+v", text, req)
		}
	})
}
