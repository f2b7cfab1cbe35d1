package queueing_test

import (
	"fmt"
	"testing"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func ExamplePoisson_Split() {
	calls := queueing.Poisson{Rate: 3}.Merge(queueing.Poisson{Rate: 1})
	streams := calls.Split(0.25, 0.75)
	fmt.Println(streams[0].Rate, streams[1].Rate)
	fmt.Printf("no call in 2 minutes: %.4f\n", streams[0].Count(2).PMF(0))
	// Output:
	// 1 3
	// no call in 2 minutes: 0.1353
}

func TestKendallSymbolsOfPhaseTypeLaws(t *testing.T) {
	for want, service := range map[string]dist.Dist{
		"M/H2/1":   dist.Hyperexponential{Probs: []float64{0.5, 0.5}, Rates: []float64{1, 2}},
		"M/Cox2/1": &dist.Coxian{Rates: []float64{1, 2}, Continue: []float64{0.5}},
		"M/PH/1":   dist.PhaseType{Alpha: []float64{1}, T: [][]float64{{-1}}},
		"M/G/1":    dist.LogNormal{Sigma: 1},
	} {
		if got := (queueing.Queue{Arrivals: queueing.Poisson{Rate: 1}, Service: service}).String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
