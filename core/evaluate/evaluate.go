// Package evaluate is the judge of layouts. It works out every page's longest
// gap from the trees alone, and compares it with the page's window.
//
// Its cost follows the number of runs in the trees. Only a page that holds
// several leaves is followed through its own cycle.
package evaluate

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/subchan/subchan/core/internal/tuning"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

// A Report is the verdict on the layouts of a broadcast.
type Report struct {
	// Pages is the highest page that is sent.
	Pages int64

	// Gaps covers every page that is sent, in order.
	Gaps []Gap

	// Channels has one entry per tree.
	Channels []Channel

	// Waste is the share of the bandwidth that the pages do not need: idle
	// slots, and pages sent more often than their windows ask.
	Waste float64

	// NeedsClock says that some page is on several channels, and that its gap
	// counts on their being synchronized.
	NeedsClock bool

	// Used is the mean number of channels that send something in a slot.
	Used float64

	// Sendings is how much of MaxSendings the layouts take.
	Sendings int64

	// Faults holds the first few things that are wrong, and FaultCount how many
	// there are in all, counting each page that is late or missing.
	Faults     []Fault
	FaultCount int64

	name func(page int64) string
}

// Rules are what layouts must keep.
type Rules struct {
	Windows window.Sequence

	// Unsorted, if it is not empty, gives the same windows in the order of the pages.
	Unsorted []int64

	// Spacings are in order, and share no page.
	Spacings []Spacing

	// Name, if set, says what faults call a page, in place of "page 7".
	Name func(page int64) string
}

// A Gap is the longest time that passes between two sendings of a page, for
// each of the pages from First to Last.
type Gap struct {
	First, Last int64
	Slots       int64

	// Channel, from 1, is the one that delivers these pages soonest.
	Channel int
}

// A Channel describes one tree.
type Channel struct {
	// Pages counts the distinct pages on the channel, which lie from First to
	// Last.
	Pages, First, Last int64

	Depth int

	// Listen is when the receiver takes this channel.
	Listen Interval

	cycles []int64 // the minimum cycle of each page on this channel
}

// Layouts judges one tree per channel against the windows. The pages from 1 to
// the highest one sent must all meet their windows; use Report.Require to ask
// for more of them. A layout that fails gives a report with faults. An error
// means that the trees cannot be judged, for they are malformed or past a limit.
func Layouts(trees []layout.Tree, windows window.Sequence, receiver Receiver) (*Report, error) {
	return Rules{Windows: windows}.Judge(trees, receiver)
}

// Judge is Layouts under these rules.
func (rules Rules) Judge(trees []layout.Tree, receiver Receiver) (*Report, error) {
	if len(receiver.Listen) > 0 && len(receiver.Listen) != len(trees) {
		return nil, fmt.Errorf("%d listening times are given for %d channels", len(receiver.Listen), len(trees))
	}
	r := &Report{Channels: make([]Channel, len(trees)), name: rules.Name}
	var (
		meter  gapMeter
		tuners = tuning.Chain{Tuners: receiver.Tuners, Handover: receiver.Handover, Pause: receiver.Pause}
		runs   = make([][]layout.Run, len(trees))
		byTree = make([][]Gap, len(trees))
	)
	for i, tree := range trees {
		count := 0 // growing the slice would be much of the cost of judging a table
		for range tree.Runs() {
			count++
		}
		runs[i] = slices.AppendSeq(make([]layout.Run, 0, count), tree.Runs())
		gaps, cycles, err := meter.measure(runs[i])
		if err != nil {
			return nil, fmt.Errorf("channel %d: %w", i+1, err)
		}
		r.Channels[i] = Channel{Depth: tree.Depth(), cycles: cycles}
		r.listen(i, r.survey(i, gaps), receiver, &tuners)
		byTree[i] = gaps
		for _, run := range runs[i] {
			r.Used += float64(run.Last-run.First+1) / float64(run.Period)
		}
	}
	r.checkTuners(receiver.Tuners, receiver.Pause)

	var shared bool
	r.Gaps, shared = r.soonest(slices.Concat(byTree...))
	if shared && receiver.pools(len(trees)) {
		pooled, _, err := meter.measure(slices.Concat(runs...))
		if err != nil {
			return nil, err
		}
		r.pool(pooled)
	}
	r.Sendings = meter.sendings
	r.checkPages(rules)
	if len(trees) > 0 {
		r.Waste = max(0, 1-rules.Windows.Take(r.Pages).Density()/float64(len(trees)))
	}
	if err := r.checkSpacings(rules.Spacings, runs, receiver.Unsynchronized); err != nil {
		return nil, err
	}
	return r, nil
}

// survey fills in channel i from the gaps of its own pages, labels those with the
// channel, and returns the longest.
func (r *Report) survey(i int, gaps []Gap) (longest Gap) {
	c := &r.Channels[i]
	for j := range gaps {
		g := &gaps[j]
		g.Channel = i + 1
		c.Pages += g.Last - g.First + 1
		if g.Slots > longest.Slots {
			longest = *g
		}
	}
	if len(gaps) > 0 {
		c.First, c.Last = gaps[0].First, gaps[len(gaps)-1].Last
	}
	return longest
}

// Valid reports whether there is no fault.
func (r *Report) Valid() bool { return r.FaultCount == 0 }

// Err returns the first fault, or nil if there is none.
func (r *Report) Err() error {
	if r.Valid() {
		return nil
	}
	return errors.New(r.Faults[0].Message)
}

// Cycle returns the least number of slots after which all channels repeat.
func (r *Report) Cycle() *big.Int {
	var cycles []int64
	for _, c := range r.Channels {
		cycles = append(cycles, c.cycles...)
	}
	return lcmOf(cycles)
}

// Cycle returns the least number of slots after which the channel repeats.
func (c Channel) Cycle() *big.Int { return lcmOf(slices.Clone(c.cycles)) }
