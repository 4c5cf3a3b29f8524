package air_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// The simulation runs the real planner, sender and receivers through histories of faults and
// changes, and holds them to the promises in docs/operating.md. The clock and the network are
// simulated. The files are real, but the disk can be made to fail. A seed fixes the history,
// though not the order of goroutines that run at one instant.

var (
	firstSeed = flag.Uint64("seed", 0, "the seed of the first history")
	histories = flag.Uint64("histories", 200, "how many histories the simulation runs")
	onlyFault = flag.String("fault", "", "draw only this fault, beside ordinary changes")
)

const (
	simEvery    = 8 * time.Second // every file's deadline
	simSegment  = 3 * time.Second
	simSegments = 4               // in a title
	simStep     = 4 * time.Second // between two checks
	simEvents   = 8               // in a history

	// tightQuota holds the files and one title, but not two.
	tightQuota = 26_000
)

func TestSimulatedHistoriesKeepThePromises(t *testing.T) {
	n := *histories
	if testing.Short() {
		n /= 10
	}
	for seed := *firstSeed; seed < *firstSeed+n; seed++ {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			simulated(t, func(t *testing.T) { newWorld(t, seed).run() })
		})
	}
}

// In a long history a later change often mends what a fault has left, and so hides it.
func TestEachFaultHealsWithNothingAfterIt(t *testing.T) {
	for _, e := range faultyEvents {
		for seed := range uint64(4) { // with and without a reserve and a quota
			t.Run(fmt.Sprint(e.name, " ", seed), func(t *testing.T) {
				simulated(t, func(t *testing.T) {
					w := newWorld(t, seed)
					defer w.endFaults()
					w.checkHealing()
					w.happen(e)
					w.pass(2 * simEvery)
					w.finish()
				})
			})
		}
	}
}

func TestBothEndsCanRestartDuringEachFault(t *testing.T) {
	for _, e := range faultyEvents {
		t.Run(e.name, func(t *testing.T) {
			simulated(t, func(t *testing.T) {
				w := newWorld(t, 0)
				defer w.endFaults()
				w.checkHealing()
				w.happen(e)
				w.pass(simEvery)
				if w.sender != nil {
					w.restartSender()
				}
				for _, h := range w.homes {
					h.restart(0)
				}
				w.pass(2 * simEvery)
				w.finish()
			})
		})
	}
}

// A world is a service, its receivers, and what is true of them.
type world struct {
	*station
	rng   *rand.Rand
	homes []*watchedHome
	story []string
	began time.Time

	// lasting has what ends each fault that is under way, by what it has taken.
	lasting map[string]func()

	// want is what receivers should have, by path. written has all that has ever been wanted,
	// in order, where nil is a withdrawal.
	want    map[string]string
	written map[string][]*string
	made    int

	// unsendable is since when an item's files have not been fit to send.
	unsendable map[string]time.Time

	// given is the last plan that the sender took up. forecast is what the planner said would then
	// be on the air, and when.
	given, forecast *plan.Plan

	tape airtest.Tape // of the first seconds
}

// A watchedHome is a receiver, and what it had at the last check.
type watchedHome struct {
	*home
	name string
	net  *faultyNetwork
	disk faultyDisk

	had         airtest.Folder
	reached     map[string]int       // the place in written of what it has had, by path
	hiddenSince map[string]time.Time // by item
}

func newWorld(t *testing.T, seed uint64) *world {
	w := &world{
		station: newStation(t, 125_000), rng: rand.New(rand.NewPCG(seed, 1)), began: time.Now(), lasting: map[string]func(){},
		want: map[string]string{}, written: map[string][]*string{}, unsendable: map[string]time.Time{},
	}
	w.Service.ReserveShare = 0.3 * float64(seed%2)
	w.put("Guide/guide.xml", "guide.xml", w.text(2000))
	for _, name := range siteFiles {
		w.put("Site/"+name, "site/"+name, w.text(320)) // as large as they will be
	}
	site, _, err := media.ReadFolder(filepath.Join(w.dir, "site"))
	airtest.Check(t, err)
	site.Name, site.Every = "Site", simEvery
	guide := w.file("Guide", "guide.xml", []byte(w.want["Guide/guide.xml"]), simEvery)
	items := []media.Item{guide, site, w.title("A"), w.title("B")}
	w.wantTitles(items)
	w.Tap = w.record
	w.start(items...)
	w.given = w.plan
	w.forecast = w.plan

	w.addHome("signed", receive.Options{Follow: true, Trust: trust}, seed)
	w.addHome("unsigned", receive.Options{Follow: true, Quota: tightQuota * int64(seed/2%2)}, seed)
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the history:\n%s\nthe sender:\n%s", strings.Join(w.story, "\n"), &w.log)
			for _, h := range w.homes {
				t.Logf("the %s receiver:\n%s", h.name, &h.log)
			}
		}
	})
	return w
}

