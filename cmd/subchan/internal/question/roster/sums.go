package roster

import (
	"crypto/sha256"
	"fmt"
	"os"

	"github.com/subchan/subchan/core/plan"
)

// Sums returns the sha256 of each contender's program. It is empty for a built-in strategy, and
// for a plugin that did not start.
func Sums(contenders []plan.Contender) ([]string, error) {
	sums := make([]string, len(contenders))
	byPath := map[string]string{}
	for i, c := range contenders {
		p, isProcess := c.Strategy.(*process)
		if !isProcess || !c.Foreign {
			continue
		}
		path := p.program.Path
		if byPath[path] == "" {
			program, err := os.ReadFile(path)
			if err != nil {
				return nil, fmt.Errorf("cannot take the sha256 of a plugin: %w", err)
			}
			byPath[path] = fmt.Sprintf("%x", sha256.Sum256(program))
		}
		sums[i] = byPath[path]
	}
	return sums, nil
}
