package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/input"
	"github.com/subchan/subchan/cmd/subchan/internal/quantity"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
)

// A Key names a setting as a config does, with a dot after its section.
type Key = sizing.Setting

// The settings of the question and the planner, whose errors name them.
const (
	Duration          = sizing.Duration
	Playlist          = sizing.Playlist
	Bitrate           = sizing.Bitrate
	MaxWait           = sizing.MaxWait
	Items             = sizing.Items
	PageSize          = sizing.PageSize
	PageDuration      = sizing.PageDuration
	FirstWindow       = sizing.FirstWindow
	Windows           = sizing.Windows
	KeepOrder         = sizing.KeepOrder
	Whole             = sizing.Whole
	Bandwidth         = sizing.Bandwidth
	ChannelRate       = sizing.ChannelRate
	Channels          = sizing.Channels
	Synchronized      = sizing.Synchronized
	Spare             = sizing.Spare
	Transport         = sizing.Transport
	Loss              = sizing.Loss
	Policy            = sizing.Policy
	Tuners            = sizing.Tuners
	ReceiverBandwidth = sizing.ReceiverBandwidth
	ReceiverStorage   = sizing.ReceiverStorage
	ReceiverKind      = sizing.ReceiverKind
	Preload           = sizing.Preload
	Outage            = sizing.Outage
	LeaveTime         = sizing.LeaveTime
	Strategies        = plan.Strategies
	PerChannel        = plan.PerChannel
)

// The settings that only the command has.
const (
	Depth         Key = "depth"
	Free          Key = "free"
	Classics      Key = "classics"
	Groups        Key = "groups"
	MaxDepth      Key = "max_depth"
	Variant       Key = "video.variant"
	Audio         Key = "video.audio"
	Subtitles     Key = "video.subtitles"
	ItemsEncoding Key = "items_encoding"
	Service       Key = "service"
	Reserve       Key = "reserve"
	Effort        Key = "effort"
	Timeout       Key = "timeout"
	Isolate       Key = "isolate"
	PluginTimeout Key = "plugin_timeout"
)

// The values of Spare, Transport and ReceiverKind.
var (
	Spares     = []content.Spare{content.Idle, content.Fill}
	Transports = []content.Transport{content.FLUTE}
	Kinds      = []content.ReceiverKind{content.Any, content.Subchan}
)

// A setting is one thing that a flag, a variable or a config can set.
type setting struct {
	key         Key
	flag, short string

	// usage is the flag's help. Its word in back quotes stands for the value, and
	// a flag with none is a switch.
	usage string

	many      bool // lists and repeated flags add up: set is called for each item
	notInFile bool

	// set reads the text of a value. Strategies have a reader of their own.
	set func(c *Config, text string) error
}

