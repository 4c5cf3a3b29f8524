package compare

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/digits"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// A measure is the figure that answers a question, and so ranks the contenders.
type measure struct {
	name string

	// Of a cost, less is better.
	isCost bool

	// opensLink says that each contender finds a link of its own.
	opensLink bool

	of    func(*Cell) float64
	bound func(*Row) float64

	// formatBound rounds so that the bound stays one, and phrase puts a formatted
	// figure into a sentence.
	format, formatBound func(float64) string
	phrase              string

	// wins says in a sentence what the best contender does.
	wins string
}

var (
	mostPages = &measure{
		name: "pages", of: func(c *Cell) float64 { return float64(c.Pages) }, bound: pageBound,
		format: whole, formatBound: whole, phrase: "%s pages", wins: "holds the most pages",
	}
	longestWait = &measure{
		name: "longest wait", isCost: true, of: func(c *Cell) float64 { return c.MaxWait },
		bound:  func(r *Row) float64 { return max(r.Floor, r.pagesWait()) },
		format: sizing.Above, formatBound: sizing.Below, phrase: "a wait of %s", wins: "gives the shortest wait",
	}
	meanWait = &measure{
		name: "mean wait", isCost: true, of: func(c *Cell) float64 { return c.MeanWait },
		bound:  func(r *Row) float64 { return r.Floor },
		format: sizing.Above, formatBound: sizing.Below, phrase: "a mean wait of %s", wins: "gives the shortest mean wait",
	}
	leastLink = &measure{
		name: "least link", isCost: true, opensLink: true, of: func(c *Cell) float64 { return float64(c.Bandwidth) }, bound: need,
		format: exactRate, formatBound: exactRate, phrase: "a link of %s", wins: "needs the least bandwidth",
	}
	leastChannels = &measure{
		name: "fewest channels", isCost: true, opensLink: true, of: func(c *Cell) float64 { return float64(c.Channels) }, bound: channelBound,
		format: whole, formatBound: whole, phrase: "%s channels", wins: "needs the fewest channels",
	}
	rateUsed = &measure{
		name: "rate used", isCost: true, of: func(c *Cell) float64 { return c.UsedRate }, bound: need,
		format: render.Rate, formatBound: exactRate, phrase: "%s in use", wins: "uses least of the link",
	}
)

func whole(x float64) string     { return fmt.Sprint(int64(x)) }
func exactRate(x float64) string { return sizing.Rate(int64(x)) }

// signed returns a change in percent or, if it is huge, as a factor.
func signed(change float64) string {
	if change >= 10 {
		return render.Significant(1+change, 3) + " times"
	}
	return render.Signed(render.Tidy(change))
}

// measureOf returns the measure of a question, or its fault.
func measureOf(q sizing.Question) (*measure, error) {
	unknown, err := q.Unknown()
	tables := len(slices.DeleteFunc(slices.Clone(q.Items), func(it media.Item) bool { return !it.HasPeriod() }))
	switch {
	case err != nil:
		return nil, err
	case unknown == sizing.FewestChannels && len(q.Pages.Windows) > 0:
		return leastChannels, nil
	case unknown == sizing.FewestChannels || unknown == sizing.LeastBandwidth:
		return leastLink, nil
	case len(q.Items)-tables > 1:
		return meanWait, nil
	case tables > 0 && tables == len(q.Items):
		return rateUsed, nil
	case len(q.Items) > 0 || content.Length(q.Video) > 0 && len(q.Pages.Windows) == 0:
		return longestWait, nil
	}
	return mostPages, nil
}

// beats reports whether one figure is better than another. Any is better than 0,
// which stands for no plan.
func (m *measure) beats(figure, other float64) bool {
	return figure > 0 && figure != other && (other == 0 || m.isCost == (figure < other))
}

// say puts a figure in words.
func (m *measure) say(figure float64) string {
	switch m {
	case mostPages:
		return digits.Count(figure, "page")
	case leastChannels:
		return digits.Count(figure, "channel")
	}
	return fmt.Sprintf(m.phrase, m.format(figure))
}

// nearness returns a figure as a share of the bound or, for a cost, its excess over that.
func (m *measure) nearness(overBound float64) string {
	if m.isCost {
		return signed(overBound - 1)
	}
	return render.Percent(overBound)
}

func (r *Row) nearnessTitle() string {
	if r.measure.isCost {
		return "above bound"
	}
	return "of " + r.goalName()
}

// pageBound lowers the page bound to what the floor of a limited receiver allows.
func pageBound(r *Row) float64 {
	if !r.setup.IsLimited() || !r.setup.IsHarmonic() {
		return float64(r.PageBound)
	}
	s := r.setup
	// A wait of m slots is m/pages of the video, whatever its length.
	const rounding = 1 + 1e-9
	s.Items = []media.Item{{Duration: time.Second}}
	return min(float64(r.PageBound), math.Floor(rounding*float64(r.FirstWindow)/s.Floor()))
}

// channelBound returns the fewest channels that a list's density allows.
func channelBound(r *Row) float64 {
	paging, err := r.setup.Paging()
	if err != nil {
		return 0
	}
	return float64(paging.Windows.ChannelBound(sizing.MaxChannels))
}

// need returns the least bandwidth of any broadcast that meets the items' deadlines.
// None is known for a limited receiver.
func need(r *Row) float64 {
	if r.setup.Limited {
		return 0
	}
	return math.Floor(r.setup.NeedForDeadlines())
}

// condition says what a row's bound holds for.
func (m *measure) condition(r *Row) string {
	receiver := r.forReceiver()
	switch {
	case m == leastLink || m == rateUsed:
		return "No broadcast meets these deadlines with less bandwidth than the bound, whatever its pages."
	case m == leastChannels:
		return "No schedule holds the list on fewer channels than the bound, which is its density rounded up."
	case len(r.setup.Listed) > 0 && receiver != "":
		return "No schedule on as many channels fits more of these pages than the bound, even with a tuner for each."
	case len(r.setup.Listed) > 0:
		return "No schedule on as many channels fits more of these pages than the bound."
	case m == mostPages || r.hasPagesWait() && r.setup.Slot() == nil:
		return fmt.Sprintf("No schedule with the same first window and channels%s beats the bound.", receiver)
	case r.hasPagesWait():
		return fmt.Sprintf("With pages this long, no schedule on the same link%s gives a shorter wait than the bound.", receiver)
	}
	return fmt.Sprintf("No broadcast on the same link%s beats the bound, whatever its pages.", receiver)
}

// forReceiver returns the limit on the receiver as a clause within a sentence, if it has one.
func (r *Row) forReceiver() string {
	if !r.setup.IsLimited() {
		return ""
	}
	return ", for " + r.setup.DescribeReceiver() + ","
}
