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
// its last viewer has it. A new item starts as soon as its rate is free. If it is a file that was
// on the air, its old session is leaving until then.
func (p *Plan) Follow(old *Plan, now time.Time) (*Plan, error) {
	old = old.at(now)
	var running []Item
	for it := range old.All() {
		if !it.Start.After(now) {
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
			it.Group = running[was].Group
			it.Start = running[was].Start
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

	arrivals := arrivalsOf(fresh, running)
	growth := max(0, p.DirectoryRate-old.DirectoryRate)
	free := next.Free() - rateOf(next.Leaving)
	var inherited int64
	for _, a := range arrivals {
		free += a.Bandwidth
		inherited += a.inherited()
	}
	if inherited <= free+growth {
		free -= inherited
	} else { // a narrower link has no room for the files' old sessions
		arrivals = arrivalsOf(fresh, nil)
	}
	// A directory that needs more than before waits for it too.
	spared := min(max(0, -free), growth)
	next.DirectoryRate -= spared
	free += spared
	if free < 0 && len(next.Leaving) > 0 {
		return nil, fmt.Errorf("the titles that are leaving need a link of %s until %s; narrow it only after that",
			sizing.Rate(next.Bandwidth-free), next.Leaving[len(next.Leaving)-1].End.UTC().Format(time.DateTime+" MST"))
	}
	next.schedule(arrivals, free, spared)
	next.FreeRate = next.Free()
	return &next, next.assignGroups(fresh)
}

// arrivalsOf pairs each fresh file with the one of its name among those whose sessions end.
func arrivalsOf(fresh []*Item, ending []Item) []arrival {
	arrivals := make([]arrival, len(fresh))
	for i, it := range fresh {
		arrivals[i].Item = it
		was := slices.IndexFunc(ending, func(old Item) bool { return old.Name == it.Name && !old.IsTitle() })
		if was >= 0 && !it.IsTitle() {
			arrivals[i].before = &ending[was]
		}
	}
	return arrivals
}

// Resume returns what a sender that knows nothing of the past should take to be on the
// air. The leaving titles may have had new viewers until now, so they get their full time.
func (p *Plan) Resume(now time.Time) *Plan {
	past := p.at(now)
	for i := range past.Leaving {
		past.Leaving[i].End = past.endOf(&past.Leaving[i], now)
	}
	past.Items = slices.DeleteFunc(slices.Clone(p.Items), func(it Item) bool { return it.Start.After(now) })
	return past
}

// at returns a service without the items that have left by a time.
func (p *Plan) at(now time.Time) *Plan {
	left := *p
	left.Leaving = slices.DeleteFunc(slices.Clone(p.Leaving), func(it Item) bool { return !it.End.After(now) })
	return &left
}

// After returns what is left of a service that has been off the air for a time: its files, and the
// titles that may still have viewers, and so cannot simply be dropped.
func (p *Plan) After(off time.Duration) *Plan {
	isOver := func(it Item) bool { return it.IsTitle() && it.span() < off }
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
