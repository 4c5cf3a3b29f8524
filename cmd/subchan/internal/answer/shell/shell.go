// Package shell writes the words of commands that users are told to run.
package shell

import (
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

var plainWord = regexp.MustCompile(`^[\pL\d_./:+=,-]+$`)

// Path returns a path as one word that a command takes for no flag.
func Path(path string) string {
	path = filepath.ToSlash(path)
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	return Word(path)
}

// Program returns the path of a program as Path does, but never as a bare name.
func Program(path string) string {
	if !strings.Contains(filepath.ToSlash(path), "/") {
		path = "./" + path
	}
	return Path(path)
}

// Word returns text as one word.
func Word(text string) string {
	switch {
	case plainWord.MatchString(text):
		return text
	case runtime.GOOS == "windows":
		return `"` + text + `"`
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
