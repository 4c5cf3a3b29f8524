package air_test

import (
	"errors"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/link"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/sizing"
)

// These begin what a stranger sends, and are what a user writes over a received file.
const strangers, tampered = "stranger", "tampered"

// An event is a change or a fault. It can happen only while no fault has taken what it needs.
// If it lasts, it returns what ends it, and takes the first of those things until then.
type event struct {
	name   string
	needs  []string
	happen func(*world) (end func())
}

var ordinaryEvents = []event{
	{"guide-changes", []string{"the guide"}, (*world).changeGuide},
	{"folder-changes", nil, (*world).changeFolder},
	{"titles-change", []string{"the plan", "the sender"}, (*world).changeTitles},
}

var faultyEvents = []event{
	{"same-stamp", []string{"the guide"}, (*world).swapGuide},
	{"emptied-file", []string{"the guide"}, (*world).emptyGuide},
	{"too-large", []string{"the guide"}, (*world).overfillGuide},
	{"missing", []string{"the guide"}, (*world).removeGuide},
	{"held-open", []string{"the guide"}, (*world).holdGuideOpen},
	{"emptied-folder", nil, (*world).emptyFolder},
	{"bad-name", []string{"the folder"}, (*world).addBadName},
	{"new-loss", []string{"the plan", "the sender"}, (*world).changeLoss},
	{"no-keep", []string{"the plan", "the sender"}, (*world).planAfresh},
	{"bad-plan", []string{"the plan", "the sender"}, (*world).spoilPlan},
	{"sender-restarts", []string{"the sender"}, (*world).restartSender},
	{"restart-in-change", []string{"the sender", "the plan"}, (*world).restartInChange},
	{"sender-stops", []string{"the sender"}, (*world).stopSender},
	{"second-sender", []string{"the plan"}, (*world).runSecondSender},
	{"stranger", []string{"the address"}, (*world).startStranger},
	{"receiver-restarts", nil, (*world).restartReceiver},
	{"replay", nil, (*world).replay},
	{"tampering", nil, (*world).tamper},
	{"removed-folder", nil, (*world).removeFolder},
	{"full-disk", []string{"a disk"}, (*world).fillDisk},
	{"lost-interface", []string{"an interface"}, (*world).removeInterface},
	{"loss", []string{"a link"}, (*world).spoilLink},
}

func (w *world) drawEvent() {
	if lasting := slices.Sorted(maps.Keys(w.lasting)); len(lasting) > 0 && w.rng.IntN(3) == 0 {
		w.endFault(pick(w.rng, lasting))
	}
	events := slices.DeleteFunc(slices.Clone(faultyEvents), func(e event) bool { return *onlyFault != "" && e.name != *onlyFault })
	events = slices.Concat(events, ordinaryEvents, ordinaryEvents)
	events = slices.DeleteFunc(events, func(e event) bool {
		return slices.ContainsFunc(e.needs, func(what string) bool { return w.lasting[what] != nil })
	})
	w.happen(pick(w.rng, events))
}

func (w *world) happen(e event) {
	w.tell(e.name)
	if end := e.happen(w); end != nil {
		w.lasting[e.needs[0]] = end
	}
}

func pick[T any](rng *rand.Rand, from []T) T { return from[rng.IntN(len(from))] }

func (w *world) pickHome() *watchedHome {
	h := pick(w.rng, w.homes)
	w.tell("  at the " + h.name + " receiver")
	return h
}

func (w *world) guidePath() string { return filepath.Join(w.dir, "guide.xml") }

func (w *world) changeGuide() func() {
	w.put("Guide/guide.xml", "guide.xml", w.text(20+w.rng.IntN(2900)))
	return nil
}

// swapGuide renames other bytes into place, with the same size and time.
func (w *world) swapGuide() func() {
	old, err := os.Stat(w.guidePath())
	airtest.Check(w.t, err)
	w.put("Guide/guide.xml", "guide.xml", w.text(int(old.Size())))
	airtest.Check(w.t, os.Chtimes(w.guidePath(), old.ModTime(), old.ModTime()))
	return nil
}

