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
	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/core/plan"
)

// This is what send does for a service: its state, and taking up a new plan.

// isLive reports whether a sender goes on the network with a plan that it can read again.
func (c *sendCommand) isLive(path string) bool { return c.out.path == "" && path != input.Stdin }

func (c *sendCommand) statePath(path string) string { return cmp.Or(c.state, path+".state") }

func (c *sendCommand) hasState(path string) bool {
	_, err := os.Stat(c.statePath(path))
	return c.isLive(path) && !errors.Is(err, fs.ErrNotExist)
}

// prepareService returns the sender of a plan or, if that was refused, of the one in its state.
func (c *sendCommand) prepareService(cmd *cobra.Command, path string, p *plan.Plan, planErr error) (*send.Sender, error) {
	if c.isLive(path) {
		c.options.State = c.statePath(path)
		c.hangups = make(chan os.Signal, 1)
		signal.Ignore(syscall.SIGHUP) // which would otherwise end the program
		signal.Notify(c.hangups, syscall.SIGHUP)
	}
	inputs := []string{path, c.key}
	if planErr == nil {
		inputs = append(inputs, carriedFiles(p)...)
	}
	if err := protect(c.options.State, inputs...); err != nil {
		return nil, inFlag("state", err)
	}
	was, err := c.readState(path)
	if err != nil {
		return nil, errors.Join(planErr, fmt.Errorf("%w\nto start afresh, remove %s", err, c.options.State))
	}

	// Where a plan is tells its service from any other. If either is unknown, the other must do.
	host, _ := os.Hostname()
	place, _ := filepath.Abs(path)
	c.options.Name = host + " " + place
	sender, err := send.NewService(cmd.Context(), func() (*plan.Plan, error) { return p, planErr }, was, c.options)
	return sender, inMedia(path, err)
}

// readState returns what an earlier sender had on the air, or nil if there was none.
func (c *sendCommand) readState(path string) (*plan.Plan, error) {
	if !c.hasState(path) {
		return nil, nil
	}
	was, err := c.out.readPlan(c.options.State)
	if err != nil {
		return nil, err
	}
	if !was.Service {
		return nil, fmt.Errorf("%s is not the state of a service", c.options.State)
	}
	if _, err := was.Judge(); err != nil {
		return nil, inFile(c.options.State, err)
	}
	c.log.Info("Going on from "+c.options.State, "state", c.options.State)
	return was, nil
}

// reloader returns what has a sender read its plan again. It may be called from any goroutine.
func (c *sendCommand) reloader(ctx context.Context, path string, sender *send.Sender) func() error {
	var oneAtATime sync.Mutex
	return func() error {
		oneAtATime.Lock()
		defer oneAtATime.Unlock()
		return sender.Reload(ctx, func() (*plan.Plan, error) {
			p, err := c.readValid(path)
			if err == nil && !p.Service {
				err = fmt.Errorf("%s: this is not the plan of a service; make one with --service", path)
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
