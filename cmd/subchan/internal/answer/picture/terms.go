package picture

import (
	"fmt"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/plan"
)

// Terms speaks of a plan's pages and slots in the units that its reader gave.
type Terms struct {
	plan   *plan.Plan
	paging *content.Paging

	// places is nil unless pages go by the names of their items. It is scratch space,
	// with an entry for each.
	places []int

	// sharers holds the items in each page, if they are sent whole.
	sharers map[int64][]int

	// late holds the pages whose gaps are longer than their windows, in order.
	late []piece
}

// NewTerms judges a plan, and returns its terms.
func NewTerms(p *plan.Plan) (Terms, error) {
	t, _, err := judge(p)
	return t, err
}

func judge(p *plan.Plan) (Terms, *evaluate.Report, error) {
	judged := *p // judging restates the figures
	judged.Channels = slices.Clone(p.Channels)
	judged.Items = slices.Clone(p.Items)
	verdict, err := judged.Evaluate()
	if err != nil {
		return Terms{}, nil, err
	}
	t := Terms{plan: &judged}
	if t.paging, err = judged.Paging(); err != nil {
		return Terms{}, nil, err
	}
	if !t.paging.IsSingle() {
		t.places, t.sharers = make([]int, len(p.Items)), t.paging.Sharers()
	}
	if !verdict.Valid() {
		t.findLate(verdict.Gaps)
	}
	return t, verdict, nil
}

func (t *Terms) findLate(gaps []evaluate.Gap) {
	for _, g := range gaps {
		if last := min(g.Last, t.paging.Windows.Below(g.Slots)); !t.paging.KeepOrder && g.First <= last {
			t.late = append(t.late, piece{first: g.First, last: last})
		}
		for page := g.First; t.paging.KeepOrder && page <= min(g.Last, t.paging.Windows.Len()); page++ {
			if t.paging.Window(page) < g.Slots {
				t.late = append(t.late, piece{first: page, last: page})
			}
		}
	}
}

// lateIn returns those of some pages that are late.
func (t Terms) lateIn(pieces ...piece) (late []piece) {
	for _, p := range pieces {
		for l := range overlapping(t.late, p, piece.ends) {
			late = append(late, piece{max(l.first, p.first), min(l.last, p.last), p.each})
		}
	}
	return late
}

// lateness returns the clause that names those of some pages that are late, if any is.
func (t Terms) lateness(p piece) string {
	var spans []string
	for _, l := range t.lateIn(p) {
		spans = append(spans, render.Span(l.first, l.last))
	}
	if spans == nil {
		return ""
	}
	return "; late: " + strings.Join(spans, ", ")
}

func (t Terms) hasItems() bool { return t.places != nil }

// every returns how often something comes, in time if a slot's length is known.
func (t Terms) every(slots span) string {
	switch {
	case t.plan.SlotSeconds > 0:
		return "every " + between(slots, t.time)
	case slots.most == 1:
		return "every slot"
	}
	return "every " + inSlots(slots)
}

// period is every, with the slots too.
func (t Terms) period(slots span) string {
	if t.plan.SlotSeconds > 0 {
		return t.every(slots) + " (" + inSlots(slots) + ")"
	}
	return t.every(slots)
}

func inSlots(slots span) string {
	if slots.least < slots.most {
		return fmt.Sprintf("%d to %d slots", slots.least, slots.most)
	}
	return digits.Count(slots.most, "slot")
}

// time returns some slots as a time, if a slot's length is known.
func (t Terms) time(slots int64) string {
	if t.plan.SlotSeconds == 0 {
		return digits.Count(slots, "slot")
	}
	return render.Time(float64(slots) * t.plan.SlotSeconds)
}

func between(s span, format func(int64) string) string {
	if least, most := format(s.least), format(s.most); least != most {
		return least + " to " + most
	}
	return format(s.most)
}

// bandwidth returns a share of one channel.
func (t Terms) bandwidth(share float64) string {
	if rate := t.paging.Rate(); rate > 0 {
		return render.Rate(share*rate) + ", " + percent(share) + " of the channel"
	}
	return percent(share) + " of the channel"
}

// linkShare returns how much of the link an item takes.
func (t Terms) linkShare(item int) string {
	rate := t.plan.Items[item].UsedRate
	return render.Rate(rate) + ", " + percent(rate/float64(t.plan.Bandwidth))
}

// percent has two digits even for a share that is tiny.
func percent(share float64) string {
	if share > 0 && share < 1e-6 {
		return render.Significant(100*share, 2) + "%"
	}
	return render.Percent(share)
}

// waste says how much of a load is idle, and how much is sent too often.
func waste(l load, ofWhat string) string {
	const precision = 1e-4
	var kinds []string
	if surplus := tidy(l.surplus / l.share()); surplus >= precision {
		kinds = append(kinds, percent(surplus)+ofWhat+" wasted")
	} else if surplus > 0 {
		kinds = append(kinds, "under "+percent(precision)+ofWhat+" wasted")
	}
	if idle := tidy(l.idle / l.share()); idle > 0 {
		kinds = append(kinds, percent(idle)+ofWhat+" idle")
	}
	if kinds == nil {
		return "no waste"
	}
	return strings.Join(kinds, ", ")
}

// tip returns all that there is to say of a load.
func (pic *Picture) tip(l load) string {
	if l.pages == 0 {
		return "idle: " + pic.bandwidth(l.share())
	}
	lines := []string{pic.names(l)[0], "sent " + pic.period(l.periods), "needed " + pic.period(pic.demand.windows(l)), pic.bandwidth(l.share()), waste(l, " of that")}
	if item, ok := l.soleItem(); ok && l.pages < pic.plan.Items[item].Pages {
		lines = append(lines, "the whole item: "+pic.linkShare(item)+" of the link")
	}
	return strings.Join(lines, "\n")
}
