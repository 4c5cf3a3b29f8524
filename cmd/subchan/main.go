// Command subchan finds the layouts that fit the most pages of a video into a few
// broadcast channels.
package main

import (
	"os"

	"github.com/subchan/subchan/cmd/subchan/internal/cli"
)

func main() { os.Exit(cli.Main()) }
