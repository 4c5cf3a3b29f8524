package config

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/subchan/subchan/cmd/subchan/internal/question/input"
	"github.com/subchan/subchan/cmd/subchan/internal/question/roster"
	"github.com/subchan/subchan/strategies"
)

// load reads a config from text and the given flags, with its strategies, and
// returns all that it says in one line.
func load(t *testing.T, text string, ranges bool, args ...string) (*Config, string, error) {
	t.Helper()
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	for _, s := range settings {
		if s.flag != "" && flags.Lookup(s.flag) == nil {
			AddFlags(flags, s.key)
		}
	}
	if err := flags.Parse(args); err != nil {
		return nil, "", err
	}
	c, err := Load(t.Context(), Sources{Path: input.Stdin, Stdin: strings.NewReader(text), Flags: flags, Ranges: ranges})
	if err != nil {
		return nil, "", err
	}
	options := c.PluginOptions(nil, nil)
	options.Isolate = false
	known, err := roster.Open(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	defer known.Close()
	contenders, pinned := c.Contenders(known, strategies.All()), c.PerChannel(known)
	return c, fmt.Sprintf("%+v %v %v %v %v %v", c.Question, contenders, pinned, c.Effort, c.Timeout, c.isolate), c.Err()
}

const plain = `first_window: 10
channels: 5
policy: fixed-delay
video:
  duration: 2h
channel_rate: 5Mbps
strategies:
  - fdpb
  - name: recursive
    options: {max_depth: 3}
`

func TestAConfigReadsTheSameHoweverItIsSaved(t *testing.T) {
	_, want, err := load(t, plain, false)
	if err != nil || !strings.Contains(want, "[fdpb recursive:max_depth=3]") || !strings.Contains(want, "FirstWindow:10 ") {
		t.Fatalf("got %s, %v", want, err)
	}
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }
	for name, text := range map[string]string{
		"CRLF":            swap("\n", "\r\n"),
		"CR":              swap("\n", "\r"),
		"trailing blanks": swap("\n", " \t\n\t\n"),
		"no-break spaces": swap(" ", "\u00a0"),
		"markers":         "---\n" + plain + "...\n",
		"a version":       "# first\n%YAML 1.2\n---\n" + plain,
		"a fence":         "```yaml\n" + plain + "```\n",
		"tabs as spaces":  swap(": ", ":\t", "- fdpb", "-\tfdpb"),
		"ISO and ffmpeg":  swap("2h", "PT2H", "5Mbps", "5000k"),
		"an empty second": plain + "---\n# nothing\n",
		"comments":        "# caf\xe9\n\t# indented\n" + swap("5\n", "5\t# five\n"),
		"letter case":     swap("first_window", "First-Window", "video", "VIDEO", "fdpb", "FDPB", "fixed-delay", "Fixed_Delay", "max_depth", "Max-Depth"),
		"numbers":         swap("10", "010", ": 5\n", ": \"5\"\n", "3}", "'0_3'}"),
		"units":           swap("2h", "120 min", "5Mbps", "5 Mbit/s"),
		"a clock":         swap("2h", "2:00:00"),
		"a dotted key":    swap("video:\n  duration", "video.duration"),
		"short strategy":  swap("name: recursive\n    options: {max_depth: 3}", "Recursive:max_depth=03"),
		"anchors":         "x-base: &base {channels: 9, policy: fixed-delay}\n<<: *base\n" + swap("policy: fixed-delay\n", ""),
		"a named anchor":  "shared: &o {max_depth: 3}\n" + swap("{max_depth: 3}", "*o"),
		"a merged list":   "x-a: &a {channels: 5}\nx-b: &b {channels: 6}\n<<: [*a, *b]\n" + swap("channels: 5\n", ""),
		"empty sections":  plain + "receiver:\nper_channel:\n",
		"JSON": `{"first_window": 10, "channels": 5, "policy": "fixed-delay", "video": {"duration": "2h"},` + "\n\t" +
			`"channel_rate": "5Mbps", "strategies": ["fdpb", "recursive:max_depth=3"]}`,
	} {
		if _, got, err := load(t, text, false); err != nil || got != want {
			t.Errorf("%s: got %s, %v\nwant %s", name, got, err, want)
		}
	}
}