func (w *world) emptyGuide() func() {
	w.put("Guide/guide.xml", "guide.xml", "")
	return nil
}

// spoilGuide returns what ends a fault of the guide.
func (w *world) spoilGuide(end func()) func() {
	w.unsendable["Guide"] = time.Now()
	return func() {
		end()
		delete(w.unsendable, "Guide")
		w.changeGuide()
	}
}

func (w *world) overfillGuide() func() {
	w.write("guide.xml", make([]byte, 3001))
	return w.spoilGuide(func() {})
}

func (w *world) removeGuide() func() {
	airtest.Check(w.t, os.Remove(w.guidePath()))
	return w.spoilGuide(func() {})
}

func (w *world) holdGuideOpen() func() {
	if runtime.GOOS != "linux" { // no other system tells
		return nil
	}
	f, err := os.Create(w.guidePath())
	airtest.Check(w.t, err)
	_, _ = f.WriteString("half of it")
	return w.spoilGuide(func() { f.Close() })
}

var siteFiles = []string{"a.txt", "sub/b.txt", "c.txt"}

func (w *world) changeFolder() func() {
	name := pick(w.rng, siteFiles)
	if _, has := w.want["Site/"+name]; has && w.rng.IntN(2) == 0 {
		w.remove("Site/"+name, "site/"+name)
	} else {
		w.put("Site/"+name, "site/"+name, w.text(20+w.rng.IntN(300)))
	}
	return nil
}

func (w *world) emptyFolder() func() {
	for _, name := range siteFiles {
		if _, has := w.want["Site/"+name]; has {
			w.remove("Site/"+name, "site/"+name)
		}
	}
	return nil
}

func (w *world) addBadName() func() {
	if runtime.GOOS != "linux" { // others may have no such name
		return nil
	}
	name := "site/" + pick(w.rng, []string{"Why?.txt", "caf\xe9.txt"})
	w.write(name, []byte("why"))
	w.unsendable["Site"] = time.Now()
	return func() {
		airtest.Check(w.t, os.Remove(filepath.Join(w.dir, name)))
		delete(w.unsendable, "Site")
	}
}

// changeTitles adds, replaces or removes one, and keeps at least one.
func (w *world) changeTitles() func() {
	name := pick(w.rng, []string{"A", "B", "C"})
	items := slices.DeleteFunc(slices.Clone(w.Items), func(it media.Item) bool { return it.Name == name })
	if len(items) == len(w.Items) || len(items) == 2 || w.rng.IntN(2) == 0 {
		items = append(items, w.title(name))
	}
	w.replanWith(items, w.Link.Loss)
	return nil
}

// changeLoss gives every item a new session.
func (w *world) changeLoss() func() {
	w.replanWith(w.Items, 0.01-w.Link.Loss)
	return nil
}

// planAfresh plans for another reserve with no regard to what is on the air, as without --keep.
func (w *world) planAfresh() func() {
	w.Service = &sizing.Service{ReserveShare: 0.3 * w.rng.Float64()}
	w.plan = nil
	w.replanWith(w.Items, w.Link.Loss)
	return nil
}

// replanWith takes up a change, unless the planner or the sender refuses it.
func (w *world) replanWith(items []media.Item, loss float64) {
	before := w.Question
	w.Items = slices.Clone(items)
	w.Link.Loss = loss
	if w.lasting["the guide"] == nil {
		w.Items[0].Size = int64(len(w.want["Guide/guide.xml"]))
	}
	if err := w.replan(); err != nil {
		w.tell("  which is refused")
		w.Question = before
		w.plan = w.given
		airtest.Check(w.t, w.reload())
		return
	}
	w.wantTitles(items)
	w.given = w.plan
	var err error
	w.forecast, err = w.plan.Follow(w.forecast, time.Now())
	airtest.Check(w.t, err)
}

func (w *world) spoilPlan() func() {
	w.planFault = errors.New("the plan is cut short")
	_ = w.reload()
	return func() {
		w.planFault = nil
		airtest.Check(w.t, w.reload())
	}
}

