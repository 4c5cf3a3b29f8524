package service

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// A Request is a question about a service.
type Request struct {
	sizing.Question
	Reserve Reserve

	// Keep, if it is set, is the plan that this one follows, at the time Now. It gives
	// the link if the question does not.
	Keep *Plan
	Now  time.Time
}

// A Reserve is the part of the link that is kept for later items: a share of it, or a rate.
type Reserve struct {
	Share float64
	Rate  int64
}

func newDraft(planner plan.Planner, r Request) (*draft, error) {
	items := r.Items
	if len(items) == 0 {
		r.Video.Name = cmp.Or(r.Video.Name, sizing.VideoName)
		items = []media.Item{r.Video}
	}
	if r.Keep != nil {
		r.Link.Bandwidth = cmp.Or(r.Link.Bandwidth, r.Keep.Bandwidth)
	}
	settings := Settings{
		Loss: r.Link.Loss, Outage: r.Link.Outage, LeaveTime: r.Receiver.LeaveTime, ReceiverStorage: r.Receiver.Storage,
		ReceiverKind: r.Receiver.Kind, Tuners: r.Receiver.Tuners, ReceiverBandwidth: r.Receiver.Bandwidth,
	}
	settings.PageSize = cmp.Or(r.Pages.Size, settings.profile().DefaultPageSize())
	r.Link.Transport, r.Pages.Size = content.FLUTE, settings.PageSize
	d := &draft{
		request: r, planner: planner, titles: map[int]media.Item{},
		Plan: &Plan{Format: plan.Format3, Service: true, Bandwidth: r.Link.Bandwidth, Settings: settings},
	}
	if err := r.check(items); err != nil {
		return nil, err
	} else if err := d.profile().Validate(); err != nil {
		return nil, sizing.Errorf("%s: %v", sizing.PageSize, err)
	}
	for i, it := range items {
		if it.IsTitle() {
			title := it
			if len(it.Parts) > 0 {
				title.Playlists = append(slices.Clip(it.Playlists), media.Playlist{Name: ListName})
			}
			d.titles[i], it.Parts, it.Playlists, it.Dir = title, nil, nil, ""
		}
		d.Items = append(d.Items, Item{Item: it})
	}
	if d.Bandwidth == 0 {
		d.Bandwidth = d.leastLink()
	}
	d.DirectoryRate = directoryRate(d.Items, d.Bandwidth)
	return d, nil
}

// check refuses what a service cannot be planned from.
func (r Request) check(items []media.Item) error {
	switch p := r.Pages; {
	case p.FirstWindow > 0 || len(p.Windows) > 0 || p.Duration > 0:
		return sizing.Errorf("a service gives each item slots of its own, so it takes no %s, %s or %s", sizing.FirstWindow, sizing.Windows, sizing.PageDuration)
	case len(items) > MaxItems:
		return sizing.Errorf("%s: there are %d, and a service has at most %d; put files together in a folder", sizing.Items, len(items), MaxItems)
	}
	var names []string
	for _, it := range items {
		switch names = append(names, it.Name); {
		case content.Bytes(it) == 0:
			return sizing.Errorf("a service needs %s, or %s, or else %s and %s", sizing.Items, sizing.Playlist, sizing.Duration, sizing.Bitrate)
		case it.MinGap > 0 || it.Size > 0 && it.Every == 0:
			return sizing.Errorf("%s: in a service, %q needs an every, and can have no min_gap", sizing.Items, it.Name)
		case it.MaxSize > 0 && it.MaxSize < it.Size:
			return sizing.Errorf("%s: %q has %d bytes, which is over its max_size", sizing.Items, it.Name, it.Size)
		case it.IsTitle() && it.MaxWait == 0 && r.Link.Bandwidth == 0 && r.Link.Channels > 0:
			return sizing.Errorf("in a service, %s only divides each title's share of the link; give %s too", sizing.Channels, sizing.Bandwidth)
		case it.IsTitle() && it.MaxWait == 0 && r.Link.Bandwidth == 0:
			return sizing.Errorf("%q has no max_wait, so there is no least link; give it one, or give %s", it.Name, sizing.Bandwidth)
		}
	}
	if err := checkNames(names); err != nil {
		return sizing.Errorf("%s: %v", sizing.Items, err)
	}
	return nil
}

