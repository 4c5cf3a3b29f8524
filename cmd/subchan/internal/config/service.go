package config

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/subchan/subchan/cmd/subchan/internal/quantity"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
)

// defaultLeaveTime is how long a switch that snoops on IGMP or MLD forwards a group after
// the last receiver has left it: two queries, a second apart.
const defaultLeaveTime = 2 * time.Second

// settleService sets what a service implies, and what a limited receiver on a network does.
func (c *Config) settleService(flags *pflag.FlagSet) {
	if c.Service = c.Service || flags.Changed("keep"); c.Service {
		c.Link.Transport = content.FLUTE
	} else if c.Reserve != (service.Reserve{}) {
		c.faults.add(c.given[Reserve].at, "only a service keeps a reserve; add --service")
	} else if slices.ContainsFunc(c.Items, func(it media.Item) bool { return it.MaxSize > 0 }) {
		c.Notices = append(c.Notices, "max_size plays no part, since files change on the air only in a service; add --service")
	}
	if c.Link.Transport != "" && (c.Receiver.Tuners > 0 || c.Receiver.Bandwidth > 0) && !c.Has(LeaveTime) {
		c.Receiver.LeaveTime = defaultLeaveTime
	}
}

// reserve reads a share of the link, or a rate.
func reserve(text string) (r service.Reserve, err error) {
	if !strings.HasSuffix(text, "%") && text != "0" {
		r.Rate, err = quantity.Rate(text)
	} else if r.Share, err = quantity.Percent(text, 100); r.Share == 1 {
		err = errors.New("that leaves nothing for the items")
	}
	return r, err
}
