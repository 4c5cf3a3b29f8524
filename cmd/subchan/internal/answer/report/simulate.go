package report

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/simulate"
	"github.com/subchan/subchan/core/sizing"
)

// faultsListed is how many tables with a wrong gap are spelled out.
const faultsListed = 10

// A Replay is a plan and what its simulated viewers saw.
type Replay struct {
	Options simulate.Options
	Result  *simulate.Result

	// Cover is set if bursts break the plan, and settings were found that they do not.
	Cover *Cover

	plan   *plan.Plan
	paging *content.Paging

	// The receiver's limits are 0 if it has none.
	tuners    int
	bandwidth int64
}

// NewReplay returns the replay of a plan that has been judged, as yet without a result. A
// receiver's bandwidth, if it is not 0, replaces the plan's limits.
func NewReplay(p *plan.Plan, options simulate.Options, bandwidth int64) (*Replay, error) {
	paging, err := p.Paging()
	switch {
	case err != nil:
		return nil, err
	case bandwidth == 0:
		return &Replay{Options: options, plan: p, paging: paging, tuners: p.Tuners, bandwidth: p.ReceiverBandwidth}, nil
	case paging.Rate() == 0:
		return nil, errors.New("--receiver-bandwidth needs a plan whose channels have a known rate; plan with --bitrate or --channel-rate")
	}
	return &Replay{Options: options, plan: p, paging: paging, bandwidth: bandwidth}, nil
}

// Fault returns the first thing that went wrong for a viewer, or "".
func (r *Replay) Fault() string {
	if faults := r.deadlineFaults(); len(faults) > 0 {
		return faults[0]
	}
	return cmp.Or(r.receiverFault(), r.lossFault(), r.outageFault())
}

// deadlineFaults returns the first stalls, and then the first tables with a wrong gap.
func (r *Replay) deadlineFaults() (faults []string) {
	for _, s := range r.Result.Stalls {
		what := "stalls"
		if item, _ := r.paging.Locate(s.Page); !r.paging.Items[item].IsTitle() {
			what = "misses a deadline"
		}
		faults = append(faults, fmt.Sprintf("a viewer who arrives in slot %s %s: %s is late", render.Significant(s.Arrival, 15), what, r.paging.PageName(s.Page)))
	}
	for i, seen := range r.Result.Items {
		if len(faults) >= len(r.Result.Stalls)+faultsListed {
			break
		}
		it := r.paging.Items[i]
		if seen.Overdue {
			faults = append(faults, fmt.Sprintf("a page of %s is not sent again for at least %s, but is due every %s",
				r.paging.ItemName(i), slots(r.plan, float64(seen.LongestGap)), sizing.Above(cmp.Or(it.Every.Seconds(), r.seconds(float64(r.paging.FirstWindows[i]))))))
		}
		if seen.Crowded {
			faults = append(faults, fmt.Sprintf("pages of %s are separated by as little as %s, but its min_gap is %s",
				r.paging.ItemName(i), sizing.Below(r.seconds(float64(seen.ShortestGap))), sizing.Above(it.MinGap.Seconds())))
		}
	}
	return faults
}

func (r *Replay) receiverFault() string {
	switch taken := r.Result.PeakTuners; {
	case r.bandwidth > 0 && r.peakRate() > float64(r.bandwidth):
		return fmt.Sprintf("a viewer takes %s at once, but the receiver can take %s", sizing.Rate(int64(r.peakRate())), sizing.Rate(r.bandwidth))
	case r.tuners > 0 && taken > r.tuners:
		return fmt.Sprintf("a viewer takes %d channels at once, but the receiver can take %d", taken, r.tuners)
	}
	for i, seen := range r.Result.Items {
		held := content.Buffer{Bound: seen.PeakBuffer, Whole: float64(seen.Pages)}
		if r.plan.ReceiverStorage.Fill(held, r.plan.PageBytes()) > 1 {
			return fmt.Sprintf("a viewer holds %s of %s, but the receiver has storage for %s",
				render.Percent(r.bufferShare(i)), r.paging.ItemName(i), r.plan.ReceiverStorage)
		}
	}
	return ""
}

func (r *Replay) headline() string {
	viewers, failures := digits.Count(r.Result.Viewers, "viewer"), "stalls"
	if !r.paging.HasTitle() {
		failures = "late " + dataNoun(r.plan) + "s"
	} else if countTitles(r.plan) < len(r.plan.Items) {
		failures = "stalls or late " + dataNoun(r.plan) + "s"
	}
	switch faults := r.deadlineFaults(); {
	case r.Result.Stalled > 0:
		return fmt.Sprintf("%d of %s had %s", r.Result.Stalled, viewers, failures)
	case len(faults) > 0:
		return "A " + dataNoun(r.plan) + " breaks its rule: " + faults[0]
	case r.receiverFault() != "":
		return "Too much for the receiver: " + r.receiverFault()
	case r.lossFault() != "":
		return "Too little repair: " + r.lossFault()
	case r.outageFault() != "":
		return "Too little repair: " + r.outageFault()
	case r.Result.Broken != nil && r.Result.Random == nil:
		return fmt.Sprintf("No %s among %s who each had a break of %s", failures, digits.Count(r.Result.Broken.Viewers, "viewer"), r.outage())
	case r.Result.Random != nil:
		return fmt.Sprintf("With %s of packets lost at random, %s; in bursts, %s",
			r.loss(), r.success(r.Result.Random), render.Percent(r.Result.Bursty.OnTime))
	}
	return fmt.Sprintf("No %s among %s", failures, viewers)
}

// seconds returns 0 if the length of a slot is not known.
func (r *Replay) seconds(slots float64) float64 {
	return cmp.Or(r.paging.Seconds(slots), slots*r.plan.SlotSeconds)
}

