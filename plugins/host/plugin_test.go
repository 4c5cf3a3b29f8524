//go:build unix

package host

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/strategy/conformance"
	"github.com/subchan/subchan/core/window"
)

func TestPluginKeepsTheContract(t *testing.T) {
	t.Parallel()
	p := start(t, self("fake", ""))
	if got, want := p.Describe(), (fake{}).Describe(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if err := conformance.Check(t.Context(), p, nil); err != nil {
		t.Error(err)
	}
	if _, err := p.Propose(t.Context(), act("decline")); !reflect.DeepEqual(err, strategy.Decline("not today")) {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestCallsOverlap(t *testing.T) {
	t.Parallel()
	p := start(t, self("fake", ""))
	var calls sync.WaitGroup
	for m := int64(1); m <= crowd; m++ {
		calls.Go(func() {
			req := act("meet")
			req.Windows = window.Harmonic(m)
			if got, err := p.Propose(t.Context(), req); err != nil || got.Work != m {
				t.Errorf("call %d got the answer to call %d, %v", m, got.Work, err)
			}
		})
	}
	calls.Wait()
}

func TestLargeMessagesFit(t *testing.T) {
	t.Parallel()
	req := act("last window")
	var err error
	if req.Windows, err = window.List(slices.Repeat([]int64{window.Max}, window.MaxListed)...); err != nil {
		t.Fatal(err)
	}
	if got, want := note(t, start(t, self("fake", "")), req), fmt.Sprint(window.MaxListed, int64(window.Max)); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if _, err := start(t, self("rogue", "rogue")).Propose(t.Context(), act("large")); err != nil {
		t.Error(err)
	}
}

func TestFailuresThatSpareTheProcess(t *testing.T) {
	t.Parallel()
	sound, unsound := start(t, self("fake", "")), start(t, self("rogue", "rogue"))
	for _, c := range []struct {
		plugin *Plugin
		act    string
		want   []string
	}{
		{sound, "fail", []string{"out of ideas"}},
		{sound, "panic", []string{"it panicked: oops\n  in ", "fake.Propose, ", "fake_test.go:"}},
		{sound, "late", []string{"its layout is invalid"}},
		{unsound, "(1 (2", []string{`its tree for channel 1, "(1 (2", is malformed: character 4`}},
		{unsound, strings.Repeat("(", 100_000), []string{"nest more than"}},
		{unsound, "(2 3)", []string{"its layout is invalid"}},
	} {
		_, _, err := evaluate.Strategy(t.Context(), c.plugin, act(c.act))
		wantFailure(t, err, c.want...)
		if _, err := c.plugin.Propose(t.Context(), act("(1)")); err != nil {
			t.Errorf("after %.20q: %v", c.act, err)
		}
	}
}

func TestFaultsThatEndTheProcess(t *testing.T) {
	t.Parallel()
	const short = 200 * time.Millisecond
	sound, unsound := self("fake", ""), self("rogue", "rogue")
	for _, c := range []struct {
		program Program
		act     string
		timeout time.Duration
		want    []string
	}{
		{sound, "exit", patience, []string{"it crashed (exit status 7)\n  | last words"}},
		{sound, "fatal", patience, []string{"it crashed (exit status 2)\n  | fatal error: sync: unlock"}},
		{sound, "hang", short, []string{"no answer within 200ms"}},
		{sound, "spin", short, []string{"no answer within 200ms"}},
		{sound, "freeze", short, []string{"no answer within 200ms"}},
		{unsound, "oversized", patience, []string{"the limit is 64 MiB"}},
		{unsound, "status", patience, []string{"it broke the protocol (Unknown: an exception)"}},
	} {
		t.Run(c.act, func(t *testing.T) {
			t.Parallel()
			p := start(t, c.program)
			p.callTimeout = c.timeout
			_, err := p.Propose(t.Context(), act(c.act))
			wantFailure(t, err, c.want...)
			eventually(t, "the plugin ends", func() bool { return dead(p.process.cmd.Process.Pid) })
			if _, again := p.Propose(t.Context(), act("(1)")); again != err { //nolint:errorlint // the very same value
				t.Errorf("the next call gave %v", again)
			}
		})
	}
}

func TestFloodIsDrainedAndBounded(t *testing.T) {
	t.Parallel()
	p := start(t, self("fake", ""))
	note(t, p, act("flood"))
	_, err := p.Propose(t.Context(), act("exit"))
	wantFailure(t, err, "it crashed", "last words")
}

func TestOutputOverGRPCIsKept(t *testing.T) {
	t.Parallel()
	p := start(t, self("rogue", "rogue"))
	go func() { _, _ = p.Propose(t.Context(), act("print")) }()
	eventually(t, "its output arrives", func() bool {
		return strings.Contains(p.process.output.after(errClosed).Error(), "through go-plugin")
	})
}

func TestSoftDeadline(t *testing.T) {
	t.Parallel()
	for _, left := range []time.Duration{-time.Hour, 50 * time.Millisecond} {
		t.Run(left.String(), func(t *testing.T) {
			t.Parallel()
			p := start(t, self("fake", ""))
			p.grace = patience
			ctx, cancel := context.WithTimeout(t.Context(), left)
			defer cancel()
			if got, err := p.Propose(ctx, act("best so far")); err != nil || len(got.Trees) != 1 {
				t.Errorf("got %v, %v; want its best so far", got, err)
			}
			if _, err := p.Propose(ctx, act("no answer")); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("got %v, want context.DeadlineExceeded", err)
			}
			p.grace = 50 * time.Millisecond
			_, err := p.Propose(ctx, act("hang"))
			wantFailure(t, err, "it ignored the time limit")
		})
	}
}

func TestATrustedPluginMayBeLate(t *testing.T) {
	t.Parallel()
	program := self("fake", "")
	program.Trusted = true
	p := start(t, program)
	p.grace, p.callTimeout = time.Millisecond, 200*time.Millisecond
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	_, err := p.Propose(ctx, act("hang"))
	wantFailure(t, err, "no answer within 200ms")
}

func TestAPluginThatWorksOffAQueueIsSpared(t *testing.T) {
	t.Parallel()
	p := start(t, self("fake", ""))
	p.grace = 2 * time.Second
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	var calls sync.WaitGroup
	for range 30 { // which take half as long again as the grace
		calls.Go(func() {
			if _, err := p.Propose(ctx, act("queue")); err != nil {
				t.Error(err)
			}
		})
	}
	calls.Wait()
}

func TestCallTimeoutBeatsALaterDeadline(t *testing.T) {
	t.Parallel()
	p := start(t, self("fake", ""))
	p.callTimeout = 50 * time.Millisecond
	ctx, cancel := context.WithDeadline(t.Context(), time.Now().AddDate(1000, 0, 0))
	defer cancel()
	_, err := p.Propose(ctx, act("best so far"))
	wantFailure(t, err, "no answer within 50ms")
}

func TestCancellingACallSparesTheProcess(t *testing.T) {
	t.Parallel()
	p := start(t, self("fake", ""))
	ctx, cancel := context.WithCancel(t.Context())
	cancelOnce(cancel, p.isHanging)
	if _, err := p.Propose(ctx, act("say so and hang")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
	if _, err := p.Propose(t.Context(), act("")); err != nil {
		t.Errorf("the next call: %v", err)
	}
}
