package contest

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/window"
)

func contender(name string, answer coretest.Answer) Contender {
	s := coretest.NewStub(name, answer)
	return Contender{Strategy: s, Description: s.Describe(), Label: name}
}

func among(team ...Contender) *Contest {
	return &Contest{Contenders: team, Policy: policy.FixedDelay, Failures: Failures{}}
}

func winners(o sizing.Outcome) (names []string) {
	for _, round := range RecordOf(o).Best().Rounds {
		names = append(names, round.Winner.Strategy)
	}
	return names
}

var (
	carousel = contender("carousel", coretest.Carousel)
	figure1  = contender("figure1", coretest.Always(coretest.Figure1))
)

func TestEachChannelGoesToTheMostPages(t *testing.T) {
	p := sizing.Problem{Windows: window.Harmonic(9), Channels: 3}
	o := among(carousel, figure1).Hold(t.Context(), p)
	// Figure 1 holds 12 pages. A carousel then holds 21 at window 21, and 42 at window 42.
	if got, want := winners(o), []string{"figure1", "carousel", "carousel"}; !slices.Equal(got, want) || o.Pages != 75 {
		t.Errorf("%v hold %d pages, want %v and 75", got, o.Pages, want)
	}
	report, err := evaluate.Layouts(o.Trees, p.Windows, evaluate.Receiver{})
	if err != nil || !report.Valid() || report.Pages != o.Pages {
		t.Errorf("the trees give %+v, %v", report, err)
	}
}

func TestATieGoesToTheShallowerTreeUnlessThatYields(t *testing.T) {
	deep := contender("deep", coretest.Always("((1 2) (3 4))"))
	yielding := carousel
	yielding.Yields = true
	p := sizing.Problem{Windows: window.Harmonic(4), Channels: 1}
	for want, c := range map[string]*Contest{"carousel": among(deep, carousel), "deep": among(yielding, deep)} {
		if got := winners(c.Hold(t.Context(), p)); got[0] != want {
			t.Errorf("%s won, want %s", got[0], want)
		}
	}
}

func TestAFaultyContenderCostsOnlyItsOwnAnswer(t *testing.T) {
	c := among(
		contender("late", coretest.Always("(1-20)")), contender("fails", coretest.Fail(errors.New("no luck"))),
		contender("panics", coretest.Panic), carousel,
	)
	if o := c.Hold(t.Context(), sizing.Problem{Windows: window.Harmonic(9), Channels: 1}); o.Pages != 9 {
		t.Errorf("%d pages, want the carousel's 9", o.Pages)
	}
	for label, want := range map[string]string{"late": "page 1", "fails": "no luck", "panics": "out of ideas"} {
		if got := c.Failures[label].Error; !strings.Contains(got, want) {
			t.Errorf("%s failed with %q, want %q in it", label, got, want)
		}
	}
}

func TestADepthLimitAdmitsSeveralLeavesOnlyFromANamedContender(t *testing.T) {
	repeats := contender("repeats", coretest.Always("(1 2 1 3)"))
	p := sizing.Problem{Windows: coretest.List(2, 4, 4), Channels: 1}
	for isNamed, want := range map[bool]int64{false: 2, true: 3} {
		repeats.Named = isNamed
		c := among(carousel, repeats)
		c.MaxDepth = 1
		if o := c.Hold(t.Context(), p); o.Pages != want {
			t.Errorf("named: %v: %d pages, want %d", isNamed, o.Pages, want)
		}
	}
}

func TestAForeignProofIsOnlyAClaim(t *testing.T) {
	p := sizing.Problem{Windows: window.Harmonic(9), Channels: 1}
	for isForeign, want := range map[bool]sizing.Proof{false: sizing.ProvenInFamily, true: sizing.Claimed} {
		c := figure1
		c.Foreign = isForeign
		if got := among(c).Hold(t.Context(), p).Proof; got != want {
			t.Errorf("foreign: %v: the proof is %q, want %q", isForeign, got, want)
		}
	}
}

func TestLayoutsAllowForTheWaitForATuner(t *testing.T) {
	for tuners := 1; tuners <= 3; tuners++ {
		p := sizing.Problem{Windows: window.Harmonic(9), Channels: 6, Tuners: tuners}
		o := among(carousel).Hold(t.Context(), p)
		report, err := evaluate.Layouts(o.Trees, p.Windows, evaluate.Receiver{Tuners: tuners})
		if err != nil || !report.Valid() || len(o.Trees) != p.Channels {
			t.Errorf("%d tuners: %v gives %+v, %v", tuners, o.Trees, report, err)
		}
	}
}
