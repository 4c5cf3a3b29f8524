package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// validateService reports what would keep a service from being judged.
func (p *Plan) validateService() error {
	switch {
	case p.DirectoryRate < 1 || p.DirectoryRate > p.Bandwidth || p.Bandwidth > media.MaxBytes:
		return errors.New("bandwidth_bps and directory_bps must be positive rates, the first no less than the second")
	case len(p.Items) == 0 || max(len(p.Items), len(p.Leaving)) > sizing.MaxServiceItems:
		return fmt.Errorf("a service has from 1 to %d items", sizing.MaxServiceItems)
	case p.Transport != "" && p.Transport != content.FLUTE:
		return fmt.Errorf("a service is sent as %s, so its transport cannot be %.40q", content.FLUTE, p.Transport)
	case len(p.Channels) > 0:
		return errors.New("a service has no channels of its own, since each of its items has a plan")
	case slices.ContainsFunc(p.Leaving, func(it Item) bool { return it.End.IsZero() }):
		return errors.New("an item is leaving, but has no end")
	}
	if err := p.profile().Validate(); err != nil {
		return err
	}
	sessions := map[uint32]bool{}
	for it := range p.All() {
		switch own := it.Plan; {
		case own == nil || own.Service || len(own.Items) != 1 || own.Transport != content.FLUTE || own.Items[0].IsTitle() != it.IsTitle() ||
			own.Video.PageSize < 1 || own.Video.ChannelRate < 1:
			return fmt.Errorf("item %q has no FLUTE plan of its own", it.Name)
		case sessions[it.Session] || it.Group < 1 || it.Group > MaxGroups+1-it.Groups():
			return fmt.Errorf("item %q needs a session of its own, and groups from 1 to %d", it.Name, MaxGroups)
		}
		sessions[it.Session] = true
		if err := it.described().ValidateInService(); err != nil {
			return fmt.Errorf("item %q: %w", it.Name, err)
		}
	}
	return checkNames(p.Items)
}

// described returns an item of a service as it was asked for, with a title's parts.
func (it *Item) described() media.Item {
	whole := it.Item
	whole.Parts = it.carried().Parts
	return whole
}

// checkNames refuses items that a receiver would put in one folder.
func checkNames(items []Item) error {
	folders := map[string]string{}
	for i := range items {
		name := items[i].Name
		folder := strings.ToLower(flute.Folder(name))
		if other, taken := folders[folder]; taken {
			return fmt.Errorf("%q and %q would share a folder at the receiver; rename one", other, name)
		}
		folders[folder] = name
	}
	return nil
}

// service judges each item's plan, and then whether together they do what the service states.
func (j judge) service() error {
	j.Report = new(evaluate.Report)
	for it := range j.plan.All() {
		v, err := it.Plan.Judge()
		if err != nil {
			return fmt.Errorf("item %q: %w", it.Name, err)
		}
		if !v.Report.Valid() {
			j.Report.Reject("item %q: %s", it.Name, v.Report.Faults[0].Message)
		}
		j.Broken = append(j.Broken, v.Broken...)
		for _, f := range v.False {
			f.Item = it.Name
			j.note(f)
		}
		for _, f := range v.Claims {
			f.Item = it.Name
			j.Claims = append(j.Claims, f)
		}
	}
	j.sumUp()
	j.checkService()
	return nil
}

