package queueing_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

var crossQueues = flag.Int("queues", 3, "cross-check this many more random queues, with long runs")

// crossLaw returns a random law with the given mean.
func crossLaw(r *rand.Rand, mean float64) dist.Dist {
	switch r.IntN(14) {
	case 0, 1:
		k := 2 + r.IntN(3)
		return dist.Erlang{K: k, Rate: float64(k) / mean}
	case 2:
		return dist.Hyperexponential{Probs: []float64{0.25, 0.75}, Rates: []float64{0.5 / mean, 1.5 / mean}}
	case 3:
		return dist.Coxian{Rates: []float64{2 / mean, 1 / mean}, Continue: []float64{0.5}}
	case 4:
		return dist.PhaseType{Alpha: []float64{0.5, 0.5}, T: [][]float64{{-2 / mean, 1 / mean}, {3 / mean, -4 / mean}}}
	case 5:
		return dist.Deterministic{Value: mean}
	case 6:
		return dist.Uniform{Min: 0.2 * mean, Max: 1.8 * mean}
	case 7:
		shape := 0.6 + 2*r.Float64()
		return dist.Gamma{Shape: shape, Rate: shape / mean}
	case 8:
		return dist.LogNormal{Mu: math.Log(mean) - 0.18, Sigma: 0.6}
	case 9:
		return dist.Empirical{Samples: []float64{0.25 * mean, 0.5 * mean, mean, 2.25 * mean}}
	case 10:
		return dist.Weibull{Shape: 1.5, Scale: mean / math.Gamma(1+1/1.5)}
	}
	return dist.Exponential{Rate: 1 / mean}
}

// crossQueue returns a random stable queue that may use any field.
func crossQueue(r *rand.Rand) queueing.Queue {
	q := queueing.Queue{Service: crossLaw(r, 1), Servers: max(1, r.IntN(5))}
	load, sometimes := float64(3+r.IntN(6))/10, func(oneIn int) bool { return r.IntN(oneIn) == 0 }
	if q.Servers == 1 && sometimes(2) {
		away := crossLaw(r, float64(1+r.IntN(4))/2)
		q.Vacation = []queueing.Vacation{queueing.MultipleVacations{Time: away}, queueing.SingleVacation{Time: away}, queueing.Setup{Time: away}}[r.IntN(3)]
	}
	if sometimes(3) {
		q.Capacity = q.Servers + r.IntN(6)
	}
	if sometimes(5) {
		q.Patience = crossLaw(r, float64(1+r.IntN(4))/2)
	}
	if q.Capacity > 0 || q.Patience != nil {
		load *= 2
	}
	rate := load * float64(q.Servers)
	if sometimes(5) {
		q.Batch = []dist.Discrete{dist.Geometric{P: 0.6}, dist.Finite{Probs: []float64{0.1, 0.4, 0.2, 0.3}}, dist.Poisson{Lambda: 1.5}}[r.IntN(3)]
		rate /= q.Batch.Mean()
	}
	switch q.Arrivals = (queueing.Poisson{Rate: rate}); r.IntN(9) {
	case 0, 1, 2:
		q.Arrivals = queueing.Renewal{Gap: crossLaw(r, 1/rate)}
	case 3:
		q.Arrivals = queueing.MMPP{Generator: [][]float64{{-0.4, 0.4}, {0.4, -0.4}}, Rates: []float64{0.3 * rate, 1.7 * rate}}
	case 4:
		u := rate / 3 // the phases are equally likely, and bring 4u and 2u customers
		q.Arrivals = queueing.BMAP{D: [][][]float64{{{-3 * u, 0}, {u, -3 * u}}, {{2 * u, 0}, {0, 2 * u}}, {{0, u}, {0, 0}}}}
	case 5:
		if q.Batch == nil {
			q.Population = 2 + r.IntN(8)
			q.Arrivals = queueing.Poisson{Rate: 2 * rate / float64(q.Population)}
		}
	}
	if q.Vacation == nil && q.Capacity == 0 && sometimes(15) {
		q.Servers = queueing.Infinite
	}
	return q
}

