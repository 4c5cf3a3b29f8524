package host

import (
	"context"
	"io"
	"strings"
)

// A launcher lends a process to go-plugin, as its runner.Runner.
//
// The library's own runner hands over the host's standard input, kills only the
// one process, and waits for as long as any child holds a pipe. With this one
// the library sees no pipe at all, only a handshake that is known to be sound.
type launcher struct {
	process   *process
	env       []string
	socketDir string
	handshake string
}

func (l *launcher) Start(context.Context) (err error) {
	if l.handshake, err = l.process.start(l.env, l.socketDir); err != nil {
		return err
	}
	return checkHandshake(l.handshake, overTCP)
}

func (l *launcher) Wait(context.Context) error {
	<-l.process.exited
	return nil
}

func (l *launcher) Kill(context.Context) error {
	l.process.stop()
	return nil
}

func (l *launcher) Stdout() io.ReadCloser { return io.NopCloser(strings.NewReader(l.handshake)) }
func (l *launcher) Stderr() io.ReadCloser { return io.NopCloser(strings.NewReader("")) }

func (l *launcher) ID() string                      { return l.socketDir }
func (l *launcher) Name() string                    { return l.process.cmd.Path }
func (l *launcher) Diagnose(context.Context) string { return "" }

func (*launcher) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (*launcher) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
