package host

import (
	"context"
	"fmt"
	"os/exec"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"

	"github.com/subchan/subchan/plugins/internal/pb"
	"github.com/subchan/subchan/plugins/internal/wire"
)

// A plugin has the call timeout in which to start and describe itself, within
// these bounds: an interpreter needs a moment, and no start needs an hour.
const (
	minStartTimeout = 2 * time.Second
	maxStartTimeout = 15 * time.Second
)

// Start runs a program and asks it to describe itself. The caller must Close
// the plugin.
//
// ctx is that of the whole run: once it is done, the plugin and its children
// are killed. So a soft deadline belongs on the context of Propose, not here.
// callTimeout is the hard limit on each call.
func Start(ctx context.Context, program Program, callTimeout time.Duration) (*Plugin, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if callTimeout <= 0 {
		return nil, fmt.Errorf("the call timeout is %v; it must be above zero", callTimeout)
	}
	path, err := program.locate()
	if err != nil {
		return nil, err
	}
	p := &Plugin{
		callTimeout: callTimeout, grace: 2 * time.Second, exitWait: 5 * time.Second,
		trusted: program.Trusted, process: newProcess(path, program),
	}
	p.client = newClient(p.process)
	p.life, p.end = context.WithCancelCause(context.Background())
	p.leaveRun = context.AfterFunc(ctx, func() { p.abort(ctx.Err()) })

	limit := min(max(callTimeout, minStartTimeout), maxStartTimeout)
	stopWatchdog := p.failAfter(limit, "it did not start within %v, and was stopped")
	err = p.connect(program.Name)
	stopWatchdog()
	if err != nil {
		p.process.stop() // first, so that the fault comes with all that it printed
		p.fail(err)
		p.Close()
		return nil, context.Cause(p.life)
	}
	p.hostSocket = hostService{caller: p.description.Name, ask: program.Ask}.serve(p.life, p.process.socketDir)
	return p, nil
}

// connect takes the plugin from its launch to a valid description. None of its
// steps has a deadline, but each ends when the process is killed.
func (p *Plugin) connect(name string) error {
	if _, err := p.client.Start(); err != nil {
		return err
	}
	conn, err := p.client.Client()
	if err != nil {
		return p.broken(err)
	}
	p.conn = conn.(*plugin.GRPCClient).Conn
	service, err := conn.Dispense(wire.Key)
	if err != nil {
		return err
	}
	p.service = service.(pb.StrategyServiceClient)
	reply, err := p.service.Describe(p.life, &pb.DescribeRequest{})
	if err != nil {
		return p.broken(err)
	}
	if p.description, err = wire.DecodeDescription(reply); err != nil {
		return fmt.Errorf("its description is wrong: %w", err)
	}
	p.compact = reply.CompactWindows
	if name != "" && name != p.description.Name {
		return fmt.Errorf("it calls itself %q and not %q; rename its file to %s%[1]s", p.description.Name, name, Prefix)
	}
	return nil
}

func newClient(proc *process) *plugin.Client {
	return plugin.NewClient(&plugin.ClientConfig{
		HandshakeConfig:  wire.Handshake,
		Plugins:          wire.Plugins(nil),
		AllowedProtocols: []plugin.Protocol{plugin.ProtocolGRPC},
		AutoMTLS:         overTCP,
		SkipHostEnv:      true,
		Logger:           hclog.NewNullLogger(),
		SyncStdout:       proc.output.stream(&proc.output.stdout),
		SyncStderr:       proc.output.stream(&proc.output.stderr),
		UnixSocketConfig: &plugin.UnixSocketConfig{TempDir: socketRoot()},
		GRPCDialOptions: []grpc.DialOption{grpc.WithDefaultCallOptions(
			grpc.MaxCallRecvMsgSize(wire.MaxMessage), grpc.MaxCallSendMsgSize(wire.MaxMessage))},
		RunnerFunc: func(_ hclog.Logger, spec *exec.Cmd, socketDir string) (runner.Runner, error) {
			return &launcher{process: proc, env: spec.Env, socketDir: socketDir}, nil
		},
	})
}