var settings = []setting{{
	key: FirstWindow, flag: "first-window", short: "m", many: true,
	usage: "page 1 is needed every `M` slots",
	set:   func(c *Config, text string) error { return c.addNumbers(&c.FirstWindows, text, window.Max) },
}, {
	key: Windows, flag: "windows", many: true,
	usage: "every page's window, as a `LIST`: 4,5,5,7x3",
	set: func(c *Config, text string) error {
		return addSeries(&c.Pages.Windows, quantity.Series, text, window.Max)
	},
}, {
	key: KeepOrder, flag: "keep-order",
	usage: "number the pages of --windows as typed",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.Pages.KeepOrder }),
}, {
	key: Channels, flag: "channels", short: "c", many: true,
	usage: "broadcast on `N` channels",
	set:   func(c *Config, text string) error { return c.addNumbers(&c.ChannelCounts, text, window.Max) },
}, {
	key: Bandwidth, flag: "bandwidth",
	usage: "the `RATE` of the whole link, such as 24Mbps",
	set:   into(quantity.Rate, func(c *Config) *int64 { return &c.Link.Bandwidth }),
}, {
	key: Strategies, flag: "strategy", short: "s", many: true,
	usage: "`NAME` or ./PATH, then :OPTION=VALUE; repeatable",
}, {
	key: Depth, flag: "depth", many: true,
	usage: "add trees of each depth in a `RANGE`: 1..5",
	set:   func(c *Config, text string) error { return addSeries(&c.depths, quantity.Distinct, text, window.Max) },
}, {
	key: Free, flag: "free", notInFile: true,
	usage: "add free placement of pages at each --depth",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.free }),
}, {
	key: Classics, flag: "classics", notInFile: true,
	usage: "add the classic protocols: staggered to rfs",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.classics }),
}, {
	key: MaxDepth, flag: "depth",
	usage: "split a channel into at most `D` levels",
	set: func(c *Config, text string) error {
		if strings.Contains(text, "..") {
			return errors.New("this is one number, a limit; compare --depth takes lists and ranges")
		}
		depth, err := quantity.Int(text, 1, deepest)
		c.MaxDepth = int(depth)
		return err
	},
}, {
	key: Groups, flag: "groups", many: true,
	usage: "add grouped:groups=G for each G in a `RANGE`",
	set:   func(c *Config, text string) error { return addSeries(&c.groups, quantity.Distinct, text, window.Max) },
}, {
	key: PerChannel,
}, {
	key: Policy, flag: "policy",
	usage: "`POLICY` is fixed-delay (default) or fixed-start",
	set: func(c *Config, text string) (err error) {
		c.Receiver.Policy, err = Choose(text, policy.All())
		return err
	},
}, {
	key: Synchronized, flag: "synchronized",
	usage: "channels share a clock, unless this is =false",
	set: func(c *Config, text string) error {
		synchronized, err := quantity.Bool(text)
		c.Link.Unsynchronized = !synchronized
		return err
	},
}, {
	key: Duration, flag: "duration",
	usage: "the video plays for a `TIME`: 2h, 90m, 1:30:00",
	set:   into(quantity.Duration, func(c *Config) *time.Duration { return &c.Video.Duration }),
}, {
	key: Bitrate, flag: "bitrate",
	usage: "the video's constant `RATE`, such as 4Mbps",
	set:   into(quantity.Rate, func(c *Config) *int64 { return &c.Video.Bitrate }),
}, {
	key: Playlist, flag: "playlist",
	usage: "take the video from an HLS playlist `FILE`",
	set:   into(filled, func(c *Config) *string { return &c.Playlist }),
}, {
	key: Variant, flag: "variant",
	usage: "the playlist's `VARIANT`: best, lowest, 720p, 2",
	set:   into(filled, func(c *Config) *string { return &c.choice.Variant }),
}, {
	key: Audio, flag: "audio",
	usage: "audio `TRACKS` by language or name, all or none",
	set:   into(filled, func(c *Config) *string { return &c.choice.Audio }),
}, {
	key: Subtitles, flag: "subtitles",
	usage: "subtitle `TRACKS`, chosen as for --audio",
	set:   into(filled, func(c *Config) *string { return &c.choice.Subtitles }),
}, {
	key: Items, flag: "items",
	usage: "carry the items in a CSV or .xlsx `FILE`",
	set:   into(filled, func(c *Config) *string { return &c.itemsPath }),
}, {
	key: ItemsEncoding, flag: "items-encoding",
	usage: "the CSV file's code `PAGE`, such as windows-1251",
	set:   into(input.CodePageNamed, func(c *Config) *input.CodePage { return &c.codePage }),
}, {
	key: MaxWait, flag: "max-wait",
	usage: "the longest `TIME` that a viewer may wait",
	set:   into(wait, func(c *Config) *time.Duration { return &c.Video.MaxWait }),
}, {
	key: Preload, flag: "preload",
	usage: "receivers hold this `TIME` of the opening",
	set:   into(orZero, func(c *Config) *time.Duration { return &c.Video.Preload }),
}, {
	key: PageDuration, flag: "page-duration",
	usage: "the `TIME` that a page, and so a slot, lasts",
	set:   into(quantity.Duration, func(c *Config) *time.Duration { return &c.Pages.Duration }),
}, {
	key: PageSize, flag: "page-size",
	usage: "the `SIZE` of a page, such as 16KiB",
	set:   into(quantity.Bytes, func(c *Config) *int64 { return &c.Pages.Size }),
}, {
	key: Whole, flag: "whole",
	usage: "split no item, and let small ones share a page",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.Pages.Whole }),
}, {
	key: ChannelRate, flag: "channel-rate",
	usage: "the `RATE` of one channel, such as 5Mbps",
	set:   into(quantity.Rate, func(c *Config) *int64 { return &c.Link.ChannelRate }),
}, {
	key: Tuners, flag: "tuners",
	usage: "a receiver takes at most `K` channels at once",
	set: func(c *Config, text string) error {
		tuners, err := quantity.Int(text, 1, plan.MaxChannels)
		c.Receiver.Tuners = int(tuners)
		return err
	},
}, {
	key: ReceiverBandwidth, flag: "receiver-bandwidth",
	usage: "a receiver takes at most this `RATE` at once",
	set:   into(quantity.Rate, func(c *Config) *int64 { return &c.Receiver.Bandwidth }),
}, {
	key: ReceiverStorage, flag: "receiver-storage",
	usage: "receivers hold this `SIZE` or share: 700MB, 20%",
	set:   into(storage, func(c *Config) *sizing.Storage { return &c.Receiver.Storage }),
}, {
	key: ReceiverKind, flag: "receiver-kind",
	usage: "`KIND` of FLUTE receiver: any, or subchan",
	set:   func(c *Config, text string) (err error) { c.Receiver.Kind, err = Choose(text, Kinds); return err },
}, {
	key: Spare, flag: "spare",
	usage: "`USE` of turns that no page needs: idle or fill",
	set:   func(c *Config, text string) (err error) { c.Link.Spare, err = Choose(text, Spares); return err },
}, {
	key: Transport, flag: "transport",
	usage: "plan for sending over a `PROTOCOL`: flute",
	set:   func(c *Config, text string) (err error) { c.Link.Transport, err = Choose(text, Transports); return err },
}, {
	key: Loss, flag: "loss",
	usage: "add repair for this `SHARE` of lost packets: 1%",
	set: func(c *Config, text string) (err error) {
		c.Link.Loss, err = quantity.Percent(text, 100*flute.MaxLoss)
		return err
	},
}, {
	key: Outage, flag: "outage",
	usage: "add repair for a break of this `TIME`",
	set:   into(orZero, func(c *Config) *time.Duration { return &c.Link.Outage }),
}, {
	key: LeaveTime, flag: "leave-time",
	usage: "the `TIME` that leaving a multicast group takes",
	set:   into(orZero, func(c *Config) *time.Duration { return &c.Receiver.LeaveTime }),
}, {
	key: Service, flag: "service",
	usage: "give each item its own channels and session",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.Service }),
}, {
	key: Reserve, flag: "reserve",
	usage: "keep this `SHARE` or rate free for later items",
	set:   into(reserve, func(c *Config) *service.Reserve { return &c.Reserve }),
}, {
	key: Effort, flag: "effort",
	usage: "`LEVEL` is low, normal (default), high or max",
	set:   func(c *Config, text string) (err error) { c.Effort, err = Choose(text, strategy.Efforts()); return err },
}, {
	key: Timeout, flag: "timeout",
	usage: "take each search's best after this `TIME`",
	set:   into(quantity.Duration, func(c *Config) *time.Duration { return &c.Timeout }),
}, {
	key: Isolate, flag: "isolate",
	usage: "run each built-in strategy as a plugin process",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.isolate }),
}, {
	key: PluginTimeout, flag: "plugin-timeout", notInFile: true,
	usage: "stop a plugin whose call takes this `TIME`",
	set:   into(quantity.Duration, func(c *Config) *time.Duration { return &c.pluginTimeout }),
}}