func TestFaultsNameThePlaceAndTheCause(t *testing.T) {
	bomb := "x-0: &a0 {channels: 1}\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("x-%d: &a%[1]d {<<: [%s]}\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
	}
	for text, want := range map[string]string{
		"chanels: 5":                                 `1:1: unknown key "chanels"; did you mean "channels"?`,
		"duration: 2h":                               `1:1: unknown key "duration"; did you mean "video.duration"?`,
		"video: {page_size: 1}":                      `1:9: unknown key "video.page_size"; did you mean "page_size"?`,
		"vidoe: &v {duration: 2h}":                   `1:1: unknown key "vidoe"; did you mean "video"?`,
		"plugin: ./program":                          "1:1: unknown key \"plugin\"; a config never names a program",
		"windows: [512, 1,024]":                      `1:16: windows: "1,024" is ambiguous`,
		"depth: 2x3":                                 "repeats a number",
		"per_channel: {1-2: fdpb, 2: cycle}":         "1:26: duplicate key: channel 2 is given twice",
		"per_channel: {3-1: fdpb}":                   "1:15: a key of per_channel is a channel's number, a range or a list: the range 3..1 goes backwards",
		"channels: 9.5":                              `1:11: channels: "9.5" is not a whole number`,
		"channels: 1,5":                              `1:11: channels: "1,5" is ambiguous`,
		"channels: 1..5":                             "1:11: channels: this command takes one number",
		"channels: [1, 2]":                           "1:15: channels: this command takes one number",
		"channels:":                                  "channels has no value",
		"channels: !!binary NQ==":                    `has the tag "!!binary"`,
		"video: {duration: 90}":                      `1:19: video.duration: "90" has no unit`,
		"video: 2h":                                  "1:8: video must be a mapping",
		"video: {playlist: caf\xe9.m3u8}":            "1:19: video.playlist is not in UTF-8",
		"video: {playlist: 'http://a.invalid'}":      "1:9: http://a.invalid is a URL",
		"channels: 1\nChannels: 2":                   `2:1: duplicate key "channels"; it is also on line 1`,
		"video.duration: 1h\nvideo:\n  duration: 2h": `3:3: duplicate key "video.duration"`,
		"channels: 1\n---\nchannels: 2":              "2:1: a second document",
		"video:\n\tduration: 2h":                     "2:1: this line is indented with a tab",
		"windows: [4,\n\t5]\nvideo:\n\tduration: 2h": "4:1: this line is indented with a tab",
		"windows: [4,\n\t5]\nchannels: a: b":         "3:1: this is not valid YAML",
		"windows: |\n  4\n  \t5\nchannels: @":        "4:1: this is not valid YAML",
		"m: 9":                                       `did you mean "first_window"?`,
		"c: 9":                                       `did you mean "channels"?`,
		"video: {length: 2h}":                        `did you mean "video.duration"?`,
		"video: {rate: 4M}":                          `did you mean "video.bitrate"?`,
		"video: {max_wait: 9s}":                      `did you mean "max_wait"?`,
		"receiver: {channels: 2}":                    `did you mean "receiver.tuners"?`,
		"receiver-bandwidth: 8M":                     `did you mean "receiver.bandwidth"?`,
		"bitrate: 4M":                                `did you mean "video.bitrate"?`,
		"every: 1s":                                  "every is for one of the items",
		"breadth: 1":                                 "choose from",
		"loss: 1":                                    `1:7: loss: "1" is ambiguous`,
		"video: {audio: fr}":                         "1:9: video.audio chooses among a playlist's tracks, but there is no playlist",
		"channels: 1\nvideo: [":                      "this is not valid YAML",
		"":                                           "1:1: the file is empty",
		"# only a comment\n":                         "1:1: the file is empty",
		"- fdpb":                                     "1:1: a config must be a mapping",
		`{"format": 1, "page_bound": 14}`:            "this is a plan file",
		"policy: fixed-stat":                         `1:9: policy: "fixed-stat" is unknown; did you mean "fixed-start"?`,
		"strategies: [fdbp]":                         `1:14: unknown strategy "fdbp"; did you mean "fdpb"?`,
		"strategies: [./program]":                    `"./program" is a path`,
		"strategies: [{options: {}}]":                "1:14: this strategy has no name",
		"strategies: [{nme: fdpb}]":                  `1:15: unknown key "nme" in a strategy; did you mean "name"?`,
		"strategies: recursive:depth=3":              `recursive has no option "depth"; did you mean "max_depth"?`,
		"strategies: fdpb:search=papr":               `did you mean "paper"?`,
		"strategies: grouped:groups=1,groups=2":      "option groups of grouped is given twice",
		"strategies: [{name: recursive, options: {max_depth: 0}}]":            "1:53: option max_depth of recursive",
		"strategies: [{name: fdpb, sha256: abc}]":                             "1:35: sha256 must be 64 hexadecimal digits",
		"strategies: [{name: fdpb, sha256: " + strings.Repeat("a", 64) + "}]": "fdpb is built in",
		"per_channel: {first: fdpb}":                                          "1:15: a key of per_channel is a channel's number",
		"per_channel: {1: fdpb, 01: fdpb}":                                    "1:24: duplicate key",
		"&a {<<: *a}":                                                         "form a loop",
		bomb + "<<: *a11":                                                     "aliases expand to more than the limit",
		"x-a: &a " + strings.Repeat("z", 1e5) + "\nwindows: [" + strings.Repeat("*a,", 1e3) + "]": "aliases expand to more than the limit",
		strings.Repeat("[", 100_000): "not valid YAML",
	} {
		if _, _, err := load(t, text, false); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "standard input:") {
			t.Errorf("%.60q gives %v\nwant %s", text, err, want)
		}
	}
}