// checkNames refuses items that a receiver would put in one folder.
func checkNames(names []string) error {
	folders := map[string]string{}
	for _, name := range names {
		folder := strings.ToLower(flute.Folder(name))
		if other, taken := folders[folder]; taken {
			return fmt.Errorf("%q and %q would share a folder at the receiver; rename one", other, name)
		}
		folders[folder] = name
	}
	return nil
}

// find returns the one of Items that has a name. p may be nil.
func (p *Plan) find(name string) *Item {
	for i := 0; p != nil && i < len(p.Items); i++ {
		if p.Items[i].Name == name {
			return &p.Items[i]
		}
	}
	return nil
}

// has reports whether Items has the same session as an item. p may be nil.
func (p *Plan) has(it Item) bool {
	own := p.find(it.Name)
	return own != nil && it.Plan != nil && own.Session == it.Session
}

// keep gives each unchanged item its place in the old plan.
func (d *draft) keep() {
	old := d.request.Keep
	if old == nil || old.Settings != d.Settings {
		return
	}
	d.Price = old.Price
	for i := range d.Items {
		it := &d.Items[i]
		was := old.find(it.Name)
		if was == nil || !d.isUnchanged(was, it) {
			continue
		}
		own := *was.Plan
		if own.Items = slices.Clone(own.Items); it.IsTitle() { // the same bytes may be in other files
			own.Items[0].Dir, own.Items[0].Parts = d.titles[i].Dir, d.titles[i].Parts
		} else if it.MaxSize == 0 {
			it.MaxSize = was.Room()
		}
		it.Plan, it.Session, it.Group, it.Bandwidth = &own, was.Session, was.Group, was.Bandwidth
	}
	// The directory grows only into rate that is free.
	d.DirectoryRate = max(old.DirectoryRate, min(d.DirectoryRate, d.Bandwidth-rateOf(d.Items)))
}

// isUnchanged reports whether an old item's plan still serves.
func (d *draft) isUnchanged(was, it *Item) bool {
	switch {
	case was.Every != it.Every || !d.isOnTime(was):
		return false
	case it.IsTitle():
		return was.Digest == it.Digest && was.MaxWait == it.MaxWait && was.Preload == it.Preload && was.Duration == it.Duration && was.Bitrate == it.Bitrate
	case it.Room() > was.Room() || it.MaxSize > 0 && it.MaxSize != was.Room():
		return false
	}
	// A folder's files must still fit, but need not leave the spare room that they were given.
	now := it.Item
	now.MaxSize = 0
	room, err := roomFor(d.profile(), now)
	return err == nil && room <= was.Plan.Items[0].Size
}

// sameFiles reports whether two titles have the same parts, and playlists but for the last.
func sameFiles(a, b media.Item) bool {
	n := len(a.Playlists)
	aDir, _ := filepath.Abs(a.Dir)
	bDir, _ := filepath.Abs(b.Dir)
	return aDir == bDir && slices.Equal(a.Parts, b.Parts) && n == len(b.Playlists) && slices.Equal(a.Playlists[:n-1], b.Playlists[:n-1])
}

// misfit returns the error for items that need more than the link.
func (d *draft) misfit(need int64, sharing bool) error {
	reason := fmt.Sprintf("the items do not fit %s, but would fit %s", sizing.Rate(d.Bandwidth), rateAbove(need))
	if sharing {
		reason += ", on which some title's viewers wait about as long as it lasts"
	}
	kept := slices.DeleteFunc(slices.Clone(d.Items), func(it Item) bool { return !d.request.Keep.has(it) })
	if len(kept) == 0 {
		return &FitError{reason}
	}
	reason += fmt.Sprintf(".\nThe items that are kept leave %s, and the new ones need %s",
		render.Rate(float64(max(0, d.Bandwidth-d.DirectoryRate-rateOf(kept)))), rateAbove(need-d.DirectoryRate-rateOf(kept)))
	slices.SortFunc(kept, func(a, b Item) int { return cmp.Compare(a.Bandwidth, b.Bandwidth) })
	if i := slices.IndexFunc(kept, func(it Item) bool { return it.Bandwidth >= need-d.Bandwidth }); i >= 0 {
		reason += fmt.Sprintf(". They would also fit without %q", kept[i].Name)
	}
	return &FitError{reason + "."}
}

// rateAbove rounds a rate up to three digits, with room for the directory to grow with it.
func rateAbove(rate int64) string {
	rate += rate / 64
	unit := int64(1)
	for rate/unit >= 1000 {
		unit *= 10
	}
	return sizing.Rate((rate + unit - 1) / unit * unit)
}
