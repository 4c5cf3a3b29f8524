package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/report"
	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// readPlan reads a plan file of any kind, and makes its items' folders absolute. From then on,
// the command can write to none of the files that the plan carries.
func (d *destination) readPlan(path string) (*plan.Plan, error) {
	file, err := input.Read(d.cmd.Context(), input.Plan, path, d.cmd.InOrStdin())
	if err != nil {
		return nil, err
	}
	p, err := plan.Parse(file.Name, file.Text)
	if ext := extension(path); err != nil && (ext == "yaml" || ext == "yml") {
		return nil, fmt.Errorf("%w\nto make a plan file from a config, run: subchan plan %s -o plan.json", err, path)
	} else if err != nil {
		return nil, err
	}
	stderr := d.cmd.ErrOrStderr()
	for _, key := range p.Unknown {
		notice(stderr, "%s:%s is an unknown key, and plays no part", file.Name, key)
	}
	if i := slices.IndexFunc(p.Items, func(it plan.Item) bool { return strings.ContainsRune(it.Name+it.File+it.Dir, utf8.RuneError) }); i >= 0 {
		notice(stderr, "%s: item %d has a name or a path that is not UTF-8, so some of its letters are lost", file.Name, i+1)
	}
	if len(p.Missed) > 0 {
		notice(stderr, "this plan missed its goal. %s", p.Shortfall)
	}
	if err := anchor(p.Media(), file.Dir); err != nil {
		return nil, err
	}
	// A video's parts are relative to its playlist, which is most likely beside the plan.
	video := media.Item{Parts: p.Video.Parts, Dir: file.Dir}
	return p, d.protect(append(video.Paths(), carriedFiles(p)...)...)
}

// carriedFiles returns the paths of the files that a plan's items are in.
func carriedFiles(p *plan.Plan) (paths []string) {
	for _, it := range p.Media() {
		paths = append(paths, it.Paths()...)
	}
	return paths
}

// addItemFlag lets a command that reads one plan take an item of a service.
func addItemFlag(cmd *cobra.Command) {
	cmd.Flags().String("item", "", "of a service, take the item of this `NAME`")
}

// pickItem returns the item of a service that --item names, or nil for a plan that is no service.
// A lone item need not be named.
func pickItem(cmd *cobra.Command, path string, p *plan.Plan) (*plan.Item, error) {
	name, _ := cmd.Flags().GetString("item") // the flag exists
	switch it := p.Find(name); {
	case !p.Service && cmd.Flags().Changed("item"):
		return nil, fmt.Errorf("--item picks one of a service's plans, and %s is no service", path)
	case !p.Service:
		return nil, nil
	case it != nil:
		return it, nil
	case name == "" && len(p.Items) == 1:
		return &p.Items[0], nil
	case name == "":
		return nil, fmt.Errorf("%s is a service, whose items each have a plan; pick one, as with --item %.60q", path, p.Items[0].Name)
	}
	var names []string
	for _, it := range p.Items {
		names = append(names, it.Name)
	}
	return nil, fmt.Errorf("--item: %s has no item %.60q; %s", path, name, config.Suggest(name, names))
}

// readAndJudge returns the verdict on a plan file, or on one item of a service, for a command
// that goes by its trees alone.
func (d *destination) readAndJudge(path string) (report.Verdict, error) {
	p, err := d.readPlan(path)
	if err != nil {
		return report.Verdict{}, err
	}
	it, err := pickItem(d.cmd, path, p)
	if err != nil {
		return report.Verdict{}, err
	}
	if it != nil {
		p = it.Plan
	}
	v, err := report.Judge(p)
	if err != nil {
		return v, inFile(path, err)
	}
	if len(v.False) > 0 {
		notice(d.cmd.ErrOrStderr(), "%s: %s; this command uses only its trees, and goes on", path, v.False[0])
		v.False = nil
	}
	if it != nil && !it.IsTitle() { // whose own plan has a shorter period, to leave time for a break
		p.Items[0].Every = it.Every
	}
	return v, nil
}

// anchor makes the items' folders absolute, if they are relative to that of their plan file.
func anchor(items []*media.Item, home string) error {
	home, err := filepath.Abs(home)
	for _, it := range items {
		if !filepath.IsAbs(it.Dir) {
			it.Dir = filepath.Join(home, filepath.FromSlash(it.Dir))
		}
	}
	return err
}

// relocate makes the items' folders relative to that of the plan file at path, so that the two
// can move together. They are absolute if the plan has no one folder.
func relocate(items []*media.Item, path string) (err error) {
	home, hasHome := homeOf(path)
	for _, it := range items {
		if len(it.Extents())+len(it.Parts) == 0 && !it.IsEmpty() {
			it.Dir = ""
			continue
		}
		if it.Dir, err = filepath.Abs(it.Dir); err != nil {
			return err
		}
		if relative, err := filepath.Rel(home, it.Dir); hasHome && err == nil {
			it.Dir = filepath.ToSlash(relative)
		}
	}
	return nil
}

// homeOf returns the folder of a file that is about to be written. It has none if it is a stream,
// or is reached by a link, from which ".." would lead elsewhere than it seems to.
func homeOf(path string) (home string, ok bool) {
	home, err := filepath.Abs(filepath.Dir(path))
	if err != nil || output.IsStdout(path) || strings.HasPrefix(home, "/dev") {
		return "", false
	}
	if info, err := os.Lstat(path); err == nil && info.Mode()&os.ModeSymlink != 0 {
		return "", false
	}
	resolved, err := filepath.EvalSymlinks(home)
	return home, err == nil && resolved == home
}

// inFile names the file, if there is one, that an error is about.
func inFile(path string, err error) error {
	if err == nil || path == "" {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}
