// Package sequence reads a schedule as papers write it: one cycle of each channel, in letters or
// in numbers that count from 0 or from 1.
package sequence

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/subchan/subchan/core/layout"
)

// A Schedule is some sequences, as layouts of pages that count from 1.
type Schedule struct {
	Trees []layout.Tree

	// Notes say how the sequences were read, wherever there was a choice.
	Notes []string
}

// A slot is one entry of a sequence. It is idle if it has neither a letter nor a number.
type slot struct {
	letter rune
	digits string
}

const (
	opening = "([{<⟨〈"
	closing = ")]}>⟩〉"
	idle    = "_-–—.·*∅□⊥"

	// mostInDigits is how many pages single digits can name.
	mostInDigits = 10
)

var (
	// ellipsis matches the dots that say that a cycle goes on.
	ellipsis = regexp.MustCompile(`(\.{3}|⋯|\\[lc]?dots)[\s,]*([` + regexp.QuoteMeta(closing) + `]?)$`)

	// repetition matches the sign that says that what is in brackets repeats, as in "(AB)*" or "(1, 2)^ω".
	repetition = regexp.MustCompile(`([` + regexp.QuoteMeta(closing) + `])\^?\{?(?:[*ω∞]|\\omega|\\infty)\}?$`)

	// fullStop matches a dot that ends a sentence: it touches a bracket, or the last of some slots
	// that stand apart.
	fullStop = regexp.MustCompile(`([\s,;|]\w+|[` + regexp.QuoteMeta(closing) + `])\.$`)

	// unclearDot matches a last dot after slots that run together, which may be a full stop or a slot.
	unclearDot = regexp.MustCompile(`^\s*\w+\.\s*$`)

	// entry matches a number, perhaps as the index of a name such as "S_1", or else one character.
	entry = regexp.MustCompile(`(?:(\pL)_?)?([0-9]+)|[^\s,;|]`)

	// span matches what a tree or a list would read as several numbers, or as a fraction.
	span = regexp.MustCompile(`[0-9]+(-|–|\.+)[0-9]+`)

	// separated matches two numbers with a separator between them.
	separated = regexp.MustCompile(`[0-9][^0-9]*[\s,;|][^0-9]*[0-9]`)
)

// Read reads one sequence for each channel. pages is how many windows are listed, or 0 if
// there is no end to them.
func Read(texts []string, pages int) (*Schedule, error) {
	channels := make([][]slot, len(texts))
	names := map[string]bool{}
	for i, text := range texts {
		var err error
		if channels[i], err = split(text, names); err != nil {
			return nil, fmt.Errorf("channel %d: %w", i+1, err)
		}
	}
	all := slices.Concat(channels...)
	hasLetters := slices.ContainsFunc(all, func(s slot) bool { return s.letter != 0 })
	if hasLetters && slices.ContainsFunc(all, func(s slot) bool { return s.digits != "" }) || len(names) > 1 {
		return nil, errors.New("it mixes letters and numbers; name every page in one way")
	}
	s := new(Schedule)
	if slices.ContainsFunc(texts, unclearDot.MatchString) {
		s.note("The dot at the end was taken as an idle slot.")
	}
	read := s.numbers
	if hasLetters {
		read = s.letters
	} else if names[""] && isRunTogether(texts, all, pages) {
		channels = splitDigits(channels)
		s.note("With no separators, each digit was taken as one slot.")
	}
	pageOf, err := read(slices.Concat(channels...), pages)
	if err != nil {
		return nil, err
	}
	for _, channel := range channels {
		leaves := make([]layout.Tree, len(channel))
		for i, at := range channel {
			if page := pageOf[at]; page > 0 {
				leaves[i] = layout.Page(page)
			}
		}
		s.Trees = append(s.Trees, layout.Node(leaves...))
	}
	return s, nil
}

