package config

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// defaultLeaveTime is how long a switch that snoops on IGMP or MLD forwards a group after
// the last receiver has left it: two queries, a second apart.
const defaultLeaveTime = 2 * time.Second

// askForService makes the question that of a service, if it was asked to be and the command plans one.
func (c *Config) askForService(flags *pflag.FlagSet) {
	c.isService = c.isService || flags.Changed("keep")
	if c.isService && flags.Lookup("service") != nil {
		c.Service = &c.reserve
	}
}

// mayBeEmpty reports whether an item's file or folder can gain its bytes while it is on the air.
func (c *Config) mayBeEmpty(it *media.Item) bool { return c.Service != nil && it.HasPeriod() }

// settleService sets what a service implies, and what a limited receiver on a network does.
func (c *Config) settleService() {
	switch {
	case c.Service != nil:
	case c.isService:
		c.Notices = append(c.Notices, "only plan makes a service; here the items share one FLUTE session")
	case c.reserve != sizing.Service{}:
		c.faults.add(c.given[Reserve].at, "only a service keeps a reserve; add --service")
	case slices.ContainsFunc(c.Items, func(it media.Item) bool { return it.MaxSize > 0 }):
		c.Notices = append(c.Notices, "max_size plays no part, since files change on the air only in a service; add --service")
	}
	if c.isService {
		c.Link.Transport = cmp.Or(c.Link.Transport, content.FLUTE)
	}
	if c.Link.Transport == content.FLUTE && (c.Receiver.Tuners > 0 || c.Receiver.Bandwidth > 0) && !c.Has(LeaveTime) {
		c.Receiver.LeaveTime = defaultLeaveTime
	}
}

// reserve reads a share of the link, or a rate.
func reserve(text string) (r sizing.Service, err error) {
	if !strings.HasSuffix(text, "%") && text != "0" {
		r.ReserveRate, err = quantity.Rate(text)
	} else if r.ReserveShare, err = quantity.Percent(text, 100); r.ReserveShare == 1 {
		err = errors.New("that leaves nothing for the items")
	}
	return r, err
}