// sumUp sets a service's figures from those of its items' plans.
func (j judge) sumUp() {
	p := j.plan
	for it := range p.All() {
		at := func(key string) Figure { return Figure{Item: it.Name, Key: key} }
		restate(j, at("bandwidth_bps"), &it.Bandwidth, it.Plan.channelsRate())
		restate(j, at("max_wait_seconds"), &it.MaxWaitSeconds, it.carried().MaxWaitSeconds+p.Jitter().Seconds())
		restate(j, at("pages"), &it.Pages, it.Plan.Pages)
		restate(j, at("used_bps"), &it.UsedRate, it.Plan.UsedRate)
	}
	var (
		f     = Figures{Bandwidth: p.Bandwidth, FloorWaitSeconds: p.serviceFloor()}
		waits weightedWaits
		taken = float64(rateOf(p.Items))
	)
	for i := range p.Items {
		it := &p.Items[i]
		f.Pages += it.Pages
		f.UsedRate = tidy(f.UsedRate + it.UsedRate)
		f.Waste = tidy(f.Waste + it.Plan.Waste*float64(it.Bandwidth)/taken)
		f.NeedsClock = f.NeedsClock || it.Plan.NeedsClock
		if it.IsTitle() {
			waits.add(it.MaxWaitSeconds, it.MaxWaitSeconds, sizing.Weight(it.Item))
		}
	}
	f.MaxWaitSeconds, f.MeanWaitSeconds = waits.longest, waits.mean()
	j.Report.Pages = f.Pages
	j.restateFigures(f)
	restate(j, Figure{Key: "first_window"}, &p.FirstWindow, p.Items[0].Plan.FirstWindow)
	restate(j, Figure{Key: "free_bps"}, &p.FreeRate, p.Free())
}

// channelsRate returns the bits per second of the channels that an item's own plan uses.
func (p *Plan) channelsRate() int64 { return int64(len(p.Channels)) * p.Video.ChannelRate }

// serviceFloor returns the least mean wait of any broadcast of a service's items on its link.
func (p *Plan) serviceFloor() float64 {
	s := sizing.Setup{Bandwidth: p.Bandwidth, FirstWindows: make([]int64, len(p.Items))}
	someShare := slices.ContainsFunc(p.Items, func(it Item) bool { return it.shares() })
	for i := range p.Items {
		it := &p.Items[i]
		whole := it.described()
		if someShare && it.IsTitle() && !it.shares() { // it is given the wait that it has
			whole.MaxWait = max(sizing.NoWait, min(it.MaxWait, it.Wait()))
		}
		s.Items = append(s.Items, whole)
	}
	return tidy(s.Floor())
}

// shares reports whether an item is a title that shares the link by its weight.
func (it *Item) shares() bool { return it.IsTitle() && (it.MaxWait == 0 || it.Weight > 0) }

// checkService adds the faults of a service's items beside each other. Those that are leaving were
// planned under other terms, and so are held only to their groups.
func (j judge) checkService() {
	p := j.plan
	if p.Free() < 0 {
		j.Report.Reject("the items take %s of a link of %s", sizing.Rate(p.Bandwidth-p.Free()), sizing.Rate(p.Bandwidth))
	}
	if least := directoryRate(p.Items, 0); p.DirectoryRate < least && len(p.Leaving) == 0 {
		j.Report.Reject("directory_bps is %d, but the directory of these items needs %d", p.DirectoryRate, least)
	}
	left := p.ReceiverBandwidth - p.besideTitles(func(i int) media.Item { return p.Items[i].carried().Item })
	if p.ReceiverBandwidth > 0 && left < 0 {
		j.Report.Reject("the directory, the files and any openings take more than a receiver's %s", sizing.Rate(p.ReceiverBandwidth))
	}
	for i := range p.Items {
		if fault := p.itemFault(&p.Items[i], left); fault != "" {
			j.Report.Reject("item %q %s", p.Items[i].Name, fault)
		}
	}
	var last *Item
	for _, it := range slices.SortedFunc(p.All(), func(a, b *Item) int { return a.Group - b.Group }) {
		if last != nil && it.Group < last.Group+last.Groups() {
			j.Report.Reject("items %q and %q are both on group %d", last.Name, it.Name, it.Group)
		}
		last = it
	}
}

// besideTitles returns the rate that a receiver takes beside one title: the directory, the files,
// and the openings of the titles that carried gives.
func (p *Plan) besideTitles(carried func(item int) media.Item) int64 {
	rate := p.DirectoryRate
	for i := range p.Items {
		if p.Items[i].IsTitle() {
			rate += p.openingRate(carried(i))
		} else {
			rate += p.Items[i].Bandwidth
		}
	}
	return rate
}

