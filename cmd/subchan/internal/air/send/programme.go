package send

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// A source is a plan, of either kind.
type source interface {
	// after returns what is to be on the air from now, given what was.
	after(was *programme) (*programme, error)
}

// A programme is the sessions that are to be on the air, and when. It never changes.
type programme struct {
	carriage
	bookings []*booking

	plan *plan.Plan // what a restart needs, or nil
}

// after makes the programme of a plain plan its own source.
func (p *programme) after(*programme) (*programme, error) { return p, nil }

// nextChange returns when a session next starts or ends, or the zero time.
func (p *programme) nextChange() (first time.Time) {
	for _, b := range p.bookings {
		at := cmp.Or(b.replacedAt, b.entry.End)
		if b.entry.Start.After(time.Now()) {
			at = b.entry.Start
		}
		if !at.IsZero() && (first.IsZero() || at.Before(first)) {
			first = at
		}
	}
	return first
}

// A booking is a session's place in a programme, and where its bytes come from.
type booking struct {
	Broadcast
	plan *plan.Plan // that it was made from, in a service

	// entry is what the directory says of it, but for what comes from its bytes. Where there
	// is no directory, it has only the TSI.
	entry directory.Entry

	// The media are those of the broadcast's items. If there is a version, their list of sums
	// must have it. Otherwise each must have its digest.
	version string

	// Or else they are a file or a folder that may change, within so many bytes of room.
	files *media.Item
	room  int64

	// replacedAt is set for a file's old session, which stays until the new one's rate is free.
	replacedAt time.Time
}

// hasSameMedia reports whether two bookings are read from one place, and under the same rules.
func (b *booking) hasSameMedia(other *booking) bool {
	switch {
	case b == other:
		return true
	case b.files != nil && other.files != nil:
		return b.path() == other.path() && b.room == other.room
	}
	return b.version == other.version && slices.EqualFunc(b.Items, other.Items, func(x, y media.Item) bool {
		return x.Dir == y.Dir && slices.Equal(x.Parts, y.Parts)
	})
}

// path returns where the file or the folder is.
func (b *booking) path() string {
	if b.files.File == "" {
		return b.files.Dir
	}
	return b.files.Path(b.files.File)
}

// New returns the sender of a plain plan. It reads the media through, to check them against
// the plan and to code their repair pages.
func New(ctx context.Context, b Broadcast, o Options) (*Sender, error) {
	if err := reaches(o.To, b.groups(), b.Tuners > 0); err != nil {
		return nil, err
	}
	o.State = ""
	s := newSender(o)
	only := &booking{Broadcast: b}
	if o.TSI != nil {
		only.entry.Session = *o.TSI
	}
	w := s.newWatcher(only, nil)
	found := w.first(ctx)
	if found.err != nil {
		s.Close()
		return nil, found.err
	}
	// The TSI is a hash of the tables, so the same media and promises keep it, and a receiver
	// never mixes other media with them.
	if o.TSI == nil {
		only.entry.Session = found.session.hash()
		found.session.tsi = only.entry.Session
	}
	s.TSI = only.entry.Session
	s.source = &programme{
		carriage: carriage{bandwidth: b.bandwidth(), packetSize: b.packetSize(), batchTime: batchTime},
		bookings: []*booking{only},
	}
	s.reviseAt = time.Now()
	s.addSlot(w, found)
	s.reconcile()
	s.running.Go(s.own)
	return s, nil
}

// An AddressError says why a broadcast cannot be sent to an address.
type AddressError struct{ error }

// reaches checks an address for so many groups. Only a limited receiver must have them.
func reaches(to link.Address, groups int, limited bool) error {
	switch {
	case to.Addr().IsUnspecified():
		return AddressError{fmt.Errorf("%s is nobody's address; for this machine, use 127.0.0.1 or [::1]", to.Addr())}
	case limited && !to.HasGroups(groups):
		return AddressError{fmt.Errorf("the plan's receiver is limited, so each channel needs a multicast group, %d in all, "+
			"counting up from an address such as 239.1.1.1", groups)}
	case to.Addr().IsMulticast() && !to.HasGroups(groups):
		return AddressError{fmt.Errorf("the plan needs %d multicast groups, and fewer follow %s", groups, to.Addr())}
	}
	return nil
}
