package main

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/simulate"
)

var randomSets = flag.Int("sets", 60, "how many random sets of settings to try")

// A sample is one setting with a small value, and the other settings that it needs.
type sample struct {
	flags string
	needs []string

	// isKept reports whether a plan, and what its replay saw, keep to the setting.
	isKept func(p *plan.Plan, seen *simulate.Result) bool
}

var samples = map[string]sample{
	"video.playlist": {flags: "--playlist $CONFIGS/clip/clip.m3u8"},
	"items":          {flags: "--items $DIR/items.csv"},
	"windows":        {flags: "--windows 3,4,5,9,9,20"},
	"whole":          {flags: "--whole", needs: []string{"items"}},
	"service":        {flags: "--service", needs: []string{"bandwidth"}},
	"reserve":        {flags: "--reserve 10%", needs: []string{"service"}},
	"spare":          {flags: "--spare idle", isKept: func(p *plan.Plan, _ *simulate.Result) bool { return p.Spare == content.Idle || isFile(p) }},
	"transport":      {flags: "--transport flute", isKept: func(p *plan.Plan, _ *simulate.Result) bool { return p.Transport == content.FLUTE }},
	"policy":         {flags: "--policy fixed-start", isKept: func(p *plan.Plan, _ *simulate.Result) bool { return p.Policy == policy.FixedStart || isFile(p) }},
	"synchronized":   {flags: "--synchronized=false", isKept: func(p *plan.Plan, _ *simulate.Result) bool { return !p.NeedsClock }},
	"first_window":   {flags: "-m 40", isKept: func(_ *plan.Plan, seen *simulate.Result) bool { return seen.MaxWait <= 40 }},
	"bandwidth":      {flags: "--bandwidth 320kbps", isKept: func(p *plan.Plan, _ *simulate.Result) bool { return p.Bandwidth <= 320_000 }},
	"channels":       {flags: "-c 4", isKept: func(p *plan.Plan, _ *simulate.Result) bool { return len(p.Channels) <= 4 }},
	"page_size":      {flags: "--page-size 1000", isKept: func(p *plan.Plan, _ *simulate.Result) bool { return p.Video.PageSize == 1000 }},
	"page_duration":  {flags: "--page-duration 100ms", isKept: func(p *plan.Plan, _ *simulate.Result) bool { return p.SlotSeconds == 0.1 }},
	"channel_rate": {flags: "--channel-rate 80kbps", isKept: func(p *plan.Plan, _ *simulate.Result) bool {
		return p.Video.ChannelRate == 80_000 || isFile(p)
	}},
	"max_depth": {flags: "--depth 2", isKept: func(p *plan.Plan, _ *simulate.Result) bool {
		isSpacedOut := p.Spare == content.Idle || p.Outage > 0 || slices.ContainsFunc(p.Items, func(it plan.Item) bool { return !it.IsTitle() })
		return isSpacedOut || !slices.ContainsFunc(p.Channels, func(c plan.Channel) bool { return c.Depth > 2 })
	}},
	"max_wait": {flags: "--max-wait 15s", isKept: func(p *plan.Plan, seen *simulate.Result) bool { return seen.MaxWait*p.SlotSeconds <= 15.000001 }},
	"video.preload": {flags: "--preload 4s", isKept: func(p *plan.Plan, _ *simulate.Result) bool {
		return !slices.ContainsFunc(p.Items, func(it plan.Item) bool { return it.IsTitle() && it.Preload != 4*time.Second })
	}},
	"receiver.tuners": {flags: "--tuners 2", isKept: func(_ *plan.Plan, seen *simulate.Result) bool { return seen.PeakTuners <= 2 }},
	"receiver.bandwidth": {flags: "--receiver-bandwidth 200kbps", isKept: func(p *plan.Plan, seen *simulate.Result) bool {
		return int64(seen.PeakTuners)*p.Video.ChannelRate <= 200_000
	}},
	"receiver.storage": {flags: "--receiver-storage 40%", isKept: func(p *plan.Plan, seen *simulate.Result) bool {
		for i, it := range seen.Items {
			if it.PeakBuffer > 0.4*float64(it.Pages)+heldPages(p, i) {
				return false
			}
		}
		return true
	}},
	"receiver.kind":       {flags: "--receiver-kind subchan", needs: []string{"transport"}},
	"receiver.leave_time": {flags: "--leave-time 500ms", needs: []string{"transport"}},
	"loss": {flags: "--loss 1%", needs: []string{"transport"}, isKept: func(_ *plan.Plan, seen *simulate.Result) bool {
		return !seen.Random.BreaksPromise()
	}},
	"outage": {flags: "--outage 1s", needs: []string{"transport"}, isKept: func(p *plan.Plan, seen *simulate.Result) bool {
		return seen.Broken.OnTime == 1 || p.Loss > 0 && !seen.Broken.BreaksPromise()
	}},
}

func isFile(p *plan.Plan) bool { return len(p.Items) == 1 && !p.Items[0].IsTitle() }

// heldPages returns the storage's share of a title's opening, which is part of the title but is not sent.
func heldPages(p *plan.Plan, item int) float64 {
	if len(p.Items) == 0 {
		return 0
	}
	_, bytes := content.Opening(p.Items[item].Item)
	return 0.4 * float64(bytes) / p.PageBytes()
}

// A rule is a row of the manual's table.
type rule struct {
	all, any, unless []string
	outcome          string
}

func (r rule) covers(set []string) bool {
	has := func(key string) bool { return slices.Contains(set, key) }
	lacksOne := slices.ContainsFunc(r.all, func(key string) bool { return !has(key) })
	return !lacksOne && (r.any == nil || slices.ContainsFunc(r.any, has)) && !slices.ContainsFunc(r.unless, has)
}

