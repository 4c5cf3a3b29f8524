package sizing

import (
	"cmp"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
)

// MaxServiceItems is the most items in a service.
const MaxServiceItems = 1000

// A Service is a broadcast whose items can change while it is on the air. Each item has its own
// share of the link and its own FLUTE session, so it can come or go without moving a packet of
// any other.
type Service struct {
	// These keep a part of the link free for later items: a share of it, and a rate in bits
	// per second.
	ReserveShare float64
	ReserveRate  int64
}

// settleService checks what concerns a service as a whole.
func (b *Broadcast) settleService() error {
	q := &b.Question
	if len(q.Items) == 0 {
		q.Video.Name = cmp.Or(q.Video.Name, VideoName)
		q.Items = []media.Item{q.Video}
	}
	q.Video = media.Item{}
	q.Link.Transport = cmp.Or(q.Link.Transport, content.FLUTE)
	if err := q.checkService(); err != nil {
		return err
	}
	b.Setup.Items = q.Items
	b.Setup.FirstWindows = make([]int64, len(q.Items))
	b.Setup.Bandwidth = q.Link.Bandwidth
	switch {
	case slices.ContainsFunc(q.Items, isFree) || q.Link.Bandwidth > 0 && b.Setup.HasTitle():
		b.Unknown = ShortestWait
	case q.Link.Bandwidth > 0:
		b.Unknown = Fit
	default:
		b.Unknown = LeastBandwidth
	}
	return nil
}

func (q *Question) checkService() error {
	switch reserve := q.Service; {
	case q.Link.Transport != content.FLUTE:
		return Errorf("a service is sent as %s, so its %s cannot be %.40q", content.FLUTE, Transport, q.Link.Transport)
	case q.Pages.FirstWindow > 0 || len(q.Pages.Windows) > 0 || q.Pages.Duration > 0:
		return Errorf("a service gives each item slots of its own, so it takes no %s, %s or %s", FirstWindow, Windows, PageDuration)
	case len(q.Items) > MaxServiceItems:
		return Errorf("%s: there are %d, and a service has at most %d; put files together in a folder", Items, len(q.Items), MaxServiceItems)
	case !(reserve.ReserveShare >= 0 && reserve.ReserveShare < 1) || reserve.ReserveRate < 0 || reserve.ReserveRate > media.MaxBytes:
		return Errorf("a service's reserve must be a share under 100%%, or a rate up to %d bit/s", int64(media.MaxBytes))
	}
	for _, it := range q.Items {
		switch {
		case content.Bytes(it) == 0 && !it.IsEmpty():
			return Errorf("a service needs %s, or %s, or else %s and %s", Items, Playlist, Duration, Bitrate)
		case it.MinGap > 0 || it.Size > 0 && it.Every == 0:
			return Errorf("%s: in a service, %q needs an every, and can have no min_gap", Items, it.Name)
		}
	}
	return nil
}
