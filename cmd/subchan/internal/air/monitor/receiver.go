package monitor

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
)

// Receiver is healthy while it hears the broadcast, and every item is here or coming in time.
func Receiver(r *receive.Receiver) http.Handler {
	return newMux("subchan_receive_", func(m metrics) {
		got, status, health := r.Reception(), r.Status(), r.Health()
		var late, stalls int64
		for _, a := range got.Items {
			late += a.Late
			stalls += a.Stalls
		}
		m.counter("packets_total", "Packets received.", float64(got.Received))
		m.counter("malformed_packets_total", "Packets that could not be read.", float64(got.Malformed))
		m.counter("foreign_packets_total", "Packets of other sessions.", float64(got.Foreign))
		m.counter("refused_packets_total", "Packets that did not fit the quota.", float64(got.Refused))
		m.counter("repaired_pages_total", "Pages rebuilt from repair pages.", float64(got.Repaired))
		m.counter("failed_checksums_total", "Objects that were discarded, and received again.", float64(got.Corrupt))
		m.counter("untrusted_directories_total", "Directories that were unsigned or old.", float64(got.Untrusted))
		// These three can fall a little, which a counter may not.
		m.gauge("lost_packets", "Gaps in the packets' numbers so far.", float64(got.Lost))
		m.gauge("late_files", "Files and segments that came late or are overdue, so far.", float64(late))
		m.gauge("stalls", "Times that a player had to stop, so far.", float64(stalls))
		m.gauge("signal", "Whether the broadcast is being heard.", one(status.Signal == receive.Heard))
		m.gauge("items", "Wanted items that the broadcast lists.", float64(len(status.Items)))
		m.gauge("groups", "Groups that are joined.", float64(status.Groups))
		m.gauge("held_bytes", "Disk in use.", float64(status.HeldBytes))
		m.gauge("troubles", "Lines in the answer of /healthz.", float64(len(health.Troubles)))
		for _, it := range health.Items {
			m.labelled("item_age_seconds", "Time since the item was last current.", prometheus.Labels{"item": it.Name}, it.Age.Seconds())
			m.labelled("item_state", "1 for the state that the item is in.", prometheus.Labels{"item": it.Name, "state": string(it.Condition)}, 1)
		}
	}, func() []string { return r.Health().Troubles })
}
