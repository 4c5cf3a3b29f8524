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

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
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
	} else {
		title.Playlists[last].Text, err = d.readSums(ctx, title)
	}
	it.Digest = versionOf(title)
	return err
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
		it.Session = was.Session
		it.Group = was.Group
		it.Bandwidth = it.Plan.channelsRate()
		if it.IsTitle() { // the same bytes may be in other files
			it.carried().Dir = d.titles[i].Dir
			it.carried().Parts = d.titles[i].Parts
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
