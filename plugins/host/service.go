package host

import (
	"context"
	"errors"
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"google.golang.org/grpc"

	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/internal/pb"
	"github.com/subchan/subchan/plugins/internal/wire"
)

// A hostService answers the calls that a plugin makes to its host.
type hostService struct {
	pb.UnimplementedHostServiceServer
	caller string
	ask    func(context.Context, string, strategy.Request) (strategy.Proposal, error)
}

// serve listens in a plugin's private folder until ctx is done, and returns the socket's
// path. That is empty if there can be none, which only a plugin that calls will mind.
func (h hostService) serve(ctx context.Context, dir string) string {
	path := filepath.Join(dir, "subchan.host")
	if !utf8.ValidString(path) { // no message could hold it
		return ""
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "unix", path)
	if err != nil {
		return ""
	}
	server := grpc.NewServer(grpc.MaxRecvMsgSize(wire.MaxMessage), grpc.MaxSendMsgSize(wire.MaxMessage))
	pb.RegisterHostServiceServer(server, h)
	go func() { _ = server.Serve(listener) }() // which ends with Stop
	context.AfterFunc(ctx, server.Stop)
	return path
}

func (h hostService) Ask(ctx context.Context, m *pb.AskRequest) (*pb.ProposeResponse, error) {
	if m.Request == nil {
		m.Request = new(pb.ProposeRequest)
	}
	proposal, err := h.answer(ctx, m)
	return wire.EncodeResponse(m.Request, proposal, err), nil
}

func (h hostService) answer(ctx context.Context, m *pb.AskRequest) (strategy.Proposal, error) {
	req, err := wire.DecodeRequest(m.Request)
	switch name, _, _ := strings.Cut(m.Strategy, ":"); {
	case err != nil:
		return strategy.Proposal{}, err
	case strings.EqualFold(name, h.caller):
		return strategy.Proposal{}, fmt.Errorf("%s cannot ask for itself; ask for a built-in strategy", h.caller)
	case h.ask == nil:
		return strategy.Proposal{}, errors.New("this host has no strategies to ask")
	}
	if left, limited := wire.TimeLeft(m.Request, time.Now()); limited {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, left)
		defer cancel()
	}
	req.Options = nil
	return h.ask(ctx, m.Strategy, req)
}

func (hostService) Evaluate(_ context.Context, m *pb.EvaluateRequest) (*pb.EvaluateResponse, error) {
	report, err := judge(m)
	if err != nil {
		return &pb.EvaluateResponse{Faults: []string{wire.Line(err.Error())}}, nil
	}
	verdict := &pb.EvaluateResponse{Pages: report.Pages, Waste: report.Waste}
	for _, f := range report.Faults {
		verdict.Faults = append(verdict.Faults, f.Message)
	}
	for _, g := range report.Gaps {
		verdict.Gaps = append(verdict.Gaps, &pb.EvaluateResponse_Gap{First: g.First, Last: g.Last, Slots: g.Slots})
	}
	return verdict, nil
}

func judge(m *pb.EvaluateRequest) (*evaluate.Report, error) {
	if m.Request == nil {
		return nil, errors.New("the request is missing")
	}
	req, err := wire.DecodeRequest(m.Request)
	if err != nil {
		return nil, err
	}
	trees, err := wire.DecodeTrees(m.Trees, m.Request.Channels)
	if err != nil {
		return nil, err
	}
	return evaluate.Layouts(trees, req.Windows, evaluate.Receiver{Unsynchronized: req.Unsynchronized})
}
