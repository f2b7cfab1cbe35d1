package queueing

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/reduction"
)

// meanRate returns the long-run rate of well-formed arrivals, counting k for a
// BMAP's D[k]. The error is that of finding the stationary law of their phases.
func meanRate(a Arrivals) (float64, error) {
	switch a := a.(type) {
	case Poisson:
		return a.Rate, nil
	case Renewal:
		return 1 / a.Gap.Mean(), nil
	case MMPP:
		return modulatedRate(a.Generator, a.Rates)
	case BMAP:
		phases := len(a.D[0])
		generator, rates := make([][]float64, phases), make([]float64, phases)
		for i := range phases {
			generator[i] = make([]float64, phases)
			for k, block := range a.D {
				floats.Add(generator[i], block[i])
				rates[i] += float64(k) * floats.Sum(block[i])
			}
		}
		return modulatedRate(generator, rates)
	}
	return 0, fault.Invalid("Arrivals is a %T; it must be a Poisson, Renewal, MMPP or BMAP", a)
}

func modulatedRate(generator [][]float64, rates []float64) (float64, error) {
	pi, err := reduction.LongRun(generator)
	if err != nil {
		return 0, err
	}
	return floats.Dot(pi, rates), nil
}

// arrivalRate returns the customers who come to a checked queue per unit time,
// batches counted in full. With a Population it is the rate of one idle source.
func (q Queue) arrivalRate() float64 {
	rate, _ := meanRate(q.Arrivals)
	if q.Batch != nil {
		rate *= q.Batch.Mean()
	}
	return rate
}

// offeredLoad returns a = λ·E[service] of a checked queue, in erlangs.
func (q Queue) offeredLoad() float64 {
	if e, ok := q.Service.(dist.Exponential); ok {
		return q.arrivalRate() / e.Rate
	}
	return q.arrivalRate() * q.Service.Mean()
}

// load returns ρ, the offered load per server, of a checked queue.
func (q Queue) load() float64 { return q.offeredLoad() / float64(q.Servers) }

// alwaysStable reports whether a checked queue has a steady state at any load.
func (q Queue) alwaysStable() bool {
	return q.Capacity > 0 || q.Population > 0 || q.Patience != nil || q.Servers == Infinite
}

// loadRounding is how far below 1 a load of exactly 1 can fall when its rates are
// rounded to float64: 0.3 over three servers of rate 0.1 does.
const loadRounding = 0x1p-51

// checkStable reports ErrUnstable for a checked queue with no steady state.
func (q Queue) checkStable() error {
	if q.alwaysStable() || q.load() < 1-loadRounding {
		return nil
	}
	needed := math.Floor(q.offeredLoad()*(1+2*loadRounding)) + 1
	return fault.Unstable("the load per server of %v is %.6g (arrival rate %.6g, mean service time %.6g) and must be below 1, "+
		"or the line grows without end; use at least %.15g Servers, serve faster, or set a Capacity or Patience",
		q, q.load(), q.arrivalRate(), q.Service.Mean(), needed)
}

// steady returns q normalized, if it is valid and has a steady state.
func (q Queue) steady() (Queue, error) {
	q, err := q.checked()
	if err != nil {
		return Queue{}, err
	}
	return q, q.checkStable()
}
