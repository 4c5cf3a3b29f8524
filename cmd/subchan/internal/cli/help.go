package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/subchan/subchan/cmd/subchan/internal/question/config"
)

// commonFlags are those that a command's help lists first.
var commonFlags = map[string]string{
	"plan":    "duration bitrate items channels bandwidth max-wait strategy output",
	"compare": "first-window channels duration depth strategy chart output",
	"try":     "first-window channels duration",
	"send":    "to for pcap",
	"receive": "from dir serve store item for pcap",
}

// flagGroups sorts the other flags by what they describe. A flag joins a group by its
// name, in every command that has it.
var flagGroups = []flagGroup{
	{"What is compared", "free groups classics over suite instance against"},
	questionGroup(config.Carried),
	questionGroup(config.Link),
	questionGroup(config.Receiver),
	questionGroup(config.Pages),
	{"A service that changes on the air", "service reserve keep"},
	{"The search", "strategy depth effort timeout"},
	{"Plugins", "plugin plugin-dir plugin-timeout plugin-output plugin-env isolate request debug"},
	{"The network", "interface ttl tsi source"},
	{"Running unattended", "follow quota key trust metrics log-format state"},
	{"Output", "output format chart panel draw save explain caption label tabular"},
}

type flagGroup struct{ heading, names string }

func questionGroup(g config.Group) flagGroup {
	return flagGroup{string(g), strings.Join(config.FlagsIn(g), " ")}
}

// groupFlagsInHelp has the help of every command with commonFlags list its flags by group.
func groupFlagsInHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("flagHelp", flagHelp)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages", "{{flagHelp .", 1))
}

func flagHelp(cmd *cobra.Command) string {
	flags := cmd.LocalFlags()
	common, grouped := commonFlags[cmd.Name()]
	if !grouped {
		return "Flags:\n" + flags.FlagUsages()
	}
	// One list is laid out for all groups, so that their columns line up.
	var (
		ordered  = pflag.NewFlagSet("", pflag.ContinueOnError)
		headings = map[int]string{} // by the line that each stands above
		lines    int
	)
	ordered.SortFlags = false
	add := func(heading string, names []string) {
		first := lines
		for _, name := range names {
			if f := flags.Lookup(name); f != nil && !f.Hidden && ordered.Lookup(name) == nil {
				ordered.AddFlag(f)
				headings[first] = heading
				lines = lines + 1 + strings.Count(f.Usage, "\n")
			}
		}
	}
	add("Common flags", append(strings.Fields(common), "help"))
	for _, g := range flagGroups {
		add(g.heading, strings.Fields(g.names))
	}
	var all []string
	flags.VisitAll(func(f *pflag.Flag) { all = append(all, f.Name) })
	add("Other flags", all)

	var text strings.Builder
	for i, line := range strings.Split(ordered.FlagUsages(), "\n") {
		if heading, ok := headings[i]; ok {
			text.WriteString("\n" + heading + ":\n")
		}
		text.WriteString(line + "\n")
	}
	return strings.TrimSpace(text.String())
}
