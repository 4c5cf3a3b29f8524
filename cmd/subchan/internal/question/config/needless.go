package config

import (
	"fmt"

	"github.com/subchan/subchan/core/content"
)

// needless holds the settings that can be given where they play no part. Scripts rely on that, so
// they get a notice and are not refused.
var needless = []struct {
	key     Key
	applies func(c *Config) bool
	why     string
}{
	{
		LeaveTime, func(c *Config) bool { return c.Receiver.Tuners > 0 || c.Receiver.Bandwidth > 0 },
		"only a receiver that takes part of the link leaves a channel",
	},
	{
		ReceiverKind, func(c *Config) bool { return c.Link.Transport == content.FLUTE },
		"there are no file tables without a transport",
	},
}

func (c *Config) noteNeedless() {
	for _, n := range needless {
		if c.Has(n.key) && !n.applies(c) {
			c.Notices = append(c.Notices, fmt.Sprintf("%s plays no part, since %s", c.nameOf(n.key), n.why))
		}
	}
}
