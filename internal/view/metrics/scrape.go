package metrics

import (
	"slices"
	"strconv"
	"unicode/utf8"

	"lcbgwd/internal/status"

	"github.com/prometheus/client_golang/prometheus"
)

const prefix = "lcbgw_"

type metric struct {
	desc      *prometheus.Desc
	valueType prometheus.ValueType
}

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(prefix+name, help, labels, nil)
}

func counter(name, help string, labels ...string) metric {
	return metric{describe(name, help, labels...), prometheus.CounterValue}
}

func gauge(name, help string, labels ...string) metric {
	return metric{describe(name, help, labels...), prometheus.GaugeValue}
}

// scrape sends samples that share their first label values.
type scrape struct {
	out    chan<- prometheus.Metric
	labels []string
}

// with adds label values. One that is not UTF-8 is quoted, so that two of them stay different.
func (s scrape) with(values ...string) scrape {
	s.labels = slices.Clip(s.labels)
	for _, value := range values {
		if !utf8.ValidString(value) {
			value = strconv.Quote(value)
		}
		s.labels = append(s.labels, value)
	}
	return s
}

func (s scrape) send(m metric, value float64) {
	s.out <- prometheus.MustNewConstMetric(m.desc, m.valueType, value, s.labels...)
}

const (
	directionIn  = "in"
	directionOut = "out"
)

func (s scrape) sendDirections(m metric, in, out uint64) {
	s.with(directionIn).send(m, float64(in))
	s.with(directionOut).send(m, float64(out))
}

func sendEach[Key ~string](s scrape, m metric, counts map[Key]uint64) {
	for key, count := range counts {
		s.with(string(key)).send(m, float64(count))
	}
}

// sendState sends 1 for the current state and 0 for the others.
func sendState[State ~string](s scrape, m metric, all []State, current State) {
	counts := status.Zeros(all...)
	counts[current] = 1
	sendEach(s, m, counts)
}
