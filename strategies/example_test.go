package strategies_test

import (
	"context"
	"fmt"
	"log"

	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/strategies"
)

// A question states what is known, and leaves the rest zero. This one gives page 1's
// window and the channels, and so asks for the most pages.
func ExamplePlannerFor() {
	question := sizing.Question{Pages: sizing.Pages{FirstWindow: 5}, Link: sizing.Link{Channels: 1}}
	best, err := strategies.PlannerFor(question).Answer(context.Background(), question)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(best.Pages, "pages by", best.Channels[0].Strategy)
	fmt.Println(best.Reference.Pages, "pages by", best.Reference.Strategy)
	fmt.Println(best.PageBound, "pages at most")
	// Output:
	// 7 pages by cycle
	// 5 pages by fdpb
	// 7 pages at most
}
