package sizing

import (
	"fmt"
	"slices"
)

// A Setting names a part of a question by its key in a config.
type Setting string

// The settings of a question.
const (
	Duration          Setting = "video.duration"
	Playlist          Setting = "video.playlist"
	Bitrate           Setting = "video.bitrate"
	MaxWait           Setting = "max_wait"
	Items             Setting = "items"
	PageSize          Setting = "page_size"
	PageDuration      Setting = "page_duration"
	FirstWindow       Setting = "first_window"
	Windows           Setting = "windows"
	KeepOrder         Setting = "keep_order"
	Whole             Setting = "whole"
	Bandwidth         Setting = "bandwidth"
	ChannelRate       Setting = "channel_rate"
	Channels          Setting = "channels"
	Synchronized      Setting = "synchronized"
	Spare             Setting = "spare"
	Transport         Setting = "transport"
	Loss              Setting = "loss"
	Policy            Setting = "policy"
	Tuners            Setting = "receiver.tuners"
	ReceiverBandwidth Setting = "receiver.bandwidth"
	ReceiverStorage   Setting = "receiver.storage"
	ReceiverKind      Setting = "receiver.kind"
	LeaveTime         Setting = "receiver.leave_time"
	Preload           Setting = "video.preload"
	Outage            Setting = "outage"
)

// An Error says why a question cannot be answered as it stands.
type Error struct {
	format string
	args   []any
}

// Errorf returns an *Error. The settings at fault are those among args.
func Errorf(format string, args ...any) error { return &Error{format, args} }

func (e *Error) Error() string { return e.Explain(func(s Setting) string { return string(s) }) }

// Explain returns the message with the settings named as the caller's user knows
// them. It calls name for each, in the order in which the message has them.
func (e *Error) Explain(name func(Setting) string) string {
	args := slices.Clone(e.args)
	for i, arg := range args {
		if s, ok := arg.(Setting); ok {
			args[i] = name(s)
		}
	}
	return fmt.Sprintf(e.format, args...)
}
