package air_test

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
)

// checkBytes checks promise 1: no wrong byte, and with a key nothing older than before.
func (w *world) checkBytes(h *watchedHome, has airtest.Folder) {
	for path, data := range has {
		text, from := string(data), 0
		if h.options.Trust != nil {
			from = h.reached[path]
		}
		isText := func(version *string) bool { return version != nil && *version == text }
		switch i := slices.IndexFunc(w.written[path][from:], isText); {
		case text == tampered:
			if served := h.serves(path); served == tampered {
				w.t.Errorf("promise 1: the %s receiver serves what was written over %s", h.name, path)
			}
		case i >= 0:
			h.reached[path] = from + i
		case slices.ContainsFunc(w.written[path], isText):
			w.t.Errorf("promise 1: the %s receiver went back to %.20q in %s", h.name, text, path)
		case h.options.Trust != nil || !strings.HasPrefix(text, strangers):
			w.t.Errorf("promise 1: the %s receiver has %.20q in %s", h.name, text, path)
		}
	}
}

// serves returns what a player gets at once, if anything.
func (h *home) serves(path string) string {
	ctx, cancel := context.WithTimeout(h.t.Context(), time.Millisecond)
	defer cancel()
	f, err := h.now().Open(ctx, path)
	if err != nil {
		return ""
	}
	defer f.Close()
	text, _ := io.ReadAll(f)
	return string(text)
}

// checkDeletions checks promise 2: a file goes only if it was withdrawn, or the log blames the quota.
func (w *world) checkDeletions(h *watchedHome, has airtest.Folder) {
	for path := range h.had {
		if _, isThere := has[path]; isThere {
			continue
		}
		wasWithdrawn := slices.Contains(w.written[path][h.reached[path]:], nil)
		if !wasWithdrawn && !strings.Contains(h.log.String(), fmt.Sprintf(`\"%s\" is removed from the folder`, itemOf(path))) {
			w.t.Errorf("promise 2: the %s receiver deleted %s", h.name, path)
		}
	}
}

// behind returns the items of which a folder does not have just what is wanted.
func (w *world) behind(has airtest.Folder) map[string]bool {
	items := map[string]bool{}
	for path := range w.written {
		data, isThere := has[path]
		want, isWanted := w.want[path]
		if isThere != isWanted || string(data) != want {
			items[itemOf(path)] = true
		}
	}
	return items
}

// checkCandour checks promise 5 at a receiver: no item is behind for long with no word of it in
// the log, the health check and the report. One that the sender has yet to start or to end is
// the sender's to speak of. A receiver that has turned to a stranger says so only in its log.
func (w *world) checkCandour(h *watchedHome, has airtest.Folder) {
	behind, troubles, log := w.behind(has), h.troubles(), h.log.String()
	if troubles != "" && h.now().Reception().Fault() == "" {
		w.t.Errorf("promise 5: the report of the %s receiver leaves out %q", h.name, troubles)
	}
	isGeneral := strings.Contains(troubles, "not being heard") || strings.Contains(troubles, "keeps trying")
	isAway := w.lasting["the address"] != nil && strings.Contains(log, "following another broadcast")
	for item := range behind {
		isSaid := (isGeneral || strings.Contains(troubles, `"`+item+`"`)) && strings.Contains(log, "level=WARN")
		if isSaid || isAway || w.isPending(item) {
			delete(behind, item)
		}
	}
	maps.DeleteFunc(h.hiddenSince, func(item string, _ time.Time) bool { return !behind[item] })
	for item := range behind {
		if h.hiddenSince[item].IsZero() {
			h.hiddenSince[item] = time.Now()
		}
		if hidden := time.Since(h.hiddenSince[item]); hidden > w.patience(item) {
			w.t.Errorf("promise 5: the %s receiver has been behind with %s for %v, and says %q", h.name, item, hidden, troubles)
		}
	}
}

