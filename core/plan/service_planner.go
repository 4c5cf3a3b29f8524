package plan

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
)

// A service with more than manyItems plans each with one level of effort less, and only to within
// roughSearch of its best. That saves a third of the time or more.
const (
	manyItems   = 32
	roughSearch = 0.003
)

// A draft is a service in the making.
type draft struct {
	*Plan
	planner   Planner
	broadcast *sizing.Broadcast
	asked     sizing.Question // the broadcast's, with the link of any kept plan

	// forTitle is the most of a title that a receiver takes at once, or 0 for all of it.
	forTitle int64

	// titles has each title as its own plan carries it, by the index of its item.
	titles []media.Item
}

// unfit returns the error for items that cannot all be given what they need.
func unfit(format string, args ...any) error {
	return &NoLayoutError{Reason: fmt.Errorf(format, args...)}
}

// planService shares a link among sessions, and plans each as planSession does any other. Files,
// and titles with a limit on their wait, get the least rate that will do. Titles with a weight
// share what is left.
func (p Planner) planService(ctx context.Context, b *sizing.Broadcast) (*Plan, error) {
	plan, d, err := p.tryService(ctx, b)
	if m, ok := errors.AsType[*misfit](err); ok {
		return nil, d.explain(ctx, m, p.Advice)
	}
	return plan, err
}

// tryService is planService, but leaves a misfit unexplained.
func (p Planner) tryService(ctx context.Context, b *sizing.Broadcast) (*Plan, *draft, error) {
	d, err := newDraft(p, b)
	if err != nil {
		return nil, nil, err
	}
	if err := d.planItems(ctx); err != nil {
		return nil, d, err
	}
	next, err := d.Follow(cmp.Or(p.Keep, &Plan{}), cmp.Or(p.Now, time.Now()))
	if err != nil {
		return nil, d, &NoLayoutError{Reason: err}
	}
	next.Format = next.oldestFormat()
	// Each item's own plan has been judged, when it was made.
	j := judge{next, &Verdict{Report: new(evaluate.Report)}}
	j.sumUp()
	j.checkService()
	if err := j.Report.Err(); err != nil {
		return nil, d, fmt.Errorf("the items' plans fail together: %w", err)
	}
	return next, d, nil
}

func (d *draft) planItems(ctx context.Context) error {
	if err := d.each(ctx, func(it *Item) bool { return it.IsTitle() }, d.identify); err != nil {
		return err
	}
	d.keep()
	if err := d.each(ctx, func(it *Item) bool { return it.Plan == nil && !it.IsTitle() }, d.planFile); err != nil {
		return err
	}
	if err := d.planTitles(ctx); err != nil {
		return err
	}
	d.gather(ctx)
	return nil
}

func newDraft(planner Planner, b *sizing.Broadcast) (*draft, error) {
	planner.Advice = NoAdvice
	d := &draft{Plan: &Plan{Format: Format3, Service: true, Question: b.Unknown}, planner: planner, broadcast: b, asked: b.Question}
	d.state(d.asked)
	if old := planner.Keep; old != nil && d.asked.Link.Bandwidth == 0 {
		d.asked.Link.Bandwidth = old.Bandwidth
		d.Question = old.Question
	}
	d.PageSize = cmp.Or(d.asked.Pages.Size, d.profile().DefaultPageSize())
	if err := d.profile().Validate(); err != nil {
		return nil, sizing.Errorf("%s: %v", sizing.PageSize, err)
	}
	d.titles = make([]media.Item, len(d.asked.Items))
	for i, it := range d.asked.Items {
		if it.IsTitle() {
			d.titles[i] = it
			if len(it.Parts) > 0 {
				d.titles[i].Playlists = append(slices.Clip(it.Playlists), media.Playlist{Name: flute.SumsName})
			}
			it.Parts, it.Playlists, it.Dir = nil, nil, ""
		}
		d.Items = append(d.Items, Item{Item: it})
	}
	if err := d.check(); err != nil {
		return nil, err
	}
	d.Bandwidth = cmp.Or(d.asked.Link.Bandwidth, d.leastLink())
	d.DirectoryRate = directoryRate(d.Items, d.Bandwidth)
	return d, nil
}

