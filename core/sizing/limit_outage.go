package sizing

import (
	"fmt"
	"time"

	"github.com/subchan/subchan/core/content"
)

// outageLimit lets one break in the signal make nothing late. The carrier adds the repair pages,
// and the content spreads them evenly and checks them.
type outageLimit struct {
	plainLimit
	longest time.Duration
}

func newOutageLimit(q *Question) limit {
	if q.Link.Outage == 0 {
		return nil
	}
	return outageLimit{longest: q.Link.Outage}
}

func (outageLimit) setting() Setting { return Outage }

func (outageLimit) refuse(_ *Question, has settings) error {
	for _, limit := range []Setting{Tuners, ReceiverBandwidth} {
		if has[limit] {
			return Errorf("%s cannot be planned together with %s, since a receiver that has left a channel cannot wait for a lost file table", Outage, limit)
		}
	}
	return nil
}

func (l outageLimit) declare(spec *content.Spec) { spec.Outage = l.longest }

func (outageLimit) needsTrees() bool { return true }

func (outageLimit) advise(a *adviser, q Question) {
	q.Link.Outage = 0
	a.showCost(Outage, q)
}

// outageError says that an item is due too soon for any number of repair pages.
func outageError(s Setup, item int) error {
	return fmt.Errorf("no link has room for enough repair pages, since %s is due too soon after a break of %s; "+
		"a deadline, or a wait and its opening, must be about a third longer than the break", s.ItemName(item), short(s.Outage))
}