func listedRules(t *testing.T) (rules []rule) {
	keys := func(cell string) (keys []string) {
		for _, m := range regexp.MustCompile("`([a-z_.]+)[^`]*`").FindAllStringSubmatch(cell, -1) {
			keys = append(keys, m[1])
		}
		return keys
	}
	text := string(mustRead(t, filepath.Join(root, "docs", "together.md")))
	for _, m := range regexp.MustCompile(`(?m)^\|(.*?)\|(.*?)\|(.*?)\| (refused|notice) \|`).FindAllStringSubmatch(text, -1) {
		rules = append(rules, rule{keys(m[1]), keys(m[2]), keys(m[3]), m[4]})
	}
	return rules
}

// completed returns some settings with those that they need, and with a link if nothing else gives a goal.
func completed(set ...string) []string {
	for i := 0; i < len(set); i++ {
		set = append(set, samples[set[i]].needs...)
	}
	if !slices.Contains(set, "channels") && !slices.Contains(set, "max_wait") {
		set = append(set, "bandwidth")
	}
	return slices.Compact(slices.Sorted(slices.Values(set)))
}

// argumentsFor returns the flags of some settings. They carry a short film, unless they say what to carry.
func argumentsFor(t *testing.T, set []string) []string {
	dir := t.TempDir()
	items := "name,duration,bitrate,size,every\nA,40s,40kbps,,\nB,30s,20kbps,,\nGuide,,,3000,10s\n"
	if slices.Contains(set, "whole") {
		items = "name,size,every\nA,300,1s\nB,200,2s\nC,100,10s\n"
	}
	writeFile(t, filepath.Join(dir, "items.csv"), "%s", items)
	line := "plan --effort low -s recursive --format json"
	if !slices.ContainsFunc(set, func(key string) bool { return key == "video.playlist" || key == "items" || key == "windows" }) {
		line += " --duration 60s --bitrate 80kbps"
	}
	for _, key := range set {
		line += " " + samples[key].flags
	}
	return strings.Fields(strings.NewReplacer("$CONFIGS", filepath.Join(root, "configs"), "$DIR", dir).Replace(line))
}

func settingSets() (sets [][]string) {
	keys := slices.Sorted(maps.Keys(samples))
	for i, a := range keys {
		for _, b := range keys[i+1:] {
			sets = append(sets, completed(a, b))
		}
	}
	slices.SortFunc(sets, slices.Compare)
	return slices.CompactFunc(sets, slices.Equal)
}

// largerSets draws sets of up to seven settings. It draws again for most that would be refused.
func largerSets(rules []rule, count int) (sets [][]string) {
	keys, random := slices.Sorted(maps.Keys(samples)), rand.New(rand.NewPCG(2, 5))
	for len(sets) < count {
		random.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
		set := completed(slices.Clone(keys[:3+random.IntN(5)])...)
		if expected(rules, set) != "refused" || random.IntN(10) == 0 {
			sets = append(sets, set)
		}
	}
	return sets
}

func expected(rules []rule, set []string) string {
	for _, outcome := range []string{"refused", "notice"} {
		if slices.ContainsFunc(rules, func(r rule) bool { return r.outcome == outcome && r.covers(set) }) {
			return outcome
		}
	}
	return "planned"
}

func TestSettingsCombineAsTheManualSays(t *testing.T) {
	rules := listedRules(t)
	sets := largerSets(rules, *randomSets)
	if !testing.Short() {
		sets = append(settingSets(), sets...)
		for _, r := range rules {
			if !slices.ContainsFunc(sets, r.covers) {
				sets = append(sets, completed(slices.Concat(r.all, r.any[:min(1, len(r.any))])...))
			}
		}
	}
	for _, set := range sets {
		t.Run(strings.Join(set, "+"), func(t *testing.T) {
			t.Parallel()
			args := argumentsFor(t, set)
			out, status, stderr := attempt(t, args...)
			got := "planned"
			if status > 1 {
				got = "refused"
			} else if strings.Contains(stderr, "plays no part") {
				got = "notice"
			}
			if want := expected(rules, set); got != want {
				t.Fatalf("%s, but the manual says %s: %s", got, want, stderr)
			}
			switch status {
			case 0:
				checkKept(t, set, out)
			case 1:
				followAdvice(t, args, stderr)
			}
		})
	}
}

// checkKept replays each session of a plan, and holds what viewers saw to every setting.
func checkKept(t *testing.T, set []string, file []byte) {
	p, err := plan.Parse("plan.json", file)
	if err != nil {
		t.Fatal(err)
	}
	if v, err := p.Judge(); err != nil || v.Fault() != "" {
		t.Fatalf("the plan is not valid: %v, %+v", err, v)
	}
	sessions := []*plan.Plan{p}
	if p.Service {
		sessions = nil
		for _, it := range p.Items {
			it.Plan.Items[0].Every = it.Every
			sessions = append(sessions, it.Plan)
		}
	}
	for _, session := range sessions {
		seen, err := simulate.Run(t.Context(), session, simulate.Options{Viewers: 40, Loss: p.Loss, Outage: p.Outage})
		if err != nil || seen.Stalled > 0 {
			t.Fatalf("the replay gives %+v, %v", seen, err)
		}
		for _, key := range set {
			if isKept := samples[key].isKept; isKept != nil && !isKept(session, seen) {
				t.Errorf("%s is not kept to: %s", key, fmt.Sprintf("%.300v", *seen))
			}
		}
	}
}
