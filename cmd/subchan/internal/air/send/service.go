package send

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/directory"
	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/content"
)

// directoryTSI is that of a service's directory, unless another is given.
const directoryTSI = 1

// An item is one of a service's, ready to be sent. Its watcher may replace its session.
type item struct {
	planned   service.Item
	broadcast Broadcast
	session   *session // nil while a file cannot be sent
	stamp     string   // of the files as they were read
	stop      context.CancelFunc
}

// NewService returns the sender of a plan that has been found valid. was is what an earlier
// sender had on the air. If that is known, a title that cannot be sent is only reported,
// since a restart must not cost viewers all the others.
func NewService(ctx context.Context, p, was *service.Plan, o Options) (*Sender, error) {
	s := newSender(o, directoryTSI)
	s.plan, s.lineup = was, &lineup{}
	if was == nil {
		s.plan = p.Resume(time.Now())
	}
	if err := s.change(ctx, p, was != nil); err != nil {
		s.Close()
		return nil, err
	}
	s.watchers.Go(s.watchTimes)
	return s, nil
}

// Reload takes up the valid plan that read gives. If either fails, it says so, and the old plan
// stays on the air.
func (s *Sender) Reload(ctx context.Context, read func() (*service.Plan, error)) {
	p, err := read()
	if err == nil {
		err = s.change(ctx, p, false)
	}
	if err == nil {
		s.options.Log.Info("The new plan is on the air", "items", len(p.Items))
	} else if ctx.Err() == nil {
		s.mu.Lock()
		s.refused++
		s.mu.Unlock()
		s.options.Log.Error(fmt.Sprintf("the new plan is refused, and the old stays on the air: %v", err), "error", err)
	}
}

func (s *Sender) change(ctx context.Context, p *service.Plan, lenient bool) (err error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	ready := map[uint32]*item{}
	defer func() {
		for _, it := range ready {
			if err != nil && it.session != nil {
				it.session.close()
			}
		}
	}()
	next, err := s.follow(p, s.plan)
	if err != nil {
		return err
	}
	was := *s.plan
	for it := range next.All() {
		if old := s.items[it.Session]; old != nil && old.broadcast.Items != nil && isSameSource(&old.planned, it) {
			continue
		}
		prepared, err := s.prepare(ctx, it, len(next.Items))
		switch isIt := func(other service.Item) bool { return other.Session == it.Session }; {
		case err == nil:
			ready[it.Session] = prepared
		case ctx.Err() != nil:
			return ctx.Err()
		case !it.End.IsZero():
			s.options.Log.Warn(fmt.Sprintf("the old %q cannot run on for its viewers: %v", it.Name, err), "item", it.Name)
			was.Items, was.Leaving = slices.DeleteFunc(slices.Clone(was.Items), isIt), slices.DeleteFunc(slices.Clone(was.Leaving), isIt)
		case lenient || s.items[it.Session] != nil && s.items[it.Session].broadcast.Items == nil:
			ready[it.Session] = &item{planned: *it}
			s.setFault(faultID{it.Session, it.Name}, "is not on the air: "+err.Error())
		default:
			return fmt.Errorf("item %q: %w", it.Name, err)
		}
	}
	// Reading the media took time, in which the old titles have had new viewers.
	if next, err = s.follow(p, &was); err == nil {
		s.given = p
		s.install(next, ready)
	}
	return err
}

// follow returns what is on the air if a plan takes over now, if that can be sent.
func (s *Sender) follow(p, was *service.Plan) (*service.Plan, error) {
	next, err := p.Follow(was, time.Now())
	if err != nil {
		return nil, err
	}
	groups, limited := 1, false
	for it := range next.All() {
		if groups, limited = max(groups, it.Group+it.Groups()), limited || it.Groups() > 1; it.Session == s.TSI {
			return nil, fmt.Errorf("TSI %d is that of item %q; give the directory another", s.TSI, it.Name)
		}
	}
	return next, reaches(s.options.To, groups, limited)
}

// isSameSource reports whether an item is read from where it was, and under the same rules.
func isSameSource(a, b *service.Item) bool {
	if a.IsTitle() {
		return a.Stamp == b.Stamp && slices.Equal(service.Paths(a.Plan.Items[0].Item), service.Paths(b.Plan.Items[0].Item))
	}
	return a.Dir == b.Dir && a.File == b.File && a.Room() == b.Room()
}

// prepare reads an item. Of a file that cannot be read, it leaves the report to the watcher.
func (s *Sender) prepare(ctx context.Context, planned *service.Item, among int) (it *item, err error) {
	it = &item{planned: *planned}
	if it.broadcast, err = FromPlan(planned.Plan); err != nil {
		return nil, err
	}
	it.broadcast.Due[0] = planned.Wait()
	switch {
	case planned.IsTitle():
		it.stamp = service.Stamp(service.Paths(it.broadcast.Items[0]))
		it.session, err = newSession(ctx, it.broadcast, max(4, maxOpenFiles/among), func(own *session) error {
			own.tsi = planned.Session
			return own.loadTitle(ctx, planned.Digest)
		})
	case len(planned.Extents()) == 0:
		err = errNoMedia
	default:
		var fault error
		if it.session, it.stamp, fault = it.readFiles(ctx); fault != nil {
			it.stamp = ""
			s.setFault(faultID{planned.Session, planned.Name}, "is not on the air: "+fault.Error())
		}
	}
	return it, err
}

