package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/media"
)

// This is what send does for a service: its state, and taking up a new plan.

// isLive reports whether a sender goes on the network with a plan that it can read again.
func (c *sendCommand) isLive(path string) bool { return c.out.path == "" && path != input.Stdin }

func (c *sendCommand) statePath(path string) string { return cmp.Or(c.state, path+".state") }

func (c *sendCommand) hasState(path string) bool {
	_, err := os.Stat(c.statePath(path))
	return c.isLive(path) && !errors.Is(err, fs.ErrNotExist)
}

// prepareService returns the sender of the plan that read gives, or else of the one in its state.
func (c *sendCommand) prepareService(cmd *cobra.Command, path string, read func() (*service.Plan, error)) (*send.Sender, error) {
	if c.isLive(path) {
		c.options.State = c.statePath(path)
		c.hangups = make(chan os.Signal, 1)
		signal.Ignore(syscall.SIGHUP) // which would otherwise end the program
		signal.Notify(c.hangups, syscall.SIGHUP)
	}
	p, planErr := read()
	if planErr != nil && !c.hasState(path) {
		return nil, planErr
	}
	var items []*media.Item
	if planErr == nil {
		items = p.Media()
	}
	if err := c.checkCapture(path, items); err != nil {
		return nil, err
	}
	if c.isLive(path) && input.Among(c.options.State, append(pathsOf(items), path, c.key)...) {
		return nil, fmt.Errorf("--state: %s is also an input; write to another file", c.options.State)
	}
	was, err := c.readState(cmd, path)
	if err != nil {
		return nil, errors.Join(planErr, fmt.Errorf("%w\nto start afresh, remove %s", err, c.options.State))
	}

	// Where a plan is tells its service from any other. If either is unknown, the other must do.
	host, _ := os.Hostname()
	place, _ := filepath.Abs(path)
	c.options.Name = host + " " + place
	sender, err := send.NewService(cmd.Context(), func() (*service.Plan, error) { return p, planErr }, was, c.options)
	return sender, inMedia(path, err)
}

// readState returns what an earlier sender had on the air, or nil if there was none.
func (c *sendCommand) readState(cmd *cobra.Command, path string) (*service.Plan, error) {
	if !c.hasState(path) {
		return nil, nil
	}
	was, _, err := readService(cmd, c.options.State)
	if err == nil {
		c.log.Info("Going on from "+c.options.State, "state", c.options.State)
	}
	return was, err
}

func validService(file input.File) (*service.Plan, error) {
	p, faults, err := judgeService(file)
	if err == nil && len(faults) > 0 {
		err = ending{exitNo, "this plan is not valid, so it is not sent: " + faults[0]}
	}
	return p, err
}

// reloader returns what has a sender read its plan again. It may be called from any goroutine.
func reloader(ctx context.Context, cmd *cobra.Command, path string, sender *send.Sender) func() error {
	var oneAtATime sync.Mutex
	return func() error {
		oneAtATime.Lock()
		defer oneAtATime.Unlock()
		return sender.Reload(ctx, func() (*service.Plan, error) {
			p, faults, err := readService(cmd, path)
			if len(faults) > 0 {
				err = errors.New(faults[0])
			}
			return p, err
		})
	}
}

func (c *sendCommand) reloadOnHangups(ctx context.Context, reload func() error) {
	for {
		select {
		case <-c.hangups:
			_ = reload() // the log and the health check say how it went
		case <-ctx.Done():
			return
		}
	}
}
