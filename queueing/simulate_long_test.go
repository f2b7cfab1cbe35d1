//go:build long

package queueing_test

import (
	"cmp"
	"testing"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

// TestSimulateCoverageWithLongTails takes the mean wait from Pollaczek and Khinchine,
// at the shortest run for which Simulate gives it an interval.
func TestSimulateCoverageWithLongTails(t *testing.T) {
	for _, d := range []dist.Dist{
		dist.Deterministic{Value: 1}, dist.LogNormal{Sigma: 1}, dist.LogNormal{Sigma: 1.3}, dist.Pareto{Shape: 4.2, Scale: 1},
		dist.Weibull{Shape: 0.5, Scale: 1}, dist.Hyperexponential{Probs: []float64{0.999, 0.001}, Rates: []float64{1, 0.03}},
	} {
		q, customers := queueing.MG1(0.5/d.Mean(), d), 1000
		for !simulated(t, q, customers, 0).Wq.Reliable() {
			customers += customers / 4
		}
		given, covered := 0, 0
		for seed := range uint64(cmp.Or(*simCoverageRuns, 1000)) {
			if e := simulated(t, q, customers, seed).Wq; e.Reliable() {
				if given++; e.Contains(d.Moment(2) / d.Mean() / 2) {
					covered++
				}
			}
		}
		if t.Logf("%v, %d customers: %d of %d cover", d, customers, covered, given); float64(covered) < 0.89*float64(given) {
			t.Errorf("%v is covered too seldom", d)
		}
	}
}