func (s *Schedule) note(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

// split returns a sequence's slots, and adds to names the letter before each number, or "".
func split(text string, names map[string]bool) (slots []slot, _ error) {
	text = strings.TrimSpace(norm.NFKC.String(text)) // which lowers subscripts
	text = fullStop.ReplaceAllString(text, "$1")
	text = repetition.ReplaceAllString(text, "$1")
	text = ellipsis.ReplaceAllString(text, "$2")
	if inner := strings.TrimLeft(text, opening); inner != text {
		text = strings.TrimRight(inner, closing)
	}
	for _, m := range entry.FindAllStringSubmatch(text, -1) {
		switch r := []rune(m[0])[0]; {
		case m[2] != "":
			names[m[1]] = true
			slots = append(slots, slot{digits: m[2]})
		case r < unicode.MaxASCII && unicode.IsLetter(r):
			slots = append(slots, slot{letter: r})
		case strings.ContainsRune(idle, r):
			slots = append(slots, slot{})
		case strings.ContainsRune(opening+closing, r):
			return nil, errors.New("brackets may only enclose the whole of it; give each channel its own --sequence, or a tree by --tree")
		default:
			return nil, fmt.Errorf("%q is no letter from A to Z, no number, and no mark of an idle slot such as _", r)
		}
	}
	if m := span.FindString(text); m != "" {
		return nil, fmt.Errorf("%q could be a range or have an idle slot; put spaces or commas between the slots", m)
	}
	if !slices.ContainsFunc(slots, func(s slot) bool { return s != slot{} }) {
		return nil, errors.New("it names no page")
	}
	return slots, nil
}

// isRunTogether reports whether numbers must be single digits, as in "1213". They must if nothing
// separates them, and some would otherwise name no page.
func isRunTogether(texts []string, all []slot, pages int) bool {
	if pages > mostInDigits || slices.ContainsFunc(texts, separated.MatchString) {
		return false
	}
	last := max(pages, len(all))
	return slices.ContainsFunc(all, func(s slot) bool {
		n, err := strconv.Atoi(s.digits)
		return len(s.digits) > 1 && (err != nil || n > last || s.digits[0] == '0')
	})
}

func splitDigits(channels [][]slot) [][]slot {
	single := make([][]slot, len(channels))
	for i, channel := range channels {
		for _, at := range channel {
			if at.digits == "" {
				single[i] = append(single[i], at)
			}
			for _, digit := range at.digits {
				single[i] = append(single[i], slot{digits: string(digit)})
			}
		}
	}
	return single
}

// letters returns the page of each letter. A is page 1, unless the letters begin later in the
// alphabet and there is one for each page.
func (s *Schedule) letters(all []slot, pages int) (map[slot]int64, error) {
	var used []rune
	for _, at := range all {
		if at.letter != 0 {
			used = append(used, at.letter)
		}
	}
	slices.Sort(used)
	used = slices.Compact(used)
	place := func(letter rune) int64 { return int64(unicode.ToUpper(letter)-'A') + 1 }
	if unicode.IsUpper(used[0]) != unicode.IsUpper(used[len(used)-1]) {
		return nil, errors.New("it mixes capital and small letters, so their order is unclear; use one kind, or numbers")
	}
	isOwnAlphabet := len(used) == pages && place(used[len(used)-1]) > int64(pages)
	pageOf := map[slot]int64{}
	for i, letter := range used {
		pageOf[slot{letter: letter}] = place(letter)
		if isOwnAlphabet {
			pageOf[slot{letter: letter}] = int64(i + 1)
		}
	}
	if isOwnAlphabet {
		s.note("The letters were taken in the order of the alphabet, so %c is page 1 and %c is page %d.", used[0], used[pages-1], pages)
	} else {
		s.note("The letters were taken from A, which is page 1.")
	}
	return pageOf, nil
}

// numbers returns the page of each number. They count from 0 if there is a 0, unless the last
// page's own number shows that it marks an idle slot.
func (s *Schedule) numbers(all []slot, pages int) (map[slot]int64, error) {
	pageOf := map[slot]int64{}
	least, most := int64(layout.MaxPage), int64(0)
	for _, at := range all {
		if at.digits == "" {
			continue
		}
		n, err := strconv.ParseInt(at.digits, 10, 64)
		if err != nil || n >= layout.MaxPage {
			return nil, fmt.Errorf("%.30s is too large for a page; put spaces or commas between the slots", at.digits)
		}
		pageOf[at] = n
		least = min(least, n)
		most = max(most, n)
	}
	reachesLast := pages > 0 && most == int64(pages)
	switch {
	case least == 0 && reachesLast:
		s.note("The numbers were taken to count from 1, with 0 as an idle slot, since they reach %d.", most)
	case least == 0:
		s.note("The numbers were taken to count from 0, so 0 is page 1. Write an idle slot as _.")
		for at := range pageOf {
			pageOf[at]++
		}
	case !reachesLast:
		s.note("The numbers were taken to count from 1, since there is no 0.")
	}
	return pageOf, nil
}
