package cli

import (
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
	"github.com/subchan/subchan/core/digits"
)

// remindEvery is the least time between two notes of the same trouble.
const remindEvery = 10 * time.Second

// sentDocument says what was sent, and whether it kept time.
func sentDocument(s send.Sent) *render.Document {
	d := &render.Document{Answer: fmt.Sprintf("Sent %s of the broadcast in %s, at %s with IP headers",
		render.Time(s.Time.Seconds()), digits.Count(s.Packets, "packet"), render.Rate(s.Rate()))}
	if s.Dropped > 0 && s.Dropped == s.Packets {
		d.Answer = "Nothing was sent"
	}
	for _, trouble := range sendTroubles(s) {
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

// sendTroubles says how the sender failed to keep to the plan, if it did.
func sendTroubles(s send.Sent) []string {
	var troubles []string
	if s.Late > 0 || s.Skipped > 0 {
		troubles = append(troubles, "the sender fell behind, by up to "+render.Time(s.Lag.Seconds()))
	}
	if s.Skipped > 0 {
		troubles = append(troubles, "it skipped "+render.Time(s.Skipped.Seconds())+" of the broadcast to get back in phase")
	}
	if s.Dropped > 0 {
		troubles = append(troubles, "this machine's queue, firewall or interface dropped "+digits.Count(s.Dropped, "packet"))
	}
	return troubles
}

// watchSending returns what shows the rate, and logs troubles now and then.
func watchSending(bar *progress, log *slog.Logger) func(send.Sent) {
	var shown, noted send.Sent
	var notedAt time.Time
	return func(sent send.Sent) {
		if lately := sent.Since(shown); lately.Time >= time.Second {
			bar.describe("sending " + render.Rate(lately.Rate()))
			shown = sent
		}
		if time.Since(notedAt) < remindEvery || sent.Down != nil {
			return
		}
		lately := sent.Since(noted)
		if troubles := sendTroubles(lately); troubles != nil {
			log.Warn(strings.Join(troubles, "; "), "late", lately.Late, "dropped", lately.Dropped)
			noted = sent
			notedAt = time.Now()
		}
	}
}
