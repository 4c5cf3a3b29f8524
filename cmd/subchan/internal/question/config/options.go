package config

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
)

// A sweep is the options given to a strategy, checked and in canonical form: one set
// for each combination of their values.
type sweep struct {
	sets []strategy.Options

	// swept names the options that were given a range or a list.
	swept []string
}

func (c *Config) sweep(d strategy.Description, given []option) sweep {
	var known []string
	for _, o := range d.Options {
		known = append(known, o.Name)
	}
	s := sweep{sets: []strategy.Options{{}}}
	for _, o := range given {
		i := slices.Index(known, o.name.text)
		if _, repeated := s.sets[0][o.name.text]; repeated {
			c.faults.add(o.name.at, "option %s of %s is given twice", o.name.text, d.Name)
			continue
		} else if i < 0 {
			c.faults.add(o.name.at, "%s has no option %.40q; %s", d.Name, o.name.text, Suggest(o.name.text, known))
			continue
		}
		var values []string
		for _, w := range o.values {
			more, err := optionValues(d.Options[i], w.text)
			values = append(values, more...)
			if err != nil {
				c.faults.add(w.at, "option %s of %s: %v", o.name.text, d.Name, err)
			}
		}
		if len(s.sets)*len(values) > maxContenders {
			c.faults.add(o.name.at, "sweeping %s makes more strategies than the limit of %d", o.name.text, maxContenders)
		} else if len(values) > 0 {
			s.cross(o.name.text, values)
		}
	}
	return s
}

// cross replaces each set by one for each of an option's values.
func (s *sweep) cross(name string, values []string) {
	var sets []strategy.Options
	for _, set := range s.sets {
		for _, value := range values {
			set[name] = value
			sets = append(sets, maps.Clone(set))
		}
	}
	s.sets = sets
	if len(values) > 1 {
		s.swept = append(s.swept, name)
	}
}

// label returns the user's label, followed by what tells one set from the others.
func (s sweep) label(label string, set strategy.Options) string {
	separator := ":"
	for _, name := range s.swept {
		label = label + separator + name + "=" + set[name]
		separator = ","
	}
	return label
}

// optionValues reads one value or, for a number, a range of whole ones such as 0..3.
func optionValues(o strategy.Option, text string) ([]string, error) {
	from, to, isRange := strings.Cut(text, "..")
	if !isRange || o.Kind != strategy.Int && o.Kind != strategy.Float {
		value, err := optionValue(o, text)
		if err != nil {
			return nil, err
		}
		return []string{value}, nil
	}
	const far = 1 << 53 // beyond which a float skips whole numbers
	first, firstErr := quantity.Int(from, -far, far)
	last, lastErr := quantity.Int(to, -far, far)
	switch err := cmp.Or(firstErr, lastErr); {
	case err != nil:
		return nil, fmt.Errorf("a range goes in steps of 1, as in 0..3: %w", err)
	case last < first:
		return nil, fmt.Errorf("the range %d..%d goes backwards", first, last)
	case last-first >= maxContenders:
		return nil, fmt.Errorf("the range %d..%d makes more strategies than the limit of %d", first, last, maxContenders)
	}
	var values []string
	for n := first; n <= last; n++ {
		value, err := o.Parse(fmt.Sprint(n))
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

// optionValue reads a value as freely as any other setting's.
func optionValue(o strategy.Option, text string) (_ string, err error) {
	switch o.Kind {
	case strategy.Int:
		var n int64
		n, err = quantity.Int(text, math.MinInt64, math.MaxInt64)
		text = fmt.Sprint(n)
	case strategy.Float:
		text, err = quantity.Decimal(text)
	case strategy.Bool:
		var b bool
		b, err = quantity.Bool(text)
		text = fmt.Sprint(b)
	case strategy.Choice:
		text, err = Choose(text, o.Choices)
	}
	if err != nil {
		return "", err
	}
	return o.Parse(text)
}

// OptionOf returns the name of an option that some contender has, however it was typed.
func OptionOf(contenders []plan.Contender, typed string) (string, error) {
	var known []string
	for _, c := range contenders {
		for _, o := range c.Strategy.Describe().Options {
			if !slices.Contains(known, o.Name) {
				known = append(known, o.Name)
			}
		}
	}
	name := fold(typed)
	if slices.Contains(known, name) || slices.ContainsFunc(contenders, roster.IsBroken) { // whose options are unknown
		return name, nil
	}
	return "", fmt.Errorf("none of these strategies has an option %.40q; %s", typed, Suggest(name, known))
}
