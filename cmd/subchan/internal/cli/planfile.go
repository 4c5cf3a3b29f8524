package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/report"
	"github.com/subchan/subchan/core/plan"
)

func readPlan(cmd *cobra.Command, path string) (*plan.Plan, error) {
	file, err := input.Read(cmd.Context(), input.Plan, path, cmd.InOrStdin())
	if err != nil {
		return nil, err
	}
	p, err := plan.Parse(file.Name, file.Text)
	if ext := extension(path); err != nil && (ext == "yaml" || ext == "yml") {
		err = fmt.Errorf("%w\nto make a plan file from a config, run: subchan plan %s -o plan.json", err, path)
	}
	return p, err
}

// judgePlan reads a plan file, and works out its figures afresh.
func judgePlan(cmd *cobra.Command, path string) (report.Verdict, error) {
	p, err := readPlan(cmd, path)
	if err != nil {
		return report.Verdict{}, err
	}
	verdict, err := report.Judge(p)
	return verdict, inFile(path, err)
}

// inFile names the file, if there is one, that an error is about.
func inFile(path string, err error) error {
	if err == nil || path == "" {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}
