package compare

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/subchan/subchan/core/plan"
)

// A level is a contender that stands for one depth, in one kind of tree. The zero
// value is any other contender.
type level struct {
	depth int

	// free says that any page may have any leaf. Otherwise pages are consecutive.
	free bool
}

func levelOf(c plan.Contender) level {
	name := c.Strategy.Describe().Name
	depth, err := strconv.Atoi(c.Options["max_depth"])
	if err != nil || name != "recursive" && name != "forest" {
		return level{}
	}
	return level{depth, name == "forest"}
}

// A rival is a contender as people read of it.
type rival struct {
	level
	name string

	// above is the index of the next shallower level of the same kind, or -1.
	above int
}

func rivalsOf(contenders []plan.Contender) []rival {
	rivals := make([]rival, len(contenders))
	for i, c := range contenders {
		r := &rivals[i]
		switch r.level, r.name, r.above = levelOf(c), c.String(), -1; {
		case !strings.HasPrefix(strings.ToLower(r.name), c.Strategy.Describe().Name+":"): // the user's own label
		case r.free:
			r.name = fmt.Sprint("free depth ", r.depth)
		case r.depth > 0:
			r.name = fmt.Sprint("depth ", r.depth)
		}
	}
	for i := range rivals {
		r, nearest := &rivals[i], 0
		for j, other := range rivals {
			if other.free == r.free && nearest < other.depth && other.depth < r.depth {
				r.above, nearest = j, other.depth
			}
		}
	}
	return rivals
}

// hasBothKinds reports whether the contenders are levels of both kinds, and nothing else.
func (s *Summary) hasBothKinds() bool {
	return s.has(rival.isFree) && s.has(rival.isConsecutive) && !s.has(rival.isOther)
}

func (s *Summary) has(kind func(rival) bool) bool { return slices.ContainsFunc(s.rivals, kind) }

func (r rival) hasAbove() bool { return r.above >= 0 }
func (r rival) isOther() bool  { return r.depth == 0 }
func (r rival) isFree() bool   { return r.free }

func (r rival) isConsecutive() bool { return r.depth > 0 && !r.free }
