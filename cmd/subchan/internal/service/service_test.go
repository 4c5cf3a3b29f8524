package service_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/quantity"
	"github.com/subchan/subchan/cmd/subchan/internal/service"
	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
	"github.com/subchan/subchan/core/sizing"
	"github.com/subchan/subchan/strategies"
	"github.com/subchan/subchan/strategies/recursive"
)

var (
	quick = plan.Planner{Contenders: []plan.Contender{{Strategy: recursive.New()}}}
	noon  = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// catalogue returns films whose weights follow Zipf's law, as in configs/catalogue.yaml.
func catalogue(titles int, length time.Duration, bitrate int64) (r service.Request) {
	for i := range titles {
		r.Items = append(r.Items, media.Item{Name: fmt.Sprint("Film ", i+1), Duration: length, Bitrate: bitrate, Weight: 2520 / float64(i+1)})
	}
	r.Link, r.Now = sizing.Link{Bandwidth: 5 * bitrate * int64(titles), Transport: content.FLUTE}, noon
	return r
}

func answer(t testing.TB, planner plan.Planner, r service.Request) *service.Plan {
	t.Helper()
	p, err := service.Answer(t.Context(), planner, r)
	check(t, err)
	if faults, err := p.Evaluate(); err != nil || faults != nil {
		t.Fatal(faults, err)
	}
	return p
}

func TestAServiceWaitsAboutAsLongAsOneSession(t *testing.T) {
	if testing.Short() {
		t.Skip("it plans twenty films")
	}
	t.Parallel()
	r := catalogue(10, 2*time.Hour, 4e6)
	planner := strategies.PlannerFor(r.Question)
	planner.Brief = true
	shared, err := planner.Answer(t.Context(), r.Question)
	check(t, err)
	got := answer(t, planner, r).MeanWaitSeconds
	if t.Log(got, "s, beside", shared.MeanWaitSeconds); got > 1.02*shared.MeanWaitSeconds {
		t.Error("that is over 2% longer")
	}
}

func TestKeepLeavesItemsAsTheyAreAndSaysWhatChanges(t *testing.T) {
	r := catalogue(3, 5*time.Minute, 1e5)
	r.Reserve.Share = 0.3
	r.Keep = answer(t, quick, r)
	if free := r.Keep.Free(); free < 450_000 || free > 451_000 {
		t.Errorf("%d bit/s are free", free)
	}
	r.Items[1].Duration *= 2
	r.Items[2].Name = "Other"
	r.Link.Bandwidth = 0
	p := answer(t, quick, r)
	if !reflect.DeepEqual(p.Items[0], r.Keep.Items[0]) || p.Items[2].Bandwidth > r.Keep.Items[2].Bandwidth*101/100 {
		t.Errorf("%+v\nbecame\n%+v", r.Keep.Items, p.Items)
	}
	text := strings.Join(service.Report{Plan: p, Old: r.Keep, Now: noon}.Changes(), "\n")
	for _, want := range []string{
		`1 of 3 items`, `Replaced: the new "Film 2" starts after 5m\d+s, when its rate is free. The old one ends after 5m`,
		`Added: "Other" starts at once`, `Removed: "Film 3" takes no new viewers, and ends after 5m`,
	} {
		if !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("%s\nlacks %s", text, want)
		}
	}
}

func TestWhatIsSaidToFitDoes(t *testing.T) {
	for _, wait := range []time.Duration{0, 30 * time.Second} {
		r := catalogue(2, 5*time.Minute, 1e5)
		r.Keep = answer(t, quick, r)
		r.Items = append(r.Items, media.Item{Name: "New", Duration: 5 * time.Minute, Bitrate: 1e5, MaxWait: wait})
		_, err := service.Answer(t.Context(), quick, r)
		advice := regexp.MustCompile(`(?s)would fit (\S+ \w+/s).*without "Film (\d)"`).FindStringSubmatch(fmt.Sprint(err))
		if _, ok := errors.AsType[*service.FitError](err); !ok || advice == nil {
			t.Fatal(err)
		}
		wider, fewer := r, r
		wider.Link.Bandwidth, err = quantity.Rate(advice[1])
		check(t, err)
		fewer.Items = slices.DeleteFunc(slices.Clone(r.Items), func(it media.Item) bool { return it.Name == "Film "+advice[2] })
		answer(t, quick, wider)
		answer(t, quick, fewer)
	}
}

// Plans follow each other at random times, often while titles are still leaving.
func TestWhatIsOnTheAirAlwaysFitsTheLink(t *testing.T) {
	rng, r := rand.New(rand.NewPCG(1, 2)), catalogue(12, time.Minute, 5e4)
	r.Link.Bandwidth = 1e6
	all, onAir, now := r.Items, &service.Plan{}, noon
	var plans []*service.Plan
	for i := range 6 {
		r.Items = all[i : i+2+i%4]
		plans = append(plans, answer(t, quick, r))
		r.Keep = plans[i]
		if i%2 == 1 {
			r.Keep = nil
		}
		r.Reserve.Share = 0.5
	}
	for range 2000 {
		now = now.Add(time.Duration(rng.Int64N(int64(30 * time.Second))))
		next, err := plans[rng.IntN(len(plans))].Follow(onAir, now)
		check(t, err)
		for it := range onAir.All() {
			isIt := func(other service.Item) bool { return other.Session == it.Session && other.Group == it.Group }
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

func FuzzParse(f *testing.F) {
	r := catalogue(1, 20*time.Second, 1e4)
	r.Items = append(r.Items, media.Item{Name: "Guide", Size: 9, Every: time.Minute})
	text, err := json.Marshal(answer(f, quick, r))
	check(f, err)
	f.Add(text)
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := service.Parse(text)
		if err != nil {
			return
		}
		if faults, err := p.Evaluate(); err == nil && faults == nil {
			if next, err := p.Follow(p.Resume(noon), noon); err == nil && next.Free() < 0 {
				t.Errorf("a valid plan is %d bit/s over its link", -next.Free())
			}
			service.Report{Plan: p, Old: p}.Document()
		}
	})
}

// BenchmarkKeep compares adding one title to 100 with planning them all. Adding includes
// reading the old plan and writing the new, as the command does.
func BenchmarkKeep(b *testing.B) {
	r := catalogue(101, 30*time.Minute, 2e6)
	planner, more := strategies.PlannerFor(r.Question), r
	r.Items, r.Reserve.Share = r.Items[:100], 0.1
	for b.Loop() {
		start := time.Now()
		p, err := service.Answer(b.Context(), planner, r)
		check(b, err)
		text, err := json.Marshal(p)
		check(b, err)
		all := time.Since(start)

		start = time.Now()
		more.Keep, err = service.Parse(text)
		check(b, err)
		p, err = service.Answer(b.Context(), planner, more)
		check(b, err)
		_, err = json.Marshal(p)
		check(b, err)
		b.ReportMetric(time.Since(start).Seconds()/all.Seconds(), "of-planning-all")
	}
}
