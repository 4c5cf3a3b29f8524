package evaluate_test

import (
	"fmt"
	"log"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

func ExampleLayouts() {
	tree, err := layout.Parse("((1-3) (4-8) (9-12))")
	if err != nil {
		log.Fatal(err)
	}
	report, err := evaluate.Layouts([]layout.Tree{tree}, window.Harmonic(9), evaluate.Receiver{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Pages, "pages in a cycle of", report.Cycle(), "slots")
	fmt.Println(report.Err())
	// Output:
	// 12 pages in a cycle of 180 slots
	// channel 1: page 4 comes every 15 slots but is needed every 12
}
