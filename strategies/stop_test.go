package strategies_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/strategies"
)

// searches returns a question for each search, and for the limits that search around it.
func searches() map[string]sizing.Question {
	lesson := media.Item{Duration: 10 * time.Minute, Bitrate: 200_000}
	soon := lesson
	soon.MaxWait = 10 * time.Second
	link := sizing.Link{Bandwidth: 1200_000, Transport: content.FLUTE}
	fading := link
	fading.Outage = time.Second
	little := sizing.Storage{Share: 0.3}
	catalogue := filmService(3, 5*time.Minute, 1e5)
	catalogue.Service = nil
	return map[string]sizing.Question{
		"wait":      {Video: lesson, Link: link},
		"link":      {Video: soon},
		"channels":  {Video: media.Item{Duration: time.Hour, MaxWait: time.Minute}},
		"page size": {Items: []media.Item{table("a", 30, time.Second), table("b", 700, 3*time.Second)}},
		"storage":   {Video: lesson, Link: link, Receiver: sizing.Receiver{Storage: little}},
		"all":       {Video: lesson, Link: fading, Receiver: sizing.Receiver{Storage: little, Bandwidth: 600_000}},
		"catalogue": catalogue,
		"service":   filmService(3, 5*time.Minute, 1e5),
	}
}

func TestPastItsDeadlineEverySearchStillGivesAValidPlan(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer cancel()
	for name, q := range searches() {
		p, err := strategies.PlannerFor(q).Answer(ctx, q)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		saysSo := slices.ContainsFunc(p.Notes, func(note string) bool { return strings.HasPrefix(note, "Time ran out") })
		if fault := must(p.Judge()).Fault(); fault != "" || !saysSo || len(p.Missed) > 0 {
			t.Errorf("%s: the fault is %q, the notes are %q, and %v is missed", name, fault, p.Notes, p.Missed)
		}
	}
}

func TestACancelledSearchBeginsNoFurtherStep(t *testing.T) {
	const underWay = 16 // steps of other goroutines that may have been about to begin
	for name, q := range searches() {
		ctx, cancel := context.WithCancel(t.Context())
		var steps atomic.Int64
		planner := only("recursive")
		planner.Progress = func(string) {
			steps.Add(1)
			cancel()
		}
		if _, err := planner.Answer(ctx, q); !errors.Is(err, context.Canceled) || steps.Load() > underWay {
			t.Errorf("%s: %v after %d steps", name, err, steps.Load())
		}
		cancel()
	}
}
