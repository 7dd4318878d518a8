// Package metrics shows a gateway's status to Prometheus. It keeps no counts of its own, so it
// costs nothing between scrapes. The names and labels are part of the released interface.
package metrics

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"lcbgwd/internal/status"
)

// Handler serves the metrics, and calls snapshot once for each scrape.
func Handler(snapshot func() status.Status) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collector(snapshot),
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{
		// One series that clashes with another must not hide all the rest.
		ErrorHandling: promhttp.ContinueOnError,
		// A compressor takes far more memory than the page has bytes.
		DisableCompression: true,
	})
}

type collector func() status.Status

// Describe sends nothing, which leaves the collector unchecked: describing it by a trial scrape
// would ask for a snapshot before the gateway runs.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (snapshot collector) Collect(out chan<- prometheus.Metric) {
	st, s := snapshot(), scrape{out: out}
	s.daemon(&st)
	s.problems(st.Problems)
	s.gateways(st.Gateways)
	s.traffic(&st)
	s.with(noSegment).links(st.OpenLCBTCP.Links, status.LinkTCPClient, status.LinkTCPUplink)
	for i := range st.Segments {
		s.with(st.Segments[i].Name).segment(&st.Segments[i])
	}
}
