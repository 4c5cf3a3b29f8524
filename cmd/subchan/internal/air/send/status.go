package send

import (
	"fmt"
	"slices"
	"time"
)

// stuckAfter is how long a sender may make no progress, as on a disk that hangs.
const stuckAfter = 5 * time.Second

// A Condition says how an item is doing.
type Condition string

// The first three conditions are planned, and the rest are trouble.
const (
	OnAir   Condition = "on-air"
	Waiting Condition = "waiting" // for its rate to be free
	Leaving Condition = "leaving"

	Stale       Condition = "stale" // what is on the air is not what is on disk
	Unavailable Condition = "unavailable"
)

// An ItemStatus is how one version of one item is doing.
type ItemStatus struct {
	Name      string
	Session   uint32
	Condition Condition

	// Since is when the version that is on the air was read, if there is one.
	Since time.Time

	// Trouble says what is wrong, in words that follow the name, and has been so from
	// TroubleSince. It is "" if nothing is.
	Trouble      string
	TroubleSince time.Time
}

// A Status is what an operator needs to know of a sender.
type Status struct {
	Sent  Sent
	Items []ItemStatus

	// Faulty counts the items that have trouble, and Refused the new plans that were not taken up.
	Faulty, Refused int

	// Troubles has a sentence for each thing that is wrong.
	Troubles []string
}

// Status returns at once, even if the disk hangs.
func (s *Sender) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := s.lineup.status
	status.Sent = s.sent
	if s.sent.Down != nil {
		status.Troubles = slices.Concat([]string{s.sent.Down.Error()}, status.Troubles)
	} else if !s.progress.IsZero() && time.Since(s.progress) >= stuckAfter {
		status.Troubles = slices.Concat([]string{"no packets are leaving"}, status.Troubles)
	}
	return status
}

// status returns the part that the owner knows.
func (s *Sender) status() Status {
	status := Status{Refused: s.refusals.count}
	if err := s.refusals.last; err != nil {
		status.Troubles = append(status.Troubles, fmt.Sprint("the last plan was refused: ", err))
	}
	if err := s.state.fault; err != nil {
		status.Troubles = append(status.Troubles, fmt.Sprint("the state is not kept: ", err))
	}
	for _, b := range s.programme.bookings {
		own := s.slots[b.entry.Session]
		faulty, trouble := own.trouble()
		for _, it := range b.Items {
			item := ItemStatus{Name: it.Name, Session: b.entry.Session, Condition: own.place()}
			if b.entry.Name != "" {
				item.Name = b.entry.Name
			}
			if own.session != nil || own.isEmpty {
				item.Since = own.since
			}
			if trouble != "" && item.Name == faulty {
				item.Condition = Stale
				if item.Since.IsZero() {
					item.Condition = Unavailable
				}
				item.Trouble = trouble
				item.TroubleSince = own.faultSince
				status.Faulty++
				status.Troubles = append(status.Troubles, fmt.Sprintf("item %q %s", faulty, trouble))
			}
			status.Items = append(status.Items, item)
		}
	}
	return status
}

func (b *booking) place() Condition {
	switch {
	case !b.entry.End.IsZero():
		return Leaving
	case b.entry.Start.After(time.Now()):
		return Waiting
	}
	return OnAir
}
