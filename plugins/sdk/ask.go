package sdk

import (
	"context"
	"errors"
	"fmt"
	"net"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/internal/pb"
	"github.com/subchan/subchan/plugins/internal/wire"
)

// hostSocket is the key, in the context of Propose, of the path at which subchan listens.
type hostSocket struct{}

// Ask returns a built-in strategy's answer to a request, for a plugin to improve on. spec
// is a name, perhaps with options, as in "forest:max_depth=3"; the request's own options
// play no part. A strategy of one channel is asked for several one after another.
//
// ctx must come from that of Propose. If the built-in declines, so does the error.
func Ask(ctx context.Context, req strategy.Request, spec string) (strategy.Proposal, error) {
	path, _ := ctx.Value(hostSocket{}).(string)
	if path == "" {
		return strategy.Proposal{}, errors.New("there is no subchan to ask: it did not start this plugin, or is too old")
	}
	conn, err := grpc.NewClient("passthrough:host", grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", path)
		}),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(wire.MaxMessage), grpc.MaxCallSendMsgSize(wire.MaxMessage)))
	if err != nil {
		return strategy.Proposal{}, err
	}
	defer conn.Close()
	asked, err := wire.EncodeRequest(ctx, req, true)
	if err != nil {
		return strategy.Proposal{}, err
	}
	// The deadline travels in the message, so that the best answer so far can follow it.
	// Only a cancellation ends the call.
	defer context.AfterFunc(ctx, func() {
		if errors.Is(ctx.Err(), context.Canceled) {
			conn.Close()
		}
	})()
	reply, err := pb.NewHostServiceClient(conn).Ask(context.WithoutCancel(ctx), &pb.AskRequest{Strategy: spec, Request: asked})
	if err != nil {
		return strategy.Proposal{}, fmt.Errorf("cannot ask for %s: %w", spec, err)
	}
	return wire.DecodeResponse(asked, reply)
}

// Evaluate judges trees as subchan would if they were the answer to a request. Trees that
// miss a window give a report with faults; an error means that they cannot be judged.
func Evaluate(req strategy.Request, trees ...layout.Tree) (*evaluate.Report, error) {
	if len(trees) > req.Channels {
		return nil, fmt.Errorf("there are %d trees for %d channel(s)", len(trees), req.Channels)
	}
	return evaluate.Layouts(trees, req.Windows, evaluate.Receiver{Unsynchronized: req.Unsynchronized})
}