// peakRate returns the most bits per second that a viewer takes, or 0 if that is not known.
func (r *Replay) peakRate() float64 { return float64(r.Result.PeakTuners) * r.paging.Rate() }

func (r *Replay) bufferShare(item int) float64 {
	return r.Result.Items[item].PeakBuffer / float64(max(1, r.Result.Items[item].Pages))
}

// Document returns the outcome, who was replayed, the peaks, the items and the losses.
func (r *Replay) Document() *render.Document {
	d := &render.Document{Answer: r.headline()}
	r.audience(d)
	for _, fault := range r.deadlineFaults() {
		d.Line("%s", fault)
	}
	r.figures(d)
	if !r.paging.IsSingle() {
		r.items(d)
	}
	if r.Result.Random != nil {
		r.losses(d)
	} else if r.plan.Loss > 0 {
		d.Line("This replay lost no packets; --loss %s%% tries the plan's repair pages.", render.Significant(100*r.plan.Loss, 6))
	}
	r.breaks(d)
	return d
}

func (r *Replay) audience(d *render.Document) {
	who := fmt.Sprintf("a sample with seed %d", r.Options.Seed)
	if cycle := r.Result.Cycle; cycle > 0 {
		who = "every arrival in the cycle of " + digits.Count(cycle, "slot")
		if int64(r.Result.Viewers) > cycle {
			who += ", at slot boundaries and mid-slot"
		}
	}
	if r.Result.Random == nil {
		d.Line("That is %s.", who)
	} else {
		d.Line("Without loss, %d of %s missed a deadline. That is %s.", r.Result.Stalled, digits.Count(r.Result.Viewers, "viewer"), who)
	}
	if !r.paging.IsSingle() {
		d.Line("Each viewer wants every item.")
	}
}

func (r *Replay) figures(d *render.Document) {
	seen, t := r.Result, d.Table("figure", "value")
	row := func(name, value string) { t.Row(render.Words(name), render.Words(value)) }
	if seen.MaxWait > 0 {
		row("longest wait", slots(r.plan, seen.MaxWait))
		row("mean wait", slots(r.plan, math.Round(100*seen.MeanWait)/100))
	}
	if r.paging.HasTitle() {
		buffer := fmt.Sprintf("%s, %s", digits.Count(seen.PeakBuffer, "page"), r.bufferOfTitle())
		if size := r.plan.PageBytes(); size > 0 {
			buffer = fmt.Sprintf("%s (%s)", render.Size(seen.PeakBuffer*size), buffer)
		}
		row("peak buffer", buffer)
		if r.plan.ReceiverStorage != (sizing.Storage{}) {
			row("storage", r.plan.ReceiverStorage.String())
		}
	}
	row("peak tuners", fmt.Sprint(seen.PeakTuners))
	if rate := r.peakRate(); r.bandwidth > 0 {
		row("peak rate", fmt.Sprintf("%s, for a receiver of %s", render.Rate(rate), render.Rate(float64(r.bandwidth))))
	} else if rate > 0 {
		row("peak rate", render.Rate(rate))
	}
	if r.plan.PageBytes() == 0 {
		d.Line("For the buffer in bytes, a plan needs a bitrate as well as a length.")
	}
}

// bufferOfTitle returns the largest buffer as a share of its title.
func (r *Replay) bufferOfTitle() string {
	title := "the video"
	if !r.paging.IsSingle() {
		title = r.paging.ItemName(r.Result.BufferItem)
	}
	return render.Percent(r.bufferShare(r.Result.BufferItem)) + " of " + title
}

// listed returns the items to show: all, or those that fail and then those that take most.
func (r *Replay) listed() []int {
	items := make([]int, len(r.plan.Items))
	for i := range items {
		items[i] = i
	}
	if len(items) <= itemsListed {
		return items
	}
	failures := func(i int) int {
		if seen := r.Result.Items[i]; seen.Overdue || seen.Crowded {
			return seen.Late + 1
		}
		return r.Result.Items[i].Late
	}
	slices.SortStableFunc(items, func(a, b int) int {
		return cmp.Or(cmp.Compare(failures(b), failures(a)), cmp.Compare(r.plan.Items[b].UsedRate, r.plan.Items[a].UsedRate))
	})
	return items[:itemsListed]
}

func (r *Replay) items(d *render.Document) {
	listed := r.listed()
	t := d.Table("item", "deadline", "wait", "longest gap", "least gap", "late", "rate", "of link")
	above := func(seconds float64) string {
		if seconds == 0 {
			return ""
		}
		return sizing.Above(seconds)
	}
	for _, i := range listed {
		it, seen := r.plan.Items[i], r.Result.Items[i]
		var wait, least string
		if it.IsTitle() || r.paging.HasFileTables() { // otherwise the gap says it, and for every arrival
			wait = above(r.seconds(seen.MaxWait))
		}
		if it.MinGap > 0 {
			least = sizing.Below(r.seconds(float64(seen.ShortestGap)))
		}
		t.Row(render.Words(it.Name), above(deadline(it)), wait, above(r.seconds(float64(seen.LongestGap))), least,
			render.OrBlank(seen.Late), render.Rate(it.UsedRate), render.Percent(r.share(i)))
	}
	t.DropEmpty()
	if len(listed) < len(r.plan.Items) {
		d.Line("Any that fail come first, and then those that take most of the link; --format csv lists all %d items.", len(r.plan.Items))
	}
}

// share returns an item's share of the link.
func (r *Replay) share(item int) float64 {
	return r.plan.Items[item].UsedRate / float64(max(1, r.plan.Bandwidth))
}
