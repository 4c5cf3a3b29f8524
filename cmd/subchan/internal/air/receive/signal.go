package receive

import (
	"slices"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
)

// minSilence is the shortest time with no packet that is reported.
const minSilence = 3 * time.Second

// A signal is how the broadcast that is followed has been heard.
type signal struct {
	heard      time.Time // last
	longestGap time.Duration
	silent     bool
	rejoined   time.Time
}

// noteHeard notes a packet of the directory, or of a session on the directory's group.
func (r *Receiver) noteHeard() {
	gap := r.now.Sub(r.heard)
	if r.silent {
		r.log.Info("The broadcast is heard, after "+air.Time(gap)+" of silence", "seconds", gap.Seconds())
		clear(r.warned)
		r.isDirty = true
	}
	if gap > r.longestGap && r.confirmed && !r.lineup.canChange() && (!r.silent || r.mayBeIdleFor(gap)) {
		r.longestGap = gap
	}
	r.heard = r.now
	r.silent = false
}

// mayBeIdleFor reports whether a gap is within some file's deadline. A carousel of files may
// well be idle for so long.
func (r *Receiver) mayBeIdleFor(gap time.Duration) bool {
	return slices.ContainsFunc(r.items(), func(it *item) bool { return !it.Title && gap <= it.Due })
}

// silenceLimit returns the longest that a broadcast which is on the air goes unheard.
func (r *Receiver) silenceLimit() time.Duration {
	return max(minSilence, 3*r.longestGap, 3*r.lineup.Period.Duration())
}

// isSilent reports whether nothing comes of a session that is listened to.
func (r *Receiver) isSilent(s *session) bool {
	return s.active && r.now.Sub(s.heard) > r.silenceLimit()+s.entry.Due.Duration()
}

// watchSilence says when the broadcast stops. While it is silent, the groups
// are joined afresh now and then, since an interface that was made again has lost them.
func (r *Receiver) watchSilence() {
	if !r.silent && r.now.Sub(r.heard) > r.silenceLimit() {
		r.silent = true
		r.log.Warn("nothing of the broadcast has been heard for "+air.Time(r.now.Sub(r.heard)), "since", r.heard)
	}
	for _, s := range r.sessions {
		if r.silent || r.isSilent(s) {
			s.since = time.Time{}
		}
	}
	if r.silent && r.now.Sub(r.rejoined) >= minSilence && r.options.From.Addr().IsMulticast() {
		r.rejoined = r.now
		for group := range r.joined {
			r.network.Leave(group)
			if r.network.Join(group) != nil {
				delete(r.joined, group) // retune tries again, and says why
			}
		}
	}
}

// noteOther counts a packet of a session that is not followed.
func (r *Receiver) noteOther(tsi uint32) {
	r.packets.Received++
	r.packets.Foreign++
	switch {
	case r.lineup.canChange(): // such as an item that the next directory will list
	case r.options.Trust != nil && r.silent:
		r.warn("session (TSI) %d is on the air, but no directory that the trusted key signed", tsi)
	case r.lineup.isKnown():
		r.warn("another session (TSI %d) is on the air; with --follow, it is taken once this one is silent", tsi)
	}
}
