package sdk

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/internal/pb"
	"github.com/subchan/subchan/plugins/internal/wire"
)

// A server puts the protocol's calls to a strategy.
type server struct {
	pb.UnimplementedStrategyServiceServer
	strategy strategy.Strategy

	// restoreOutput undoes go-plugin's rerouting of os.Stdout and os.Stderr over
	// gRPC, which loses the last words of a plugin that prints and then exits.
	restoreOutput func()
}

func newServer(s strategy.Strategy) *server {
	stdout, stderr := os.Stdout, os.Stderr
	return &server{strategy: s, restoreOutput: sync.OnceFunc(func() { os.Stdout, os.Stderr = stdout, stderr })}
}

func (s *server) Describe(context.Context, *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	s.restoreOutput() // this call is the first code of ours to run after the rerouting
	return wire.EncodeDescription(s.strategy.Describe()), nil
}

func (s *server) Propose(ctx context.Context, m *pb.ProposeRequest) (*pb.ProposeResponse, error) {
	proposal, err := s.propose(ctx, m)
	return wire.EncodeResponse(m, proposal, err), nil
}

func (s *server) propose(ctx context.Context, m *pb.ProposeRequest) (_ strategy.Proposal, err error) {
	req, err := wire.DecodeRequest(m)
	if err != nil {
		return strategy.Proposal{}, err
	}
	if left, limited := wire.TimeLeft(m, time.Now()); limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, left)
		defer cancel()
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it panicked: %v%s", cause, panicTrace())
		}
	}()
	return s.strategy.Propose(context.WithValue(ctx, hostSocket{}, m.HostSocket), req)
}

// panicTrace lists, a line each, the strategy's innermost calls that led to a
// panic. The deferred function that recovered must call it directly.
func panicTrace() string {
	const skipped = 3 // runtime.Callers, panicTrace and the deferred function
	callers := make([]uintptr, 10)
	frames := runtime.CallersFrames(callers[:runtime.Callers(skipped, callers)])
	var trace strings.Builder
	for {
		frame, more := frames.Next()
		if !more || strings.HasSuffix(frame.Function, "/sdk.(*server).propose") {
			return trace.String()
		}
		if !strings.HasPrefix(frame.Function, "runtime.") {
			fmt.Fprintf(&trace, "\n  in %s, %s:%d", frame.Function, frame.File, frame.Line)
		}
	}
}
