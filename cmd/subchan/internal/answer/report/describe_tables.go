package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
)

// A table lists at most so many items, and so many channels.
const (
	itemsListed    = 24
	channelsListed = 100
)

// channels adds a table of the channels, with one column that extra titles and fills.
func channels(d *render.Document, p *plan.Plan, s sizing.Setup, extra func(channel int) (title string, value any)) {
	title, _ := extra(0)
	t := d.Table("channel", "pages", "from-to", "layout", "depth", title, "join", "leave")
	limited := s.IsLimited()
	when := func(slot int64) string {
		if p.SlotSeconds > 0 {
			return render.Time(float64(slot) * p.SlotSeconds)
		}
		return fmt.Sprint(slot)
	}
	var repeats bool
	for i, c := range p.Channels[:min(len(p.Channels), channelsListed)] {
		var depth any = c.Depth
		if !hasDepth(p, c) {
			depth = "-"
			repeats = true
		}
		span, join, leave := render.Span(c.FirstPage, c.LastPage), "", ""
		if limited && c.Listen != nil {
			span, join, leave = "", when(c.Listen.Start), when(c.Listen.Stop)
		}
		_, value := extra(i)
		t.Row(i+1, c.Pages, render.Words(span), outline(c), depth, value, join, leave)
	}
	t.DropEmpty()
	if repeats {
		d.Line("A layout has a depth only if each page has one leaf.")
	}
	if len(p.Channels) > channelsListed {
		d.Line("--format json lists all %d channels.", len(p.Channels))
	}
	if limited && p.SlotSeconds > 0 {
		d.Line("A receiver joins and leaves each channel that long after it arrives.")
	} else if limited {
		d.Line("A receiver joins and leaves each channel that many slots after it arrives.")
	}
}

// hasDepth reports whether a channel gives each of its pages one leaf, and no page is on several channels.
func hasDepth(p *plan.Plan, c plan.Channel) bool {
	var pages int64
	for i := range p.Channels {
		pages += p.Channels[i].Pages
	}
	return pages <= p.Pages && c.Tree.Leaves() == c.Pages
}

// outline returns a layout's notation if that is short, and its shape if not.
func outline(c plan.Channel) render.Cell {
	const short = 24
	if c.Degree <= short || c.Depth == 1 { // the text of a large tree is slow to make
		if text := c.Tree.String(); len(text) <= short {
			return render.Words(text)
		}
	}
	if c.Depth == 1 {
		return render.Words(fmt.Sprintf("a round of %d slots", c.Degree))
	}
	return render.Words(fmt.Sprintf("%d subchannels", c.Degree))
}

func count(p *plan.Plan, is func(plan.Item) bool) (n int) {
	for _, it := range p.Items {
		if is(it) {
			n++
		}
	}
	return n
}

func countTitles(p *plan.Plan) int { return count(p, plan.Item.IsTitle) }

// countWaits returns how many items have a wait that the plan settles.
func countWaits(p *plan.Plan) int { return len(p.Items) - count(p, plan.Item.HasPeriod) }

// countItems returns "2 titles and 1 file", or the like.
func countItems(p *plan.Plan) string {
	titles, noun := countTitles(p), dataNoun(p)
	folders := count(p, func(it plan.Item) bool { return len(it.Files) > 0 })
	counts := []string{digits.Count(titles, "title"), digits.Count(len(p.Items)-titles-folders, noun), digits.Count(folders, "folder")}
	counts = slices.DeleteFunc(counts, func(count string) bool { return strings.HasPrefix(count, "0 ") })
	if last := len(counts) - 1; last > 0 {
		return strings.Join(counts[:last], ", ") + " and " + counts[last]
	}
	return strings.Join(counts, "")
}

