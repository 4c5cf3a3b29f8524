package roster

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/plugins/host"
)

// A process is a running plugin, whose failures end with the command that repeats them.
type process struct {
	*host.Plugin
	program host.Program
	repeat  *repeater // nil where no such command is wanted

	lost    sync.Once
	lostErr error // the same for every call after the process is lost
}

func (p *process) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	proposal, err := p.Plugin.Propose(ctx, req)
	_, declined := errors.AsType[*strategy.Declined](err)
	switch {
	case err == nil || declined || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
		return proposal, err
	case errors.Is(err, p.Err()):
		p.lost.Do(func() { p.lostErr = p.repeat.after(err, req) })
		return proposal, p.lostErr
	}
	return proposal, p.repeat.after(err, req)
}

// Annotate is called by the evaluator for a bad tree.
func (p *process) Annotate(req strategy.Request, fault error) error {
	return p.repeat.after(p.Plugin.Annotate(req, fault), req)
}

func (r *Roster) start(program host.Program, name string) (plan.Contender, error) {
	program.Ask = askBuiltIn
	program.Input = r.options.Input
	for _, variable := range r.options.Env {
		if strings.Contains(variable, "=") {
			program.Env = append(program.Env, variable)
		} else if value, isSet := os.LookupEnv(variable); isSet {
			program.Env = append(program.Env, variable+"="+value)
		}
	}
	if r.options.Output != nil {
		program.Output = &printer{mu: &r.mu, w: r.options.Output, prefix: render.Clean(name) + "| "}
	}
	p, err := r.launch(program)
	switch {
	case errors.Is(err, host.ErrChecksum):
		return plan.Contender{}, err
	case err != nil:
		return plan.Contender{Strategy: Broken{name, err}, Foreign: true}, nil //nolint:nilerr // Broken carries it
	case !r.options.Trying && !program.Trusted:
		p.repeat = &repeater{path: program.Path, description: p.Describe(), env: r.options.Env}
	}
	return plan.Contender{Strategy: p, Foreign: true}, nil
}

func (r *Roster) launch(program host.Program) (*process, error) {
	plugin, err := host.Start(r.ctx, program, r.options.Timeout)
	if err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	p := &process{Plugin: plugin, program: program}
	r.running = append(r.running, p)
	return p, nil
}

// Close stops the plugin, and ends its last line of output.
func (p *process) Close() {
	p.Plugin.Close()
	if out, ok := p.program.Output.(*printer); ok {
		out.endLine()
	}
}

// A Worker has a process of its own for each plugin, and starts it again when it is lost.
// So a crash or a hang costs only what the worker was asking. It is for one goroutine.
type Worker struct {
	roster *Roster
	own    map[*process]*process
	first  bool // it takes over the processes that are running
}

// Workers returns n workers. The contenders that they are given must then not be used directly.
func (r *Roster) Workers(n int) []*Worker {
	workers := make([]*Worker, n)
	for i := range workers {
		workers[i] = &Worker{roster: r, own: map[*process]*process{}, first: i == 0}
	}
	return workers
}

// Own returns a contender, in a live process of the worker's if it is a plugin.
func (w *Worker) Own(c plan.Contender) plan.Contender {
	shared, isPlugin := c.Strategy.(*process)
	if !isPlugin {
		return c
	}
	p := w.own[shared]
	if p == nil && w.first {
		p = shared
	}
	if p == nil || p.Err() != nil {
		if p != nil {
			p.Close()
		}
		var err error
		if p, err = w.roster.launch(shared.program); err != nil {
			c.Label = c.String()
			c.Strategy = Broken{shared.Describe().Name, err}
			c.Options = nil
			return c
		}
		p.repeat = shared.repeat
	}
	w.own[shared] = p
	c.Strategy = p
	return c
}

// A printer shows what a plugin prints, with its name before each line. It holds nothing
// back, since a debugger's prompt ends no line.
type printer struct {
	mu      *sync.Mutex
	w       io.Writer
	prefix  string
	midLine bool
}

func (p *printer) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	var shown strings.Builder
	for line := range strings.Lines(strings.ReplaceAll(string(data), "\r\n", "\n")) {
		if !p.midLine {
			shown.WriteString(p.prefix)
		}
		shown.WriteString(render.CleanLines(line))
		p.midLine = !strings.HasSuffix(line, "\n")
	}
	_, err := io.WriteString(p.w, shown.String())
	return len(data), err
}

// endLine ends a line that the plugin left open, so that what follows has its own.
func (p *printer) endLine() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.midLine {
		_, _ = io.WriteString(p.w, "\n") // a reader that has gone needs none
		p.midLine = false
	}
}
