package strategies_test

import (
	"context"
	"fmt"
	"log"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/strategies"
)

func ExamplePlanner() {
	goal := plan.Goal{FirstWindow: 5, Channels: 1}
	best, err := strategies.Planner(goal).Plan(context.Background(), goal)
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