// check refuses items that have no share of the link, or no folder of their own.
func (d *draft) check() error {
	link := d.asked.Link
	for _, it := range d.Items {
		switch {
		case it.shares() && link.Bandwidth > 0 && link.Channels > 0 && link.ChannelRate > 0:
			return sizing.Errorf("%s and %s would fix the rate of each title, but the titles share %s; keep two of the three",
				sizing.Channels, sizing.ChannelRate, sizing.Bandwidth)
		case !it.IsTitle() || it.MaxWait > 0 || link.Bandwidth > 0:
		case link.Channels > 0:
			return sizing.Errorf("in a service, %s only divides each title's share of the link; give %s too", sizing.Channels, sizing.Bandwidth)
		default:
			return sizing.Errorf("%q has no max_wait, so there is no least link; give it one, or give %s", it.Name, sizing.Bandwidth)
		}
	}
	if err := checkNames(d.Items); err != nil {
		return sizing.Errorf("%s: %v", sizing.Items, err)
	}
	return nil
}

// leastLink returns a rate that the link will not be below, which bounds the jitter while
// the link itself is unknown. No packet takes more than an eighth of a deadline on it.
func (d *draft) leastLink() int64 {
	var bare, packets float64
	for i, it := range d.Items {
		deadline := max(it.MaxWait, it.Every)
		if deadline <= sizing.NoWait {
			deadline = time.Second
		}
		bare += 8 * float64(it.Room()+content.Bytes(d.titles[i])) / (deadline + content.Length(d.titles[i])).Seconds()
		packets = max(packets, 8*8*float64(d.PacketSize())/deadline.Seconds())
	}
	return int64(min(max(bare, packets), media.MaxBytes))
}

// each calls do for every item that is chosen, several at a time. It returns the error of the
// first item that has one, and starts no more once some item has.
func (d *draft) each(ctx context.Context, chosen func(*Item) bool, do func(ctx context.Context, item int) error) error {
	group, failed := errgroup.WithContext(context.Background())
	group.SetLimit(runtime.GOMAXPROCS(0))
	errs := make([]error, len(d.Items))
	for i := range d.Items {
		if failed.Err() != nil || errors.Is(ctx.Err(), context.Canceled) {
			break
		}
		if it := &d.Items[i]; chosen(it) {
			group.Go(func() error {
				if err := do(ctx, i); err != nil {
					errs[i] = fmt.Errorf("item %q: %w", it.Name, err)
				}
				return errs[i]
			})
		}
	}
	_ = group.Wait() // whose error is that of whichever failed soonest
	if errors.Is(ctx.Err(), context.Canceled) {
		return ctx.Err()
	}
	return cmp.Or(errs...)
}

// planFile plans the room for a file or a folder, on the least rate. There are two ways to make up
// for a break: to send everything twice within the deadline, and for a plain file also repair
// pages. It takes the cheaper.
func (d *draft) planFile(ctx context.Context, item int) error {
	it := &d.Items[item]
	if it.Room() == 0 {
		return sizing.Errorf("%q is empty, so the room that it needs is not known; give it a max_size", it.Name)
	}
	repaired := *it
	err := d.planRoom(ctx, it, 0)
	if d.Outage == 0 || isFolder(it.Item) || d.planRoom(ctx, &repaired, d.Outage) != nil {
		return err
	}
	if err != nil || repaired.Bandwidth < it.Bandwidth {
		*it = repaired
	}
	return nil
}

// planRoom is planFile with repair pages for a break of some length.
func (d *draft) planRoom(ctx context.Context, it *Item, repaired time.Duration) error {
	size, err := d.roomFor(it.Item)
	if err != nil {
		return err
	}
	every := d.period(it, repaired)
	if every <= d.Jitter() {
		return unfit("its period (every) must be longer than %s, to allow for the link's packets and outages", sizing.Above((d.Outage + 3*d.Jitter()).Seconds()))
	}
	q := d.question(it)
	q.Link.Outage = repaired
	q.Pages.Unbundled = repaired > 0 // so that a smaller version survives in the same pages
	q.Items = []media.Item{{Name: it.Name, Size: size, Every: every}}
	return d.answer(ctx, it, q)
}

