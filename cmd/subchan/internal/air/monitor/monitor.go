// Package monitor tells an operator's tools how a sender or a receiver is doing: Prometheus
// metrics at /metrics, and a health check at /healthz.
package monitor

import (
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/send"
)

// stuckAfter is how long a sender may make no progress, as on a disk that hangs.
const stuckAfter = 5 * time.Second

// A Progress is a sender's latest count, and when it was made.
type Progress struct {
	send.Sent
	At time.Time
}

// Sender is healthy while its packets leave. An item that cannot be sent is only counted,
// since no restart would mend it.
func Sender(s *send.Sender, progress func() Progress) http.Handler {
	return handler("subchan_send_", func(m metrics) {
		sent, status := progress(), s.Status()
		m.counter("packets_total", "Packets written, with those that were dropped.", float64(sent.Packets))
		m.counter("bytes_total", "Their bytes, with IP headers.", float64(sent.Bytes))
		m.counter("dropped_packets_total", "Packets that this machine did not let out.", float64(sent.Dropped))
		m.counter("late_packets_total", "Packets that left over 100 ms late.", float64(sent.Late))
		m.counter("skipped_seconds_total", "Time skipped to get back in phase.", sent.Skipped.Seconds())
		m.counter("refused_plans_total", "New plans that were not taken up.", float64(status.Refused))
		m.gauge("link_up", "Whether packets can leave.", one(sent.Down == nil))
		m.gauge("link_bits_per_second", "The rate of the plan's link.", s.Bandwidth())
		m.gauge("items", "Items on the air, leaving or yet to start.", float64(status.Items))
		m.gauge("faulty_items", "Items whose files cannot be sent as they are.", float64(status.Faulty))
	}, func() error {
		if sent := progress(); sent.Down != nil || time.Since(sent.At) < stuckAfter {
			return sent.Down
		}
		return errors.New("no packets are leaving")
	})
}

// Receiver is healthy while it hears the broadcast, or once it has everything.
func Receiver(r *receive.Receiver) http.Handler {
	return handler("subchan_receive_", func(m metrics) {
		got, status := r.Reception(), r.Status()
		var late, stalls int64
		for _, a := range got.Items {
			late, stalls = late+a.Late, stalls+a.Stalls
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
	}, func() error {
		if signal := r.Status().Signal; signal == receive.Waiting || signal == receive.Silent {
			return errors.New("the broadcast is not being heard")
		}
		return nil
	})
}

func handler(prefix string, collect func(metrics), health func() error) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.CollectorFunc(func(to chan<- prometheus.Metric) { collect(metrics{prefix, to}) }))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if err := health(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		} else {
			fmt.Fprintln(w, "ok")
		}
	})
	return mux
}

// metrics takes the values of one scrape.
type metrics struct {
	prefix string
	to     chan<- prometheus.Metric
}

func (m metrics) counter(name, help string, value float64) {
	m.to <- prometheus.MustNewConstMetric(prometheus.NewDesc(m.prefix+name, help, nil, nil), prometheus.CounterValue, value)
}

func (m metrics) gauge(name, help string, value float64) {
	m.to <- prometheus.MustNewConstMetric(prometheus.NewDesc(m.prefix+name, help, nil, nil), prometheus.GaugeValue, value)
}

func one(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
