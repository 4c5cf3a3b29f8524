package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/output"
	"github.com/subchan/subchan/cmd/subchan/internal/report"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// readPlan reads a plan file, and makes its items' folders absolute. Of a service, it gives
// the plan of the item that the command's --item names.
func readPlan(cmd *cobra.Command, path string) (*plan.Plan, error) {
	file, err := input.Read(cmd.Context(), input.Plan, path, cmd.InOrStdin())
	if err != nil {
		return nil, err
	}
	return parsePlan(cmd, path, file)
}

func parsePlan(cmd *cobra.Command, path string, file input.File) (*plan.Plan, error) {
	if service.Is(file.Text) {
		return planOfItem(cmd, file)
	} else if cmd.Flags().Changed("item") {
		return nil, fmt.Errorf("--item picks one of a service's plans, and %s is no service", file.Name)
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
	if i := slices.IndexFunc(p.Items, func(it plan.Item) bool { return strings.ContainsRune(it.Name+it.File+it.Dir, utf8.RuneError) }); i >= 0 {
		notice(cmd.ErrOrStderr(), "%s: item %d has a name or a path that is not UTF-8, so some of its letters are lost", file.Name, i+1)
	}
	if p.Shortfall != "" {
		notice(cmd.ErrOrStderr(), "this plan missed its goal. %s", p.Shortfall)
	}
	return p, anchor(itemsOf(p), file.Dir)
}

func itemsOf(p *plan.Plan) (items []*media.Item) {
	for i := range p.Items {
		items = append(items, &p.Items[i].Item)
	}
	return items
}

// mediaOf returns the paths of the files that a plan's items are in.
func mediaOf(p *plan.Plan) []string { return pathsOf(itemsOf(p)) }

// anchor makes the items' folders absolute, if they are relative to that of their plan file.
func anchor(items []*media.Item, home string) (err error) {
	for _, it := range items {
		if err == nil && !filepath.IsAbs(it.Dir) {
			it.Dir, err = filepath.Abs(filepath.Join(home, filepath.FromSlash(it.Dir)))
		}
	}
	return err
}

// relocate makes the items' folders relative to that of the plan file at path, so that
// the two can move together. They are absolute in a plan that has no path.
func relocate(items []*media.Item, path string) error {
	home, err := filepath.Abs(filepath.Dir(path))
	if resolved, linkErr := filepath.EvalSymlinks(home); linkErr != nil || resolved != home {
		path = "" // ".." would lead elsewhere than it seems to
	}
	for i := 0; err == nil && i < len(items); i++ {
		it := items[i]
		if len(it.Extents())+len(it.Parts) == 0 {
			it.Dir = ""
			continue
		}
		it.Dir, err = filepath.Abs(it.Dir)
		if relative, relErr := filepath.Rel(home, it.Dir); relErr == nil && !output.IsStdout(path) && !strings.HasPrefix(home, "/dev") {
			it.Dir = filepath.ToSlash(relative)
		}
	}
	return err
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
