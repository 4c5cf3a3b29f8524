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
	"github.com/subchan/subchan/core/plan"
)

// readPlan reads a plan file, and makes its items' folders absolute.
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
	if i := slices.IndexFunc(p.Items, func(it plan.Item) bool { return strings.ContainsRune(it.Name+it.File+it.Dir, utf8.RuneError) }); i >= 0 {
		notice(cmd.ErrOrStderr(), "%s: item %d has a name or a path that is not UTF-8, so some of its letters are lost", file.Name, i+1)
	}
	if p.Shortfall != "" {
		notice(cmd.ErrOrStderr(), "this plan missed its goal. %s", p.Shortfall)
	}
	for i := range p.Items {
		if it := &p.Items[i]; !filepath.IsAbs(it.Dir) {
			if it.Dir, err = filepath.Abs(filepath.Join(file.Dir, filepath.FromSlash(it.Dir))); err != nil {
				return nil, err
			}
		}
	}
	return p, nil
}

// mediaOf returns the paths of the files that a plan's items are in.
func mediaOf(p *plan.Plan) (paths []string) {
	for _, it := range p.Items {
		var names []string
		for _, file := range it.Extents() {
			names = append(names, file.File)
		}
		for _, part := range it.Parts {
			names = append(names, part.File)
		}
		for _, name := range slices.Compact(names) {
			paths = append(paths, it.Path(name))
		}
	}
	return paths
}

// relocate makes the items' folders relative to that of the plan file at path, so that
// the two can move together. They are absolute in a plan that has no path.
func relocate(p *plan.Plan, path string) error {
	home, err := filepath.Abs(filepath.Dir(path))
	if resolved, linkErr := filepath.EvalSymlinks(home); linkErr != nil || resolved != home {
		path = "" // ".." would lead elsewhere than it seems to
	}
	for i := 0; err == nil && i < len(p.Items); i++ {
		it := &p.Items[i]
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
