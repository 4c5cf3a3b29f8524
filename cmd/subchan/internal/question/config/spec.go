package config

import (
	"os"
	"path/filepath"
	"strings"
	"unicode"
)

// A spec names a strategy and its options, as yet unchecked.
type spec struct {
	name    word
	options []option
	sha256  word

	// label is the user's own name for the contender. Without one, its name is the text that a flag
	// or a variable gave, which is in typed. A contender from a config is named in one standard
	// spelling, and one that is given by a path takes its strategy's name.
	label word
	typed string
}

// An option has several values, or a range, if it is swept.
type option struct {
	name   word
	values []word
}

// labelOption gives a label in the short form, unless the strategy has such an option.
const labelOption = "label"

// isPath reports whether the name is the path of a plugin.
func (s spec) isPath() bool { return hasFolder(s.name.text) }

func hasFolder(path string) bool { return strings.Contains(filepath.ToSlash(path), "/") }

// mayRun reports whether a word may name a program to run. Only the command line
// may: a config can come from anyone, and a variable is unseen and outlives a
// change of folder.
func (w word) mayRun() bool { return !w.at.inFile() && strings.HasPrefix(w.at.source, "--") }

// longestSpecs is the most bytes of the short form. The long form has no such limit.
const longestSpecs = 4096

// parseSpecs reads "fdpb", "grouped:groups=2,max_groups=5", or several of those
// with commas or spaces between them. A path may stand for a name.
func parseSpecs(w word, faults *Faults) []spec {
	if len(w.text) > longestSpecs {
		faults.add(w.at, "this strategy is over the limit of %d bytes; give its options as a mapping", longestSpecs)
		return nil
	}
	var specs []spec
	path, rest := cutPath(w)
	if path != "" {
		rest = "_" + rest // a name that is sure to be read whole, and is then replaced
	}
	for item := range strings.FieldsFuncSeq(rest, separates) {
		head, _, isOption := strings.Cut(item, "=")
		assignment := item
		if !isOption || strings.Contains(head, ":") {
			var name string
			name, assignment, isOption = strings.Cut(item, ":")
			specs = append(specs, spec{name: word{name, w.at}, typed: item})
		} else if len(specs) > 0 {
			specs[len(specs)-1].typed += "," + item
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
		last.options = append(last.options, option{word{fold(name), w.at}, []word{{value, w.at}}})
	}
	if len(specs) == 0 {
		faults.add(w.at, "the strategy's name is empty")
	} else if path != "" {
		specs[0].name.text = path
	}
	for i := range specs {
		if w.at.inFile() || specs[i].isPath() {
			specs[i].typed = ""
		}
	}
	return specs
}

func separates(r rune) bool { return r == ',' || unicode.IsSpace(r) }

// cutPath splits off the longest start of a word that is the path of a file, so
// that a path may hold the spaces, commas and colons that would end a name.
func cutPath(w word) (path, rest string) {
	for end := len(w.text); w.mayRun() && end > 0 && hasFolder(w.text[:end]); {
		if info, err := os.Stat(w.text[:end]); err == nil && info.Mode().IsRegular() {
			return w.text[:end], w.text[end:]
		}
		end = strings.LastIndexFunc(w.text[:end], func(r rune) bool { return r == ':' || separates(r) })
	}
	return "", w.text
}
