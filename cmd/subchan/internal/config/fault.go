package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// A place is where a value was given: a spot in a file, a flag or a variable.
type place struct {
	source       string
	line, column int
}

func (p place) inFile() bool { return p.line > 0 }

func (p place) String() string {
	if p.inFile() {
		return fmt.Sprintf("%s:%d:%d", p.source, p.line, p.column)
	}
	return p.source
}

// A word is some text and its place.
type word struct {
	text string
	at   place
}

type fault struct {
	at      place
	message string
}

// faultsShown keeps a file that is wrong throughout from filling the terminal.
const faultsShown = 30

// Faults is everything that is wrong with a run's settings, one to a line.
type Faults []fault

func (f *Faults) add(at place, format string, args ...any) {
	// What an alias repeats has the same fault in the same place.
	if found := (fault{at, fmt.Sprintf(format, args...)}); !f.full() && !slices.Contains(*f, found) {
		*f = append(*f, found)
	}
}

// full reports whether more faults would go unseen, so that looking can stop.
func (f Faults) full() bool { return len(f) > faultsShown }

func (f Faults) Error() string {
	sorted := slices.SortedStableFunc(slices.Values(f), func(a, b fault) int {
		return cmp.Or(cmp.Compare(a.at.line, b.at.line), cmp.Compare(a.at.column, b.at.column))
	})
	var lines []string
	for _, found := range sorted[:min(len(sorted), faultsShown)] {
		lines = append(lines, strings.TrimPrefix(found.at.String()+": ", ": ")+found.message)
	}
	if f.full() {
		lines = append(lines, "and more")
	}
	return strings.Join(lines, "\n")
}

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
