package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/question/sheet"
)

// A columnChoice is the heading that the user says holds a key.
type columnChoice struct {
	key     *itemKey
	heading string
}

// chooseColumn reads KEY=HEADING.
func (c *Config) chooseColumn(text string) error {
	name, heading, _ := strings.Cut(text, "=")
	choice := columnChoice{keyHeaded(name), strings.Join(strings.Fields(heading), " ")}
	switch {
	case choice.heading == "":
		return fmt.Errorf("%.60q names no heading; write KEY=HEADING, as in every='Cycle time'", text)
	case choice.key == nil:
		return fmt.Errorf("%.40q is not a key of an item; %s", name, Suggest(name, itemKeyNames()))
	case slices.ContainsFunc(c.columnChoices, func(other columnChoice) bool { return other.key == choice.key }):
		return fmt.Errorf("two headings are given for %s; keep one", choice.key.name)
	}
	c.columnChoices = append(c.columnChoices, choice)
	return nil
}

// find returns the chosen column among some headings, and whether there is one. The choice may
// leave out what the heading has in brackets or in a second language, and may add a unit.
func (choice columnChoice) find(headings []string) (column, bool) {
	wanted := parseHeading(choice.heading)
	for _, matches := range []func(string) bool{
		func(text string) bool { return strings.EqualFold(text, choice.heading) },
		func(text string) bool {
			have := parseHeading(text)
			unitsAgree := len(have.units) == 0 || len(wanted.units) == 0 || strings.EqualFold(have.units[0], wanted.units[0])
			return unitsAgree && have.stem() != "" && have.stem() == wanted.stem()
		},
	} {
		if i := slices.IndexFunc(headings, matches); i >= 0 {
			col := choice.at(i, headings[i])
			if next := slices.IndexFunc(headings[i+1:], matches); next >= 0 {
				col.rival = i + 1 + next
			}
			return col, true
		}
	}
	return column{}, false
}

// findByLetter is find for a choice that names a column as a spreadsheet does.
func (choice columnChoice) findByLetter(headings []string) (column, bool) {
	name := strings.TrimSpace(brackets.ReplaceAllString(choice.heading, ""))
	for i, heading := range headings {
		if sheet.ColumnName(i) == name {
			return choice.at(i, heading), true
		}
	}
	return column{}, false
}

func (choice columnChoice) at(index int, text string) column {
	col := column{index: index, key: choice.key, isChosen: true}
	have := parseHeading(text)
	have.units = append(have.units, parseHeading(choice.heading).units...)
	for _, form := range have.forms {
		if choice.key.takes(form.unit) {
			col.unit = cmp.Or(col.unit, form.unit)
		}
	}
	col.unit = cmp.Or(have.unitOf(choice.key), col.unit)
	return col
}
