package carrier

import (
	"errors"
	"fmt"
	"iter"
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

// PageMap implements Carrier.
func (f *FLUTE) PageMap(d Delivery) string { return pageMap(f.Runs(d)) }

func pageMap(runs iter.Seq[Run]) string {
	var b []byte
	for run := range runs {
		if run.IsTable && len(b) > 0 {
			b = append(b, ';')
		}
		if len(b) > 0 {
			b = append(b, ' ')
		}
		b = strconv.AppendInt(b, run.Pages-run.Repair, 10)
		if run.Repair > 0 {
			b = strconv.AppendInt(append(b, '+'), run.Repair, 10)
		}
		b = strconv.AppendInt(append(b, '@'), run.Window, 10)
		if run.IsTable {
			b = append(b, ':')
		}
	}
	return string(b)
}

// restore sets the cargo and the windows to those that the order's page maps state.
func (f *FLUTE) restore() (err error) {
	if handover := f.order.Handover; handover < 0 || handover > window.Max {
		return fmt.Errorf("a handover of %d slots is out of range", handover)
	}
	if f.Cargo, err = f.Profile.List(f.order.Items); err != nil {
		return err
	}
	f.stated = make([][]int64, len(f.Cargo))
	for i, listed := range f.Cargo {
		if f.Cargo[i], f.stated[i], err = parsePageMap(listed.Tables[0], f.order.PageMaps[i]); err != nil {
			return fmt.Errorf("item %d: page_map: %w", i+1, err)
		}
	}
	return nil
}

// parsePageMap deals the objects of one table to the tables that a page map states, and gives
// them their repair pages.
func parsePageMap(all flute.Table, text string) (cargo flute.Cargo, windows []int64, _ error) {
	if strings.TrimSpace(text) == "" {
		return cargo, nil, errors.New("it is missing")
	}
	objects, heading := all.Objects, all.Heading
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
			objects[i].Repair = run.Repair
			windows = append(windows, run.Window)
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

// statedRuns yields each run of a page map, and the longest window that its deadline allows.
func (f *FLUTE) statedRuns(d Delivery, yield func(run Run, allowed int64) bool) {
	times := newTimes(d, f.Profile, f.Cargo[d.Index], f.order.Handover)
	windows := f.stated[d.Index]
	emit := func(run Run) bool {
		allowed := run.Window
		run.Window = windows[0]
		windows = windows[1:]
		return yield(run, allowed)
	}
	for _, table := range f.Cargo[d.Index].Tables {
		head := f.head(&d, windows[0])
		if !emit(times.table(table)) {
			return
		}
		for i := range table.Objects {
			if !emit(times.object(&table.Objects[i], head)) {
				return
			}
		}
	}
}

// CheckPageMap implements Carrier.
func (f *FLUTE) CheckPageMap(d Delivery) (err error) {
	if f.stated == nil {
		return nil
	}
	page := int64(1)
	f.statedRuns(d, func(run Run, allowed int64) bool {
		if run.Window > allowed && run.Pages > 0 {
			err = fmt.Errorf("the page map gives page %d of %s a window of %d slots, but its deadline allows only %d",
				page, Name(d.Item), run.Window, max(0, allowed))
		}
		page += run.Pages
		return err == nil
	})
	return err
}
