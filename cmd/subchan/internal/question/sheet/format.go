package sheet

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A format is a workbook's number format, as ECMA-376 part 1 defines it in §18.8.31. It tells
// what unit a number is shown in. How it rounds the number does not matter.
type format struct {
	id   int
	code string

	// sections are those for numbers. textBefore and textAfter are shown around any text.
	sections              []section
	textBefore, textAfter string

	display *display
}

// A section is the part of a format that applies to some numbers.
type section struct {
	// operator and operand are the section's condition, if it has one.
	operator string
	operand  float64

	// codes has the section's placeholders in lower case. The rest is the text that stands
	// before, between and after them.
	codes                  string
	before, between, after string

	// A number is shown times 10^power, in a unit. A time is stored in days. The section makes
	// the unit clear only for values under limit.
	power  int
	unit   string
	isTime bool
	limit  float64
}

// builtInFormats holds those that a workbook need not define, unless they only round.
var builtInFormats = func() map[int]string {
	codes := map[int]string{
		9: "0%", 10: "0.00%", 18: "h:mm AM/PM", 19: "h:mm:ss AM/PM", 20: "h:mm", 21: "h:mm:ss", 32: "h:mm", 33: "h:mm:ss",
		41: `#,##0;(#,##0);"-"`, 43: `#,##0.00;(#,##0.00);"-"`, 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0",
	}
	for _, dates := range [][2]int{{14, 17}, {22, 22}, {27, 31}, {34, 36}, {50, 58}} {
		for id := dates[0]; id <= dates[1]; id++ {
			codes[id] = "yyyy-mm-dd" // in some local form
		}
	}
	return codes
}()

var (
	formatToken = regexp.MustCompile(`(?is)"[^"]*"?|[\\_*].|\[[^\]]*\]?|general|am/pm|a/p|e[+-]|.`)
	codeToken   = regexp.MustCompile(`^(?:[\d#?.,%/@hmsdy]|general|am/pm|a/p|e[+-]|\[(?:h+|m+|s+)\])$`)
	condition   = regexp.MustCompile(`^\[(<=|>=|<>|<|>|=) *([^\]]+)\]$`)

	// Each comma that ends a row of digits divides the number by a thousand.
	numberCodes = regexp.MustCompile(`^(?:general|[0#?,]+/[\d#?]+|[0#?]*(?:,[0#?]+)*(,*)(?:\.[0#?]*(,*))?(?:e[+-][0#]+)?)$`)
	timeCodes   = regexp.MustCompile(`^(dd?)?\.?(\[?h+\]?)?\.?(\[m+\]|mm?)?\.?(\[?s+\]?)?(?:\.0*)?(?:am/pm|a/p)?$`)
	binaryUnit  = regexp.MustCompile(`(?i)^[kmgt]i(b|$)`)
)

func parseFormat(id int, code string, d *display) *format {
	f := &format{id: id, code: code, display: d}
	var s section
	for _, token := range append(formatToken.FindAllString(code, -1), ";") {
		if token != ";" {
			s.add(token)
			continue
		}
		if s.codes == "@" {
			f.textBefore, f.textAfter = s.before, s.after
		} else if code != "" {
			s.interpret()
			f.sections = append(f.sections, s)
		}
		s = section{}
	}
	if f.sections == nil {
		f.sections = []section{{codes: "general", limit: anyValue}}
	}
	return f
}

// anyValue is the limit of a section whose unit is always clear.
const anyValue = 1e30

// add takes in the next token of a section.
func (s *section) add(token string) {
	text := token
	switch lower := strings.ToLower(token); {
	case codeToken.MatchString(lower):
		s.codes += lower
		s.between += s.after
		s.after = ""
		return
	case condition.MatchString(token):
		m := condition.FindStringSubmatch(token)
		s.operator = m[1]
		s.operand, _ = strconv.ParseFloat(strings.TrimSpace(m[2]), 64) // a spreadsheet saves no other operand
		return
	case strings.HasPrefix(token, "[$"): // a currency sign, and then a locale
		text, _, _ = strings.Cut(strings.Trim(token[2:], "]"), "-")
	case strings.ContainsAny(token[:1], "[_*"): // a colour, or padding
		return
	case token[0] == '"':
		text = strings.Trim(token, `"`)
	case token[0] == '\\':
		text = token[1:]
	}
	if s.codes == "" {
		s.before += text
	} else {
		s.after += text
	}
}

