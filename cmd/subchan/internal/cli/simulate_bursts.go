package cli

import (
	"context"
	"math"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/report"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/simulate"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

const (
	// The first outage that is tried lasts so many mean bursts, as one burst in 400 does.
	burstsPerOutage = 6

	// So many settings are tried, each with more repair than the last.
	mostCovers = 4

	// So many lengths of burst are tried, each a third of the last.
	mostLengths = 4
)

// coverBursts looks for settings with which a plan would survive the bursts that broke it, or else
// shorter ones. It returns nil if it finds none.
func coverBursts(ctx context.Context, p *plan.Plan, options simulate.Options) *report.Cover {
	for i := 0; i < mostLengths && options.Burst >= 1; i++ {
		if cover := coverLength(ctx, p, options); cover != nil {
			return cover
		}
		options.Burst = math.Floor(options.Burst / 3)
	}
	return nil
}

// coverLength plans and replays ever more repair for bursts of one length, until that is enough.
func coverLength(ctx context.Context, p *plan.Plan, options simulate.Options) *report.Cover {
	q := p.Asked()
	if q.Link.Transport != content.FLUTE {
		q.Link.Transport, q.Pages = content.FLUTE, sizing.Pages{}
	} else if usual := (flute.Profile{Loss: p.Loss, Outage: p.Outage, Limited: p.Tuners > 0}); p.Video.PageSize != usual.DefaultPageSize() {
		q.Pages.Size = p.Video.PageSize
	}
	burst := options.Burst * p.SlotSeconds / float64(len(p.Channels))
	options.Outage, options.Progress = 0, nil
	for i := range mostCovers {
		more := math.Pow(2, float64(i))
		q.Link.Loss = min(max(p.Loss, options.Loss*more), flute.MaxLoss)
		q.Link.Outage = max(p.Outage, roundUp(time.Duration(burstsPerOutage*burst*float64(time.Second))))
		planner := strategies.PlannerFor(q)
		planner.Effort = strategy.Low
		planner.Brief = true
		planner.Advice = plan.NoAdvice
		covered, err := planner.Answer(ctx, q)
		if err != nil || len(covered.Missed) > 0 {
			return nil
		}
		seen, err := simulate.Run(ctx, covered, options)
		if err != nil {
			return nil
		}
		if seen.Bursty.OnTime >= simulate.Promise {
			return &report.Cover{Plan: covered, OnTime: seen.Bursty.OnTime, Burst: options.Burst}
		}
	}
	return nil
}

// roundUp returns the next time that is 1, 2 or 5 times a power of ten milliseconds.
func roundUp(d time.Duration) time.Duration {
	for unit := time.Millisecond; ; unit *= 10 {
		for _, times := range []time.Duration{1, 2, 5} {
			if times*unit >= d || unit > 1000*time.Hour {
				return times * unit
			}
		}
	}
}