// crossFaults returns what is wrong with the results for q, and whether it has an exact one.
func crossFaults(ctx context.Context, q queueing.Queue, customers int) (faults []string, exact bool) {
	c, err := q.CrossCheckContext(ctx, queueing.SimOptions{Customers: customers, Seed: 1})
	if err != nil {
		return []string{err.Error()}, false
	}
	s := c.Simulated
	check := func(what string, got, want, tolerance float64) {
		if !(math.Abs(got-want) <= tolerance) {
			faults = append(faults, fmt.Sprintf("%s: %.6g against %.6g", what, got, want))
		}
	}
	admitted := s.Throughput.Mean / (1 - s.PAbandon.Mean)
	check("Little's law", s.L.Mean, admitted*s.W.Mean, 0.005*s.L.Mean)
	check("Little's law for the line", s.Lq.Mean, admitted*s.Wq.Mean, 0.005*s.L.Mean)
	for _, d := range c.Disagreements {
		faults = append(faults, d.String())
	}
	if c.Exact == nil && strings.Contains(c.Notes[0], "Solve failed") && !strings.Contains(c.Notes[0], queueing.ErrTooLarge.Error()) {
		faults = append(faults, c.Notes[0])
	}
	if c.Exact == nil || !s.L.Reliable() {
		return faults, false
	}
	noise := 12 / math.Sqrt(float64(customers))
	for _, p := range []float64{0.1, 0.5, 0.9} {
		n, t := s.Number.Quantile(p), 1.0137*s.Sojourn.Quantile(p)
		check(fmt.Sprint("Number.CDF at ", n), c.Exact.Number.CDF(n), s.Number.CDF(n), noise)
		check(fmt.Sprint("NumberAtArrival.CDF at ", n), c.Exact.NumberAtArrival.CDF(n), s.NumberAtArrival.CDF(n), noise)
		check(fmt.Sprint("Sojourn.CDF at ", t), c.Exact.Sojourn.CDF(t), s.Sojourn.CDF(t), noise+s.Sojourn.CDF(1.008*t)-s.Sojourn.CDF(t/1.008))
	}
	return faults, true
}

func TestCrossCheckRandomQueues(t *testing.T) {
	solved := 0
	rapid.Check(t, func(t *rapid.T) {
		// Shrinking a seed is no use, but a queue drawn from one is evenly spread over the models.
		q := crossQueue(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
		faults, exact := crossFaults(t.Context(), q, 30_000)
		if faults != nil {
			t.Fatalf("%#v\n%s", q, strings.Join(faults, "\n"))
		}
		if exact {
			solved++
		}
	})
	if solved == 0 {
		t.Error("no queue had an exact solution")
	}
}

func TestCrossCheckManyQueues(t *testing.T) {
	solved := 0
	for seed := range uint64(*crossQueues) {
		q := crossQueue(rand.New(rand.NewPCG(seed, 1)))
		faults, exact := crossFaults(t.Context(), q, 500_000)
		if faults != nil {
			t.Errorf("queue %d: %#v\n%s", seed, q, strings.Join(faults, "\n"))
		}
		if exact {
			solved++
		}
	}
	t.Logf("%d of %d queues had an exact solution", solved, *crossQueues)
}

func TestSimulateHorizonMatchesTransient(t *testing.T) {
	solved := 0
	for seed := range uint64(max(40, *crossQueues)) {
		r := rand.New(rand.NewPCG(seed, 2))
		q, initial := crossQueue(r), r.IntN(4)
		if q.Capacity > 0 || q.Population > 0 {
			initial = min(initial, 1)
		}
		h, err := q.SimulateHorizon(6, queueing.HorizonOptions{Initial: initial, Runs: 4000, Steps: 3})
		if err != nil {
			t.Fatalf("%#v: %v", q, err)
		}
		exact, err := q.Transient(h.Times, queueing.TransientOptions{Initial: initial})
		if errors.Is(err, queueing.ErrNoExactMethod) {
			continue
		} else if err != nil {
			t.Fatalf("%#v: %v", q, err)
		}
		solved++
		for i, e := range h.L {
			if math.Abs(e.Mean-exact.L[i]) > 1.2*(e.High-e.Low)+1e-9 {
				t.Errorf("%#v from %d: L at %v is %v, against %v", q, initial, h.Times[i], e, exact.L[i])
			}
		}
	}
	if t.Logf("%d queues had an exact solution", solved); solved == 0 {
		t.Fail()
	}
}

func TestCrossCheckVerdicts(t *testing.T) {
	c, err := queueing.MMc(1, 1, 4).CrossCheck(queueing.SimOptions{Customers: 50_000})
	if err != nil || c.Compared != 15 || c.Disagreements != nil || !slices.Contains(c.Approximations[0].Off, "Lq") || c.Approximations[1].Off != nil {
		t.Errorf("got %v, %v", c, err)
	}
	if c, _ := queueing.MM1(0.99, 1).CrossCheck(queueing.SimOptions{Customers: 5000}); !strings.Contains(c.Verdict(), "neither") {
		t.Errorf("a short run gave %v", c)
	}
}
