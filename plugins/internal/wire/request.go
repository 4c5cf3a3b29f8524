package wire

import (
	"context"
	"time"

	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/internal/pb"
)

// EncodeRequest returns the message for a request and the time left on ctx.
// The time is a field and not a gRPC deadline, because gRPC would throw away
// the best answer so far, which comes just after it.
//
// compact says that the plugin reads runs and ramps. The error declines a request
// that is too long for one that does not.
func EncodeRequest(ctx context.Context, req strategy.Request, compact bool) (_ *pb.ProposeRequest, err error) {
	m := &pb.ProposeRequest{
		Channels:       int64(req.Channels),
		Policy:         string(req.Policy),
		Unsynchronized: req.Unsynchronized,
		Options:        req.Options,
		Effort:         int32(req.Effort),
	}
	if compact {
		m.Windows = encodeWindows(req.Windows)
	} else if m.Windows, err = listWindows(req.Windows, req.Channels); err != nil {
		return nil, err
	}
	if deadline, ok := ctx.Deadline(); ok {
		now := time.Now()
		m.TimeLeftNanos = new(int64(max(0, deadline.Sub(now))))
		m.SentUnixNanos = now.UnixNano()
	}
	return m, nil
}

// TimeLeft returns what remains, at the time now, of a request's time limit.
func TimeLeft(m *pb.ProposeRequest, now time.Time) (_ time.Duration, limited bool) {
	left := m.GetTimeLeftNanos()
	if m.SentUnixNanos != 0 {
		left -= max(0, now.UnixNano()-m.SentUnixNanos)
	}
	return time.Duration(max(0, left)), m.TimeLeftNanos != nil
}

// DecodeRequest returns the request in a message, whose list it overwrites.
func DecodeRequest(m *pb.ProposeRequest) (strategy.Request, error) {
	windows, err := decodeWindows(m.Windows)
	return strategy.Request{
		Windows:        windows,
		Channels:       int(m.Channels),
		Policy:         policy.Policy(m.Policy),
		Unsynchronized: m.Unsynchronized,
		Options:        m.Options,
		Effort:         strategy.Effort(m.Effort),
	}, err
}
