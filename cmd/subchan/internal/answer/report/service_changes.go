package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
)

// A change is what becomes of one item.
type change struct {
	*plan.Item
	kind changeKind
}

type changeKind string

const (
	kept     changeKind = "kept"
	replaced changeKind = "replaced"
	added    changeKind = "added"
	removed  changeKind = "removed"
)

// Takeover says what happens if a service that was planned afresh takes the place of one that is on
// the air. It says nothing if no item changes.
func Takeover(p, old *plan.Plan, now time.Time) []string {
	next, err := p.Follow(old, now)
	if err != nil {
		return []string{fmt.Sprintf("The sender refuses it: %v.", err)}
	}
	v := serviceView{next, old, now}
	if !slices.ContainsFunc(v.changes(), func(c change) bool { return c.kind != kept }) {
		return nil
	}
	return v.changeLines()
}

func (v serviceView) changes() (changes []change) {
	for i := range v.Items {
		c := change{Item: &v.Items[i]}
		switch was := v.old.Find(c.Name); {
		case v.old == nil:
		case was == nil:
			c.kind = added
		case was.Session == c.Session:
			c.kind = kept
		default:
			c.kind = replaced
		}
		changes = append(changes, c)
	}
	for i := 0; v.old != nil && i < len(v.old.Items); i++ {
		if it := &v.old.Items[i]; v.Find(it.Name) == nil {
			changes = append(changes, change{it, removed})
		}
	}
	return changes
}

// changeLines says what is kept, added, replaced and removed, and when.
func (v serviceView) changeLines() []string {
	if v.old == nil {
		return nil
	}
	var lines []string
	keptItems := 0
	for _, c := range v.changes() {
		if c.kind == kept {
			keptItems++
		}
		if c.kind != kept || c.Start.After(v.now) {
			lines = append(lines, v.changeLine(c))
		}
	}
	switch isUnderWay := func(it plan.Item) bool { return it.End.After(v.now) }; {
	case lines == nil:
	case slices.ContainsFunc(v.old.Leaving, isUnderWay):
		lines = append(lines, "The last change is still under way. These times hold if the sender takes up each plan as soon as it is made.")
	default:
		lines = append(lines, "These times count from when the sender takes up the plan.")
	}
	return slices.Insert(lines, 0, fmt.Sprintf("Kept as they were: %d of %s.", keptItems, digits.Count(len(v.old.Items), "item")))
}

func (v serviceView) changeLine(c change) string {
	end := v.endOf(c)
	switch {
	case c.kind == removed && end.IsZero():
		return fmt.Sprintf("Removed: %q ends at once.", c.Name)
	case c.kind == removed:
		return fmt.Sprintf("Removed: %q ends %s. Those who are watching it can finish.", c.Name, v.after(end))
	case c.kind == added:
		return fmt.Sprintf("Added: %q starts %s.", c.Name, v.startOf(c))
	case c.kind == kept:
		return fmt.Sprintf("Still waiting: %q starts %s.%s", c.Name, v.startOf(c), v.meanwhile(c))
	case c.IsTitle():
		return fmt.Sprintf("Replaced: the new %q starts %s.%s The old one ends %s.", c.Name, v.startOf(c), v.meanwhile(c), v.after(end))
	}
	return fmt.Sprintf("Replaced: the new plan of %q starts %s.%s", c.Name, v.startOf(c), v.meanwhile(c))
}

// endOf returns when the last of an item's old sessions ends, or the zero time if none stays. A
// file's does only while its new one waits.
func (v serviceView) endOf(c change) (end time.Time) {
	for _, it := range v.Leaving {
		if it.Name == c.Name && it.IsTitle() == c.IsTitle() && it.End.After(end) {
			end = it.End
		}
	}
	return end
}

func (v serviceView) startOf(c change) string {
	if c.Start.After(v.now) {
		return v.after(c.Start) + ", when its rate is free"
	}
	return v.after(c.Start)
}

// meanwhile says, after a space, what receivers have of an item until it starts.
func (v serviceView) meanwhile(c change) string {
	switch {
	case !c.Start.After(v.now):
		return ""
	case c.IsTitle():
		return " Until then no new viewer can begin it."
	case v.endOf(c).IsZero():
		return " Until then it is not sent."
	}
	return " Until then its old plan stays on the air."
}

func (v serviceView) after(t time.Time) string {
	if !t.After(v.now) {
		return "at once"
	}
	return "after " + render.Time(t.Sub(v.now).Round(time.Second).Seconds())
}
