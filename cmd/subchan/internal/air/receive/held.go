package receive

import "time"

// A stretch is a part of a title that is all here.
type stretch struct {
	from, to time.Duration

	// isLast says that it has the title's last object. If the title's length is not known, to
	// is then only that object's place.
	isLast bool
}

func (s stretch) has(place time.Duration) bool { return place >= s.from && (place < s.to || s.isLast) }

func (s stretch) length() time.Duration { return s.to - s.from }

// stretchAt returns the stretch of a title that has a place, or else the longest, if there is any.
func (it *item) stretchAt(place time.Duration) (longest stretch) {
	for _, s := range it.stretches() {
		if s.has(place) {
			return s
		}
		if s.length() > longest.length() {
			longest = s
		}
	}
	return longest
}

// stretches returns those of a title, in order. There are none until the objects at place 0 have
// come, since no place can be played without them.
func (it *item) stretches() (all []stretch) {
	steps := it.steps()
	if len(steps) == 0 || !steps[0].isHeld {
		return nil
	}
	for i, s := range steps {
		if !s.isHeld {
			continue
		}
		if i == 0 || !steps[i-1].isHeld || steps[i-1].isBeforeUnknown {
			all = append(all, stretch{from: s.place})
		}
		last := &all[len(all)-1]
		switch {
		case s.isBeforeUnknown && i == 0:
			last.to = s.place + 2*placeTolerance
		case s.isBeforeUnknown: // it is taken to be as long as the one before
			last.to = 2*s.place - steps[i-1].place
		case i+1 < len(steps):
			last.to = steps[i+1].place
		default:
			last.to = max(s.place, it.session.entry.Length.Duration())
			last.isLast = true
		}
	}
	return all
}

// A step is the objects of a title that have one place, such as a segment of each track.
type step struct {
	place  time.Duration
	isHeld bool

	// isBeforeUnknown says that the next object's entry has yet to come.
	isBeforeUnknown bool
}

// steps returns those that are known, in order, or none if the title's first object is not.
func (it *item) steps() (all []step) {
	for toi := it.first; toi < it.end(); toi++ {
		o := it.session.objects[toi]
		if o == nil || o.item == nil {
			if all == nil {
				return nil
			}
			all[len(all)-1].isBeforeUnknown = true
			continue
		}
		if all == nil || o.entry.Start > all[len(all)-1].place {
			all = append(all, step{place: o.entry.Start, isHeld: true})
		}
		// A title's list of sums is at place 0, wherever it is among the objects.
		own := &all[len(all)-1]
		if o.entry.Start == 0 {
			own = &all[0]
		}
		own.isHeld = own.isHeld && o.state == delivered
	}
	return all
}
