package sheet

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Numbers rewrites a sheet's numbers with a decimal point, no exponent and no marks
// between thousands. Most numbers show which mark is which. For those like 1,500 that
// do not, it goes by the rest of the sheet, and fails if that is no guide.
type Numbers struct {
	separator rune

	// The marks that the sheet has used beyond doubt.
	decimal, thousands map[byte]bool
}

var (
	figure     = regexp.MustCompile(`\d+(?:[.,]\d+|[ '’]\d{3}\b)+`)
	grouped    = regexp.MustCompile(`^[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.\d+)?|(?:\.\d{3})+(?:,\d+)?|(?:[ '’]\d{3})+(?:[.,]\d+)?)$`)
	doubtful   = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	scientific = regexp.MustCompile(`^\d(?:[.,]\d{1,14})?[eE][+-]?\d{1,2}$`)
	unspaced   = strings.NewReplacer(" ", "", "'", "", "’", "")
)

// Numbers learns how numbers are written in the given columns.
func (s *Sheet) Numbers(columns []int) Numbers {
	n := Numbers{s.separator, map[byte]bool{}, map[byte]bool{}}
	for _, row := range s.Rows {
		for _, column := range columns {
			if cell := row.Cell(column); strings.ContainsAny(cell, ".,") {
				n.learn(cell)
			}
		}
	}
	return n
}

func (n Numbers) learn(cell string) {
	for _, f := range figure.FindAllString(cell, -1) {
		if !doubtful.MatchString(f) {
			decimal, thousands := marks(f)
			n.decimal[decimal] = true
			n.thousands[thousands] = true
		}
	}
}

// marks returns a figure's decimal mark and its mark between thousands, where these
// are a point or a comma, and otherwise 0. A lone mark counts as decimal.
func marks(f string) (decimal, thousands byte) {
	first, last := strings.IndexAny(f, ".,"), strings.LastIndexAny(f, ".,")
	switch {
	case first < 0:
		return 0, 0
	case first == last:
		return f[last], 0
	case !grouped.MatchString(f):
		return 0, 0
	case f[first] == f[last]:
		return 0, f[first]
	}
	return f[last], f[first]
}

// Plain rewrites the numbers in a cell. whole says that they can have no fraction.
func (n Numbers) Plain(cell string, whole bool) (plain string, err error) {
	if scientific.MatchString(cell) {
		x, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		return strconv.FormatFloat(x, 'f', -1, 64), err
	}
	if !strings.ContainsAny(cell, ".,'’ ") {
		return cell, nil
	}
	plain = figure.ReplaceAllStringFunc(cell, func(f string) string {
		decimal, thousands := marks(f)
		if doubtful.MatchString(f) && !strings.Contains(cell, ":") { // a clock has no thousands
			switch mark := decimal; {
			case n.marksThousands(mark, whole, strings.HasSuffix(f, "000")):
				decimal, thousands = 0, mark
			case !n.marksDecimals(mark):
				digits := strings.ReplaceAll(f, string(mark), "")
				err = fmt.Errorf("%.40q is ambiguous, for %q can mark decimals or thousands; write %s0 for the one, or %s for the other", cell, string(mark), f, digits)
			}
		}
		if grouped.MatchString(f) {
			f = unspaced.Replace(f)
		}
		if thousands != 0 {
			f = strings.ReplaceAll(f, string(thousands), "")
		}
		if decimal == ',' {
			f = strings.Replace(f, ",", ".", 1)
		}
		return f
	})
	return plain, err
}

func other(mark byte) byte { return '.' + ',' - mark }

// usual returns the decimal mark that goes with the sheet's separator: spreadsheets
// take the semicolon where the comma is in use.
func (n Numbers) usual() byte {
	if n.separator == ';' {
		return ','
	}
	return '.'
}

func (n Numbers) marksThousands(mark byte, whole, round bool) bool {
	if whole && !round {
		return true
	}
	return !n.decimal[mark] && (n.thousands[mark] || mark != n.usual() && (whole || n.decimal[other(mark)]))
}

func (n Numbers) marksDecimals(mark byte) bool {
	return !n.thousands[mark] && !n.decimal[other(mark)] && (n.decimal[mark] || mark == '.' && n.usual() == '.')
}
