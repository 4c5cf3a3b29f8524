package plan

import (
	"context"
	"slices"

	"github.com/subchan/subchan/core/internal/contest"
	"github.com/subchan/subchan/core/sizing"
)

// answerByReference answers a question about one video with the reference alone. It
// returns nil if that is what the plan does, or if the reference gives no plan in time.
func answerByReference(ctx context.Context, c *contest.Contest, q sizing.Question) *sizing.Answer {
	isPlan := slices.Equal(contest.Labels(c.Contenders), contest.Labels(c.Reference)) && len(c.PerChannel) == 0
	if len(c.Reference) == 0 || len(q.Items) > 0 || q.Link.Transport != "" || isPlan {
		return nil
	}
	alone := c.Among(c.Reference)
	alone.PerChannel = nil
	alone.MaxDepth = 0
	alone.ForRecord = true
	a, err := sizing.Solve(ctx, q, alone, c.Effort)
	if err != nil || a.Trees == nil || a.Miss == sizing.StorageTooSmall || ctx.Err() != nil {
		return nil
	}
	return a
}

// waitsLess reports whether one answer meets its question with a shorter wait than another, on
// the same link.
func waitsLess(a, other *sizing.Answer) bool {
	return a.Miss == sizing.Met && other.Trees != nil && a.Channels == other.Channels && a.Bandwidth == other.Bandwidth &&
		(other.Miss != sizing.Met || wait(a) < wait(other))
}

func wait(a *sizing.Answer) float64 {
	return a.Time(float64(a.FirstWindows[0]), max(a.Outcome.Pages, int64(len(a.Listed))))
}

// reference returns the figures of the reference's answer, if there is one.
func reference(c *contest.Contest, a *sizing.Answer) *Reference {
	if a == nil {
		return nil
	}
	r := &Reference{Strategy: c.Reference[0].Label, Channels: len(a.Trees), FirstWindow: a.FirstWindows[0], Pages: a.Outcome.Pages, MaxWaitSeconds: wait(a)}
	if a.Unknown == sizing.LeastBandwidth {
		r.Bandwidth = a.Bandwidth
	}
	return r
}