// checkSendersCandour checks promise 5 at the sender.
func (w *world) checkSendersCandour() {
	if w.sender == nil {
		return
	}
	for item, since := range w.unsendable {
		if min(time.Since(since), time.Since(w.started)) > w.transfer(item) && !strings.Contains(w.troubles(), item) {
			w.t.Errorf("promise 5: %s cannot be sent, and the sender says %q", item, w.troubles())
		}
	}
	if w.planFault != nil && !strings.Contains(w.troubles(), "refused") {
		w.t.Errorf("promise 5: the plan is bad, and the sender says %q", w.troubles())
	}
}

// checkDarkness checks promise 4: a file is never off the air, and a title only until the time
// that its plan gave. Times are in whole seconds, and the sender looks once a second.
func (w *world) checkDarkness() {
	const rounding = 2 * time.Second
	for _, it := range w.forecast.Items {
		if w.isDark(it.Name) && (!it.IsTitle() || time.Now().After(it.Start.Add(rounding))) {
			w.t.Errorf("promise 4: %s is off the air, and was to start at %v", it.Name, it.Start)
		}
	}
}

// checkHealing checks promise 3: in the stated time, every receiver has every current item.
func (w *world) checkHealing() {
	for slices.ContainsFunc([]string{"A", "B", "C"}, w.isPending) {
		w.pass(simStep)
	}
	var transfers time.Duration
	for _, it := range w.plan.Items {
		transfers = max(transfers, w.transfer(it.Name))
	}
	end := time.Now().Add(w.recovery() + transfers)
	if w.homes[1].options.Quota > 0 { // a title that was given up begins again once there is room
		end = end.Add(transfers)
	}
	for w.unhealed() != "" && time.Now().Before(end) {
		w.pass(simStep)
	}
	if what := w.unhealed(); what != "" {
		w.t.Errorf("promise 3: %s", what)
	}
}

// checkRestOfFolder checks that a bad name keeps no other file of its folder from receivers.
func (w *world) checkRestOfFolder() {
	w.changeFolder()
	isBehind := func(h *watchedHome) bool { return w.behind(airtest.ReadFolder(w.t, h.options.Dir))["Site"] }
	end := time.Now().Add(w.recovery() + w.transfer("Site"))
	for slices.ContainsFunc(w.homes, isBehind) {
		if !time.Now().Before(end) {
			w.t.Fatal("promise 3: a bad name holds up the rest of its folder")
		}
		w.pass(simStep)
	}
}

// unhealed says what is still wrong, if anything is.
func (w *world) unhealed() string {
	settle()
	if troubles := w.troubles(); troubles != "" {
		return "the sender says " + troubles
	}
	for _, h := range w.homes {
		behind, troubles := w.behind(airtest.ReadFolder(w.t, h.options.Dir)), strings.Split(h.troubles(), "\n")
		// A tight quota excuses all titles but one, if they are reported.
		excused, titles := 0, len(w.plan.Items)-2
		troubles = slices.DeleteFunc(troubles, func(trouble string) bool {
			if trouble == "" {
				return true
			}
			item := trouble[1:2]
			if h.options.Quota == 0 || !strings.Contains(trouble, "quota") || !isTitle(item) || excused == titles-1 {
				return false
			}
			excused++
			delete(behind, item)
			return true
		})
		if len(behind) > 0 || len(troubles) > 0 {
			return fmt.Sprintf("the %s receiver is behind with %v, and says %q", h.name, slices.Sorted(maps.Keys(behind)), troubles)
		}
	}
	return ""
}

func (s *station) troubles() string { return strings.Join(s.sender.Status().Troubles, "\n") }

func (h *home) troubles() string { return strings.Join(h.now().Health().Troubles, "\n") }

// isPending reports whether the sender says that an item is yet to start or to leave.
func (w *world) isPending(item string) bool { return w.says(item, send.Waiting, send.Leaving) }

func (w *world) isDark(item string) bool { return w.says(item, send.Waiting, send.Unavailable) }

func (w *world) says(item string, conditions ...send.Condition) bool {
	return w.sender != nil && slices.ContainsFunc(w.sender.Status().Items, func(it send.ItemStatus) bool {
		return it.Name == item && slices.Contains(conditions, it.Condition)
	})
}
