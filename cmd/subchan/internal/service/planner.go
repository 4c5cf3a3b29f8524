package service

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// A FitError says that the items do not fit, and what would.
type FitError struct{ Reason string }

func (e *FitError) Error() string { return e.Reason }

// A draft is a plan in the making.
type draft struct {
	*Plan
	request Request
	planner plan.Planner

	// titles has each title as its own plan carries it, by the index of its item.
	titles map[int]media.Item
}

// Answer plans a service. Files, and titles with a limit on their wait, get the least rate
// that will do. The other titles share what is left.
//
// If the items do not fit, the error is a *FitError.
func Answer(ctx context.Context, planner plan.Planner, r Request) (*Plan, error) {
	planner.Brief = true
	d, err := newDraft(planner, r)
	if err != nil {
		return nil, err
	}
	if err := d.each(ctx, func(*Item) bool { return true }, d.identify); err != nil {
		return nil, err
	}
	d.keep()
	if err := d.each(ctx, func(it *Item) bool { return it.Plan == nil && !it.IsTitle() }, d.planFile); err != nil {
		return nil, err
	}
	if err := d.planTitles(ctx); err != nil {
		return nil, err
	}
	d.measure()
	for _, it := range d.Items {
		if len(d.Failures) == 0 && !r.Keep.has(it) {
			d.Failures = it.Plan.Failures
		}
	}
	old := &Plan{}
	if r.Keep != nil {
		old = r.Keep
	}
	return d.Follow(old, r.Now)
}

// each calls do for every item that is chosen, several at a time.
func (d *draft) each(ctx context.Context, chosen func(*Item) bool, do func(ctx context.Context, item int) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	errs := make([]error, len(d.Items))
	for i := range d.Items {
		if chosen(&d.Items[i]) {
			group.Go(func() error {
				if err := do(ctx, i); err != nil {
					errs[i] = fmt.Errorf("item %q: %w", d.Items[i].Name, err)
				}
				return nil
			})
		}
	}
	_ = group.Wait()
	return cmp.Or(errs...) // the same one each time
}

// identify finds a title's version, and adds its list of sums.
func (d *draft) identify(ctx context.Context, item int) (err error) {
	it, title := &d.Items[item], d.titles[item]
	if len(title.Parts) == 0 {
		return nil
	}
	it.Stamp = Stamp(Paths(title))
	list := &title.Playlists[len(title.Playlists)-1]
	bare := title
	bare.Playlists = title.Playlists[:len(title.Playlists)-1]
	if old := d.request.Keep.find(it.Name); old != nil && old.Stamp == it.Stamp && sameFiles(old.Plan.Items[0].Item, title) {
		*list = old.Plan.Items[0].Playlists[len(bare.Playlists)]
	} else if list.Text, err = sumsOf(ctx, bare, d.profile()); err != nil {
		return err
	}
	it.Digest = Version(list.Text)
	return nil
}

// planFile plans the room for a file or a folder, on the least rate.
func (d *draft) planFile(ctx context.Context, item int) error {
	it := &d.Items[item]
	size, err := roomFor(d.profile(), it.Item)
	if err != nil {
		return err
	}
	// Repair pages for a break would depend on the file's size, which changes. So what a break
	// takes comes again in time instead.
	every := it.Every - d.jitter()
	if d.Outage > 0 {
		every = (every - d.Outage) / 2
	}
	if every <= d.jitter() {
		return &FitError{fmt.Sprintf("its every must be longer than %s, to allow for the link's packets and outages", render.Time((d.Outage + 3*d.jitter()).Seconds()))}
	}
	q := sizing.Question{
		Items: []media.Item{{Name: it.Name, Size: size, Every: every}}, Pages: d.request.Pages,
		Link: sizing.Link{Transport: content.FLUTE, Loss: d.Loss}, Receiver: sizing.Receiver{Kind: d.ReceiverKind},
	}
	return d.answer(ctx, it, q)
}

// planTitles plans the titles that are not kept.
func (d *draft) planTitles(ctx context.Context) error {
	receiver, err := d.receiverRate()
	if err != nil {
		return err
	}
	var sharing []int
	for i := range d.Items {
		it := &d.Items[i]
		if it.IsTitle() && it.Plan != nil && receiver > 0 && it.ReceiverRate() > receiver {
			it.Plan, it.Bandwidth, it.Group = nil, 0, 0 // new files have taken some of its receiver's rate
		}
		if it.Plan == nil && it.MaxWait == 0 {
			sharing = append(sharing, i)
		}
	}
	rates := map[int]int64{}
	planTitle := func(ctx context.Context, item int) error {
		q := d.titleQuestion(item)
		// The directory may double before the title has to be planned again.
		q.Link.Bandwidth, q.Receiver.Bandwidth = rates[item], max(receiver-d.DirectoryRate, receiver/2)
		return d.answer(ctx, &d.Items[item], q)
	}
	if err := d.each(ctx, func(it *Item) bool { return it.Plan == nil && it.MaxWait > 0 }, planTitle); err != nil {
		return err
	}
	if err := d.shareOut(sharing, rates); err != nil {
		return err
	}
	return d.each(ctx, func(it *Item) bool { return it.Plan == nil }, planTitle)
}

