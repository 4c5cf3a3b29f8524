package report

import (
	"fmt"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
	"github.com/subchan/subchan/core/plan"
)

func score(c plan.Candidate, won bool) render.Cell {
	switch {
	case c.Error != "":
		return render.Cell{Text: "failed"}
	case c.Declined != "":
		return render.Cell{Text: "-"}
	}
	return render.Cell{Text: fmt.Sprint(c.Pages), Marked: won}
}

func yesOrNo(yes bool) render.Cell {
	if yes {
		return render.Words("yes")
	}
	return render.Words("no")
}

// orNil returns nil in place of a zero that stands for no value.
func orNil[N int64 | float64](n N) any {
	if n == 0 {
		return nil
	}
	return n
}

func orDash(v any) any {
	if v == nil {
		return "-"
	}
	return v
}

func orBlank(n int) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprint(n)
}

// tidy drops the last digits of x, which are noise and differ between processors.
func tidy(x float64) float64 {
	const noise = 1e-12
	if -noise < x && x < noise {
		return 0
	}
	return render.Round(x, 12)
}

func fixed(x float64, places int) string { return fmt.Sprintf("%.*f", places, tidy(x)) }

func signed(gain float64) string {
	if gain > 0 {
		return "+" + render.Percent(gain)
	}
	return render.Percent(gain)
}

func joined(numbers []int64) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ")
}
