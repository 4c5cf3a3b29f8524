package send

import (
	"fmt"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/render"
)

// Sent is how a transmission has gone so far.
type Sent struct {
	Packets, Bytes int64         // with IP and UDP headers
	Time           time.Duration // of the broadcast
	Late           int64         // packets that left more than the tolerance after their time
	Lag            time.Duration // the latest that any has left
	Skipped        time.Duration // of the broadcast, to get back in phase
	Dropped        int64         // of the packets, those that this machine did not let out

	// Down says why the link is down, if it is. Outage is how long it was down before.
	Down   error
	Outage time.Duration
}

// Rate returns the mean rate so far, in bits per second.
func (s Sent) Rate() float64 { return 8 * float64(s.Bytes) / max(s.Time.Seconds(), 1e-9) }

// Document says what was sent, and whether it kept time.
func (s Sent) Document() *render.Document {
	d := &render.Document{Answer: fmt.Sprintf("Sent %s of the broadcast in %s, at %s with IP headers",
		render.Time(s.Time.Seconds()), render.Count(s.Packets, "packet"), render.Rate(s.Rate()))}
	if s.Dropped > 0 && s.Dropped == s.Packets {
		d.Answer = "Nothing was sent"
	}
	for _, trouble := range s.Troubles() {
		d.Line("%s.", render.Capital(trouble))
	}
	if s.Outage > 0 {
		d.Line("The link was down for %s, and came back.", render.Time(s.Outage.Seconds()))
	}
	if s.Down != nil {
		d.Line("At the end, %v.", s.Down)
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
		troubles = append(troubles, "this machine's queue, firewall or interface dropped "+render.Count(s.Dropped, "packet"))
	}
	return troubles
}
