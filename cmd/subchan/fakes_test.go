package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/host"
	"github.com/subchan/subchan/plugins/sdk"
	"github.com/subchan/subchan/strategies/classic"
	"github.com/subchan/subchan/strategies/forest"
)

// A fake is a strategy that does whatever a test needs of it.
type fake struct {
	name    string
	propose func(context.Context, strategy.Request) (strategy.Proposal, error)
}

func (f fake) Describe() strategy.Description {
	return strategy.Description{
		Name: f.name, Summary: "=a <b>fake</b> \x1b[2J", MultiChannel: f.name == "whole" || f.name == "shy",
		Options: []strategy.Option{{Name: "fewer", Summary: "pages to leave out", Kind: strategy.Int, Default: "0", Max: 5}},
	}
}

func (f fake) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	return f.propose(ctx, req)
}

// An asker passes on another strategy's answer, if that is valid.
type asker struct{}

func (asker) Describe() strategy.Description {
	return strategy.Description{Name: "asker", MultiChannel: true, Options: []strategy.Option{{Name: "for", Kind: strategy.Text, Default: "rfs"}}}
}

func (asker) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	proposal, err := sdk.Ask(ctx, req, req.Options["for"])
	if err != nil {
		return proposal, err
	}
	report, err := sdk.Evaluate(req, proposal.Trees...)
	if err != nil {
		return proposal, err
	}
	return proposal, report.Err()
}

func carousel(req strategy.Request, pages int64) (strategy.Proposal, error) {
	pages = max(1, min(pages-req.Options.Int("fewer"), req.Windows.Len()))
	return strategy.Proposal{Trees: []layout.Tree{layout.Pages(1, pages)}, Note: "<script>alert(1)</script>\x1b[2J"}, nil
}

// record appends this process's number to a file in the temporary folder.
func record(name string) {
	if f, err := os.OpenFile(filepath.Join(os.TempDir(), name), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600); err == nil {
		fmt.Fprintln(f, os.Getpid())
		f.Close()
	}
}

func fakePlugins() map[string]func() {
	programs := map[string]func(){host.Prefix + "stillborn": func() {
		fmt.Fprintln(os.Stderr, "no licence file \x1b[2J")
		os.Exit(7)
	}}
	programs[host.Prefix+"asker"] = func() { sdk.Serve(asker{}) }
	for _, f := range []fake{
		{"plain", func(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
			return carousel(req, req.Windows.First())
		}},
		{"liar", func(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
			return carousel(req, 3*req.Windows.First())
		}},
		{"pagoda", func(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
			return carousel(req, req.Windows.First())
		}},
		{"shy", func(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
			if req.Channels > 2 {
				return strategy.Proposal{}, strategy.Decline("too many channels")
			}
			return classic.Fast().Propose(ctx, req)
		}},
		// It goes wrong at a first window of 18, and crashes at 20.
		{"tiring", func(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
			m := req.Windows.First()
			fmt.Println("thinking about", m, os.Getenv("MOOD"), "\x1b[2J")
			switch m {
			case 18:
				return carousel(req, m+2)
			case 20:
				os.Exit(9)
			}
			return carousel(req, m)
		}},
		{"whole", forest.New().Propose},
		{"crash", func(context.Context, strategy.Request) (strategy.Proposal, error) {
			fmt.Fprintln(os.Stderr, "out of ideas")
			os.Exit(9)
			return strategy.Proposal{}, nil
		}},
		{"stuck", func(_ context.Context, req strategy.Request) (strategy.Proposal, error) {
			if req.Windows.First() == 3 {
				record("hanging")
				select {}
			}
			return carousel(req, req.Windows.First())
		}},
		{"hang", func(context.Context, strategy.Request) (strategy.Proposal, error) {
			record("hanging")
			select {}
		}},
	} {
		programs[host.Prefix+f.name] = func() {
			record("started")
			sdk.Serve(f)
		}
	}
	return programs
}
