// Package coretest holds what the tests of the core packages share: fixtures,
// stand-in strategies, and a replay that knows nothing of periods.
package coretest

import (
	"strings"
	"testing"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/window"
)

// Figure1 is the layout in Fig. 1 of Kameda, Sun and Goddyn, for first window 9.
const Figure1 = "((1-3) (4-7) (8-12))"

// Must returns v, and panics if setting it up failed.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Trees parses one tree from each text.
func Trees(texts ...string) []layout.Tree {
	trees := make([]layout.Tree, len(texts))
	for i, text := range texts {
		trees[i] = Must(layout.Parse(text))
	}
	return trees
}

// List returns the sequence of the given windows.
func List(windows ...int64) window.Sequence { return Must(window.List(windows...)) }

// WantError fails the test unless err's message holds want or, if want is empty,
// err is nil.
func WantError(t testing.TB, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %q, want %q", err, want)
	}
}
