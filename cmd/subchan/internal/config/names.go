package config

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Suggest returns the mend for a name that is not among the known ones: the
// nearest of them if one is near, and otherwise a list.
func Suggest(name string, known []string) string {
	if len(known) == 0 {
		return "there are none"
	}
	if near := Nearest(name, known); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "choose from " + strings.Join(known, ", ")
}

// Nearest returns the known name that name is likely a slip for, or "". A dotted
// name is also near to its last part, which finds a key in the wrong section.
func Nearest(name string, known []string) string {
	const longest = 64
	name = strings.TrimRight(name, ".")
	name = name[strings.LastIndex(name, ".")+1:]
	best, least := "", min(3, 1+len(name)/3)+1
	for _, k := range known {
		last := k[strings.LastIndex(k, ".")+1:]
		distance := levenshtein.ComputeDistance(name[:min(len(name), longest)], last)
		if len(name) > 3 && strings.Contains(last, name) {
			distance = min(distance, 2)
		}
		if distance < least {
			best, least = k, distance
		}
	}
	return best
}

// fold returns the one spelling of a key or an option's name.
func fold(name string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "-", "_")
}

// Choose returns the choice whose name is text, in any letter case and with "-"
// and "_" alike.
func Choose[T any](text string, choices []T) (T, error) {
	var names []string
	for _, choice := range choices {
		name := fmt.Sprint(choice)
		if fold(name) == fold(text) {
			return choice, nil
		}
		names = append(names, name)
	}
	var none T
	return none, fmt.Errorf("%.40q is unknown; %s", text, Suggest(strings.ToLower(text), names))
}