// itemFault says how an item's own plan fails to do what the service states, if it does. A receiver
// whose bandwidth is limited has so much left for a title.
func (p *Plan) itemFault(it *Item, left int64) string {
	q, own := p.question(it), it.carried()
	// An item's tuners and its receiver's bandwidth are its part of the service's.
	q.Receiver.Tuners, q.Receiver.Bandwidth = it.Plan.Tuners, it.Plan.ReceiverBandwidth
	deadline := p.waitLimit(it)
	if !it.IsTitle() {
		if it.Plan.Outage > 0 && !isFolder(it.Item) {
			q.Link.Outage = p.Outage
		}
		deadline = p.period(it, q.Link.Outage)
	}
	for _, c := range conditions(it.Plan, &q) {
		if c.stated != c.asked && !p.leavesOpen(c.key) {
			return fmt.Sprintf("is planned for another %s than the service states", c.key)
		}
	}
	switch {
	case it.Plan.Video.PageSize != p.PageSize:
		return "is planned for another page_size than the service states"
	case own.Name != it.Name || len(it.Plan.Missed) > 0:
		return "has a plan that is for another item, or that missed its goal"
	case (it.MaxWait > 0 || it.Every > 0) && own.MaxWaitSeconds > (deadline+time.Nanosecond).Seconds():
		return p.lateFault(it)
	case it.IsTitle():
		return p.titleFault(it, left)
	}
	return p.roomFault(it)
}

// leavesOpen reports whether a service leaves a condition to its titles' plans, by not stating it.
func (p *Plan) leavesOpen(key string) bool {
	return key == "spare" && p.Spare == "" || key == "unsynchronized" && !p.Unsynchronized
}

func (p *Plan) lateFault(it *Item) string {
	wait := it.carried().MaxWaitSeconds
	if !it.IsTitle() && p.Outage > it.Plan.Outage {
		return fmt.Sprintf("can take %s after a break, which is past its limit", sizing.Above(2*wait+(p.Outage+p.Jitter()).Seconds()))
	}
	return fmt.Sprintf("can take %s, which is past its limit", sizing.Above(wait+p.Jitter().Seconds()))
}

func (p *Plan) titleFault(it *Item, left int64) string {
	own, tuners := it.carried(), len(it.Plan.Channels)
	if it.Groups() > 1 {
		tuners = it.Plan.Tuners
	}
	switch {
	case own.Duration != it.Duration || own.Bitrate != it.Bitrate || own.Preload != it.Preload:
		return "is planned for another duration, bitrate or preload than it states"
	case it.Digest != versionOf(own.Item):
		return "has a digest that is not that of its list of sums"
	case p.Tuners > 0 && tuners > p.Tuners:
		return fmt.Sprintf("takes %d tuners, but a receiver has %d", tuners, p.Tuners)
	case p.ReceiverBandwidth > 0 && it.ReceiverRate() > left:
		return fmt.Sprintf("takes %s, but the directory, the files and any openings leave %s of a receiver's %s",
			sizing.Rate(it.ReceiverRate()), sizing.Rate(max(0, left)), sizing.Rate(p.ReceiverBandwidth))
	}
	return ""
}

// roomFault says so if a file's plan is not for its room. A folder's files must fit, but need
// not leave the spare room that they were once given.
func (p *Plan) roomFault(it *Item) string {
	planned, now := it.carried().Size, it.Item
	now.MaxSize = 0
	switch room, err := p.roomFor(now); {
	case err != nil:
		return "cannot be sent: " + err.Error()
	case !isFolder(it.Item) && it.Room() != planned, max(room, it.MaxSize) > planned:
		return fmt.Sprintf("has a size or a max_size that takes %d bytes, but its plan is for %d", max(room, it.MaxSize), planned)
	}
	return ""
}