// receiverRate returns what a limited receiver can take of a title, beside the directory
// and the files. It is 0 for any other receiver.
func (d *draft) receiverRate() (int64, error) {
	if d.ReceiverBandwidth == 0 {
		return 0, nil
	}
	beside := d.DirectoryRate
	for i, it := range d.Items {
		if beside += d.openingRate(d.titles[i]); !it.IsTitle() {
			beside += it.Bandwidth
		}
	}
	if beside >= d.ReceiverBandwidth {
		return 0, &FitError{fmt.Sprintf("the directory, the files and any openings take %s of a receiver's %s, which leaves nothing for a title",
			sizing.Rate(beside), sizing.Rate(d.ReceiverBandwidth))}
	}
	return d.ReceiverBandwidth - beside, nil
}

func (d *draft) titleQuestion(item int) sizing.Question {
	q := d.request.Question
	q.Video, q.Items = d.titles[item], nil
	if q.Video.Weight = 0; q.Video.MaxWait > 0 {
		q.Video.MaxWait = max(1, q.Video.MaxWait-d.jitter())
	}
	return q
}

// shareOut settles the link, and sets the rates of the titles that share what is left.
func (d *draft) shareOut(sharing []int, rates map[int]int64) error {
	var (
		demands []demand
		least   = float64(d.DirectoryRate + rateOf(d.Items))
	)
	for _, item := range sharing {
		q := d.titleQuestion(item)
		q.Link.Channels, q.Link.ChannelRate, q.Receiver.Tuners, q.Receiver.Bandwidth = 1, 0, 0, 0
		setup, err := q.Setup()
		if err != nil {
			return fmt.Errorf("item %q: %w", d.Items[item].Name, err)
		}
		demands = append(demands, newDemand(setup, sizing.Weight(d.Items[item].Item)))
		least += demands[len(demands)-1].least()
	}
	reserve := d.request.Reserve
	if slices.ContainsFunc(d.Items, d.request.Keep.has) {
		reserve = Reserve{} // it was kept for these items
	} else {
		d.Price = 0
	}
	need := int64(math.Ceil((least + float64(reserve.Rate)) / (1 - reserve.Share)))
	if d.request.Link.Bandwidth == 0 {
		d.Bandwidth = max(d.Bandwidth, need)
	} else if need > d.Bandwidth {
		return d.misfit(need, len(sharing) > 0)
	}
	if len(sharing) == 0 {
		return nil
	}
	shares, price := share(demands, float64(d.Free()-reserve.Rate)-reserve.Share*float64(d.Bandwidth), d.Price)
	for i, item := range sharing {
		rates[item] = int64(shares[i])
	}
	d.Price = cmp.Or(d.Price, price)
	return nil
}

// answer plans one item.
func (d *draft) answer(ctx context.Context, it *Item, q sizing.Question) error {
	p, err := d.planner.Answer(ctx, q)
	if err != nil {
		return err
	} else if p.Shortfall != "" {
		return &FitError{p.Shortfall}
	}
	p.Entries, p.Rounds, p.Standings = nil, nil, nil
	it.Plan, it.Bandwidth = p, int64(len(p.Channels))*p.Video.ChannelRate

	// Whatever would change a packet changes the session. Small numbers are left for the
	// directory, and the top bit is clear because some tools read a TSI as signed.
	id := sha256.New()
	fmt.Fprintln(id, it.Name, it.Digest, it.Bandwidth, d.Settings, p.Items[0].FirstWindow, p.Items[0].Size, p.Items[0].Every, p.Items[0].PageMap, p.Trees())
	it.Session = binary.BigEndian.Uint32(id.Sum(nil))>>1 | 1<<30
	return nil
}

// DirectoryPeriod returns about the longest that a receiver takes to hear the directory.
func (p *Plan) DirectoryPeriod() time.Duration {
	return time.Duration(directoryBits(slices.Concat(p.Items, p.Leaving)) / float64(p.DirectoryRate) * float64(time.Second))
}

// directoryBits returns a little more than a directory of the items takes on the link.
func directoryBits(items []Item) float64 {
	const fixed, each = 400, 80
	bytes := fixed
	for _, it := range items {
		bytes += each + len(it.Name)
	}
	return 8 * float64(bytes)
}

// directoryRate returns the rate that sends the directory once a second, or as seldom as
// every ten if that would take much of the link. But receivers learn of a changed file
// from it, so it comes four times within each file's deadline.
func directoryRate(items []Item, link int64) int64 {
	const mostShare = 0.01
	bits := directoryBits(items)
	rate := max(bits/10, min(bits, mostShare*float64(link)))
	for _, it := range items {
		if !it.IsTitle() {
			rate = max(rate, 4*bits/it.Every.Seconds())
		}
	}
	return int64(math.Ceil(rate))
}

// leastLink returns a rate that the link will not be below, which bounds the jitter while
// the link itself is unknown. No packet takes more than an eighth of a deadline on it.
func (d *draft) leastLink() int64 {
	var bare, packets float64
	for i, it := range d.Items {
		deadline := max(it.MaxWait, it.Every)
		if deadline == sizing.NoWait {
			deadline = time.Second
		}
		bare += 8 * float64(it.Room()+content.Bytes(d.titles[i])) / (deadline + content.Length(d.titles[i])).Seconds()
		packets = max(packets, 8*8*float64(d.PacketSize())/deadline.Seconds())
	}
	return int64(min(max(bare, packets), media.MaxBytes))
}