// interpret works out the section's unit. It leaves the limit at 0 if that is in doubt.
func (s *section) interpret() {
	if s.codes == "" {
		return
	}
	if m := timeCodes.FindStringSubmatch(s.codes); m != nil && m[1]+m[2]+m[3]+m[4] != "" {
		s.interpretTime(m[1] != "", m[2] != "", m[3] != "", m[4] != "")
		return
	}
	digits, isPercent := strings.CutSuffix(s.codes, "%")
	m := numberCodes.FindStringSubmatch(digits)
	if m == nil || strings.Trim(s.before+s.between, " \u00a0\u202f'’") != "" {
		return
	}
	thousands := len(m[1]) + len(m[2])
	s.unit = tidy(s.after)
	s.power = -3 * thousands
	switch {
	case isPercent && s.unit == "" && thousands == 0:
		s.unit, s.power = "%", 2
	case isPercent:
		return
	case s.unit != "1/s" && strings.IndexAny(s.unit, "0123456789.,") == 0: // it adds to the number's digits
		return
	case thousands > 0 && (s.unit == "" || binaryUnit.MatchString(s.unit)): // thousands of what?
		return
	}
	s.limit = anyValue
}

// timeWords holds the words that may label a time, and the code that each is the label of.
var timeWords = map[string]string{
	"d": "d", "day": "d", "days": "d", "h": "h", "hr": "h", "hrs": "h", "hour": "h", "hours": "h",
	"m": "m", "min": "m", "mins": "m", "minute": "m", "minutes": "m",
	"s": "s", "sec": "s", "secs": "s", "second": "s", "seconds": "s", "ms": ".000", "us": ".000000", "µs": ".000000",
}

func (s *section) interpretTime(days, hours, minutes, seconds bool) {
	isElapsed := strings.Contains(s.codes, "[")
	isMonth := minutes && !hours && !seconds && !isElapsed
	words := strings.FieldsFunc(strings.ToLower(s.before+" "+s.between+" "+s.after), func(r rune) bool { return !unicode.IsLetter(r) })
	isMislabelled := slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(s.codes, timeWords[word]) })
	s.isTime = true
	switch {
	case isMonth, isMislabelled:
	case isElapsed:
		s.limit = anyValue
	case days:
		s.limit = 32 // from there on it is a day of the month
	default:
		s.limit = 1 // a clock hides whole days
	}
}

// sectionFor returns the section that shows a value which is not negative, or nil.
func (f *format) sectionFor(value float64) *section {
	hasConditions := slices.ContainsFunc(f.sections, func(s section) bool { return s.operator != "" })
	if !hasConditions && value == 0 && len(f.sections) > 2 {
		return &f.sections[2]
	}
	if i := slices.IndexFunc(f.sections, func(s section) bool { return s.admits(value) }); i >= 0 {
		return &f.sections[i]
	}
	return nil
}

func (s *section) admits(value float64) bool {
	switch {
	case s.operator == "":
		return true
	case value < s.operand:
		return strings.Contains(s.operator, "<")
	case value > s.operand:
		return strings.Contains(s.operator, ">")
	}
	return strings.Contains(s.operator, "=")
}

// quantity returns a value with all its digits, in the unit that the format shows. If that is
// in doubt, it returns the value as it is stored, and false.
func (f *format) quantity(value float64) (_ string, isClear bool) {
	s := f.sectionFor(value)
	switch {
	case value < 0: // which no quantity is
		return decimal(value, storedDigits, 0), true
	case value == 0 && s != nil && s.limit == 0 && strings.Trim(s.before+s.after, " -–") == "": // zeros are hidden
		return tidy(s.before + s.after), true
	case s == nil || value >= s.limit:
		return decimal(value, storedDigits, 0), value == 0
	case s.isTime: // the last digits are those of the division into days
		return decimal(value*24*60*60, storedDigits-2, 0) + " s", true
	case s.unit == "":
		return decimal(value, storedDigits, 0), true
	}
	return decimal(value, storedDigits, s.power) + " " + s.unit, true
}

// storedDigits is how many digits a spreadsheet keeps. Any more are those of binary fractions.
const storedDigits = 15

// decimal returns x·10^power, to so many significant digits and with no exponent.
func decimal(x float64, digits, power int) string {
	if power == 0 && x == float64(int32(x)) {
		return strconv.Itoa(int(x))
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	n, _ := strconv.Atoi(exponent)
	x, _ = strconv.ParseFloat(mantissa+"e"+strconv.Itoa(n+power), 64)
	return strconv.FormatFloat(x, 'f', -1, 64)
}