// planTitles plans the titles that are not kept.
func (d *draft) planTitles(ctx context.Context) error {
	left := d.ReceiverBandwidth - d.besideTitles(func(i int) media.Item { return d.titles[i] })
	if d.ReceiverBandwidth == 0 {
		left = 0
	} else if left <= 0 {
		return unfit("the directory, the files and any openings take %s of a receiver's %s, which leaves nothing for a title",
			sizing.Rate(d.ReceiverBandwidth-left), sizing.Rate(d.ReceiverBandwidth))
	}
	for i := range d.Items {
		if it := &d.Items[i]; it.Plan != nil && d.itemFault(it, left) != "" && it.IsTitle() {
			it.Plan, it.Bandwidth, it.Group = nil, 0, 0 // new files have taken some of its receiver's rate
		}
	}
	if !d.keepsAny() {
		d.Price = 0
	}
	d.forTitle = max(left-d.DirectoryRate, left/2) // the directory may double before the title has to be planned again
	err := d.each(ctx, func(it *Item) bool { return it.Plan == nil && it.MaxWait > 0 }, func(ctx context.Context, item int) error {
		return d.answer(ctx, &d.Items[item], d.titleQuestion(item))
	})
	if err != nil {
		return err
	}
	return d.shareOut(ctx)
}

// titleQuestion returns the question of a title's own plan, but for its rate.
func (d *draft) titleQuestion(item int) sizing.Question {
	it := &d.Items[item]
	q := d.question(it)
	q.Link.Channels, q.Link.ChannelRate = d.asked.Link.Channels, d.asked.Link.ChannelRate
	q.Link.Least = true
	q.Receiver.Bandwidth = d.forTitle
	q.Video = d.titles[item]
	q.Video.Weight = 0
	q.Video.MaxWait = d.waitLimit(it)
	return q
}

// answer plans one item.
func (d *draft) answer(ctx context.Context, it *Item, q sizing.Question) error {
	b, err := q.Resolve()
	if err != nil {
		return err
	}
	planner := d.planner
	if len(d.Items) > manyItems {
		planner.Effort = max(strategy.Low, planner.Effort-1)
		b.Tolerance = roughSearch
	}
	p, err := planner.planSession(ctx, b)
	if err != nil {
		return err
	}
	if len(p.Missed) > 0 {
		return unfit("%s", p.Shortfall)
	}
	if d.planner.Brief {
		p.Entries, p.Rounds = nil, nil
	}
	it.Plan = p
	it.Bandwidth = p.channelsRate()
	it.Session, err = sessionID(it)
	return err
}

// sessionID returns a TSI that changes with whatever would change one of the item's packets.
// Small numbers are left for the directory, and the top bit is clear because some tools read a
// TSI as signed.
func sessionID(it *Item) (uint32, error) {
	p, own := it.Plan, it.carried()
	facts := []any{it.Name, it.Digest, p.Video, own.FirstWindow, own.Lookahead, own.Size, own.Every, own.Preload, own.PageMap}
	for _, c := range conditions(p, new(sizing.Question)) {
		facts = append(facts, c.stated)
	}
	for _, c := range p.Channels {
		facts = append(facts, c.Tree, c.Listen)
	}
	id := sha256.New()
	err := json.NewEncoder(id).Encode(facts)
	return binary.BigEndian.Uint32(id.Sum(nil))>>1 | 1<<30, err
}

// gather takes up the failures of the first new item that had any, and adds the service's notes.
func (d *draft) gather(ctx context.Context) {
	for i := range d.Items {
		if it := &d.Items[i]; len(d.Failures) == 0 && !d.isKept(it) {
			d.Failures = it.Plan.Failures
		}
	}
	d.noteSettings()
	d.Notes = d.keptNotes()
	if ctx.Err() != nil {
		d.Notes = append(d.Notes, timeRanOut)
	}
}
