package config

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"unicode"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
)

// An itemList adds entries to a config's items, and keeps what can be settled only after the last.
type itemList struct {
	*Config
	parts int // of all playlists

	named   map[string]place
	unnamed []int
	repeats []repeat

	// aperiodic names the entries that do not say how often they are wanted, the first of which
	// is at firstAperiodic.
	aperiodic      listing
	firstAperiodic place
}

// A repeat is an item of a sheet whose name an earlier one has.
type repeat struct {
	item int
	at   place
	id   string
}

// add adds an entry's item, and reports whether there is room for more.
func (l *itemList) add(ctx context.Context, e entry) bool {
	name := e.find("name")
	if !e.faulty && !e.saysHowOften() && (e.at.inSheet || l.periodicOnly) {
		l.leaveOut(cmp.Or(name.text, e.find("file").text, e.find("folder").text), e.at)
		return true
	}
	it := l.item(ctx, e)
	switch first, isRepeated := l.named[name.text]; {
	case name.text == "":
		l.unnamed = append(l.unnamed, len(l.Items))
	case !isRepeated:
		l.named[name.text] = name.at
	case e.at.inSheet:
		l.repeats = append(l.repeats, repeat{len(l.Items), e.at, e.id})
	default:
		l.faults.add(name.at, "the name %.40q is also %s; each item needs its own", name.text, first.inWords())
	}
	l.parts += len(it.Parts)
	if l.parts > content.MaxParts && len(l.Items) > 0 {
		l.faults.add(e.at, "the playlists have more segments in all than the limit of %d", content.MaxParts)
		return false
	}
	l.Items = append(l.Items, it)
	return true
}

func (l *itemList) leaveOut(name string, at place) {
	l.firstAperiodic = cmp.Or(l.firstAperiodic, at)
	if name == "" {
		l.aperiodic.add("the one %s", at.inWords())
	} else {
		l.aperiodic.add("%.40q %s", name, at.inWords())
	}
}

// reportAperiodic names the entries that do not say how often they are wanted.
func (l *itemList) reportAperiodic() {
	file := place{source: l.firstAperiodic.source}
	count := digits.Count(l.aperiodic.count, "item")
	switch {
	case l.aperiodic.count == 0:
	case len(l.Items) == 0:
		l.faults.add(file, "no item says how often it is sent; give a period, a rate or a weight to %v", l.aperiodic)
	case l.periodicOnly:
		l.notice("%v: the plan leaves out %s with no period: %v", file, count, l.aperiodic)
	default:
		l.faults.add(file, "there is no period, rate or weight for %s: %v; give one, or add --periodic-only to leave such items out", count, l.aperiodic)
	}
}

// tellNamesApart gives each item a name of its own. A repeated name takes the message's ID, or
// else a count. A default name gives way to any that was typed, by taking its item's number.
func (l *itemList) tellNamesApart() {
	var (
		renamed = listing{most: rowsNamed}
		counts  = map[string]int{}
	)
	for _, r := range l.repeats {
		name := l.Items[r.item].Name
		counts[name]++
		own := fmt.Sprintf("%s (%.20s)", name, r.id)
		if l.isTaken(own) || isBlank(r.id) || strings.ContainsFunc(r.id, unicode.IsControl) {
			own = fmt.Sprintf("%s (%d)", name, counts[name]+1)
		}
		l.rename(r.item, own)
		renamed.add("row %d is %.60q", r.at.line, l.Items[r.item].Name)
	}
	if renamed.count > 0 {
		l.notice("%s repeats some names, so %v", l.repeats[0].at.source, renamed)
	}
	for _, i := range l.unnamed {
		l.rename(i, l.Items[i].Name)
	}
}

// rename gives an item a name, with its number added if that name is taken.
func (l *itemList) rename(i int, name string) {
	for l.isTaken(name) {
		name = fmt.Sprintf("%s (%d)", name, i+1)
	}
	l.Items[i].Name = name
	l.named[name] = place{}
}

func (l *itemList) isTaken(name string) bool {
	_, taken := l.named[name]
	return taken
}
