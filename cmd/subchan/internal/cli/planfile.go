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
		return nil, fmt.Errorf("%w\nto make a plan file from a config, run: subchan plan %s -o plan.json", err, path)
	} else if err != nil {
		return nil, err
	}
	for _, key := range p.Unknown {
		notice(cmd.ErrOrStderr(), "%s:%s is an unknown key, and plays no part", file.Name, key)
	}
	if p.Shortfall != "" {
		notice(cmd.ErrOrStderr(), "this plan missed its goal. %s", p.Shortfall)
	}
	return p, nil
}

// judge works out a plan's figures afresh.
func judge(cmd *cobra.Command, path string, p *plan.Plan) (report.Verdict, error) {
	stated := p.Pages
	verdict, err := report.Judge(p)
	if err == nil && stated > 0 && stated != p.Pages {
		notice(cmd.ErrOrStderr(), "the plan says %d pages, but its trees hold %d", stated, p.Pages)
	}
	return verdict, inFile(path, err)
}

func readAndJudge(cmd *cobra.Command, path string) (report.Verdict, error) {
	p, err := readPlan(cmd, path)
	if err != nil {
		return report.Verdict{}, err
	}
	return judge(cmd, path, p)
}

// inFile names the file, if there is one, that an error is about.
func inFile(path string, err error) error {
	if err == nil || path == "" {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}
