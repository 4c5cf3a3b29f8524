package wire

import (
	"context"
	"errors"
	"time"

	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/plugins/internal/pb"
)

// EncodeRequest returns the message for a request and the time left on ctx.
// The time is a field and not a gRPC deadline, because gRPC would throw away
// the best answer so far, which comes just after it.
func EncodeRequest(ctx context.Context, req strategy.Request) *pb.ProposeRequest {
	m := &pb.ProposeRequest{
		Windows:        encodeWindows(req.Windows),
		Channels:       int64(req.Channels),
		Policy:         string(req.Policy),
		Unsynchronized: req.Unsynchronized,
		Options:        req.Options,
		Effort:         int32(req.Effort),
	}
	if deadline, ok := ctx.Deadline(); ok {
		m.TimeLeftNanos = new(int64(max(0, time.Until(deadline))))
	}
	return m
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

func encodeWindows(s window.Sequence) *pb.Windows {
	if !s.IsHarmonic() {
		return &pb.Windows{Form: &pb.Windows_Listed_{Listed: &pb.Windows_Listed{Windows: s.Slice()}}}
	}
	h := &pb.Windows_Harmonic{First: s.First()}
	if s.IsFinite() {
		h.Pages = new(s.Len())
	}
	return &pb.Windows{Form: &pb.Windows_Harmonic_{Harmonic: h}}
}

func decodeWindows(m *pb.Windows) (window.Sequence, error) {
	if h := m.GetHarmonic(); h.GetFirst() > 0 {
		if h.Pages == nil {
			return window.Harmonic(h.First), nil
		}
		return window.Harmonic(h.First).Take(*h.Pages), nil
	}
	list := m.GetListed().GetWindows()
	if len(list) == 0 || list[0] < 1 {
		return window.Sequence{}, errors.New("the request has no first window")
	}
	// WithFirst can move a list past window.Max, where List refuses it. So the
	// list is rebuilt at a first window of 1, and moved back.
	first := list[0]
	for i := range list {
		list[i] -= first - 1
	}
	s, err := window.List(list...)
	return s.WithFirst(first), err
}
