// Package sdk turns a strategy into a plugin: a program that subchan starts and
// puts its requests to. The whole of a plugin's main function is
//
//	func main() { sdk.Serve(myStrategy{}) }
//
// where myStrategy implements [strategy.Strategy], just as a built-in does.
// "subchan plugin new" writes one to start from.
package sdk

import (
	"os"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/internal/wire"
)

// Serve answers subchan's requests with s, and returns when subchan is done
// with it. If subchan did not start the program, Serve prints how to use the
// plugin and exits with status 2.
//
// Nothing may be written to standard output before Serve is called. What the
// strategy prints after that, on either stream, is shown if it fails, by
// "subchan plugin try", and in any run with --plugin-output.
func Serve(s strategy.Strategy) {
	if os.Getenv(wire.Handshake.MagicCookieKey) != wire.Handshake.MagicCookieValue {
		os.Stderr.WriteString(usage(s.Describe(), os.Args[0]))
		os.Exit(2)
	}
	go exitWithParent(os.Getppid())
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: wire.Handshake,
		Plugins:         wire.Plugins(newServer(s)),
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, DisableTime: true}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options,
				grpc.MaxRecvMsgSize(wire.MaxMessage), grpc.MaxSendMsgSize(wire.MaxMessage))...)
		},
	})
}

// exitWithParent ends a plugin whose host died without stopping it. On Unix an
// orphan gets a new parent; on Windows the host's job object does this work.
func exitWithParent(parent int) {
	for os.Getppid() == parent {
		time.Sleep(250 * time.Millisecond)
	}
	os.Exit(1)
}
