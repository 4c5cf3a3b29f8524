package strategy

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Kind is the type of an option's value.
type Kind string

// The kinds of option.
const (
	Int    Kind = "int"
	Float  Kind = "float"
	Bool   Kind = "bool"
	Choice Kind = "choice"
	Text   Kind = "text"
)

// An Option declares one setting of a strategy.
type Option struct {
	// Name starts with a lower-case letter and goes on with those, digits and
	// "_".
	Name    string
	Summary string
	Kind    Kind

	// Default is the value as a user would write it. If it is empty, the option
	// is absent unless the user gives it.
	Default string

	// Min and Max bound an Int or a Float, inclusively. If both are zero, any
	// value is allowed.
	Min, Max float64

	// Choices lists the values of a Choice.
	Choices []string
}

func (o Option) validate() error {
	switch {
	case !optionName.MatchString(o.Name):
		return errors.New(`the name must start with a lower-case letter and hold at most 40 of those, digits and "_"`)
	case o.Values() == "":
		return fmt.Errorf("the kind %.20q is unknown, or is a choice with no choices", o.Kind)
	case !(o.Min <= o.Max):
		return fmt.Errorf("the range %v to %v is empty", o.Min, o.Max)
	case o.Default == "":
		return nil
	}
	if _, err := o.Parse(o.Default); err != nil {
		return fmt.Errorf("the default is wrong: %w", err)
	}
	return nil
}

// Values describes the values that the option takes, such as "a whole number
// from 1 to 5".
func (o Option) Values() string {
	within := ""
	if o.bounded() {
		within = " from " + decimal(o.Min) + " to " + decimal(o.Max)
	}
	switch o.Kind {
	case Int:
		return "a whole number" + within
	case Float:
		return "a number" + within
	case Bool:
		return "true or false"
	case Text:
		return "any text"
	case Choice:
		if len(o.Choices) > 0 {
			return "one of " + strings.Join(o.Choices, ", ")
		}
	}
	return ""
}

// Parse checks a value and returns it in canonical form. Numbers are decimal,
// and the letter case of a Bool or a Choice does not matter.
func (o Option) Parse(text string) (string, error) {
	choices := o.Choices
	switch o.Kind {
	case Text:
		return text, nil
	case Int:
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && o.allows(float64(n)) {
			return strconv.FormatInt(n, 10), nil
		}
	case Float:
		if x, err := strconv.ParseFloat(text, 64); err == nil && o.allows(x) {
			return decimal(x), nil
		}
	case Bool:
		choices = []string{"true", "false"}
		fallthrough
	case Choice:
		for _, choice := range choices {
			if strings.EqualFold(choice, text) {
				return choice, nil
			}
		}
	}
	return "", fmt.Errorf("%.60q is not %s", text, o.Values())
}

func (o Option) bounded() bool { return o.Min != 0 || o.Max != 0 }

func (o Option) allows(x float64) bool {
	return !math.IsNaN(x) && !math.IsInf(x, 0) && (!o.bounded() || o.Min <= x && x <= o.Max)
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// Options maps the names of options to their values, as text. Index it for a
// Choice or a Text. Its methods read resolved values, and return the zero value
// for an option that is absent.
type Options map[string]string

// Int returns the value of an Int option.
func (o Options) Int(name string) int64 {
	n, _ := strconv.ParseInt(o[name], 10, 64)
	return n
}

// Float returns the value of a Float option.
func (o Options) Float(name string) float64 {
	x, _ := strconv.ParseFloat(o[name], 64)
	return x
}

// Bool returns the value of a Bool option.
func (o Options) Bool(name string) bool { return o[name] == "true" }
