package plan

import (
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// Asked returns a question for the plan's content, link and receiver, so that a caller can
// change some of it and plan again. Where the plan was for the least link, that is left open.
func (p *Plan) Asked() sizing.Question {
	q := sizing.Question{
		Link: sizing.Link{Unsynchronized: p.Unsynchronized, Spare: p.Spare, Transport: p.Transport, Loss: p.Loss, Outage: p.Outage},
		Receiver: sizing.Receiver{
			Policy: p.Policy, Bandwidth: p.ReceiverBandwidth, LeaveTime: p.LeaveTime, Storage: p.ReceiverStorage, Kind: p.ReceiverKind,
		},
		Pages: sizing.Pages{Windows: p.Listed, KeepOrder: p.KeepOrder, Whole: p.Whole},
	}
	for _, it := range p.Items {
		q.Items = append(q.Items, it.Item)
	}
	switch {
	case len(p.Items) == 0 && len(p.Video.Parts) > 0:
		q.Video = media.Item{Parts: p.Video.Parts}
	case len(p.Items) == 0:
		q.Video = media.Item{Duration: p.Video.Duration, Bitrate: p.Video.ChannelRate}
	case len(p.Items) == 1 && p.Items[0].IsTitle():
		q.Video, q.Items = q.Items[0], nil
	}
	if p.ReceiverBandwidth == 0 {
		q.Receiver.Tuners = p.Tuners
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
