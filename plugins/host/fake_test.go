//go:build unix

package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/subchan/subchan/core/layout"
	"github.com/subchan/subchan/core/strategy"
)

// fake is a strategy that does what its option "act" says.
type fake struct{}

func (fake) Describe() strategy.Description {
	return strategy.Description{
		Name: "fake", Summary: "does as it is told", MultiChannel: true,
		Options: []strategy.Option{{Name: "act", Kind: strategy.Text}},
	}
}

// crowd is how many calls of "meet" must be under way before any returns.
const crowd = 8

var meeting = sync.OnceValue(func() *sync.WaitGroup {
	var wg sync.WaitGroup
	wg.Add(crowd)
	return &wg
})

var queue sync.Mutex

func (fake) Propose(ctx context.Context, req strategy.Request) (strategy.Proposal, error) {
	p := strategy.Proposal{Trees: []layout.Tree{layout.Page(1)}}
	switch req.Options["act"] {
	case "last window":
		p.Note = fmt.Sprint(req.Windows.Len(), req.Windows.At(req.Windows.Len()))
	case "meet":
		meeting().Done()
		meeting().Wait()
		p.Work = req.Windows.First()
	case "queue":
		queue.Lock()
		time.Sleep(100 * time.Millisecond)
		queue.Unlock()
	case "decline":
		return p, strategy.Decline("not today")
	case "fail":
		return p, errors.New("out of ideas")
	case "panic":
		panic("oops")
	case "late":
		p.Trees[0] = layout.Pages(1, req.Windows.First()+1)
	case "best so far":
		<-ctx.Done()
	case "no answer":
		<-ctx.Done()
		return p, ctx.Err()
	case "exit":
		fmt.Fprintln(os.Stderr, "last words")
		os.Exit(7)
	case "fatal":
		new(sync.Mutex).Unlock()
	case "hang":
		hang()
	case "say so and hang":
		fmt.Fprintln(os.Stderr, hanging)
		hang()
	case "freeze":
		_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
		hang()
	case "suspend the host":
		_ = syscall.Kill(os.Getppid(), syscall.SIGSTOP)
		time.Sleep(suspension)
		_ = syscall.Kill(os.Getppid(), syscall.SIGCONT)
		time.Sleep(tick) // so that the host's timers come before the answer
	case "spin":
		for {
			p.Work++
		}
	case "flood":
		for range 100 {
			fmt.Print(strings.Repeat("x", 100_000))
			fmt.Fprint(os.Stderr, strings.Repeat("y\n", 10_000))
		}
	case "read":
		input, err := io.ReadAll(os.Stdin)
		p.Note = fmt.Sprintf("%q %v", input, err)
	case "environment":
		p.Note = os.Getenv("TZ") + "," + os.Getenv("SECRET")
	case "fork":
		p.Note = fork(false)
	case "escape":
		p.Note = fork(true)
	}
	return p, nil
}

// suspension is how long a plugin keeps its host suspended. It is past each of the host's limits.
const suspension = 3 * time.Second

// hanging is what a plugin says when it has begun a call that never ends.
const hanging = "the call has begun"

func hang() { time.Sleep(5 * time.Minute) }

// fork starts a child that holds the plugin's pipes, and returns its traces.
func fork(escape bool) string {
	child := exec.Command("sleep", "300")
	child.Stdout, child.Stderr = os.Stdout, os.Stderr
	child.SysProcAttr = &syscall.SysProcAttr{Setsid: escape}
	if err := child.Start(); err != nil {
		panic(err)
	}
	return fmt.Sprint(os.Getpid(), syscall.Getpgrp(), child.Process.Pid, " ", os.Getenv("PLUGIN_UNIX_SOCKET_DIR"))
}
