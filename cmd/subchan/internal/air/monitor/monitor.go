// Package monitor tells an operator's tools how a sender or a receiver is doing: Prometheus
// metrics at /metrics, and a health check at /healthz.
package monitor

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// newMux serves the metrics, and a health check that fails with a line for each trouble.
func newMux(prefix string, collect func(metrics), troubles func() []string) *http.ServeMux {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		unchecked(func(to chan<- prometheus.Metric) { collect(metrics{prefix, to}) }))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if all := troubles(); len(all) > 0 {
			http.Error(w, strings.Join(all, "\n"), http.StatusServiceUnavailable)
		} else {
			fmt.Fprintln(w, "ok")
		}
	})
	return mux
}

// unchecked is a collector that does not describe itself, since its items come and go.
type unchecked func(chan<- prometheus.Metric)

func (unchecked) Describe(chan<- *prometheus.Desc)      {}
func (u unchecked) Collect(to chan<- prometheus.Metric) { u(to) }

// metrics takes the values of one scrape.
type metrics struct {
	prefix string
	to     chan<- prometheus.Metric
}

func (m metrics) counter(name, help string, value float64) {
	m.to <- prometheus.MustNewConstMetric(prometheus.NewDesc(m.prefix+name, help, nil, nil), prometheus.CounterValue, value)
}

func (m metrics) gauge(name, help string, value float64) { m.labelled(name, help, nil, value) }

// labelled gives a gauge's value for some labels. Those may be any text, since names come from the air.
func (m metrics) labelled(name, help string, labels prometheus.Labels, value float64) {
	valid := prometheus.Labels{}
	for key, text := range labels {
		valid[key] = strings.ToValidUTF8(text, "?")
	}
	m.to <- prometheus.MustNewConstMetric(prometheus.NewDesc(m.prefix+name, help, nil, valid), prometheus.GaugeValue, value)
}

func one(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
