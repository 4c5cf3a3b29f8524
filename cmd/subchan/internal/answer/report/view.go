package report

import (
	"io"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/chart"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
)

// A View shows a plan that has been judged.
type View interface {
	// Headline returns the answer in a few sentences, for when the rest goes to a file.
	Headline() []string

	// Document returns the answer and its figures. Detail adds more to a document.
	Document() *render.Document
	Detail(d *render.Document, detail Detail)

	// Picture returns the plan's chart. Page is Document with what a web page has room for.
	Picture() (chart.Chart, error)
	Page() (*render.Document, error)

	WriteCSV(w io.Writer) error
}

// Detail says what to add to a report.
type Detail struct {
	// Standings is what each strategy makes alone of the plan's windows. Those that declined are
	// left out, unless Declined is set.
	Standings, Declined bool

	// Explain is every contest, and each strategy's notes.
	Explain bool

	// Trees, if it is not nil, lists the channels whose trees are drawn, or else is empty for all.
	Trees []int64
}

// Of returns the view of a plan. If old is not nil, it is the service that the plan follows at
// the time now.
func Of(p, old *plan.Plan, now time.Time) View {
	if p.Service {
		return serviceView{p, old, now}
	}
	return newSessionView(p)
}
