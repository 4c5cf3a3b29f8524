package send

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/plan"
)

// directoryTSI is that of a service's directory, unless another is given.
const directoryTSI = 1

// NewService returns the sender of the valid plan that read gives. The argument was holds what an
// earlier sender had on the air, or nil. If the new plan is refused, the earlier one goes on the air
// again. If one of the earlier titles cannot be sent, the others still are, since a restart must not
// cost viewers all of them.
func NewService(ctx context.Context, read func() (*plan.Plan, error), was *plan.Plan, o Options) (*Sender, error) {
	s := newSender(o)
	s.TSI = *cmp.Or(o.TSI, new(uint32(directoryTSI)))
	if was != nil {
		s.programme.plan = was.After(s.state.timeOff())
	}
	s.state.restore(was != nil)
	s.serials.startAfter(s.state.Serial)
	s.running.Go(s.own)

	err := s.change(ctx, read, was)
	if err != nil && was != nil && ctx.Err() == nil {
		refusal := err
		err = s.change(ctx, func() (*plan.Plan, error) { return was, nil }, was)
		if err == nil {
			s.refuse(ctx, refusal)
		}
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Reload takes up the valid plan that read gives. If either fails, it says so, and the old plan
// stays on the air. It must not be called while another call is under way.
func (s *Sender) Reload(ctx context.Context, read func() (*plan.Plan, error)) error {
	err := s.change(ctx, read, nil)
	if err == nil {
		s.log.Info("The new plan is on the air", "items", len(s.Status().Items))
	} else if ctx.Err() == nil {
		s.refuse(ctx, err)
	}
	return err
}

// refusals are the new plans that have not been taken up.
type refusals struct {
	count int
	last  error // unless a plan has been taken up since
}

func (s *Sender) refuse(ctx context.Context, err error) {
	s.log.Error(fmt.Sprintf("the new plan is refused, and the old stays on the air: %v", err), "error", err)
	s.do(ctx, func() { s.refusals = refusals{s.refusals.count + 1, err} })
}

// change reads the media of a plan's new sessions, and then has the owner take it up. A title that
// cannot be sent is a reason to refuse the plan. The exception is a title that is also in the plan
// passed as excused.
func (s *Sender) change(ctx context.Context, read func() (*plan.Plan, error), excused *plan.Plan) error {
	p, err := read()
	if err != nil {
		return err
	}
	var watchers []*watcher
	next := &serviceSource{plan: p, sender: s}
	s.do(ctx, func() { watchers, err = s.watchersFor(next) })

	findings := map[*watcher]finding{}
	for i := 0; err == nil && i < len(watchers); i++ {
		w := watchers[i]
		switch found := w.first(ctx); {
		case found.err != nil && !w.entry.End.IsZero():
			s.log.Warn(fmt.Sprintf("the old %q cannot run on for its viewers: %v", w.entry.Name, found.err), "item", w.entry.Name)
			next.lost = append(next.lost, w.entry.Session)
		case found.err != nil && w.files == nil && !has(excused, w.entry.Session):
			err = fmt.Errorf("item %q: %w", w.entry.Name, found.err)
		default:
			findings[w] = found
		}
	}
	if err == nil {
		isDone := s.do(ctx, func() { err = s.install(next, findings) })
		if isDone && err == nil {
			return nil
		}
	}
	for _, found := range findings {
		found.session.close()
	}
	return cmp.Or(ctx.Err(), err, context.Canceled)
}

// install takes up a source, if it still follows from what is on the air. Reading its media
// took time, in which the old titles have had new viewers.
func (s *Sender) install(next source, findings map[*watcher]finding) error {
	if _, err := next.after(s.programme); err != nil {
		return err
	}
	s.source = next
	s.reviseAt = time.Now()
	s.refusals.last = nil
	for w, found := range findings {
		s.addSlot(w, found)
	}
	return nil
}

func has(p *plan.Plan, tsi uint32) bool {
	return p != nil && slices.ContainsFunc(p.Items, func(it plan.Item) bool { return it.Session == tsi })
}

// watchersFor returns a watcher for each session that a source would add.
func (s *Sender) watchersFor(next source) (watchers []*watcher, err error) {
	p, err := next.after(s.programme)
	if err != nil {
		return nil, err
	}
	for _, b := range p.bookings {
		if s.slots[b.entry.Session] == nil {
			watchers = append(watchers, s.newWatcher(b, s.state.versionOf(b)))
		}
	}
	return watchers, nil
}

// A serviceSource is a service's plan as it was given.
type serviceSource struct {
	plan   *plan.Plan
	sender *Sender
	lost   []uint32 // the TSIs of leaving titles that cannot be sent, whose rates are thus free
}

func (src *serviceSource) after(was *programme) (*programme, error) {
	now := time.Now()
	s := src.sender
	old := *cmp.Or(was.plan, src.plan.Resume(now))
	isLost := func(it plan.Item) bool { return slices.Contains(src.lost, it.Session) }
	old.Items = slices.DeleteFunc(slices.Clone(old.Items), isLost)
	old.Leaving = slices.DeleteFunc(slices.Clone(old.Leaving), isLost)
	next, err := src.plan.Follow(&old, now)
	if err != nil {
		return nil, err
	}
	p := &programme{plan: next, carriage: carriage{
		bandwidth: float64(next.Bandwidth), directoryRate: float64(next.DirectoryRate), directoryPage: next.PageSize,
		directory:  &directory.Directory{Service: s.state.Service, Period: directory.MillisOf(next.DirectoryPeriod())},
		packetSize: next.PacketSize(), batchTime: batchTime,
	}}
	if next.ReceiverBandwidth > 0 {
		p.directory.Limit = max(1, next.ReceiverBandwidth-next.CommonRate())
	}
	groups := 1
	limited := false
	for it := range next.All() {
		if it.Session == s.TSI {
			return nil, fmt.Errorf("TSI %d is that of item %q; give the directory another", s.TSI, it.Name)
		}
		if isHeldBack(next, it) {
			continue
		}
		b, err := s.book(next, it)
		if err != nil {
			return nil, fmt.Errorf("item %q: %w", it.Name, err)
		}
		p.bookings = append(p.bookings, b)
		p.packetSize = max(p.packetSize, b.packetSize())
		if b.files != nil { // a changed file waits for the batches that are ready
			p.batchTime = min(p.batchTime, max(it.Every/32, time.Millisecond))
		}
		groups = max(groups, it.Group+it.Groups())
		limited = limited || it.Groups() > 1
	}
	return p, reaches(s.options.To, groups, limited)
}

// isHeldBack reports whether an item is a file whose old session stays until its rate is free.
// Receivers are told only of the old one, and as if it were to stay, so that they go on taking it.
func isHeldBack(p *plan.Plan, it *plan.Item) bool {
	isOld := func(old plan.Item) bool { return old.Name == it.Name && !old.IsTitle() }
	return it.End.IsZero() && slices.ContainsFunc(p.Leaving, isOld)
}

// book returns the booking of one of a service's items.
func (s *Sender) book(p *plan.Plan, it *plan.Item) (b *booking, err error) {
	b = &booking{plan: it.Plan}
	if old := s.slots[it.Session]; old != nil && old.plan == it.Plan {
		b.Broadcast = old.Broadcast
	} else {
		if b.Broadcast, err = FromPlan(it.Plan); err != nil {
			return nil, err
		}
		b.Due[0] = it.Wait()
	}
	b.entry = directory.Entry{
		Name: it.Name, Session: it.Session, Group: it.Group, Tuners: b.Tuners, Rate: it.ReceiverRate(), Leave: directory.MillisOf(p.LeaveTime),
		Due: directory.MillisOf(max(it.Wait(), it.Every)), Start: it.Start.UTC(), End: it.End.UTC(),
	}
	switch title := b.Items[0]; {
	case it.IsTitle():
		b.version = it.Digest
		b.entry.Length = directory.MillisOf(content.Length(title))
		b.entry.Storage = cmp.Or(it.Plan.ReceiverStorage.Bytes, int64(it.Plan.ReceiverStorage.Share*float64(content.Bytes(title))))
	case len(it.Extents()) == 0 && it.Size > 0:
		return nil, errNoMedia
	default:
		b.files = &it.Item
		b.room = it.Room()
		b.replacedAt = b.entry.End
		b.entry.End = time.Time{}
	}
	return b, nil
}
