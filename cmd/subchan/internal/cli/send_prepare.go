package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/output"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// prepare makes every check that must pass before the first packet.
func (c *sendCommand) prepare(cmd *cobra.Command, path string) (*send.Sender, error) {
	bar := c.out.showProgress("checking the media", unknownTotal, false)
	defer bar.stop()
	file, err := input.Read(cmd.Context(), input.Plan, path, cmd.InOrStdin())
	if err == nil && service.Is(file.Text) {
		return c.prepareService(cmd, path, func() (*service.Plan, error) { return validService(file) })
	}
	var p *plan.Plan
	if err == nil {
		p, err = parsePlan(cmd, path, file)
	}
	if err != nil && c.hasState(path) { // so it was a service's plan, and the last good one is there
		return c.prepareService(cmd, path, func() (*service.Plan, error) { return nil, err })
	}
	if err != nil {
		return nil, err
	}
	verdict, err := judge(cmd, path, p)
	if err != nil {
		return nil, err
	}
	b, err := send.FromPlan(p)
	switch fault := verdict.Fault(); {
	case fault != "" && p.Transport != "":
		return nil, notValid(fault)
	case err != nil:
		return nil, inFile(path, err)
	case c.key != "" || c.state != "":
		return nil, fmt.Errorf("--key and --state are for a service, which %s is not; plan again with --service", file.Name)
	}
	if err := c.checkCapture(path, itemsOf(p)); err != nil {
		return nil, err
	}
	sender, err := send.New(cmd.Context(), b, c.options)
	return sender, inMedia(path, err)
}

func notValid(fault string) error {
	return ending{exitNo, "this plan is not valid, so nothing is sent: " + fault}
}

// inMedia names the plan in an error about its media.
func inMedia(path string, err error) error {
	if _, ok := errors.AsType[send.AddressError](err); ok {
		return err
	}
	return inFile(path, err)
}

func (c *sendCommand) checkCapture(path string, items []*media.Item) error {
	if !output.IsStdout(c.out.path) && input.Among(c.out.path, append(pathsOf(items), path, c.key)...) {
		return fmt.Errorf("--pcap: %s is also an input; write to another file", c.out.path)
	}
	return output.Check(c.out.path)
}
