package queueing

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/sim"
)

// simMaxEvents limits the work of one call to about a day.
const simMaxEvents = 1e12

// simPhases returns the arrivals of a checked queue if they have phases, and otherwise nil.
func (q Queue) simPhases() *sim.Phases {
	switch a := q.Arrivals.(type) {
	case MMPP:
		return sim.NewPhases(simMatrices(a))
	case BMAP:
		return sim.NewPhases(a.D)
	}
	return nil
}

// simModel returns a checked queue, with its simPhases, as the engine takes it.
func (q Queue) simModel(phases *sim.Phases, streams sim.Streams) sim.Model {
	m := sim.Model{
		Sources: q.Population, Servers: q.Servers, Capacity: cmp.Or(q.Capacity, Infinite),
		Service:  sim.NewSampler(q.Service, streams.Next()),
		Patience: sim.NewSampler(q.Patience, streams.Next()),
		Arrivals: sim.Source{Batch: sim.NewCounter(q.Batch, streams.Next())},
	}
	switch a := q.Arrivals.(type) {
	case Poisson:
		m.Arrivals.Gap = sim.NewSampler(dist.Exponential(a), streams.Next())
	case Renewal:
		m.Arrivals.Gap = sim.NewSampler(a.Gap, streams.Next())
		if gap := a.Gap.Mean(); a.Gap.PDF(gap) == 0 { // only gaps with atoms make ties
			m.Tie = 1e-9 * min(gap, q.Service.Mean())
		}
	default:
		m.Arrivals.Phases = phases.With(streams.Next())
	}
	switch q.Vacation.(type) {
	case nil:
		return m
	case MultipleVacations:
		m.Rest = sim.RepeatsVacations
	case SingleVacation:
		m.Rest = sim.TakesOneVacation
	case Setup:
		m.Rest = sim.ShutsOff
	}
	m.Away = sim.NewSampler(q.Vacation.duration(), streams.Next())
	return m
}

// simParallel reports whether a checked queue may run on several goroutines. A user's own law may not.
func (q Queue) simParallel() bool {
	laws := []dist.Dist{q.Service, q.Patience}
	if a, ok := q.Arrivals.(Renewal); ok {
		laws = append(laws, a.Gap)
	}
	if q.Vacation != nil {
		laws = append(laws, q.Vacation.duration())
	}
	return sim.Builtin(q.Batch, laws...)
}

// simMatrices returns an MMPP as the D of a BMAP.
func simMatrices(a MMPP) [][][]float64 {
	var quiet, arriving [][]float64
	for i, rate := range a.Rates {
		quiet, arriving = append(quiet, slices.Clone(a.Generator[i])), append(arriving, make([]float64, len(a.Rates)))
		quiet[i][i] -= rate
		arriving[i][i] = rate
	}
	return [][][]float64{quiet, arriving}
}

// simArrivalRate returns about how many customers come per unit time in the long run.
func (q Queue) simArrivalRate() float64 {
	if q.Population == 0 {
		return q.arrivalRate()
	}
	sources := float64(q.Population)
	rate := sources / (1/q.arrivalRate() + q.Service.Mean())
	if q.Capacity > 0 && q.Capacity < q.Population || q.Patience != nil {
		return rate
	}
	return min(rate, realServers(q.Servers)/q.Service.Mean())
}

// simCheckWork refuses a run that would not end, given the time it covers.
func (q Queue) simCheckWork(phases *sim.Phases, duration float64, remedy string) error {
	rate, what := q.simArrivalRate(), "customers"
	consider := func(r float64, name string) {
		if r > rate {
			rate, what = r, name
		}
	}
	if phases != nil {
		consider(phases.MoveRate(), "changes of the phase of Arrivals")
	}
	if q.Batch != nil {
		consider(q.arrivalRate()/q.Batch.Mean(), "batches, most of them empty")
	}
	if _, repeats := q.Vacation.(MultipleVacations); repeats {
		consider(1/q.Vacation.duration().Mean(), "vacations")
	}
	if events := rate * duration; events > simMaxEvents {
		return fault.TooLarge("simulating %v would take about %.3g %s, and the limit is %g; %s", q, events, what, simMaxEvents, remedy)
	}
	return nil
}

// simCanWait reports whether a customer of a checked queue may have to wait.
func (q Queue) simCanWait(fromEmpty bool) bool {
	if q.Vacation != nil {
		return true
	}
	if a, ok := q.Arrivals.(Renewal); ok && q.Batch == nil && fromEmpty {
		shortestGap, _ := simRange(a.Gap)
		if _, longest := simRange(q.Service); shortestGap > 0 && longest <= shortestGap*realServers(q.Servers) {
			return false
		}
	}
	return q.canWait()
}

// simRange returns bounds on the values of a law.
func simRange(d dist.Dist) (least, most float64) {
	switch d.(type) {
	case dist.Deterministic, dist.Uniform, dist.Empirical, dist.Pareto:
		return d.Quantile(0), d.Quantile(1)
	}
	return 0, math.Inf(1)
}

func (q Queue) simCanBlock() bool {
	return q.Capacity > 0 && q.Capacity < cmp.Or(q.Population, Infinite)
}

// simAllWait reports whether every customer finds the server busy or away.
func (q Queue) simAllWait() bool {
	if a, ok := q.Arrivals.(Renewal); ok && a.Gap.PDF(a.Gap.Mean()) == 0 {
		return false // it may come just as the server is free
	}
	switch v := q.Vacation.(type) {
	case MultipleVacations:
		return true
	case Setup:
		return v.Time.CDF(0) == 0
	}
	return false
}

// simClockwork reports whether nothing in a checked queue is random.
func (q Queue) simClockwork() bool {
	a, renewal := q.Arrivals.(Renewal)
	fixed := func(d dist.Dist) bool { return d == nil || d.Variance() == 0 }
	return renewal && fixed(a.Gap) && fixed(q.Service) && fixed(q.Patience) &&
		(q.Batch == nil || q.Batch.Variance() == 0) && (q.Vacation == nil || fixed(q.Vacation.duration()))
}
