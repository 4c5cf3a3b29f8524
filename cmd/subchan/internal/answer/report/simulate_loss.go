package report

import (
	"fmt"
	"slices"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/simulate"
	"github.com/subchan/subchan/core/sizing"
)

func (r *Replay) lossFault() string {
	l := r.Result.Random
	if l == nil || !l.BreaksPromise() {
		return ""
	}
	fault := fmt.Sprintf("with %s of packets lost at random, %s", r.loss(), r.success(l))
	if len(l.Late) > 1 {
		fault += fmt.Sprintf(", and %s of those of %s", render.Percent(onTime(l, l.Worst())), r.paging.ItemName(l.Worst()))
	}
	return fault
}

// success says what share of the viewings were on time or, with no title, of the deadlines.
func (r *Replay) success(l *simulate.Loss) string {
	if r.paging.HasTitle() {
		return render.Percent(l.OnTime) + " of viewings are on time"
	}
	return render.Percent(l.OnTime) + " of deadlines are met"
}

func (r *Replay) loss() string { return render.Significant(100*r.Options.Loss, 6) + "%" }

func lossModel(l *simulate.Loss) string {
	if l.Burst == 0 {
		return "at random"
	}
	return "in bursts averaging " + render.Significant(l.Burst, 7)
}

func onTime(l *simulate.Loss, item int) float64 {
	return float64(l.Viewers-l.Late[item]) / float64(l.Viewers)
}

// losses adds the viewings on time under each kind of loss, and what the promise makes of that.
func (r *Replay) losses(d *render.Document) {
	random, bursty := r.Result.Random, r.Result.Bursty
	t := d.Table(r.loss()+" of packets lost", "viewers", "on time", "worst item", "its share")
	for _, l := range []*simulate.Loss{random, bursty} {
		var worst, share string
		if i := l.Worst(); len(l.Late) > 1 && l.Late[i] > 0 {
			worst, share = r.plan.Items[i].Name, render.Percent(onTime(l, i))
		}
		t.Row(render.Words(lossModel(l)), l.Viewers, render.Percent(l.OnTime), render.Words(worst), share)
	}
	t.DropEmpty()
	promise := render.Percent(simulate.Promise)
	switch {
	case !random.BreaksPromise() && random.OnTime >= simulate.Promise:
		d.Line("Under random loss %s were on time, which meets the aim of %s.", render.Percent(random.OnTime), promise)
	case !random.BreaksPromise():
		d.Line("Under random loss %s were on time. The aim is %s, and a sample this small can miss it by that much by chance.", render.Percent(random.OnTime), promise)
	case r.noRepair() != "":
		d.Line("The aim is %s under random loss. %s", promise, r.noRepair())
	case !r.paging.HasFileTables():
		d.Line("The aim is %s under random loss. For repair pages, plan with --transport flute --loss %s.", promise, r.loss())
	case r.plan.Loss < r.Options.Loss:
		d.Line("The aim is %s under random loss. For enough repair pages, plan with --loss %s.", promise, r.loss())
	default:
		d.Line("The plan promises %s of each item's viewings under random loss.", promise)
	}
	if r.Cover != nil {
		d.Line("%s", r.cover())
	} else if r.BurstsBreak() && r.noRepair() == "" {
		d.Line("Plans with more repair were tried on this link, and none covered such bursts, nor much shorter ones.")
	}
}

// noRepair says why the plan's items can have no repair pages, or returns "" if they can.
func (r *Replay) noRepair() string {
	const lead = "Repair pages need --transport flute, which "
	switch {
	case r.paging.Whole:
		return lead + "does not go with --whole."
	case slices.ContainsFunc(r.plan.Items, func(it plan.Item) bool { return it.Section > 0 }):
		return lead + "keeps no sections."
	}
	return ""
}

// A Cover is a plan with more repair, and the share of its viewings that bursts left on time.
type Cover struct {
	Plan   *plan.Plan
	OnTime float64

	// Burst is the mean length of those bursts, which is shorter than was asked if no plan covers that.
	Burst float64
}

// BurstsBreak reports whether clearly too few viewings were on time under bursts.
func (r *Replay) BurstsBreak() bool { return r.Result.Bursty != nil && r.Result.Bursty.BreaksPromise() }

// cover says which settings cover the bursts, and what they cost.
func (r *Replay) cover() string {
	p, flags := r.Cover.Plan, fmt.Sprintf("--loss %s%%", render.Significant(100*r.Cover.Plan.Loss, 6))
	if !r.paging.HasFileTables() {
		flags = "--transport flute " + flags
	}
	if p.Outage > 0 {
		flags += " --outage " + render.Time(p.Outage.Seconds())
	}
	var cost string
	switch {
	case p.Bandwidth != r.plan.Bandwidth:
		cost = fmt.Sprintf("needs %s, not %s", sizing.Rate(p.Bandwidth), sizing.Rate(r.plan.Bandwidth))
	case p.MeanWaitSeconds > 0:
		cost = fmt.Sprintf("has a wait of %s, not %s", sizing.Above(p.MeanWaitSeconds), sizing.Above(r.plan.MeanWaitSeconds))
	default:
		cost = fmt.Sprintf("uses %s of the link, not %s", render.Rate(p.UsedRate), render.Rate(r.plan.UsedRate))
	}
	lead := "To cover such bursts"
	if r.Cover.Burst < r.Options.Burst {
		lead = fmt.Sprintf("The longest bursts that a plan was found to cover on this link average %g packets. For those", r.Cover.Burst)
	}
	return fmt.Sprintf("%s, plan with %s. That plan kept %s of viewings on time, and %s.", lead, flags, render.Percent(r.Cover.OnTime), cost)
}

func (r *Replay) outage() string { return render.Time(r.Options.Outage.Seconds()) }

// outageFault says that a break makes viewings late. Under loss some may be by chance.
func (r *Replay) outageFault() string {
	l := r.Result.Broken
	if l == nil || l.OnTime == 1 || r.Options.Loss > 0 && !l.BreaksPromise() {
		return ""
	}
	return fmt.Sprintf("%s if each viewer has one break of %s", r.success(l), r.outage())
}

// breaks adds how viewers fared who each had a break.
func (r *Replay) breaks(d *render.Document) {
	l := r.Result.Broken
	switch {
	case l == nil && r.plan.Outage > 0:
		d.Line("This replay had no breaks; --outage %s tries one.", render.Time(r.plan.Outage.Seconds()))
	case l == nil:
	case r.outageFault() == "" && r.Options.Loss > 0:
		d.Line("With random loss and a break of %s as well, %s were on time.", r.outage(), render.Percent(l.OnTime))
	case r.outageFault() == "":
	case r.noRepair() != "":
		d.Line("%s", r.noRepair())
	case !r.paging.HasFileTables():
		d.Line("To cover such a break, plan with --transport flute --outage %s.", r.outage())
	case r.plan.Outage < r.Options.Outage:
		d.Line("To cover such a break, plan with --outage %s.", r.outage())
	}
}
