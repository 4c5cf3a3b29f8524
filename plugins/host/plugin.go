// Package host finds strategy plugins, and runs each in a process of its own.
//
// A plugin may crash, hang or answer nonsense without harm to its host. But it
// is not confined: it runs with the user's rights.
package host

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/internal/pb"
	"github.com/subchan/subchan/plugins/internal/wire"
)

// shutdownMethod is go-plugin's. The library's own call of it allows a plugin only two seconds.
const shutdownMethod = "/plugin.GRPCController/Shutdown"

var errClosed = errors.New("the plugin is closed")

// A Plugin is a strategy in another process. Its methods may be called
// concurrently.
//
// Its errors do not name it. They give the cause on their first line, and may go
// on with the last lines that the plugin printed, escape codes included.
type Plugin struct {
	description strategy.Description
	compact     bool // it reads windows as runs and as a ramp
	trusted     bool
	hostSocket  string

	callTimeout time.Duration
	grace       time.Duration // for an answer past a soft deadline, or for news of a crash
	exitWait    time.Duration // for an exit when asked, before the kill

	// replies counts the calls that have been answered.
	replies atomic.Int64

	process *process
	client  *plugin.Client
	conn    *grpc.ClientConn
	service pb.StrategyServiceClient

	// life ends with the first fault. Its cause is the answer to every call
	// that is under way, and to every later one.
	life context.Context
	end  context.CancelCauseFunc

	leaveRun func() bool // stops watching the context of the run
	closing  sync.Once
}

// Describe returns the description that the plugin gave when it started.
func (p *Plugin) Describe() strategy.Description { return p.description }

// Propose puts a request to the plugin. If ctx is cancelled, it returns
// ctx.Err() at once.
//
// A deadline on ctx is soft: the plugin is told of it, even if it has passed,
// and gives its best so far, or else context.DeadlineExceeded. A plugin that then
// answers no call for two seconds, or not this one within the call timeout, is
// killed. The error for that does not wrap context.DeadlineExceeded. Neither limit
// counts the time for which the host is suspended.
//
// A plugin that takes windows only as a list is spared a request that would list
// more than window.MaxListed. That request is declined.
//
// Once the process is lost, every call returns the same error value.
func (p *Plugin) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	if err := p.interruption(ctx); err != nil {
		return strategy.Proposal{}, err
	}
	call, abandon := context.WithCancel(p.life)
	defer abandon()
	defer context.AfterFunc(ctx, func() {
		if cancelled(ctx) {
			abandon()
		}
	})()

	asked, err := wire.EncodeRequest(ctx, req, p.compact)
	if err != nil {
		return strategy.Proposal{}, err
	}
	asked.HostSocket = p.hostSocket
	stopWatchdog := p.failAfter(p.callTimeout, "it gave no answer within %v, and was stopped")
	if left, limited := wire.TimeLeft(asked, time.Now()); limited && !p.trusted {
		go p.watch(call, left, p.grace)
	}
	reply, err := p.service.Propose(call, asked)
	stopWatchdog()
	abandon()
	if err == nil {
		p.replies.Add(1)
	}
	if err != nil {
		if err := p.interruption(ctx); err != nil {
			return strategy.Proposal{}, err
		}
		return strategy.Proposal{}, p.broken(err)
	}

	proposal, err := wire.DecodeResponse(asked, reply)
	if _, declined := errors.AsType[*strategy.Declined](err); err == nil || declined || errors.Is(err, context.DeadlineExceeded) {
		return proposal, err
	}
	return strategy.Proposal{}, p.Annotate(req, err)
}

// Annotate returns a fault in the plugin's answer, followed by the last lines that it printed.
func (p *Plugin) Annotate(_ strategy.Request, fault error) error {
	p.process.output.catchUp()
	return p.process.output.after(fault)
}

// Err returns the error that every call gives once the process is lost, and nil until then.
func (p *Plugin) Err() error { return context.Cause(p.life) }

func cancelled(ctx context.Context) bool { return errors.Is(ctx.Err(), context.Canceled) }

// interruption returns the reason, if there is one, why a call cannot go on.
func (p *Plugin) interruption(ctx context.Context) error {
	if cancelled(ctx) {
		return ctx.Err()
	}
	return context.Cause(p.life)
}

// watch kills a plugin that falls silent once a call's time is up. While it still
// answers other calls it is working off a queue, and this one's turn may come.
func (p *Plugin) watch(call context.Context, left, grace time.Duration) {
	if !waitAwake(call, left) {
		return
	}
	for before := p.replies.Load(); waitAwake(call, grace); {
		after := p.replies.Load()
		if after == before {
			p.fail(fmt.Errorf("it ignored the time limit, and was stopped after %v more without an answer", grace))
		}
		before = after
	}
}

// failAfter fails the plugin after a wait, which the format shows, unless stop is called first.
func (p *Plugin) failAfter(wait time.Duration, format string) (stop func()) {
	return afterAwake(wait, func() { p.fail(fmt.Errorf(format, wait)) })
}

// broken gives up on a plugin after an error of gRPC, and returns the fault.
func (p *Plugin) broken(err error) error {
	s := status.Convert(err)
	detail := wire.Line(s.Message())
	switch s.Code() {
	case codes.ResourceExhausted:
		p.fail(fmt.Errorf("a message is too large; the limit is %d MiB (%s)", wire.MaxMessage>>20, detail))
	case codes.Unavailable, codes.Canceled:
		// A crash shows first as a lost connection. Its exit status and its last
		// words say more, and are about to arrive.
		defer afterAwake(p.grace, func() { p.fail(fmt.Errorf("it is running, but cannot be reached (%s)", detail)) })()
		select {
		case <-p.life.Done():
		case <-p.process.exited:
			p.fail(p.process.exitError())
		}
	default:
		p.fail(fmt.Errorf("it broke the protocol (%v: %s)", s.Code(), detail))
	}
	return context.Cause(p.life)
}

// fail records a fault, unless there was an earlier one, and kills the plugin.
func (p *Plugin) fail(fault error) { p.abort(p.process.output.after(fault)) }

func (p *Plugin) abort(cause error) {
	p.end(cause)
	p.process.kill()
}

// Close stops the plugin and its children, and removes its socket. It takes a
// few seconds at the very most, and may be called more than once.
func (p *Plugin) Close() {
	p.closing.Do(func() {
		defer p.leaveRun()
		p.end(errClosed)
		p.askToExit()
		p.process.stop()
		go p.client.Kill() // frees the connection, but can wait for a process that is stuck
	})
}

// askToExit gives the plugin time to end in its own way, as by writing its last output.
func (p *Plugin) askToExit() {
	if p.conn == nil {
		return
	}
	defer afterAwake(p.exitWait, p.process.kill)()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		// Any other error may only be that the exit overtook the reply.
		if err := p.conn.Invoke(ctx, shutdownMethod, new(emptypb.Empty), new(emptypb.Empty)); status.Code(err) == codes.Unimplemented {
			p.process.kill()
		}
	}()
	select {
	case <-p.process.exited:
	case <-p.process.killed:
	}
}