func TestAllFaultsAreReportedTogetherInOrder(t *testing.T) {
	_, _, err := load(t, "strategies: [fdbp]\nchannels: 0\nefort: low\n", false, "--timeout=5")
	want := `--timeout: "5" has no unit; write 5s, 5min or 5h
standard input:1:14: unknown strategy "fdbp"; did you mean "fdpb"?
standard input:2:11: channels: 0 is too small; the least is 1
standard input:3:1: unknown key "efort"; did you mean "effort"?`
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestAFlagBeatsAVariableWhichBeatsTheFile(t *testing.T) {
	t.Setenv("SUBCHAN_FIRST_WINDOW", "020")
	t.Setenv("SUBCHAN_CHANNELS", "6")
	t.Setenv("SUBCHAN_VIDEO_DURATION", "1h")
	t.Setenv("SUBCHAN_STRATEGIES", "grouped:groups=2,max_groups=4 forest,cycle")
	_, got, err := load(t, plain, false, "-c", "010")
	for _, want := range []string{"FirstWindow:20 ", "Channels:10 ", "Duration:1h0m0s", "ChannelRate:5000000", "[grouped:groups=2,max_groups=4 forest cycle]"} {
		if err != nil || !strings.Contains(got, want) {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
	if _, got, err := load(t, plain, false, "--windows=4,5", "--depth=2"); err != nil ||
		!strings.Contains(got, "FirstWindow:0 Windows:[4 5]") || !strings.Contains(got, " [recursive:max_depth=2] ") {
		t.Errorf("flags for alternatives give %s, %v", got, err)
	}
	t.Setenv("SUBCHAN_CHANNELS", "many")
	if _, _, err := load(t, plain, false); err == nil || !strings.HasPrefix(err.Error(), "SUBCHAN_CHANNELS: ") {
		t.Errorf("got %v", err)
	}
}

func TestRepeatedFlagsAddUpOrAreRefused(t *testing.T) {
	c, _, err := load(t, plain, true, "-m9", "-m", "10..11", "-c2", "-c3", "--effort=low", "--effort=low")
	if err != nil || fmt.Sprint(c.FirstWindows, c.ChannelCounts) != "[9 10 11] [2 3]" {
		t.Errorf("got %v %v, %v", c.FirstWindows, c.ChannelCounts, err)
	}
	for flags, want := range map[string]string{
		"-m9 -m10":                         "--first-window: this command takes one number",
		"--duration=1h --duration=2h":      `--duration: it takes one value, but is given both "1h" and "2h"`,
		"--synchronized --synchronized=no": "--synchronized: it takes one value",
	} {
		if _, _, err := load(t, plain, false, strings.Fields(flags)...); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s gives %v; want %s", flags, err, want)
		}
	}
}

func TestWindowsReadAsTheyArePasted(t *testing.T) {
	for _, given := range [][]string{
		{"windows: [4, 2, 4, 4]"}, {"windows: 4 2\t4;4"}, {"windows: |\n  4\n  2\n  4\t4\n"}, {"windows:\n  4\n  2\n  4x2"}, {"windows: [4 2, 4*2]"},
		{"channels: 1", "--windows=4\r\n2\r\n4\r\n4\r\n"}, {"channels: 1", "--windows=4,2", "--windows=4", "--windows=4"},
	} {
		c, _, err := load(t, given[0], false, given[1:]...)
		if err != nil || fmt.Sprint(c.Pages.Windows, c.TypedWindows) != "[2 4 4 4] [4 2 4 4]" {
			t.Errorf("%q gives %+v, %v", given, c, err)
		}
	}
	if c, _, err := load(t, "windows: 4 2 4\nkeep_order: yes", false); err != nil || fmt.Sprint(c.Pages.Windows, c.Notices) != "[4 2 4] []" {
		t.Errorf("with keep_order: %+v, %v", c, err)
	}
}

func TestAConflictNamesEachSettingAsItWasGiven(t *testing.T) {
	c, _, err := load(t, "first_window: 9\npolicy: fixed-start\n", false, "--synchronized=false")
	if err != nil {
		t.Fatal(err)
	}
	c.Check(c.Question)
	if want := "standard input:2:1: --synchronized is false, but policy fixed-start"; c.Err() == nil || !strings.HasPrefix(c.Err().Error(), want) {
		t.Errorf("got %v; want %s", c.Err(), want)
	}
}

var namesFile = regexp.MustCompile(`(?i)playlist|file|#EXTM3U|items(?:[^:]|:[^ ]|: [^\[])`)

func FuzzConfig(f *testing.F) {
	for _, seed := range []string{plain, "&a {<<: *a}", "<<: [[1]]", "? [a]\n: b", "strategies: &s [*s]", "windows: [3..1]", "per_channel: {1: [{name: x}]}", "\t", "--- !!map", "%YAML 1.2\n---\nitems: [{size: 1, every: 1s}]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if namesFile.MatchString(text) {
			t.Skip("it would read a file that the fuzzer picks")
		}
		if _, _, err := load(t, text, false); err != nil && !strings.HasPrefix(err.Error(), "standard input:") {
			t.Errorf("%q gives an error with no place: %v", text, err)
		}
	})
}

// What a spec's label says must read as that same spec.
func FuzzSpecs(f *testing.F) {
	for _, seed := range []string{"fdpb", "a:b=1,c=2 d", "a:", "=", ",", "a,b=1", "a:b=c:d=e"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var faults Faults
		specs := parseSpecs(word{text: text}, &faults)
		if len(specs) == 0 && len(faults) == 0 {
			t.Errorf("%q gives neither a strategy nor a fault", text)
		}
		for _, s := range specs {
			if again := parseSpecs(word{text: s.typed}, &faults); fmt.Sprint(again) != fmt.Sprint([]spec{s}) {
				t.Errorf("%q gives %v, and then %v", text, s, again)
			}
		}
	})
}