// dataNoun returns what to call the items that are not titles.
func dataNoun(p *plan.Plan) string {
	isFile := func(it plan.Item) bool { return !it.IsTitle() && (it.File != "" || len(it.Files) > 0 || it.Weight > 0) }
	if p.Transport == content.FLUTE || slices.ContainsFunc(p.Items, isFile) {
		return "file"
	}
	return "table"
}

// deadline returns a table's period or a title's limit in seconds, or 0 if it has none.
func deadline(it plan.Item) float64 {
	if it.Rate.Count > 0 {
		return float64(it.Rate.Seconds) / float64(it.Rate.Count)
	}
	return max(it.Every, it.MaxWait).Seconds()
}

// items adds a table of the items or, if they are many, of those that take most.
func items(d *render.Document, p *plan.Plan, s sizing.Setup) {
	listed, titles, waits := p.Items, countTitles(p), countWaits(p)
	if len(listed) > itemsListed {
		listed = costliest(listed, itemsListed, func(it *plan.Item) float64 { return it.UsedRate })
	}
	t := d.Table("item", "pages", "page", "offset", "weight", "deadline", "wait", "longest gap", "rate", "of link")
	for _, it := range listed {
		var weight, limit, wait, gap string
		if deadline(it) > 0 {
			limit = sizing.Above(deadline(it))
		}
		if !it.HasPeriod() && waits > 1 {
			weight = render.Significant(sizing.Weight(it.Item), 3)
		}
		gap = sizing.Above(it.MaxWaitSeconds)
		if it.IsTitle() {
			wait, gap = gap, ""
		}
		pages, page, offset := fmt.Sprint(it.Pages), "", ""
		if p.Whole {
			pages, page, offset = "", pagesOf(it), fmt.Sprint(it.PageOffset)
		}
		t.Row(render.Words(it.Name), pages, page, offset, weight, limit, wait, gap, render.Rate(it.UsedRate), render.Percent(it.UsedRate/float64(p.Bandwidth)))
	}
	t.DropEmpty()
	if slices.ContainsFunc(listed, func(it plan.Item) bool { return it.PageCopies > 0 }) {
		d.Line("An item with several pages is sent in each of them, at the same offset.")
	}
	if s.HasFileTables() && titles < len(p.Items) {
		d.Line("A file's longest gap is the most time that a receiver needs to get all of it.")
	}
	if len(listed) < len(p.Items) {
		d.Line("Those take most of the link; --format csv lists all %d items.", len(p.Items))
	}
}

// pagesOf lists the pages that a whole item stands in.
func pagesOf(it plan.Item) string {
	second, last := it.Page+it.PageStep, it.Page+(it.PageCopies-1)*it.PageStep
	switch {
	case it.PageCopies == 0:
		return fmt.Sprint(it.Page)
	case it.PageStep == 1:
		return render.Span(it.Page, last)
	case it.PageCopies == 2:
		return fmt.Sprintf("%d,%d", it.Page, last)
	case it.PageCopies == 3:
		return fmt.Sprintf("%d,%d,%d", it.Page, second, last)
	}
	return fmt.Sprintf("%d,%d,...,%d", it.Page, second, last)
}

func itemsCSV(w io.Writer, p *plan.Plan) error {
	records := render.NewRecords(w, render.CSV, "name", "pages", "deadline_seconds", "max_wait_seconds", "used_bps", "share")
	for _, it := range p.Items {
		share := render.Tidy(it.UsedRate / float64(p.Bandwidth))
		if err := records.Write(it.Name, it.Pages, render.OrNil(deadline(it)), it.MaxWaitSeconds, it.UsedRate, share); err != nil {
			return err
		}
	}
	return records.Close()
}

// costliest returns the n items that take most of the link. It sorts their numbers, since
// items are large and may be many.
func costliest(items []plan.Item, n int, rate func(*plan.Item) float64) (most []plan.Item) {
	order := make([]int, len(items))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(rate(&items[b]), rate(&items[a])), a-b) })
	for _, i := range order[:n] {
		most = append(most, items[i])
	}
	return most
}
