package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/sizing"
)

// mostWidenings is how many links are tried for items that do not fit their own.
const mostWidenings = 4

// A misfit says that a service's items need about so many bits per second, which is more than
// its link.
type misfit struct{ need int64 }

func (m *misfit) Error() string { return "the items need " + sizing.Rate(m.need) }

// explain returns the error for a misfit, with a link that the items were found to fit.
func (d *draft) explain(ctx context.Context, m *misfit, advice Advice) error {
	none := new(NoLayoutError)
	reason := "the items do not fit " + sizing.Rate(d.Bandwidth)
	if advice != NoAdvice {
		none.Alternatives = d.widerLink(ctx, m.need)
	}
	kept := slices.DeleteFunc(slices.Clone(d.Items), func(it Item) bool { return !d.isKept(&it) })
	taken := d.DirectoryRate + rateOf(kept)
	switch {
	case len(kept) == 0:
	case taken > d.Bandwidth:
		reason += fmt.Sprintf(". Those that are kept take %s with the directory; a new plan could give them less", sizing.Rate(taken))
	default:
		reason += fmt.Sprintf(". Those that are kept leave %s, and the new ones need about %s",
			sizing.Rate(d.Bandwidth-taken), sizing.Rate(rateAbove(m.need-taken)))
	}
	slices.SortFunc(kept, func(a, b Item) int { return cmp.Compare(a.Bandwidth, b.Bandwidth) })
	if i := slices.IndexFunc(kept, func(it Item) bool { return it.Bandwidth >= m.need-d.Bandwidth }); i >= 0 && len(d.Items) > 1 {
		reason += fmt.Sprintf(". Removing %q would free that much", kept[i].Name)
	}
	none.Reason = errors.New(reason + ".")
	return none
}

// widerLink plans the service on about the link that it needs, and returns that as a remedy.
func (d *draft) widerLink(ctx context.Context, need int64) []sizing.Alternative {
	q := d.broadcast.Asked
	for i := 0; i < mostWidenings && ctx.Err() == nil; i++ {
		q.Link.Bandwidth = rateAbove(need)
		b, err := q.Resolve()
		if err != nil {
			return nil
		}
		p, _, err := d.planner.tryService(ctx, b)
		if err == nil {
			return []sizing.Alternative{{Change: sizing.Bandwidth, Question: q, Setup: b.Setup, WaitSeconds: p.MeanWaitSeconds, Remedy: true}}
		}
		m, isMisfit := errors.AsType[*misfit](err)
		if !isMisfit {
			return nil
		}
		need = m.need
	}
	return nil
}

// rateAbove rounds a rate up to three digits, with room for the directory to grow with it.
func rateAbove(rate int64) int64 {
	return int64(digits.Round(float64(rate+rate/64), 3, math.Ceil))
}
