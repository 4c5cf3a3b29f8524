package carrier

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/window"
)

// A page map states an item's runs under FLUTE, so that a stored plan does not depend on
// how they were worked out. Each file table is its copies and their window, and then the
// source pages, any repair pages and the window of each object that it lists:
//
//	2@130: 700+9@5400 700+9@12000; 2@260: 350+6@18600

// PageMap returns the page map of some runs of a FLUTE carrier.
func PageMap(runs iter.Seq[Run]) string {
	var b []byte
	for run := range runs {
		if run.IsTable && len(b) > 0 {
			b = append(b, ';')
		}
		if len(b) > 0 {
			b = append(b, ' ')
		}
		if b = strconv.AppendInt(b, run.Pages-run.Repair, 10); run.Repair > 0 {
			b = strconv.AppendInt(append(b, '+'), run.Repair, 10)
		}
		if b = strconv.AppendInt(append(b, '@'), run.Window, 10); run.IsTable {
			b = append(b, ':')
		}
	}
	return string(b)
}

// Mapped is FLUTE as page maps state it.
type Mapped struct {
	FLUTE
	handover int64
	windows  [][]int64 // of each item's runs
}

// Restore returns the carrier that page maps state. The cargo of f must be as
// flute.Profile.List gives it.
func Restore(f FLUTE, maps []string, handover int64) (*Mapped, error) {
	if handover < 0 || handover > window.Max {
		return nil, fmt.Errorf("a handover of %d slots is out of range", handover)
	}
	m := &Mapped{FLUTE: f, handover: handover, windows: make([][]int64, len(f.Cargo))}
	m.Cargo = slices.Clone(f.Cargo)
	for i, listed := range f.Cargo {
		var err error
		if m.Cargo[i], m.windows[i], err = restore(listed.Tables[0], maps[i]); err != nil {
			return nil, fmt.Errorf("item %d: page_map: %w", i+1, err)
		}
	}
	return m, nil
}

// restore deals the objects of one table to the tables that a page map states.
func restore(all flute.Table, text string) (cargo flute.Cargo, windows []int64, _ error) {
	if strings.TrimSpace(text) == "" {
		return cargo, nil, errors.New("it is missing")
	}
	objects, heading := slices.Clone(all.Objects), all.Heading
	for text := range strings.SplitSeq(text, ";") {
		head, rest, _ := strings.Cut(text, ":")
		entries := strings.Fields(rest)
		copies, ok := parseRun(strings.TrimSpace(head))
		if !ok || copies.Pages < 1 || copies.Repair > 0 || len(entries) == 0 {
			return cargo, nil, fmt.Errorf("%.40q does not begin a file table, as in \"1@130: 700@5400\"", text)
		}
		if len(entries) > len(objects) {
			return cargo, nil, fmt.Errorf("it lists more than the item's %d files", len(all.Objects))
		}
		windows = append(windows, copies.Window)
		for i, entry := range entries {
			run, ok := parseRun(entry)
			if !ok {
				return cargo, nil, fmt.Errorf("%.40q is not pages and their window, as in \"700+9@5400\"", entry)
			}
			if err := fits(objects[i], run, all.PageSize); err != nil {
				return cargo, nil, err
			}
			objects[i].Repair, windows = run.Repair, append(windows, run.Window)
		}
		n := len(entries)
		cargo.Tables = append(cargo.Tables, flute.Table{Pages: copies.Pages, PageSize: all.PageSize, Objects: objects[:n:n], Heading: heading})
		objects, heading = objects[n:], nil
	}
	if len(objects) > 0 {
		return cargo, nil, fmt.Errorf("it leaves out %q", objects[0].Name)
	}
	return cargo, windows, nil
}

// fits reports why a run cannot be an object's.
func fits(o flute.Object, run Run, pageSize int64) error {
	switch blocks := flute.RepairBlocks(o.Source, pageSize).Count; {
	case run.Pages-run.Repair != o.Source:
		return fmt.Errorf("it gives %q %d pages, but that takes %d", o.Name, run.Pages-run.Repair, o.Source)
	case run.Repair > flute.MostRepair(o.Source, pageSize) || run.Repair%max(1, blocks) != 0:
		return fmt.Errorf("the %d repair blocks of %q cannot share %d repair pages", blocks, o.Name, run.Repair)
	}
	return nil
}

func parseRun(text string) (run Run, ok bool) {
	ok = true
	number := func(text string) int64 {
		n, err := strconv.ParseUint(text, 10, 64)
		ok = ok && err == nil && n <= window.Max
		return int64(n)
	}
	pages, slots, _ := strings.Cut(text, "@")
	source, repair, hasRepair := strings.Cut(pages, "+")
	if hasRepair {
		run.Repair = number(repair)
	}
	run.Pages, run.Window = number(source)+run.Repair, number(slots)
	return run, ok
}

// Handover implements Carrier.
func (m *Mapped) Handover(Clock) int64 { return m.handover }

// Runs implements Carrier.
func (m *Mapped) Runs(d Delivery) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		for run := range m.allowed(d) {
			if !yield(run) {
				return
			}
		}
	}
}

// allowed yields each stated run, and the longest window that its deadline allows.
func (m *Mapped) allowed(d Delivery) iter.Seq2[Run, int64] {
	return func(yield func(Run, int64) bool) {
		times, windows := newTimes(d, m.Profile, m.Cargo[d.Index], m.handover), m.windows[d.Index]
		emit := func(run Run) bool {
			longest := run.Window
			run.Window, windows = windows[0], windows[1:]
			return yield(run, longest)
		}
		for _, table := range m.Cargo[d.Index].Tables {
			var head int64
			if !m.KeepsEarly {
				head = windows[0]
			}
			if !emit(times.table(table)) {
				return
			}
			for _, o := range table.Objects {
				if !emit(times.object(o, head)) {
					return
				}
			}
		}
	}
}

// Late returns the first of an item's pages, counted from 1, whose stated window is longer
// than its deadline allows, and both of those. The page is 0 if there is none.
func (m *Mapped) Late(d Delivery) (page, stated, allowed int64) {
	for run, longest := range m.allowed(d) {
		if run.Window > longest && run.Pages > 0 {
			return page + 1, run.Window, longest
		}
		page += run.Pages
	}
	return 0, 0, 0
}