func (w *world) restartSender() func() {
	w.restart(time.Duration(w.rng.Int64N(int64(time.Second))))
	return nil
}

// restartInChange restarts the sender just as it has taken up a plan, or is about to find a new file.
func (w *world) restartInChange() func() {
	w.changeFolder()
	w.changeTitles()
	return w.restartSender()
}

func (w *world) stopSender() func() {
	w.stop()
	w.sender = nil
	return func() { w.restart(0) }
}

func (w *world) runSecondSender() func() {
	second, err := w.newSender()
	airtest.Check(w.t, err)
	defer airtest.Transmit(w.t, second, &w.Switch)()
	w.pass(3 * time.Second)
	return nil
}

// startStranger starts another service, at this one's address or at one of its groups. One of
// its items has the name and the plan of one of this one's.
func (w *world) startStranger() func() {
	other := newStation(w.t, 60_000)
	other.key = nil
	other.to = link.Address{AddrPort: airtest.Group.Of(w.rng.IntN(2), false)}
	other.Tap = func(d *link.Datagram) bool {
		_, _ = w.Write([]link.Datagram{*d})
		return false
	}
	text := []byte(strangers + w.text(100))
	other.start(other.file("Guide", "guide.xml", text, simEvery), other.file("Other", "other.txt", text, simEvery))
	return other.stop
}

func (w *world) restartReceiver() func() {
	w.pickHome().restart(time.Duration(w.rng.Int64N(int64(simStep))))
	return nil
}

// replay restarts the receiver that has the key, with its address spelled another way, and
// gives it the first seconds of the service again.
func (w *world) replay() func() {
	h := w.homes[0]
	h.options.From = link.Address{AddrPort: airtest.Group.Of(0, h.options.From == airtest.Group)}
	h.restart(0)
	for _, d := range w.tape {
		group, _ := airtest.Group.Group(d.To)
		h.now().Hear(group, time.Now(), d.Payload)
		settle()
	}
	return nil
}

func (w *world) tamper() func() {
	h := w.pickHome()
	paths := slices.DeleteFunc(slices.Sorted(maps.Keys(h.had)), func(path string) bool { return w.written[path] == nil })
	if len(paths) == 0 {
		return nil
	}
	path := pick(w.rng, paths)
	w.tell("  in " + path)
	// The receiver may just have removed it, and then there is nothing to do.
	if f, err := os.OpenFile(filepath.Join(h.options.Dir, path), os.O_WRONLY|os.O_TRUNC, 0); err == nil {
		_, _ = f.WriteString(tampered)
		f.Close()
	}
	if w.rng.IntN(2) == 0 {
		os.Remove(filepath.Join(h.options.Dir, path))
		delete(h.had, path)
	}
	return nil
}

// removeFolder puts an empty folder in the place of a receiver's. It spares the receiver that has
// the key, which knows only from its folder how far it must not go back.
func (w *world) removeFolder() func() {
	if runtime.GOOS == "windows" { // where a folder that is in use cannot be removed
		return nil
	}
	h := w.homes[1]
	airtest.Check(w.t, os.Rename(h.options.Dir, filepath.Join(w.t.TempDir(), "old")))
	airtest.Check(w.t, os.MkdirAll(h.options.Dir, 0o700))
	clear(h.had)
	return nil
}

func (w *world) fillDisk() func() {
	h := w.pickHome()
	h.disk.isFull.Store(true)
	return func() { h.disk.isFull.Store(false) }
}

func (w *world) removeInterface() func() {
	h := w.pickHome()
	h.net.change(func() {
		h.net.isGone = true
		clear(h.net.joined)
	})
	return func() { h.net.change(func() { h.net.isGone = false }) }
}

func (w *world) spoilLink() func() {
	h, chance := w.pickHome(), pick(w.rng, []float64{0.02, 0.2, 0.6})
	h.net.change(func() { h.net.chance = chance })
	return func() { h.net.change(func() { h.net.chance = 0 }) }
}
