package contest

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

// A Contender is a strategy that is ready to be asked: its options are resolved, and no
// other has its label. plan.Contender explains the flags.
type Contender struct {
	Strategy    strategy.Strategy
	Description strategy.Description
	Options     strategy.Options
	Label       string

	Baseline, Solo, Reserve, Yields, Foreign, AtOnce, Named, AllTrees bool

	// Ineligible says why it cannot serve the contest's policy, if it cannot.
	Ineligible string
}

// IsEligible reports whether the contender serves the contest's policy.
func (c Contender) IsEligible() bool { return c.Ineligible == "" }

// isSame reports whether two contenders give the same answers, whatever their labels.
func (c Contender) isSame(other Contender) bool {
	return c.Description.Name == other.Description.Name && maps.Equal(c.Options, other.Options)
}

// Labels returns the labels of some contenders.
func Labels(team []Contender) []string {
	labels := make([]string, len(team))
	for i, c := range team {
		labels[i] = c.Label
	}
	return labels
}

// A Verdict is what is kept of a candidate. Its fields are those of plan.Candidate.
type Verdict struct {
	Strategy string
	Pages    int64
	Proven   bool
	Note     string
	Claimed  bool
	Declined string
	Error    string
	Refused  bool
}

// A Candidate is one contender's judged answer to one request.
type Candidate struct {
	Verdict
	from Contender

	trees      []layout.Tree // dropped once the contest is over
	degree     int64         // of the first tree
	longestGap int64         // on the first tree
	depth      int           // of the deepest tree
	channels   int           // how many trees there are
	sendings   int64         // towards evaluate.MaxSendings
	work       int64
	repeats    bool // some page has several leaves

	// final says that no schedule of any kind holds more of the request's pages.
	final bool
}

// none returns a candidate that has no layout, and took next to no work.
func (c Contender) none(why string) Candidate {
	return Candidate{Verdict: Verdict{Strategy: c.Label, Declined: why}, from: c, work: 1}
}

func (c Contender) ask(ctx context.Context, req strategy.Request) Candidate {
	a := c.none(c.Ineligible)
	if !c.IsEligible() {
		return a
	}
	req.Options = c.Options
	proposal, report, err := evaluate.Strategy(ctx, c.Strategy, req)
	declined, hasDeclined := errors.AsType[*strategy.Declined](err)
	switch {
	case hasDeclined:
		a.Declined = cmp.Or(declined.Reason, "declined")
	case err != nil && errors.Is(err, ctx.Err()):
		a.Declined = "gave no answer before time ran out"
	case err != nil:
		a.Error = err.Error()
	default:
		a.trees = proposal.Trees
		a.channels = len(proposal.Trees)
		a.work = proposal.Work
		a.degree = a.trees[0].Degree()
		a.longestGap = report.Channels[0].Listen.Stop
		for _, channel := range report.Channels {
			a.depth = max(a.depth, channel.Depth)
		}
		a.Pages = report.Pages
		a.Note = proposal.Note
		a.sendings = report.Sendings
		a.repeats = Repeats(a.trees, a.Pages)
		proves := proposal.Proven && !c.Foreign
		a.final = proves && c.Description.Universal || req.Windows.PageBound(req.Channels) == report.Pages
		a.Proven = proves || a.final
		a.Claimed = proposal.Proven && !a.Proven
	}
	return a
}

// Repeats reports whether trees that send so many pages give any of them several leaves.
func Repeats(trees []layout.Tree, pages int64) bool {
	for _, t := range trees {
		pages -= t.Leaves()
	}
	return pages < 0
}

// A cache puts each request of one problem once, however many entries make it.
type cache struct {
	mu    sync.Mutex
	known map[request]*cached
}

// A request identifies a strategy.Request among those of one problem.
type request struct {
	label       string
	channels    int
	placed      int64 // the pages before its first
	firstWindow int64
}

type cached struct {
	once sync.Once
	Candidate
}

func newCache() *cache { return &cache{known: map[request]*cached{}} }

func (c *cache) get(ctx context.Context, from Contender, placed int64, req strategy.Request) Candidate {
	key := request{from.Label, req.Channels, placed, req.Windows.First()}
	c.mu.Lock()
	entry := c.known[key]
	if entry == nil {
		entry = new(cached)
		c.known[key] = entry
	}
	c.mu.Unlock()
	entry.once.Do(func() { entry.Candidate = from.ask(ctx, req) })
	a := entry.Candidate
	a.from = from // whose flags may differ from one channel to another
	return a
}

// release drops the candidates' trees, which can be large, and adds their failures to
// those so far. No request may be open.
func (c *cache) release(failed Failures) {
	for _, key := range slices.SortedFunc(maps.Keys(c.known), func(a, b request) int {
		return cmp.Or(cmp.Compare(a.channels, b.channels), cmp.Compare(a.placed, b.placed), cmp.Compare(a.firstWindow, b.firstWindow))
	}) {
		c.known[key].trees = nil
		failed.add(c.known[key].Verdict)
	}
}

// Failures holds each contender's earliest failure, by its label.
type Failures map[string]Verdict

func (f Failures) add(v Verdict) {
	if _, known := f[v.Strategy]; v.Error != "" && !known {
		f[v.Strategy] = v
	}
}

// Sorted returns the failures in the order of their labels.
func (f Failures) Sorted() []Verdict {
	return slices.SortedFunc(maps.Values(f), func(a, b Verdict) int { return cmp.Compare(a.Strategy, b.Strategy) })
}
