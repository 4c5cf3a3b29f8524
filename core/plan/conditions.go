package plan

import (
	"cmp"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

// conditions pairs each field in which a plan states what it holds for with that of a question.
// A new setting that a plan must keep is one more line here.
func conditions(p *Plan, q *sizing.Question) []condition {
	return []condition{
		pair("policy", &p.Policy, &q.Receiver.Policy),
		pair("unsynchronized", &p.Unsynchronized, &q.Link.Unsynchronized),
		pair("spare", &p.Spare, &q.Link.Spare),
		pair("transport", &p.Transport, &q.Link.Transport),
		pair("whole", &p.Whole, &q.Pages.Whole),
		pair("loss", &p.Loss, &q.Link.Loss),
		pair("outage_ns", &p.Outage, &q.Link.Outage),
		pair("tuners", &p.Tuners, &q.Receiver.Tuners),
		pair("receiver_bandwidth_bps", &p.ReceiverBandwidth, &q.Receiver.Bandwidth),
		pair("receiver_storage", &p.ReceiverStorage, &q.Receiver.Storage),
		pair("receiver_kind", &p.ReceiverKind, &q.Receiver.Kind),
		pair("leave_time_ns", &p.LeaveTime, &q.Receiver.LeaveTime),
	}
}

// A condition is a setting that stands in both a plan and a question.
type condition struct {
	key                string // in a plan file
	stated, asked      any
	toPlan, toQuestion func()
}

func pair[T comparable](key string, stated, asked *T) condition {
	return condition{
		key: key, stated: *stated, asked: *asked,
		toPlan:     func() { *stated = *asked },
		toQuestion: func() { *asked = *stated },
	}
}

// state has the plan state a question's conditions.
func (p *Plan) state(q sizing.Question) {
	for _, c := range conditions(p, &q) {
		c.toPlan()
	}
}

// terms returns a question with the plan's conditions, and nothing else.
func (p *Plan) terms() (q sizing.Question) {
	for _, c := range conditions(p, &q) {
		c.toQuestion()
	}
	q.Receiver.Policy = cmp.Or(q.Receiver.Policy, policy.FixedDelay)
	return q
}

// Unkept returns the key in a plan file of the first of a question's conditions that the plan
// states otherwise, or "" if it states them all. A plan may use fewer tuners than a receiver has.
func (p *Plan) Unkept(q sizing.Question) string {
	if q.Receiver.Tuners == 0 || cmp.Or(p.Tuners, len(p.Channels)) <= q.Receiver.Tuners {
		q.Receiver.Tuners = p.Tuners
	}
	for _, c := range conditions(p, &q) {
		if c.stated != c.asked {
			return c.key
		}
	}
	return ""
}

// Asked returns a question for the plan's items, link and receiver, with the page size left open.
// Where the plan was for the least bandwidth, that is left open too. The plan must not be a service.
func (p *Plan) Asked() sizing.Question {
	q := p.terms()
	q.Pages.Windows, q.Pages.KeepOrder = p.Listed, p.KeepOrder
	for _, it := range p.Items {
		q.Items = append(q.Items, it.Item)
	}
	switch {
	case len(p.Video.Parts) > 0:
		q.Video = media.Item{Parts: p.Video.Parts}
	case len(p.Items) == 0:
		q.Video = media.Item{Duration: p.Video.Duration, Bitrate: p.Video.ChannelRate}
	case len(p.Items) == 1 && p.Items[0].IsTitle():
		q.Video, q.Items = q.Items[0], nil
	}
	if p.ReceiverBandwidth > 0 { // from which the tuners follow
		q.Receiver.Tuners = 0
	}
	switch {
	case p.Question == sizing.LeastBandwidth:
	case p.Bandwidth > 0:
		q.Link.Bandwidth = p.Bandwidth
	default:
		q.Link.Channels = len(p.Channels) + p.SpareChannels
	}
	return q
}
