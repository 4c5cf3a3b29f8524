package conformance_test

import (
	"context"
	"errors"
	"testing"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/core/window"
)

// tampered returns a carousel that is given a changed request.
func tampered(change func(*strategy.Request)) coretest.Answer {
	return func(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
		change(&req)
		return coretest.Carousel(ctx, req)
	}
}

func TestCheck(t *testing.T) {
	var calls int64
	for want, answer := range map[string]coretest.Answer{
		"":                              coretest.Carousel,
		"page 1 is never sent":          coretest.Always("2"),
		"no page is sent":               coretest.Always(),
		"it gave 2 trees for 1":         coretest.Always("1", "2"),
		"it panicked: out of ideas":     coretest.Panic,
		"the disk is full":              coretest.Fail(errors.New("the disk is full")),
		"it declined every request":     coretest.Fail(strategy.Decline("not today")),
		"but is needed every 1":         tampered(func(r *strategy.Request) { r.Windows = r.Windows.WithFirst(r.Windows.First() + 1) }),
		"but the last page is 1":        tampered(func(r *strategy.Request) { r.Windows = window.Harmonic(r.Windows.First()) }),
		"it gave two different answers": tampered(func(r *strategy.Request) { calls++; r.Windows = r.Windows.Take(1 + calls%2) }),
		"its most pages are 1, yet fits 6": func(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
			if req.Windows.First() == 7 {
				return coretest.Always("1")(ctx, req)
			}
			return coretest.Carousel(ctx, req)
		},
		"past its deadline: its layout is invalid": func(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
			if ctx.Err() != nil {
				return strategy.Proposal{Trees: []layout.Tree{layout.Idle()}}, nil //nolint:nilerr // the fault under test
			}
			return coretest.Carousel(ctx, req)
		},
	} {
		coretest.WantError(t, conformance.Check(t.Context(), coretest.NewStub("stub", answer), nil), want)
	}
}

func TestCheckReadsTheDescription(t *testing.T) {
	coretest.WantError(t, conformance.Check(t.Context(), coretest.NewStub("Stub", coretest.Carousel), nil), "the description is wrong")

	stub := coretest.NewStub("stub", coretest.Carousel)
	coretest.WantError(t, conformance.Check(t.Context(), stub, strategy.Options{"x": "1"}), `stub has no option "x"`)

	stub.MultiChannel = true
	coretest.WantError(t, conformance.Check(t.Context(), stub, nil), "")

	// Page 1 meets a window of 1 only if the channels share a clock.
	stub.Answer = func(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
		if req.Channels > 1 && req.Windows.First() == 1 {
			return coretest.Always("(1 2)", "(3 1)")(ctx, req)
		}
		return coretest.Carousel(ctx, req)
	}
	coretest.WantError(t, conformance.Check(t.Context(), stub, nil), "on 3 channel(s), fixed-delay: its layout is invalid")
}

func TestFailureIsShrunk(t *testing.T) {
	// The first request that fails is 4,5,5,7,7.
	stub := coretest.NewStub("stub", func(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
		if !req.Windows.IsHarmonic() && req.Windows.First() == 4 && req.Windows.Len() > 1 {
			return coretest.Always("2")(ctx, req)
		}
		return coretest.Carousel(ctx, req)
	})
	err := conformance.Check(t.Context(), stub, nil)
	if failure, ok := errors.AsType[*conformance.Failure](err); !ok || failure.Request.Windows.String() != "4,5" {
		t.Errorf("got %v, want a failure on the windows 4,5", err)
	}
}

func TestCheckStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := conformance.Check(ctx, coretest.NewStub("stub", coretest.Carousel), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
