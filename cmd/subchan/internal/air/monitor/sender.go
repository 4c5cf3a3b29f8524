package monitor

import (
	"fmt"
	"net/http"
	"net/netip"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
)

// Sender is healthy while its packets leave, and what is on the air is what is on disk. If
// reload is not nil, a POST to /reload from this machine calls it, and fails if it does.
func Sender(s *send.Sender, reload func() error) http.Handler {
	mux := newMux("subchan_send_", func(m metrics) {
		status := s.Status()
		sent := status.Sent
		m.counter("packets_total", "Packets written, with those that were dropped.", float64(sent.Packets))
		m.counter("bytes_total", "Their bytes, with IP headers.", float64(sent.Bytes))
		m.counter("dropped_packets_total", "Packets that this machine did not let out.", float64(sent.Dropped))
		m.counter("late_packets_total", "Packets that left over 100 ms late.", float64(sent.Late))
		m.counter("skipped_seconds_total", "Time skipped to get back in phase.", sent.Skipped.Seconds())
		m.counter("refused_plans_total", "New plans that were not taken up.", float64(status.Refused))
		m.gauge("link_up", "Whether packets can leave.", one(sent.Down == nil))
		m.gauge("link_bits_per_second", "The rate of the plan's link.", s.Bandwidth())
		m.gauge("link_bytes_per_second", "The rate of the plan's link.", s.Bandwidth()/8)
		m.gauge("items", "Items on the air, leaving or yet to start.", float64(len(status.Items)))
		m.gauge("faulty_items", "Items whose files cannot be sent as they are.", float64(status.Faulty))
		m.gauge("troubles", "Lines in the answer of /healthz.", float64(len(status.Troubles)))
		for _, it := range status.Items {
			sentItem(m, it)
		}
	}, func() []string { return s.Status().Troubles })
	if reload != nil {
		mux.Handle("POST /reload", http.NewCrossOriginProtection().Handler(reloader(reload)))
	}
	return mux
}

func sentItem(m metrics, it send.ItemStatus) {
	labels := prometheus.Labels{"item": it.Name, "tsi": fmt.Sprint(it.Session)}
	if !it.Since.IsZero() {
		m.labelled("item_age_seconds", "Time since the version on the air was read.", labels, time.Since(it.Since).Seconds())
	}
	var troubled time.Duration
	if it.Trouble != "" {
		troubled = time.Since(it.TroubleSince)
	}
	m.labelled("item_trouble_seconds", "Time for which the item has been stale or unavailable.", labels, troubled.Seconds())
	labels["state"] = string(it.Condition)
	m.labelled("item_state", "1 for the state that the item is in.", labels, 1)
}

func reloader(reload func() error) http.HandlerFunc {
	return func(w http.ResponseWriter, req *http.Request) {
		if peer, err := netip.ParseAddrPort(req.RemoteAddr); err != nil || !peer.Addr().IsLoopback() {
			http.Error(w, "a reload can be asked for only over loopback", http.StatusForbidden)
			return
		}
		if err := reload(); err != nil {
			http.Error(w, fmt.Sprint("the new plan is refused, and the old stays on the air: ", err), http.StatusConflict)
			return
		}
		fmt.Fprintln(w, "The new plan is on the air")
	}
}
