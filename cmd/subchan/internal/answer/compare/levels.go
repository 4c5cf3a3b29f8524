package compare

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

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
		r.level, r.name, r.above = levelOf(c), c.String(), -1
		switch {
		case !strings.HasPrefix(strings.ToLower(r.name), c.Strategy.Describe().Name+":"): // the user's own label
		case r.free:
			r.name = fmt.Sprint("free depth ", r.depth)
		case r.depth > 0:
			r.name = fmt.Sprint("depth ", r.depth)
		}
	}
	for i := range named {
		r, nearest := &named[i], 0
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
		note += " A depth's figure with no such sign is proven the best."
	}
	return []string{note}
}
