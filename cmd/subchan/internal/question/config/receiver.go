package config

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// wait reads the longest wait, which may be none at all.
func wait(text string) (time.Duration, error) {
	limit, err := orZero(text)
	return max(limit, sizing.NoWait), err
}

// checkWait refuses a wait of zero, given as w, for a title that has no opening to play.
func (c *Config) checkWait(it media.Item, w word) {
	if limit, _ := orZero(w.text); it.MaxWait == sizing.NoWait && limit == 0 && it.Preload == 0 && c.Video.Preload == 0 {
		c.faults.add(w.at, "a wait of %.20q needs a preloaded opening to start on; give preload, or a longer wait", w.text)
	}
}

// storage reads a size or a percentage.
func storage(text string) (s sizing.Storage, err error) {
	if !strings.Contains(text, "%") {
		if s.Bytes, err = quantity.Bytes(text); err != nil {
			err = fmt.Errorf("%w; storage can also be a share of the title, such as 20%%", err)
		}
	} else if s.Share, err = quantity.Percent(text, 100); err == nil && s.Share == 0 {
		err = errors.New("a receiver must hold something; give more than 0%")
	}
	return s, err
}
