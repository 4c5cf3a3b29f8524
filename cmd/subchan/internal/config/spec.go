package config

import (
	"strings"
	"unicode"
)

// A spec names a strategy and its options, as yet unchecked.
type spec struct {
	name    word
	options []option
	sha256  word

	// label is the text that a flag or a variable gave. What a file gives is
	// labelled in one spelling, however it was written.
	label string
}

type option struct{ name, value word }

// longestSpecs is the most bytes of the short form. The long form has no such limit.
const longestSpecs = 4096

// parseSpecs reads "fdpb", "grouped:groups=2,max_groups=5", or several of those
// with commas or spaces between them.
func parseSpecs(w word, faults *Faults) []spec {
	if len(w.text) > longestSpecs {
		faults.add(w.at, "this strategy is over the limit of %d bytes; give its options as a mapping", longestSpecs)
		return nil
	}
	var specs []spec
	for item := range strings.FieldsFuncSeq(w.text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		head, _, isOption := strings.Cut(item, "=")
		assignment := item
		if !isOption || strings.Contains(head, ":") {
			var name string
			name, assignment, isOption = strings.Cut(item, ":")
			specs = append(specs, spec{name: word{name, w.at}, label: item})
		} else if len(specs) > 0 {
			specs[len(specs)-1].label += "," + item
		}
		if !isOption {
			continue
		}
		name, value, ok := strings.Cut(assignment, "=")
		if !ok || len(specs) == 0 {
			faults.add(w.at, "%.60q is not a strategy; write NAME or NAME:OPTION=VALUE,OPTION=VALUE", w.text)
			return nil
		}
		last := &specs[len(specs)-1]
		last.options = append(last.options, option{word{fold(name), w.at}, word{value, w.at}})
	}
	if len(specs) == 0 {
		faults.add(w.at, "the strategy's name is empty")
	}
	for i := range specs {
		if w.at.inFile() {
			specs[i].label = ""
		}
	}
	return specs
}
