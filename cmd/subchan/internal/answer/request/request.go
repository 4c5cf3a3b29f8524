// Package request writes down a strategy's request, as flags or in a file, so that
// "plugin try" can put it again.
package request

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// A command lists windows only if they are at most so many, and take so many characters.
const (
	mostListed  = 100_000
	longestList = 300
)

// Flags returns what follows a strategy's name for a request's options, and the flags
// for the rest of it. It reports false if they cannot state the request.
func Flags(d strategy.Description, req strategy.Request) (options string, flags []string, ok bool) {
	flags, ok = WindowFlags(req.Windows)
	defaults, _ := d.Resolve(nil) // a running strategy's are valid
	separator := ":"
	for _, o := range d.Options {
		if value := req.Options[o.Name]; value != defaults[o.Name] {
			options = options + separator + o.Name + "=" + value
			separator = ","
			ok = ok && !strings.ContainsFunc(value, func(r rune) bool { return r == ',' || r <= ' ' || r > '~' })
		}
	}
	if req.Channels > 1 {
		flags = append(flags, "-c", fmt.Sprint(req.Channels))
	}
	if req.Policy != policy.FixedDelay {
		flags = append(flags, "--policy", string(req.Policy))
	}
	if req.Unsynchronized {
		flags = append(flags, "--synchronized=false")
	}
	if req.Effort != strategy.Normal {
		flags = append(flags, "--effort", req.Effort.String())
	}
	return options, flags, ok
}

// WindowFlags returns the flag for some windows and its value, or false if those would be long.
func WindowFlags(s window.Sequence) ([]string, bool) {
	switch {
	case !s.IsFinite() && s.IsHarmonic():
		return []string{"-m", fmt.Sprint(s.First())}, true
	case s.Len() > mostListed:
		return nil, false
	case s.IsHarmonic():
		return []string{"--windows", s.String()}, true
	}
	var terms []string
	for run := range s.Runs() {
		term := fmt.Sprint(run.Window)
		if run.Pages > 1 {
			term += fmt.Sprint("x", run.Pages)
		}
		terms = append(terms, term)
	}
	list := strings.Join(terms, ",")
	return []string{"--windows", list}, len(list) <= longestList
}

// A file is a request as JSON. Its windows are a ramp or runs, as in the plugin protocol.
type file struct {
	Ramp *ramp      `json:"ramp,omitempty"`
	Runs [][2]int64 `json:"runs,omitempty"` // a window, and the pages that have it

	Channels       int              `json:"channels"`
	Policy         policy.Policy    `json:"policy"`
	Unsynchronized bool             `json:"unsynchronized"`
	Options        strategy.Options `json:"options"`
	Effort         strategy.Effort  `json:"effort"`
}

type ramp struct {
	First int64 `json:"first"`
	Rise  int64 `json:"rise"`
	Per   int64 `json:"per"`
	Phase int64 `json:"phase"`
	Pages int64 `json:"pages,omitempty"` // 0 if there is no last page
}

// Save writes a request into the user's cache, under a name that follows from it, and
// returns the path.
func Save(req strategy.Request) (string, error) {
	f := file{Channels: req.Channels, Policy: req.Policy, Unsynchronized: req.Unsynchronized, Options: req.Options, Effort: req.Effort}
	if rise, per, phase, isRamp := req.Windows.Slope(); isRamp || req.Windows.IsHarmonic() {
		f.Ramp = &ramp{First: req.Windows.First(), Rise: cmp.Or(rise, 1), Per: cmp.Or(per, 1), Phase: phase}
		if req.Windows.IsFinite() {
			f.Ramp.Pages = req.Windows.Len()
		}
	} else {
		for run := range req.Windows.Runs() {
			f.Runs = append(f.Runs, [2]int64{run.Window, run.Pages})
		}
	}
	text, err := json.Marshal(f)
	cache, cacheErr := os.UserCacheDir()
	if err := cmp.Or(err, cacheErr); err != nil {
		return "", err
	}
	sum := sha256.Sum256(text)
	path := filepath.Join(cache, "subchan", fmt.Sprintf("request-%x.json", sum[:4]))
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return "", err
	}
	return path, os.WriteFile(path, append(text, '\n'), 0o600)
}

// Parse reads what Save wrote.
func Parse(text []byte) (req strategy.Request, err error) {
	var f file
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil {
		return req, fmt.Errorf("this is no saved request: %w", err)
	}
	req = strategy.Request{Channels: f.Channels, Policy: f.Policy, Unsynchronized: f.Unsynchronized, Options: f.Options, Effort: f.Effort}
	if f.Channels < 1 || f.Channels > plan.MaxChannels || !slices.Contains(policy.All(), f.Policy) || !slices.Contains(strategy.Efforts(), f.Effort) {
		return req, errors.New("its channels, policy or effort are missing or wrong")
	}
	if r := f.Ramp; r != nil {
		if min(r.First, r.Rise, r.Per) < 1 || r.First > window.Max || min(r.Phase, r.Pages) < 0 || r.Phase >= r.Per {
			return req, errors.New("its ramp is malformed")
		}
		req.Windows = window.Ramp(r.First, r.Rise, r.Per).Drop(r.Phase).WithFirst(r.First)
		if r.Pages > 0 {
			req.Windows = req.Windows.Take(r.Pages)
		}
		return req, nil
	}
	runs := make([]window.Run, len(f.Runs))
	for i, run := range f.Runs {
		runs[i] = window.Run{Window: run[0], Pages: run[1]}
	}
	req.Windows, err = window.FromRuns(runs...)
	return req, err
}
