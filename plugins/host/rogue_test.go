//go:build unix

package host

import (
	"context"
	"fmt"
	"strings"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/subchan/subchan/plugins/internal/pb"
	"github.com/subchan/subchan/plugins/internal/wire"
)

// A rogue is a plugin without the SDK, so it can send what the SDK would not.
type rogue struct {
	pb.UnimplementedStrategyServiceServer
	name string
}

func serveRogue(name string) {
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: wire.Handshake, Plugins: wire.Plugins(rogue{name: name}), GRPCServer: plugin.DefaultGRPCServer,
	})
}

func (r rogue) Describe(context.Context, *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	if r.name == "mute" {
		hang()
	}
	return &pb.DescribeResponse{Name: r.name}, nil
}

// Propose gives its option "act" back as a tree, unless that names a misdeed.
func (rogue) Propose(_ context.Context, m *pb.ProposeRequest) (*pb.ProposeResponse, error) {
	tree := m.Options["act"]
	switch tree {
	case "status":
		return nil, status.Error(codes.Unknown, "an exception")
	case "oversized":
		tree = strings.Repeat(" ", wire.MaxMessage)
	case "large":
		tree = "(1" + strings.Repeat(" ", 5<<20) + ")"
	case "print":
		fmt.Println("through go-plugin")
		hang()
	}
	return &pb.ProposeResponse{Outcome: &pb.ProposeResponse_Proposal{Proposal: &pb.Proposal{Trees: []string{tree}}}}, nil
}
