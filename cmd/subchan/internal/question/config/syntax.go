package config

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"sort"
	"strconv"

	"gopkg.in/yaml.v3"
)

var (
	version   = regexp.MustCompile(`^%YAML[ \t]+1\.\d+([ \t]+#.*)?$`)
	tabIndent = regexp.MustCompile(`(?m)^ *\t[ \t]*`)
	yamlError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)
)

// parse returns the root of the one document in text, or nil after a fault.
func (w *walker) parse(text []byte) *yaml.Node {
	text = tidyYAML(text)
	w.maxVisits = len(text) + aliasVisits
	switch documents, err := decode(text); {
	case err != nil:
		w.syntaxFault(text, err)
	case len(documents) == 0:
		w.faults.add(w.at(1, 1), `the file is empty; "subchan init" writes a config to start from`)
	case len(documents) > 1:
		w.faults.add(w.place(documents[1]), "a second document starts here; a config holds one")
	default:
		return documents[0].Content[0]
	}
	return nil
}

// tidyYAML takes out what yaml.v3 minds though it means nothing: any version but 1.1,
// tabs that indent nothing, and the no-break spaces and Markdown fences of pasted text.
// Every line keeps its number.
func tidyYAML(text []byte) []byte {
	for _, pair := range [][2]string{{"\u00a0", " "}, {"\r\n", "\n"}, {"\r", "\n"}} {
		text = bytes.ReplaceAll(text, []byte(pair[0]), []byte(pair[1]))
	}
	tidy := make([]byte, 0, len(text)+1)
	for line := range bytes.Lines(text) {
		line = bytes.TrimRight(line, " \t\n")
		switch rest := bytes.TrimLeft(line, " \t"); {
		case bytes.HasPrefix(line, []byte("%")) && version.Match(line), bytes.HasPrefix(line, []byte("```")):
			line = nil
		case bytes.HasPrefix(rest, []byte("#")):
			line = rest
		case bytes.HasPrefix(rest, []byte("-")):
			for i := 1; i < len(rest) && (rest[i] == ' ' || rest[i] == '\t'); i++ {
				rest[i] = ' '
			}
		}
		tidy = append(append(tidy, line...), '\n')
	}
	return tidy
}

// decode returns the first two documents that hold anything.
func decode(text []byte) (documents []*yaml.Node, err error) {
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); len(documents) < 2; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return documents, nil
		case err != nil:
			return nil, err
		case !isNull(document.Content[0]):
			documents = append(documents, &document)
		}
	}
	return documents, nil
}

func (w *walker) syntaxFault(text []byte, err error) {
	if at := tabAtFault(text, err); at >= 0 {
		before := text[:at]
		w.faults.add(w.at(1+bytes.Count(before, []byte("\n")), at-bytes.LastIndexByte(before, '\n')), "this line is indented with a tab; YAML needs spaces")
		return
	}
	parts := yamlError.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	w.faults.add(w.at(max(1, line), 1), "this is not valid YAML, near this line: %s", parts[2])
}

// tabAtFault returns where the tab is that causes err, or -1 if none does. A tab may
// start a line within brackets or a block of text, so the one to blame is the first
// whose removal changes the error.
func tabAtFault(text []byte, err error) int {
	indents := tabIndent.FindAllIndex(text, -1)
	changes := func(last int) bool {
		spaced := slices.Clone(text)
		for _, indent := range indents[:last+1] {
			copy(spaced[indent[0]:indent[1]], bytes.Repeat([]byte(" "), indent[1]-indent[0]))
		}
		_, then := decode(spaced)
		return then == nil || then.Error() != err.Error()
	}
	if len(indents) == 0 || !changes(len(indents)-1) {
		return -1
	}
	start := indents[sort.Search(len(indents), changes)][0]
	return start + bytes.IndexByte(text[start:], '\t')
}
