package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/question/sheet"
)

// A place is where a value was given: a spot in a file, a flag or a variable.
type place struct {
	source       string
	line, column int

	// In a CSV file, line is a row. A column of 0 is the whole row, and any other
	// has a heading.
	inSheet bool
	heading string
}

func (p place) inFile() bool { return p.line > 0 }

// strength ranks a flag over a variable, and that over a file or no place at all.
func (p place) strength() int {
	switch {
	case p.inFile() || p.source == "":
		return 0
	case strings.HasPrefix(p.source, "--"):
		return 2
	}
	return 1
}

func (p place) String() string {
	switch {
	case p.inSheet && p.column == 0:
		return fmt.Sprintf("%s: row %d", p.source, p.line)
	case p.inSheet:
		return fmt.Sprintf("%s: row %d, column %s", p.source, p.line, sheet.ColumnName(p.column-1)) + strings.TrimSuffix(" ("+p.heading+")", " ()")
	case p.inFile():
		return fmt.Sprintf("%s:%d:%d", p.source, p.line, p.column)
	}
	return p.source
}

// inWords returns where in its file p is, for a message about the same file.
func (p place) inWords() string {
	if p.inSheet {
		return fmt.Sprint("in row ", p.line)
	}
	return fmt.Sprint("on line ", p.line)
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
