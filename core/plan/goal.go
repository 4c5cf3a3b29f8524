package plan

import (
	"fmt"
	"slices"
	"time"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
)

const (
	// MaxPages is the most pages that a goal may have or, by the page bound, allow.
	MaxPages = 100_000_000_000

	// MaxChannels is the most channels in a plan.
	MaxChannels = 1000

	// DefaultFirstWindow is used where a goal gives only a wait and a length. The
	// page bound is then within 0.5% of its limit, and searches are still quick.
	DefaultFirstWindow = 100
)

// A Goal is what a plan must achieve. Whatever is zero is unset, and the fields
// that are set decide the question:
//
//   - FirstWindow or Windows, with Channels: the most pages.
//   - A video with a fixed page count, with Channels: the shortest wait.
//   - MaxWait, or FirstWindow and a fixed page count: the fewest channels.
//
// Channels is 1 if nothing settles it. With Channels, MaxWait is a limit to check.
type Goal struct {
	FirstWindow int64

	// Windows lists the pages' windows, in place of FirstWindow.
	Windows []int64

	Channels int
	MaxWait  time.Duration
	Video    media.Video

	// Policy is policy.FixedDelay if it is empty.
	Policy policy.Policy

	// Unsynchronized says that the channels share no clock.
	Unsynchronized bool

	// Tuners is the most channels that a receiver takes at once.
	Tuners int
}

// Validate returns a *GoalError if the goal's settings conflict, are too few, or
// are past a limit.
func (g Goal) Validate() error {
	_, err := g.resolve()
	return err
}

// A Setting names a part of a goal by its key in a config.
type Setting string

const (
	firstWindow  Setting = "first_window"
	windowList   Setting = "windows"
	channelCount Setting = "channels"
	maxWait      Setting = "max_wait"
	duration     Setting = "video.duration"
	playlist     Setting = "video.playlist"
	pageDuration Setting = "page_duration"
	pageSize     Setting = "page_size"
	channelRate  Setting = "channel_rate"
	startPolicy  Setting = "policy"
	synchronized Setting = "synchronized"
	tuners       Setting = "receiver.tuners"
	strategies   Setting = "strategies"
	perChannel   Setting = "per_channel"
)

// A GoalError says why a goal cannot be planned as it stands.
type GoalError struct {
	format string
	args   []any
}

// badGoal returns a *GoalError. The settings at fault are those among args.
func badGoal(format string, args ...any) error { return &GoalError{format, args} }

func (e *GoalError) Error() string { return e.Explain(func(s Setting) string { return string(s) }) }

// Explain returns the message with the settings named as the caller's user knows
// them. It calls name for each, in the order in which the message has them.
func (e *GoalError) Explain(name func(Setting) string) string {
	args := slices.Clone(e.args)
	for i, arg := range args {
		if s, ok := arg.(Setting); ok {
			args[i] = name(s)
		}
	}
	return fmt.Sprintf(e.format, args...)
}