func (w *world) addHome(name string, o receive.Options, seed uint64) {
	h := &watchedHome{name: name, reached: map[string]int{}, hiddenSince: map[string]time.Time{}}
	h.net = &faultyNetwork{on: &w.Switch, rng: rand.New(rand.NewPCG(seed, uint64(len(name))))}
	o.DiskFault = h.disk.fault
	h.home = newHome(w.t, &w.Switch, o, h.net.plug)
	w.homes = append(w.homes, h)
}

func (w *world) record(d *link.Datagram) bool {
	if time.Since(w.began) < simEvery { // which is before any second sender
		_, _ = w.tape.Write([]link.Datagram{*d})
	}
	return true
}

func (w *world) run() {
	defer w.endFaults()
	w.pass(simEvery + time.Duration(w.rng.Int64N(int64(2*simEvery))))
	for range simEvents {
		w.drawEvent()
		w.pass(time.Duration(w.rng.Int64N(int64(2 * simEvery))))
		if w.rng.IntN(12) == 0 { // long enough for trouble to be hidden
			w.pass(w.patience("Guide"))
		}
	}
	w.finish()
}

// finish ends the faults, and checks what must follow. A bad name is the last to go.
func (w *world) finish() {
	for _, what := range slices.Sorted(maps.Keys(w.lasting)) {
		if what != "the folder" {
			w.endFault(what)
		}
	}
	if w.lasting["the folder"] != nil {
		w.checkRestOfFolder()
	}
	w.endFaults()
	w.tell("the faults stop")
	w.checkHealing()
}

func (w *world) endFaults() {
	for _, what := range slices.Sorted(maps.Keys(w.lasting)) {
		w.endFault(what)
	}
}

func (w *world) endFault(what string) {
	end := w.lasting[what]
	delete(w.lasting, what)
	w.tell("the fault of " + what + " ends")
	end()
}

func (w *world) tell(what string) {
	w.story = append(w.story, fmt.Sprint(time.Now().Format("04:05.000 "), what))
}

// pass lets time pass, and checks promises 1, 2 and 5 at every step.
func (w *world) pass(d time.Duration) {
	for end := time.Now().Add(d); time.Now().Before(end); {
		time.Sleep(min(simStep, time.Until(end)))
		settle()
		for _, h := range w.homes {
			has := airtest.ReadFolder(w.t, h.options.Dir)
			w.checkBytes(h, has)
			w.checkDeletions(h, has)
			w.checkCandour(h, has)
			h.had = has
		}
		w.checkSendersCandour()
		w.checkDarkness()
		if w.t.Failed() {
			w.t.FailNow()
		}
	}
}

// text returns bytes that no other call does.
func (w *world) text(size int) string {
	w.made++
	return string(airtest.Segment("text", w.made, size))
}

// put writes one of the station's files, which receivers should then have at a path.
func (w *world) put(path, file, text string) {
	w.write(file, []byte(text))
	w.expect(path, &text)
}

func (w *world) remove(path, file string) {
	airtest.Check(w.t, os.Remove(filepath.Join(w.dir, file)))
	w.expect(path, nil)
}

func (w *world) expect(path string, text *string) {
	w.written[path] = append(w.written[path], text)
	if text == nil {
		delete(w.want, path)
	} else {
		w.want[path] = *text
	}
}

func (w *world) title(name string) media.Item {
	w.made++
	return airtest.Title(w.t, w.dir, name, fmt.Sprint("t", w.made), simSegments, 3000, simSegment)
}

// wantTitles withdraws the titles that are not among some items, and expects those that are new.
func (w *world) wantTitles(items []media.Item) {
	now := map[string]string{}
	for _, it := range items {
		if !it.IsTitle() {
			continue
		}
		id, _, _ := strings.Cut(it.Playlists[0].Text, " ")
		now[it.Name+"/index.m3u8"] = it.Playlists[0].Text
		for i, part := range it.Parts {
			now[fmt.Sprintf("%s/%d.ts", it.Name, i)] = string(airtest.Segment(id, i, int(part.Length)))
		}
	}
	for path, text := range w.want {
		if isTitle(itemOf(path)) && now[path] != text {
			w.expect(path, nil)
		}
	}
	for path, text := range now {
		if w.want[path] != text {
			w.expect(path, &text)
		}
	}
}

func itemOf(path string) string {
	item, _, _ := strings.Cut(path, "/")
	return item
}

func isTitle(item string) bool { return len(item) == 1 }
