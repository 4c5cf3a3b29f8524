package config

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/quantity"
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
	ItemsSheet    Key = "items_sheet"
	ItemsColumns  Key = "items_columns"
	PeriodicOnly  Key = "periodic_only"
	File          Key = "file"
	Service       Key = "service"
	Reserve       Key = "reserve"
	Effort        Key = "effort"
	Timeout       Key = "timeout"
	Isolate       Key = "isolate"
	PluginTimeout Key = "plugin_timeout"
)

// The values of Spare and ReceiverKind.
var (
	Spares = []content.Spare{content.Idle, content.Fill}
	Kinds  = []content.ReceiverKind{content.Any, content.Subchan}
)

// A Group is a part of a question, named as the help heads its flags. Every command that plans
// has the flags of every group.
type Group string

// The groups.
const (
	Carried  Group = "What is carried"
	Link     Group = "The link"
	Receiver Group = "The receiver"
	Pages    Group = "Pages"
)

// A setting is one thing that a flag, a variable or a config can set.
type setting struct {
	key         Key
	group       Group // if it is part of a question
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
	key: FirstWindow, group: Pages, flag: "first-window", short: "m", many: true,
	usage: "page 1 is needed every `M` slots",
	set:   func(c *Config, text string) error { return c.addNumbers(&c.FirstWindows, text, window.Max) },
}, {
	key: Windows, group: Pages, flag: "windows", many: true,
	usage: "every page's window, as a `LIST`: 4,5,5,7x3",
	set: func(c *Config, text string) error {
		return addSeries(&c.Pages.Windows, quantity.Series, text, window.Max)
	},
}, {
	key: KeepOrder, group: Pages, flag: "keep-order",
	usage: "number the pages of --windows as typed",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.Pages.KeepOrder }),
}, {
	key: Channels, group: Link, flag: "channels", short: "c", many: true,
	usage: "broadcast on `N` channels, or \"fewest\"",
	set: func(c *Config, text string) error {
		if strings.EqualFold(strings.TrimSpace(text), "fewest") {
			c.Link.Fewest = true
			return nil
		}
		return c.addNumbers(&c.ChannelCounts, text, window.Max)
	},
}, {
	key: Bandwidth, group: Link, flag: "bandwidth",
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
	key: Policy, group: Receiver, flag: "policy",
	usage: "`POLICY` is fixed-delay (default) or fixed-start",
	set: func(c *Config, text string) (err error) {
		c.Receiver.Policy, err = Choose(text, policy.All())
		return err
	},
}, {
	key: Synchronized, group: Link, flag: "synchronized",
	usage: "channels share a clock, unless this is =false",
	set: func(c *Config, text string) error {
		synchronized, err := quantity.Bool(text)
		c.Link.Unsynchronized = !synchronized
		return err
	},
}, {
	key: Duration, group: Carried, flag: "duration",
	usage: "the video plays for a `TIME`: 2h, 90m, 1:30:00",
	set:   into(quantity.Duration, func(c *Config) *time.Duration { return &c.Video.Duration }),
}, {
	key: Bitrate, group: Carried, flag: "bitrate",
	usage: "the video's constant `RATE`, such as 4Mbps",
	set:   into(quantity.Rate, func(c *Config) *int64 { return &c.Video.Bitrate }),
}, {
	key: Playlist, group: Carried, flag: "playlist",
	usage: "take the video from an HLS playlist `FILE`",
	set:   into(filled, func(c *Config) *string { return &c.Playlist }),
}, {
	key: Variant, group: Carried, flag: "variant",
	usage: "the playlist's `VARIANT`: best, lowest, 720p, 2",
	set:   into(filled, func(c *Config) *string { return &c.choice.Variant }),
}, {
	key: Audio, group: Carried, flag: "audio",
	usage: "audio `TRACKS` by language or name, all or none",
	set:   into(filled, func(c *Config) *string { return &c.choice.Audio }),
}, {
	key: Subtitles, group: Carried, flag: "subtitles",
	usage: "subtitle `TRACKS`, chosen as for --audio",
	set:   into(filled, func(c *Config) *string { return &c.choice.Subtitles }),
}, {
	key: Items, group: Carried, flag: "items",
	usage: "carry the items in a CSV or .xlsx `FILE`",
	set:   into(filled, func(c *Config) *string { return &c.itemsPath }),
}, {
	key: ItemsEncoding, group: Carried, flag: "items-encoding",
	usage: "the CSV file's code `PAGE`, such as windows-1251",
	set:   into(input.CodePageNamed, func(c *Config) *input.CodePage { return &c.codePage }),
}, {
	key: ItemsSheet, group: Carried, flag: "items-sheet",
	usage: "read the workbook's sheet of this `NAME`",
	set:   into(filled, func(c *Config) *string { return &c.sheetName }),
}, {
	key: ItemsColumns, group: Carried, flag: "items-column", many: true,
	usage: "`KEY=TEXT` gives a key's heading; repeatable",
	set:   (*Config).chooseColumn,
}, {
	key: PeriodicOnly, group: Carried, flag: "periodic-only",
	usage: "leave out the items that have no period",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.periodicOnly }),
}, {
	key: File, group: Carried, flag: "file", many: true, notInFile: true,
	usage: "carry the file or folder at `PATH`; repeatable",
	set: func(_ *Config, text string) error {
		_, err := filled(text)
		return err
	},
}, {
	key: MaxWait, group: Receiver, flag: "max-wait",
	usage: "the longest `TIME` that a viewer may wait",
	set:   into(wait, func(c *Config) *time.Duration { return &c.Video.MaxWait }),
}, {
	key: Preload, group: Carried, flag: "preload",
	usage: "receivers hold this `TIME` of the opening",
	set:   into(orZero, func(c *Config) *time.Duration { return &c.Video.Preload }),
}, {
	key: PageDuration, group: Pages, flag: "page-duration",
	usage: "the `TIME` that a page, and so a slot, lasts",
	set:   into(quantity.Duration, func(c *Config) *time.Duration { return &c.Pages.Duration }),
}, {
	key: PageSize, group: Pages, flag: "page-size",
	usage: "the `SIZE` of a page, such as 16KiB",
	set:   into(quantity.Bytes, func(c *Config) *int64 { return &c.Pages.Size }),
}, {
	key: Whole, group: Pages, flag: "whole",
	usage: "split no item, and let small ones share a page",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.Pages.Whole }),
}, {
	key: ChannelRate, group: Link, flag: "channel-rate",
	usage: "the `RATE` of one channel, such as 5Mbps",
	set:   into(quantity.Rate, func(c *Config) *int64 { return &c.Link.ChannelRate }),
}, {
	key: Tuners, group: Receiver, flag: "tuners",
	usage: "a receiver takes at most `K` channels at once",
	set: func(c *Config, text string) error {
		tuners, err := quantity.Int(text, 1, plan.MaxChannels)
		c.Receiver.Tuners = int(tuners)
		return err
	},
}, {
	key: ReceiverBandwidth, group: Receiver, flag: "receiver-bandwidth",
	usage: "a receiver takes at most this `RATE` at once",
	set:   into(quantity.Rate, func(c *Config) *int64 { return &c.Receiver.Bandwidth }),
}, {
	key: ReceiverStorage, group: Receiver, flag: "receiver-storage",
	usage: "receivers hold this `SIZE` or share: 700MB, 20%",
	set:   into(storage, func(c *Config) *sizing.Storage { return &c.Receiver.Storage }),
}, {
	key: ReceiverKind, group: Receiver, flag: "receiver-kind",
	usage: "`KIND` of FLUTE receiver: any, or subchan",
	set:   func(c *Config, text string) (err error) { c.Receiver.Kind, err = Choose(text, Kinds); return err },
}, {
	key: Spare, group: Link, flag: "spare",
	usage: "`USE` of turns that no page needs: idle or fill",
	set:   func(c *Config, text string) (err error) { c.Link.Spare, err = Choose(text, Spares); return err },
}, {
	key: Transport, group: Link, flag: "transport",
	usage: "plan for sending over a `PROTOCOL`: " + strings.Trim(fmt.Sprint(content.Transports()), "[]"),
	set: func(c *Config, text string) (err error) {
		c.Link.Transport, err = Choose(text, content.Transports())
		return err
	},
}, {
	key: Loss, group: Link, flag: "loss",
	usage: "add repair for this `SHARE` of lost packets: 1%",
	set: func(c *Config, text string) (err error) {
		c.Link.Loss, err = quantity.Percent(text, 100*flute.MaxLoss)
		return err
	},
}, {
	key: Outage, group: Link, flag: "outage",
	usage: "add repair for a break of this `TIME`",
	set:   into(orZero, func(c *Config) *time.Duration { return &c.Link.Outage }),
}, {
	key: LeaveTime, group: Receiver, flag: "leave-time",
	usage: "the `TIME` that leaving a multicast group takes",
	set:   into(orZero, func(c *Config) *time.Duration { return &c.Receiver.LeaveTime }),
}, {
	key: Service, flag: "service",
	usage: "give each item its own channels and session",
	set:   into(quantity.Bool, func(c *Config) *bool { return &c.isService }),
}, {
	key: Reserve, flag: "reserve",
	usage: "keep this `SHARE` or rate free for later items",
	set:   into(reserve, func(c *Config) *sizing.Service { return &c.reserve }),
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
