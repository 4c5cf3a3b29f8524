package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/output"
	"github.com/subchan/subchan/core/plan"
)

// prepare makes every check that must pass before the first packet.
func (c *sendCommand) prepare(cmd *cobra.Command, path string) (*send.Sender, error) {
	bar := c.out.showProgress("checking the media", unknownTotal, false)
	defer bar.stop()
	if err := c.checkCapture(path); err != nil {
		return nil, err
	}
	p, err := c.readValid(path)
	// A plan with a state was a service's, and the last good one is there.
	if err == nil && p.Service || err != nil && c.hasState(path) {
		return c.prepareService(cmd, path, p, err)
	}
	if err != nil {
		return nil, err
	}
	b, err := send.FromPlan(p)
	if err != nil {
		return nil, inFile(path, err)
	}
	if c.key != "" || c.state != "" {
		return nil, fmt.Errorf("--key and --state are for a service, which %s is not; plan again with --service", path)
	}
	sender, err := send.New(cmd.Context(), b, c.options)
	return sender, inMedia(path, err)
}

// readValid reads a plan, and refuses one that the judge does not pass.
func (c *sendCommand) readValid(path string) (*plan.Plan, error) {
	p, err := c.out.readPlan(path)
	if err != nil {
		return nil, err
	}
	verdict, err := p.Judge()
	if err != nil {
		return nil, inFile(path, err)
	}
	if fault := verdict.Fault(); fault != "" {
		return nil, ending{exitNo, "this plan is not valid, so it is not sent: " + fault}
	}
	return p, nil
}

// inMedia names the plan in an error about its media.
func inMedia(path string, err error) error {
	if _, ok := errors.AsType[send.AddressError](err); ok {
		return err
	}
	return inFile(path, err)
}

func (c *sendCommand) checkCapture(path string) error {
	if err := c.out.protect(path, c.key); err != nil {
		return inFlag("pcap", err)
	}
	return output.Check(c.out.path)
}