// into returns a setter that parses text into one field.
func into[T any](parse func(string) (T, error), field func(*Config) *T) func(*Config, string) error {
	return func(c *Config, text string) (err error) {
		*field(c), err = parse(text)
		return err
	}
}

// filled reads any text but the empty one.
func filled(text string) (string, error) {
	if text == "" {
		return "", errors.New("the value is empty")
	}
	return text, nil
}

// addNumbers reads a series where the command takes one, and one number elsewhere.
func (c *Config) addNumbers(to *[]int64, text string, most int64) error {
	if c.ranges {
		return addSeries(to, quantity.Distinct, text, most)
	}
	if len(*to) > 0 || strings.Contains(text, "..") {
		return errors.New("this command takes one number; compare takes lists and ranges")
	}
	n, err := quantity.Int(text, 1, most)
	*to = append(*to, n)
	return err
}

func addSeries(to *[]int64, read func(string, int64) ([]int64, error), text string, most int64) error {
	if len(*to) > quantity.MaxSeries {
		return nil // that has been reported
	}
	series, err := read(text, most)
	if *to = append(*to, series...); len(*to) > quantity.MaxSeries {
		return fmt.Errorf("the list stands for more than the limit of %d numbers", quantity.MaxSeries)
	}
	return err
}

func settingOf(key string) setting {
	return settings[slices.IndexFunc(settings, func(s setting) bool { return string(s.key) == key })]
}

// variables returns the names that the environment can set s by: one after its
// flag, and one after its key where that differs.
func (s setting) variables() []string {
	if s.flag == "" {
		return nil
	}
	name := func(base string) string {
		return "SUBCHAN_" + strings.ToUpper(strings.NewReplacer("-", "_", ".", "_").Replace(base))
	}
	if s.key == MaxDepth { // its flag's name is Depth's
		return []string{name(string(s.key))}
	}
	return slices.Compact([]string{name(s.flag), name(string(s.key))})
}

func fileKeys() []string {
	var keys []string
	for _, s := range settings {
		if !s.notInFile {
			keys = append(keys, string(s.key))
		}
	}
	return keys
}

func sections() []string {
	var names []string
	for _, key := range fileKeys() {
		if name, _, dotted := strings.Cut(key, "."); dotted {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
