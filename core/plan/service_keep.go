package plan

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// identify finds a title's version, and adds its list of sums.
func (d *draft) identify(ctx context.Context, item int) (err error) {
	it, title := &d.Items[item], d.titles[item]
	if len(title.Parts) == 0 {
		return nil
	}
	it.Stamp = stamp(title.Paths())
	last := len(title.Playlists) - 1
	if was := d.planner.Keep.Find(it.Name); was != nil && was.Stamp == it.Stamp && sameFiles(was.carried().Item, title) {
		title.Playlists[last] = was.carried().Playlists[last]
	} else if title.Playlists[last].Text, err = d.readSums(ctx, title); err != nil {
		return err
	}
	it.Digest = versionOf(title)
	return nil
}

// versionOf returns the version of a title whose last playlist is its list of sums, or "" if the
// title has no files.
func versionOf(title media.Item) string {
	if len(title.Parts) == 0 || len(title.Playlists) == 0 {
		return ""
	}
	return flute.Version(title.Playlists[len(title.Playlists)-1].Text)
}

// readSums reads a title through, and returns its list of sums.
func (d *draft) readSums(ctx context.Context, title media.Item) (string, error) {
	title.Playlists = title.Playlists[:len(title.Playlists)-1]
	cargo, err := d.profile().List([]media.Item{title})
	if err != nil {
		return "", err
	}
	var list strings.Builder
	objects, buffer := cargo[0].Objects(), make([]byte, 1<<17)
	for i, body := range title.Bodies() {
		if errors.Is(ctx.Err(), context.Canceled) { // a deadline ends only searches
			return "", ctx.Err()
		}
		sum := flute.NewSum(objects[i].Name)
		if _, err := body.Copy(context.WithoutCancel(ctx), sum, buffer); err != nil {
			return "", err
		}
		list.WriteString(sum.Line())
	}
	return list.String(), nil
}

// stamp returns a text that changes with the size or the time of any of the files.
func stamp(paths []string) string {
	sum := sha256.New()
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			fmt.Fprint(sum, info.Size(), info.ModTime().UnixNano())
		}
		fmt.Fprintln(sum)
	}
	return fmt.Sprintf("%.12x", sum.Sum(nil))
}

// sameFiles reports whether two titles have the same parts, and playlists but for the last.
func sameFiles(a, b media.Item) bool {
	n := len(a.Playlists)
	aDir, _ := filepath.Abs(a.Dir)
	bDir, _ := filepath.Abs(b.Dir)
	return aDir == bDir && slices.Equal(a.Parts, b.Parts) && n == len(b.Playlists) && slices.Equal(a.Playlists[:n-1], b.Playlists[:n-1])
}

// keep gives each item its old plan and place, if the judge would find that those still serve.
func (d *draft) keep() {
	old := d.planner.Keep
	if old == nil {
		return
	}
	d.Price = old.Price
	for i := range d.Items {
		it := d.Items[i]
		was := old.Find(it.Name)
		if was == nil || was.IsTitle() != it.IsTitle() {
			continue
		}
		if it.IsEmpty() { // it has its old room, whether or not it keeps its plan
			d.Items[i].MaxSize = cmp.Or(it.MaxSize, was.Room())
		}
		if was.Every != it.Every || was.MaxWait != it.MaxWait {
			continue
		}
		it.Plan = new(*was.Plan)
		it.Plan.Items = slices.Clone(it.Plan.Items)
		it.Session, it.Group, it.Bandwidth = was.Session, was.Group, it.Plan.channelsRate()
		if it.IsTitle() { // the same bytes may be in other files
			it.carried().Dir, it.carried().Parts = d.titles[i].Dir, d.titles[i].Parts
		} else if it.MaxSize == 0 && (it.Size < was.Room() || was.MaxSize > 0) {
			it.MaxSize = was.Room()
		}
		if it.Room() == was.Room() && d.itemFault(&it, math.MaxInt64) == "" {
			d.Items[i] = it
		}
	}
	if slices.ContainsFunc(d.Items, func(it Item) bool { return it.Plan != nil }) {
		// The directory grows only into rate that is free, unless it must.
		d.DirectoryRate = max(old.DirectoryRate, directoryRate(d.Items, 0), min(d.DirectoryRate, d.Bandwidth-rateOf(d.Items)))
	}
}

// isKept reports whether an item has the session that it had in the old plan.
func (d *draft) isKept(it *Item) bool {
	was := d.planner.Keep.Find(it.Name)
	return was != nil && it.Plan != nil && was.Session == it.Session
}

// keptNotes says which changed settings the kept items do not follow.
func (d *draft) keptNotes() (notes []string) {
	old, link := d.planner.Keep, d.asked.Link
	changes := []struct {
		what    string
		applies func(it *Item) bool
	}{
		{"its new weight", func(it *Item) bool { return sizing.Weight(it.Item) != sizing.Weight(old.Find(it.Name).Item) }},
		{"the new bandwidth of the link", func(it *Item) bool { return it.shares() && d.Bandwidth != old.Bandwidth }},
		{"the receiver's new limit", func(it *Item) bool {
			return it.IsTitle() && (d.Tuners != old.Tuners || d.ReceiverBandwidth != old.ReceiverBandwidth)
		}},
		{"the channels that were asked for", func(it *Item) bool {
			channels := len(it.Plan.Channels) + it.Plan.SpareChannels
			return it.IsTitle() && (link.Channels > 0 && channels != link.Channels || link.ChannelRate > 0 && it.Plan.Video.ChannelRate != link.ChannelRate)
		}},
		{"the strategies and the depth that were asked for", func(it *Item) bool { return !d.planner.couldGive(it.Plan) }},
	}
	for _, change := range changes {
		var names []string
		for i := range d.Items {
			if it := &d.Items[i]; d.isKept(it) && change.applies(it) {
				names = append(names, it.Name)
			}
		}
		if len(names) == 0 {
			continue
		}
		note := fmt.Sprintf("%q is kept as it was, and so does not follow %s.", names[0], change.what)
		if len(names) > 1 {
			note += fmt.Sprintf(" The same goes for %s.", digits.Count(len(names)-1, "more item"))
		}
		notes = append(notes, note)
	}
	return notes
}

// couldGive reports whether each of a plan's layouts is from one of the contenders, and not too deep.
func (p Planner) couldGive(plan *Plan) bool {
	for i, channel := range plan.Channels {
		isWinner := func(c Contender) bool { return c.String() == channel.Strategy }
		isNamed := slices.ContainsFunc(slices.Concat(p.Contenders, p.PerChannel[i+1]), isWinner)
		if !isNamed || p.MaxDepth > 0 && plan.Items[0].IsTitle() && channel.Depth > p.MaxDepth {
			return false
		}
	}
	return true
}
