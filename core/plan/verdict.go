package plan

import (
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/sizing"
)

const (
	// falseKept is how many false figures a verdict lists.
	falseKept = 20

	// Two figures are the same if they differ by a share of less than 1/sameFigure. Their last
	// digits differ between processors.
	sameFigure = 1e6
)

// A Verdict is what the judge finds in a plan.
type Verdict struct {
	// Report has the faults of the layouts. Of a service it has only those, and its pages.
	Report *evaluate.Report

	// Paging is nil for a service.
	Paging *content.Paging

	// Broken lists the limits that the layouts do not keep to.
	Broken []sizing.Setting

	// False holds the first few figures that the plan stated and its trees do not give.
	False []Figure

	// Claims holds the proofs that the plan states and that the judge cannot work out.
	Claims []Figure
}

// Fault returns the first thing that is wrong with the plan, or "" if it is valid.
func (v *Verdict) Fault() string {
	switch {
	case !v.Report.Valid():
		return v.Report.Faults[0].Message
	case len(v.False) > 0:
		return v.False[0].String()
	}
	return ""
}

// A Figure is a field of a plan file. It is of a Channel, counted from 1, or an Item if those are set.
type Figure struct {
	Item    string `json:"item,omitempty"`
	Channel int    `json:"channel,omitempty"`
	Key     string `json:"key"`

	// Found is what the judge works out. For a claim it is nil.
	Stated any `json:"stated"`
	Found  any `json:"found,omitempty"`
}

func (f Figure) String() string {
	var text strings.Builder
	if f.Item != "" {
		fmt.Fprintf(&text, "item %.60q: ", f.Item)
	}
	if f.Channel > 0 {
		fmt.Fprintf(&text, "channel %d: ", f.Channel)
	}
	fmt.Fprintf(&text, "%s is stated as %s", f.Key, show(f.Stated))
	if f.Found != nil {
		fmt.Fprintf(&text, ", but is %s", show(f.Found))
	}
	return text.String()
}

func show(value any) string {
	if x, ok := value.(float64); ok {
		return digits.Decimal(digits.Round(x, 8, math.Round))
	}
	return fmt.Sprintf("%.60v", fmt.Sprint(value))
}

// A judge sets a plan's figures, and notes those that were stated otherwise.
type judge struct {
	plan *Plan
	*Verdict
}

// restate sets a figure to what was found. A zero counts as stated only if a file has it.
func restate[T comparable](j judge, at Figure, stated *T, found T) {
	if *stated != found {
		j.differs(at, *stated, found)
		*stated = found
	}
}

func (j judge) differs(at Figure, stated, found any) {
	if x, ok := stated.(float64); ok && math.Abs(x-found.(float64)) <= math.Abs(x)/sameFigure+1e-9 {
		return
	}
	scope := "plan"
	if at.Channel > 0 {
		scope = "channels"
	} else if at.Item != "" {
		scope = "items"
	}
	if reflect.ValueOf(stated).IsZero() && !j.plan.zeros[[2]string{scope, at.Key}] {
		return
	}
	at.Stated, at.Found = stated, found
	j.note(at)
}

func (j judge) note(f Figure) {
	if len(j.False) < falseKept {
		j.False = append(j.False, f)
	}
}

// restateFigures is restate for every field of the plan's Figures, so that none is left out.
func (j judge) restateFigures(found Figures) {
	j.compare("", reflect.ValueOf(j.plan.Figures), reflect.ValueOf(found))
	j.plan.Figures = found
}

func (j judge) compare(prefix string, stated, found reflect.Value) {
	for i := range stated.NumField() {
		key := prefix + keyOf(stated.Type().Field(i))
		switch a, b := stated.Field(i), found.Field(i); {
		case a.Kind() == reflect.Struct:
			j.compare(key+".", a, b)
		case !a.Equal(b):
			j.differs(Figure{Key: key}, a.Interface(), b.Interface())
		}
	}
}

// keyOf returns a field's key in a plan file, or "" if it has none.
func keyOf(f reflect.StructField) string {
	key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	return key
}
