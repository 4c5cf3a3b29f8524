package strategies_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/strategies"
)

var noon = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)

// following returns a quick planner whose plans follow an old one, which may be nil.
func following(old *plan.Plan) plan.Planner {
	planner := only("recursive")
	planner.Keep = old
	planner.Now = noon
	return planner
}

// filmService returns a service of films whose weights follow Zipf's law, as in configs/catalogue.yaml.
func filmService(titles int, length time.Duration, bitrate int64) sizing.Question {
	q := sizing.Question{Service: new(sizing.Service)}
	for i := range titles {
		q.Items = append(q.Items, media.Item{Name: fmt.Sprint("Film ", i+1), Duration: length, Bitrate: bitrate, Weight: 2520 / float64(i+1)})
	}
	q.Link = sizing.Link{Bandwidth: 5 * bitrate * int64(titles), Transport: content.FLUTE}
	return q
}

// stored returns a question's plan as it is read back from its file. It must be valid.
func stored(t testing.TB, planner plan.Planner, q sizing.Question) *plan.Plan {
	t.Helper()
	p, err := planner.Answer(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	p = must(plan.Parse("plan.json", must(json.Marshal(p))))
	if fault := must(p.Judge()).Fault(); fault != "" {
		t.Fatal(fault)
	}
	return p
}

func TestAServiceWaitsAboutAsLongAsOneSession(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	q := filmService(10, 2*time.Hour, 4e6)
	planner := strategies.PlannerFor(q)
	planner.Brief = true
	service := stored(t, planner, q)
	q.Service = nil
	shared := stored(t, planner, q)
	if service.MeanWaitSeconds > 1.02*shared.MeanWaitSeconds {
		t.Errorf("it waits %v s, beside %v", service.MeanWaitSeconds, shared.MeanWaitSeconds)
	}
	if math.Abs(service.FloorWaitSeconds/shared.FloorWaitSeconds-1) > 1e-6 {
		t.Errorf("the same films on the same link have floors of %v and %v s", service.FloorWaitSeconds, shared.FloorWaitSeconds)
	}
}

func TestKeepLeavesItemsAsTheyAre(t *testing.T) {
	q := filmService(3, 5*time.Minute, 1e5)
	q.Service.ReserveShare = 0.3
	old := stored(t, following(nil), q)
	if free := old.Free(); free < 450_000 || free > 451_000 {
		t.Errorf("%d bit/s are free", free)
	}
	q.Items[1].Duration *= 2
	q.Items[2].Name = "Other"
	q.Link.Bandwidth = 0
	p := stored(t, following(old), q)
	if !reflect.DeepEqual(p.Items[0], old.Items[0]) || p.Items[2].Bandwidth > old.Items[2].Bandwidth*101/100 {
		t.Errorf("%+v\nbecame\n%+v", old.Items, p.Items)
	}
	if len(p.Leaving) != 2 || !p.Items[1].Start.Equal(p.Leaving[0].End) || !p.Items[2].Start.IsZero() {
		t.Errorf("%d items leave, and the new ones start at %v and %v", len(p.Leaving), p.Items[1].Start, p.Items[2].Start)
	}
}

// guide returns a file that has room for so many bytes.
func guide(room int64) media.Item {
	return media.Item{Name: "Guide", Size: 1000, MaxSize: room, Every: 10 * time.Second}
}

func TestKeepHonoursAChangedSettingOrSaysThatItDoesNot(t *testing.T) {
	type asked struct {
		sizing.Question
		plan.Planner
	}
	first := func() sizing.Question {
		q := filmService(2, time.Minute, 1e5)
		q.Items = append(q.Items, guide(4000))
		q.Link.Spare = content.Fill
		q.Service.ReserveShare = 0.1
		return q
	}
	old := stored(t, following(nil), first())
	if same := stored(t, following(old), first()); same.Notes != nil || same.Leaving != nil {
		t.Errorf("with no change, it says %q, and %d items leave", same.Notes, len(same.Leaving))
	}
	// A change with no note must give some item a new session.
	for name, c := range map[string]struct {
		change func(*asked)
		note   string
	}{
		"weight":         {func(a *asked) { a.Items[0].Weight *= 2 }, "its new weight"},
		"bandwidth":      {func(a *asked) { a.Link.Bandwidth *= 2 }, "the new bandwidth"},
		"channels":       {func(a *asked) { a.Link.Channels = 7 }, "the channels"},
		"channel rate":   {func(a *asked) { a.Link.ChannelRate = 50_000 }, "the channels"},
		"no spare":       {func(a *asked) { a.Link.Spare = "" }, "spare turns"},
		"more reserve":   {func(a *asked) { a.Service.ReserveShare = 0.2 }, "The reserve has changed to 200 kbit/s"},
		"no reserve":     {func(a *asked) { a.Service.ReserveShare = 0 }, "The reserve has changed to 0"},
		"effort":         {func(a *asked) { a.Effort = strategy.Low }, "the new effort, which is low"},
		"depth":          {func(a *asked) { a.MaxDepth = 1 }, "the depth"},
		"strategies":     {func(a *asked) { a.Contenders = only("fdpb").Contenders }, "the strategies"},
		"loss":           {func(a *asked) { a.Link.Loss = 0.01 }, ""},
		"outage":         {func(a *asked) { a.Link.Outage = time.Second }, ""},
		"unsynchronized": {func(a *asked) { a.Link.Unsynchronized = true }, ""},
		"page size":      {func(a *asked) { a.Pages.Size = 1000 }, ""},
		"tuners":         {func(a *asked) { a.Receiver.Tuners = 2 }, ""},
		"receiver rate":  {func(a *asked) { a.Receiver.Bandwidth = 400_000 }, ""},
		"storage":        {func(a *asked) { a.Receiver.Storage.Share = 0.9 }, ""},
		"receiver kind":  {func(a *asked) { a.Receiver.Kind = content.Subchan }, ""},
		"preload":        {func(a *asked) { a.Video.Preload = 8 * time.Second }, ""},
		"max wait":       {func(a *asked) { a.Items[1].MaxWait, a.Items[1].Weight = time.Minute, 0 }, ""},
		"every":          {func(a *asked) { a.Items[2].Every *= 2 }, ""},
		"max size":       {func(a *asked) { a.Items[2].MaxSize *= 2 }, ""},
	} {
		a := asked{first(), following(old)}
		c.change(&a)
		p := stored(t, a.Planner, a.Question)
		isSame := slices.EqualFunc(p.Items, old.Items, func(a, b plan.Item) bool { return a.Session == b.Session })
		if isSame != (c.note != "") || !strings.Contains(strings.Join(p.Notes, " "), c.note) {
			t.Errorf("%s: the sessions are the same: %v; it says %q", name, isSame, p.Notes)
		}
	}
}

func TestAFileStaysOnTheAirAndDelaysNoTitle(t *testing.T) {
	q := filmService(2, time.Minute, 1e5)
	q.Items[1].Duration = time.Hour
	q.Items = append(q.Items, guide(4000))
	old := stored(t, following(nil), q)
	q.Link.Loss = 0.01
	p := stored(t, following(old), q)
	if len(p.Leaving) != 3 {
		t.Fatalf("%d items are leaving", len(p.Leaving))
	}
	for i, was := range p.Leaving {
		if it := p.Items[i]; was.Session != old.Items[i].Session || !it.Start.Equal(was.End) {
			t.Errorf("%q starts at %v, and the old %q ends at %v", it.Name, it.Start, was.Name, was.End)
		}
	}
}

func TestWhatIsSaidToFitDoes(t *testing.T) {
	for _, wait := range []time.Duration{0, 30 * time.Second} {
		q := filmService(2, 5*time.Minute, 1e5)
		planner := following(stored(t, following(nil), q))
		q.Items = append(q.Items, media.Item{Name: "New", Duration: 5 * time.Minute, Bitrate: 1e5, MaxWait: wait})
		_, err := planner.Answer(t.Context(), q)
		advice := regexp.MustCompile(`Removing "Film (\d)"`).FindStringSubmatch(fmt.Sprint(err))
		none, ok := errors.AsType[*plan.NoLayoutError](err)
		if !ok || advice == nil || len(none.Alternatives) != 1 {
			t.Fatal(err)
		}
		wider, fewer := none.Alternatives[0].Question, q
		fewer.Items = slices.DeleteFunc(slices.Clone(q.Items), func(it media.Item) bool { return it.Name == "Film "+advice[1] })
		stored(t, planner, wider)
		stored(t, planner, fewer)
	}
}

// Plans follow each other at random times, often while titles are still leaving.
func TestWhatIsOnTheAirAlwaysFitsTheLink(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	q := filmService(12, time.Minute, 5e4)
	q.Link.Bandwidth = 1e6
	all, onAir, now := q.Items, &plan.Plan{}, noon
	var plans []*plan.Plan
	for i := range 6 {
		var old *plan.Plan
		if i%2 == 1 {
			old = plans[i-1]
		}
		q.Items = append(slices.Clone(all[i:i+2+i%4]), guide(int64(1000+i%3*20_000)))
		plans = append(plans, stored(t, following(old), q))
		q.Service.ReserveShare = 0.5
	}
	for range 2000 {
		now = now.Add(time.Duration(rng.Int64N(int64(30 * time.Second))))
		next := must(plans[rng.IntN(len(plans))].Follow(onAir, now))
		for it := range onAir.All() {
			isIt := func(other plan.Item) bool { return other.Session == it.Session && other.Group == it.Group }
			if !it.IsTitle() { // any session of a file will do
				isIt = func(other plan.Item) bool { return other.Name == it.Name && !other.Start.After(now) }
			}
			if it.Start.Before(now) && (it.End.IsZero() || it.End.After(now)) && !slices.ContainsFunc(slices.Concat(next.Items, next.Leaving), isIt) {
				t.Fatalf("at %v, %q is cut off", now, it.Name)
			}
		}
		onAir = next
		for starting := range onAir.All() {
			at, rate, groups := slices.MaxFunc([]time.Time{now, starting.Start}, time.Time.Compare), onAir.DirectoryRate, map[int]bool{}
			for it := range onAir.All() {
				if !it.Start.After(at) && (it.End.IsZero() || it.End.After(at)) {
					if rate += it.Bandwidth; rate > onAir.Bandwidth || groups[it.Group] {
						t.Fatalf("at %v, %d bit/s are on the groups %v and %d", at, rate, groups, it.Group)
					}
					groups[it.Group] = true
				}
			}
		}
	}
}

func FuzzParseService(f *testing.F) {
	q := filmService(1, 20*time.Second, 1e4)
	q.Items = append(q.Items, media.Item{Name: "Guide", Size: 9, Every: time.Minute})
	f.Add(must(json.Marshal(stored(f, following(nil), q))))
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := plan.Parse("service.json", text)
		if err != nil || !p.Service {
			return
		}
		if v, err := p.Judge(); err != nil || v.Fault() != "" {
			return
		}
		if next, err := p.Follow(p.Resume(noon), noon); err == nil && next.Free() < 0 {
			t.Errorf("a valid plan is %d bit/s over its link", -next.Free())
		}
	})
}

// BenchmarkKeep compares adding one title to 100 with planning them all. Adding includes
// reading the old plan and writing the new, as the command does.
func BenchmarkKeep(b *testing.B) {
	more := filmService(101, 30*time.Minute, 2e6)
	first := more
	first.Items = more.Items[:100]
	first.Service = &sizing.Service{ReserveShare: 0.1}
	for b.Loop() {
		planner := strategies.PlannerFor(more)
		planner.Brief = true
		start := time.Now()
		text := must(json.Marshal(must(planner.Answer(b.Context(), first))))
		all := time.Since(start)

		start = time.Now()
		planner.Keep = must(plan.Parse("service.json", text))
		must(json.Marshal(must(planner.Answer(b.Context(), more))))
		b.ReportMetric(time.Since(start).Seconds()/all.Seconds(), "of-planning-all")
	}
}
