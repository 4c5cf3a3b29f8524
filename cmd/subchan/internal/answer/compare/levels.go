package compare

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
)

// A level is a contender that stands for one depth, in one kind of tree with one leaf for
// each page. The zero value is any other contender.
type level struct {
	depth int

	// free says that any page may have any leaf. Otherwise pages are consecutive.
	free bool
}

func levelOf(c plan.Contender) level {
	name := c.Strategy.Describe().Name
	depth, err := strconv.Atoi(c.Options["max_depth"])
	if err != nil || name != "recursive" && name != "forest" || c.Options.Bool("cuts") {
		return level{}
	}
	return level{depth, name == "forest"}
}

func (l level) kind() string {
	if l.free {
		return "free depth"
	}
	return "depth"
}

func (l level) title() string { return fmt.Sprint(l.kind(), " ", l.depth) }

// A namedContender is a contender as people read of it.
type namedContender struct {
	level
	name string

	// above is the index of the next shallower level of the same kind, or -1.
	above int
}

func nameAll(contenders []plan.Contender) []namedContender {
	named := make([]namedContender, len(contenders))
	for i, c := range contenders {
		r := &named[i]
		*r = namedContender{level: levelOf(c), name: c.String(), above: -1}
		hasOwnLabel := !strings.HasPrefix(strings.ToLower(r.name), c.Strategy.Describe().Name+":")
		if !hasOwnLabel && r.depth > 0 {
			r.name = r.title()
		}
	}
	for i := range named {
		r := &named[i]
		nearest := 0
		for j, other := range named {
			if other.free == r.free && nearest < other.depth && other.depth < r.depth {
				r.above, nearest = j, other.depth
			}
		}
	}
	return named
}

// hasBothKinds reports whether the contenders are levels of both kinds, and nothing else.
func (s *Summary) hasBothKinds() bool {
	return s.has(namedContender.isFree) && s.has(namedContender.isConsecutive) && !s.has(namedContender.isOther)
}

func (s *Summary) has(kind func(namedContender) bool) bool { return slices.ContainsFunc(s.named, kind) }

func (r namedContender) hasAbove() bool { return r.above >= 0 }
func (r namedContender) isOther() bool  { return r.depth == 0 }
func (r namedContender) isFree() bool   { return r.free }

func (r namedContender) isConsecutive() bool { return r.depth > 0 && !r.free }

// foundMark returns the sign before a level's figure that is only the best found, which the true
// best may beat.
func (s *Summary) foundMark() string {
	if s.measure.isCost {
		return "≤"
	}
	return "≥"
}

// isOnlyFound reports whether a row has a plan for a level, but no proof that it is the best.
func (s *Summary) isOnlyFound(row *Row, contender int) bool {
	c := &row.Cells[contender]
	return !s.named[contender].isOther() && c.Pages > 0 && !c.Proof.Holds()
}

// levelNotes says which figures of the levels are proven.
func (s *Summary) levelNotes() []string {
	var found, proven bool
	for i := range s.Rows {
		for j, r := range s.named {
			found = found || s.isOnlyFound(&s.Rows[i], j)
			proven = proven || !r.isOther() && s.Rows[i].Cells[j].Proof.Holds()
		}
	}
	note := s.foundMark() + " Only the best that was found at that depth."
	switch {
	case !found:
		return nil
	case proven:
		note += " For a depth with no such sign, it is proven that " + s.unbeaten(s.levelFamily()) + "."
	}
	return []string{note}
}

// namesOf returns the names of some contenders, with the depths of each kind together, as in
// "fdpb, depths 1-5 and free depth 1".
func namesOf(some []namedContender) string {
	var names []string
	depths := map[string][]int{}
	for _, r := range some {
		if r.name == r.title() {
			depths[r.kind()] = append(depths[r.kind()], r.depth)
		} else {
			names = append(names, r.name)
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(depths)) {
		numbers := slices.Sorted(slices.Values(depths[kind]))
		if len(numbers) > 1 {
			kind += "s"
		}
		names = append(names, kind+" "+render.Spans(numbers))
	}
	return inProse(names)
}

// inProse returns some phrases as "a, b and c".
func inProse(phrases []string) string {
	if last := len(phrases) - 1; last > 0 {
		return strings.Join(phrases[:last], ", ") + " and " + phrases[last]
	}
	return strings.Join(phrases, "")
}
