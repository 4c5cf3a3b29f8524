package strategy

import (
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/subchan/subchan/core/policy"
)

// A Description is what a strategy says about itself.
type Description struct {
	// Name starts with a lower-case letter, goes on with those, digits, "-" and
	// "_", and has at most 40 characters.
	Name string

	// Summary says in one line which family of layouts the strategy searches.
	Summary string

	Options []Option

	// Policies lists the policies that the strategy serves. Empty means all.
	Policies []policy.Policy

	// MultiChannel says that the strategy can fill several channels at once.
	MultiChannel bool

	// Universal says that the family is every possible schedule, so that a
	// proven answer cannot be beaten by any strategy.
	Universal bool
}

var (
	strategyName = regexp.MustCompile(`^[a-z][a-z0-9_-]{0,39}$`)
	optionName   = regexp.MustCompile(`^[a-z][a-z0-9_]{0,39}$`)
)

// Validate reports the first thing that is wrong with the description.
func (d Description) Validate() error {
	if !strategyName.MatchString(d.Name) {
		return fmt.Errorf(`the name %.60q must start with a lower-case letter and hold at most 40 of those, digits, "-" and "_"`, d.Name)
	}
	for _, p := range d.Policies {
		if !slices.Contains(policy.All(), p) {
			return fmt.Errorf("unknown policy %.60q", p)
		}
	}
	seen := map[string]bool{}
	for _, o := range d.Options {
		if seen[o.Name] {
			return fmt.Errorf("option %q is declared twice", o.Name)
		}
		seen[o.Name] = true
		if err := o.validate(); err != nil {
			return fmt.Errorf("option %.60q: %w", o.Name, err)
		}
	}
	return nil
}

// Serves reports whether the strategy serves a policy.
func (d Description) Serves(p policy.Policy) bool {
	return len(d.Policies) == 0 || slices.Contains(d.Policies, p)
}

// Resolve checks the given options, and returns them in canonical form with the
// defaults filled in. Resolving twice changes nothing.
func (d Description) Resolve(given Options) (Options, error) {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.ContainsFunc(d.Options, func(o Option) bool { return o.Name == name }) {
			return nil, fmt.Errorf("%s has no option %q", d.Name, name)
		}
	}
	resolved := Options{}
	for _, o := range d.Options {
		text, ok := given[o.Name]
		if !ok {
			if text = o.Default; text == "" {
				continue
			}
		}
		value, err := o.Parse(text)
		if err != nil {
			return nil, fmt.Errorf("option %s of %s: %w", o.Name, d.Name, err)
		}
		resolved[o.Name] = value
	}
	return resolved, nil
}