// install puts a plan on the air. Its items are among the old ones, or else those that are ready.
func (s *Sender) install(next *service.Plan, ready map[uint32]*item) {
	s.mu.Lock()
	was, old := s.plan, s.items
	s.plan, s.items = next, map[uint32]*item{}
	for planned := range next.All() {
		if tsi := planned.Session; ready[tsi] == nil {
			s.items[tsi] = old[tsi]
			delete(old, tsi)
		}
	}
	for tsi, it := range old {
		if it.stop(); it.session != nil {
			s.retired = append(s.retired, it.session)
		}
		if ready[tsi] == nil || ready[tsi].session != nil {
			delete(s.faults, faultID{tsi, it.planned.Name})
		}
	}
	maps.Copy(s.items, ready)
	for _, it := range ready {
		s.watch(it, len(next.Items))
	}
	s.publish()
	s.mu.Unlock()

	s.announce(was, next, ready)
	if s.options.Save != nil {
		if err := s.options.Save(next); err != nil {
			s.options.Log.Warn(err.Error()+"; a restart may cut off the viewers of a title that is leaving", "error", err)
		}
	}
}

// publish makes a new lineup of the items. The caller holds the lock.
func (s *Sender) publish() {
	p := s.plan
	l := &lineup{
		bandwidth: float64(p.Bandwidth), directoryRate: float64(p.DirectoryRate), directoryPage: p.PageSize,
		directory:  &directory.Directory{Period: directory.MillisOf(p.DirectoryPeriod())},
		packetSize: p.PacketSize(), batchTime: batchTime,
	}
	if p.ReceiverBandwidth > 0 {
		l.directory.Limit = max(1, p.ReceiverBandwidth-p.CommonRate())
	}
	for planned := range p.All() {
		it := s.items[planned.Session]
		a := airing{session: it.session, entry: it.entry(planned), start: instantOf(planned.Start), end: never}
		if a.entry.Leave = directory.MillisOf(p.LeaveTime); !planned.End.IsZero() {
			a.end = instantOf(planned.End)
		}
		l.airings, l.packetSize = append(l.airings, a), max(l.packetSize, it.broadcast.Profile.PageSize+it.broadcast.Profile.Overhead())
		if !planned.IsTitle() { // a changed file waits for the batches that are ready
			l.batchTime = min(l.batchTime, max(planned.Every/32, time.Millisecond))
		}
	}
	s.lineup = l
}

// entry returns what the directory says of the item.
func (it *item) entry(planned *service.Item) directory.Entry {
	e := directory.Entry{
		Name: planned.Name, Session: planned.Session, Group: planned.Group, Tuners: it.broadcast.Tuners, Rate: planned.ReceiverRate(),
		Due: directory.MillisOf(max(planned.Wait(), planned.Every)), Start: planned.Start.UTC(), End: planned.End.UTC(),
	}
	if it.session == nil {
		return e
	}
	h := it.session.heading
	e.Version, e.First, e.Objects = it.session.version, it.session.firstTOI, h.Objects
	if title := it.broadcast.Items[0]; title.IsTitle() {
		e.List, e.Length = e.First+uint32(len(title.Playlists)-1), directory.MillisOf(content.Length(title))
		e.Lookahead, e.Opening, e.OpeningDue = directory.MillisOf(h.Lookahead), h.Opening, directory.MillisOf(h.OpeningDue)
	}
	return e
}

// announce says what starts and what ends.
func (s *Sender) announce(was, next *service.Plan, fresh map[uint32]*item) {
	say := func(it *service.Item, text string) {
		s.options.Log.Info(fmt.Sprintf("%q %s", it.Name, text), "item", it.Name, "tsi", it.Session)
	}
	when := func(t time.Time) string {
		return fmt.Sprintf("at %s, in %s", service.Clock(t), render.Time(time.Until(t).Round(time.Second).Seconds()))
	}
	before := map[uint32]*service.Item{}
	for it := range was.All() {
		before[it.Session] = it
	}
	for it := range next.All() {
		old, isFresh := before[it.Session], fresh[it.Session] != nil
		delete(before, it.Session)
		switch {
		case !it.End.IsZero() && (isFresh || old.End.IsZero()):
			say(it, "takes no new viewers in its old version, and ends "+when(it.End))
		case time.Until(it.Start) > 0 && (isFresh || !old.Start.Equal(it.Start)):
			say(it, "starts "+when(it.Start)+", when its rate is free")
		case it.End.IsZero() && (isFresh || !old.End.IsZero() || !old.Start.Equal(it.Start)):
			say(it, fmt.Sprintf("is on %s, as session (TSI) %d", s.options.To.Of(it.Group, false), it.Session))
		}
	}
	for it := range was.All() {
		if before[it.Session] != nil {
			say(it, fmt.Sprintf("has ended, as session (TSI) %d", it.Session))
		}
	}
}

// watchTimes frees the titles that have left. The merger has stopped sending them by itself.
func (s *Sender) watchTimes() {
	for sleep(s.ctx, time.Second) {
		s.changing.Lock()
		if p := s.plan; len(p.Leaving) > 0 && time.Until(p.Leaving[0].End) < 0 {
			if next, err := s.follow(s.given, p); err == nil {
				s.install(next, nil)
			}
		}
		s.changing.Unlock()
	}
}

// sleep reports whether a time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
