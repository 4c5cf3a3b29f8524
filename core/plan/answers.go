package plan

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// An answer is one entrant's judged reply to one request.
type answer struct {
	Candidate
	trees      []layout.Tree
	depth      int   // of the first tree
	longestGap int64 // on the first tree
	work       int64

	// final says that no schedule of any kind holds more of the request's pages.
	final bool
}

// A question identifies a request among those of one problem.
type question struct {
	label       string
	channels    int
	placed      int64 // the pages before the request's first
	firstWindow int64
	effort      strategy.Effort
}

// answers puts each question once, however many chains and probes ask it.
type answers struct {
	mu    sync.Mutex
	known map[question]func() answer
}

func (as *answers) get(ctx context.Context, e entrant, placed int64, req strategy.Request) answer {
	q := question{e.Label, req.Channels, placed, req.Windows.First(), req.Effort}
	as.mu.Lock()
	if as.known == nil {
		as.known = map[question]func() answer{}
	}
	get, ok := as.known[q]
	if !ok {
		get = sync.OnceValue(func() answer { return e.ask(ctx, req) })
		as.known[q] = get
	}
	as.mu.Unlock()
	return get()
}

// failures returns each entrant's earliest failure. No question may be open.
func (as *answers) failures() []Candidate {
	var failed []Candidate
	for _, q := range slices.SortedFunc(maps.Keys(as.known), func(a, b question) int {
		return cmp.Or(cmp.Compare(a.label, b.label), cmp.Compare(a.channels, b.channels),
			cmp.Compare(a.placed, b.placed), cmp.Compare(a.firstWindow, b.firstWindow), cmp.Compare(a.effort, b.effort))
	}) {
		if a := as.known[q](); a.Error != "" && (len(failed) == 0 || failed[len(failed)-1].Strategy != q.label) {
			failed = append(failed, a.Candidate)
		}
	}
	return failed
}

func (e entrant) ask(ctx context.Context, req strategy.Request) answer {
	a := answer{Candidate: Candidate{Strategy: e.Label, Declined: e.ineligible}, work: 1}
	if e.ineligible != "" {
		return a
	}
	req.Options = e.Contender.Options
	proposal, report, err := evaluate.Strategy(ctx, e.Strategy, req)
	if declined, ok := errors.AsType[*strategy.Declined](err); ok {
		a.Declined = cmp.Or(declined.Reason, "declined")
		return a
	}
	switch {
	case err != nil && errors.Is(err, ctx.Err()):
		a.Declined = "gave no answer before time ran out"
	case err != nil:
		a.Error = err.Error()
	default:
		first := report.Channels[0]
		a.trees, a.depth, a.longestGap, a.work = proposal.Trees, first.Depth, first.Listen.Stop, proposal.Work
		a.Pages, a.Note = report.Pages, proposal.Note
		a.final = proposal.Proven && e.Universal || req.Windows.PageBound(req.Channels) == report.Pages
		a.Proven = proposal.Proven || a.final
	}
	return a
}
