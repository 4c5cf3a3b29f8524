package plan

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/core/sizing"
)

// senderLead is more than the time for which a sender has packets ready.
const senderLead = 3 * time.Second

// Follow returns what is on the air if the service p takes over at some time from old, which says
// what was. Items that both have stay as they are. A title that p lacks is leaving, until
// its last viewer has it. A new item starts as soon as its rate is free.
func (p *Plan) Follow(old *Plan, now time.Time) (*Plan, error) {
	var running []Item
	for it := range old.All() {
		if !it.Start.After(now) && (it.End.IsZero() || it.End.After(now)) {
			running = append(running, *it)
		}
	}
	next := *p
	next.Items = slices.Clone(p.Items)
	next.Leaving = nil
	var fresh []*Item
	for i := range next.Items {
		it := &next.Items[i]
		if was := slices.IndexFunc(running, func(r Item) bool { return r.Session == it.Session }); was >= 0 {
			it.Group, it.Start = running[was].Group, running[was].Start
			running = slices.Delete(running, was, was+1)
		} else {
			fresh = append(fresh, it)
		}
	}
	for _, it := range running {
		if it.IsTitle() {
			it.End = cmp.Or(it.End, old.endOf(&it, now))
			next.Leaving = append(next.Leaving, it)
		}
	}
	slices.SortStableFunc(next.Leaving, func(a, b Item) int { return a.End.Compare(b.End) })

	free := next.Free() - rateOf(next.Leaving)
	for _, it := range fresh {
		free += it.Bandwidth
	}
	// A directory that needs more than before waits for it too.
	spared := min(max(0, -free), max(0, p.DirectoryRate-old.DirectoryRate))
	next.DirectoryRate -= spared
	free += spared
	if free < 0 && len(next.Leaving) > 0 {
		return nil, fmt.Errorf("the titles that are leaving need a link of %s until %s; narrow it only after that",
			sizing.Rate(next.Bandwidth-free), next.Leaving[len(next.Leaving)-1].End.UTC().Format(time.DateTime+" MST"))
	}
	next.schedule(fresh, free, spared)
	next.FreeRate = next.Free()
	return &next, next.assignGroups(fresh)
}

// Resume returns what a sender that knows nothing of the past should take to be on the
// air. The leaving titles may have had new viewers until now, so they get their full time.
func (p *Plan) Resume(now time.Time) *Plan {
	past := *p
	past.Leaving = slices.DeleteFunc(slices.Clone(p.Leaving), func(it Item) bool { return !it.End.After(now) })
	for i := range past.Leaving {
		past.Leaving[i].End = p.endOf(&past.Leaving[i], now)
	}
	past.Items = slices.DeleteFunc(slices.Clone(p.Items), func(it Item) bool { return it.Start.After(now) })
	return &past
}

// After returns what is left of a service that has been off the air for a time: the titles that
// may still have viewers, and so cannot simply be dropped.
func (p *Plan) After(off time.Duration) *Plan {
	isOver := func(it Item) bool { return it.span() < off }
	left := *p
	left.Items = slices.DeleteFunc(slices.Clone(p.Items), isOver)
	left.Leaving = slices.DeleteFunc(slices.Clone(p.Leaving), isOver)
	return &left
}

// endOf returns when a title can end if it takes no new viewers from now. Receivers learn
// that from the directory, of which they may miss a round or two.
func (p *Plan) endOf(it *Item, now time.Time) time.Time {
	return now.Add(senderLead + 3*p.DirectoryPeriod() + it.span() + time.Second).Truncate(time.Second)
}

// schedule gives each fresh item the first time at which its rate is free. What the
// directory is owed comes first, once a title has left.
func (p *Plan) schedule(fresh []*Item, free, owed int64) {
	waiting := slices.Clone(fresh)
	slices.SortStableFunc(waiting, func(a, b *Item) int { return cmp.Compare(a.Bandwidth, b.Bandwidth) })
	startThoseThatFit := func(at time.Time) {
		for ; len(waiting) > 0 && waiting[0].Bandwidth <= free; waiting = waiting[1:] {
			waiting[0].Start = at
			free -= waiting[0].Bandwidth
		}
	}
	startThoseThatFit(time.Time{})
	free -= owed
	for _, it := range p.Leaving {
		free += it.Bandwidth
		startThoseThatFit(it.End)
	}
}

// assignGroups gives each fresh item the groups that it asks for if they are free, and
// else the first that are.
func (p *Plan) assignGroups(fresh []*Item) error {
	taken := make([]bool, MaxGroups+1)
	groups := func(it *Item) []bool { return taken[it.Group : it.Group+it.Groups()] }
	take := func(it *Item) { copy(groups(it), slices.Repeat([]bool{true}, it.Groups())) }
	for it := range p.All() {
		if !slices.Contains(fresh, it) {
			take(it)
		}
	}
	for _, it := range fresh {
		for next := 1; it.Group == 0 || slices.Contains(groups(it), true); next++ {
			it.Group = next
			if next+it.Groups() > len(taken) {
				return fmt.Errorf("the items need more than %d multicast groups; give the receiver fewer tuners", MaxGroups)
			}
		}
		take(it)
	}
	return nil
}
