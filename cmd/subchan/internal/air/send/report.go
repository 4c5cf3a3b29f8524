package send

import (
	"fmt"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
)

// Rate returns the mean rate so far, in bits per second.
func (s Sent) Rate() float64 { return 8 * float64(s.Bytes) / max(s.Time.Seconds(), 1e-9) }

// Document says what was sent, and whether it kept time.
func (s Sent) Document() *render.Document {
	d := &render.Document{Answer: fmt.Sprintf("Sent %s of the broadcast in %s, at %s with IP headers",
		render.Time(s.Time.Seconds()), render.Count(s.Packets, "packet"), render.Rate(s.Rate()))}
	for _, trouble := range s.Troubles() {
		d.Line("%s.", render.Capital(trouble))
	}
	return d
}

// Since returns what has been sent after an earlier count. Lag stays the greatest so far.
func (s Sent) Since(was Sent) Sent {
	return Sent{
		Packets: s.Packets - was.Packets, Bytes: s.Bytes - was.Bytes, Time: s.Time - was.Time,
		Late: s.Late - was.Late, Lag: s.Lag, Skipped: s.Skipped - was.Skipped, Dropped: s.Dropped - was.Dropped,
	}
}

// Troubles says how the sender failed to keep to the plan, if it did.
func (s Sent) Troubles() []string {
	var troubles []string
	if s.Late > 0 || s.Skipped > 0 {
		troubles = append(troubles, "the sender fell behind, by up to "+render.Time(s.Lag.Seconds()))
	}
	if s.Skipped > 0 {
		troubles = append(troubles, "it skipped "+render.Time(s.Skipped.Seconds())+" of the broadcast to get back in phase")
	}
	if s.Dropped > 0 {
		troubles = append(troubles, "this machine's queue or firewall dropped "+render.Count(s.Dropped, "packet"))
	}
	return troubles
}
