package queueing

import (
	"cmp"
	"fmt"
	"math"

	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/internal/sim"
)

// A run that is too short often looks calm, because it missed the long busy
// periods. So its length is judged from the model first, and from the run second.
// The factors keep the measured coverage of the intervals that are given above 90%.
const (
	simMinCustomers   = 1000
	simMemories       = 400 // a run must last so many times the queue's memory
	simTailDraws      = 30  // and draw so many of the times that make up E[X²]
	simMaxCorrelation = 0.6 // between neighbouring 256ths of a run
)

// simNeeds is the number of customers that a queue needs for sound intervals; +Inf if none will do.
type simNeeds struct {
	all, line     float64 // for any measure, and for those that grow with the line
	allIs, lineIs string  // the reasons
}

// simNeeds works out the needs of a stable queue.
//
// Its memory, in customers, is the time that its line takes to forget its length.
// In heavy traffic that is (Ca² + Cs²)/(1−ρ)² (Whitt, "Planning Queueing
// Simulations"). Limited room or patience adds its own rate of forgetting.
func (q Queue) simNeeds(phases *sim.Phases) (n simNeeds) {
	const load = "its load and variability"
	n = simNeeds{all: simMinCustomers, allIs: "that intervals need batches of customers"}
	need := func(customers float64, reason string) {
		if customers > n.all {
			n.all, n.allIs = customers, reason
		}
	}
	needForLine := func(customers float64, reason string) {
		if customers > n.line {
			n.line, n.lineIs = customers, reason
		}
	}
	arrivals, service, rate := q.simDispersion(phases), simSCV(q.Service), q.simArrivalRate()
	need(simMemories/2*arrivals, "the variance of Arrivals")
	need(simMemories/2*service, "the variance of Service")
	need(simMemories/4*min(rate*q.Service.Mean(), realServers(q.Servers)), load)
	if q.Population == 0 && q.simCanWait(true) {
		need(q.simLineNeeds(arrivals+service), load)
		needForLine(q.simTailNeeds(q.Service), "the fourth moment of Service")
	}
	if q.Vacation != nil && q.Vacation.duration().Mean() > 0 {
		away := q.Vacation.duration()
		cycle := max(1, rate*away.Mean())
		need(simMemories/8*cycle*(1+simSCV(away)), "the mean and variance of Vacation.Time")
		needForLine(cycle*q.simTailNeeds(away), "the fourth moment of Vacation.Time")
	}
	return n
}

// simLineNeeds returns the customers needed for the line to fill and then to forget
// its length often enough, given Ca² + Cs².
func (q Queue) simLineNeeds(variability float64) float64 {
	rho := q.load()
	if variability == 0 {
		return 0
	}
	var forgetting, filling float64
	if rho < 1 {
		forgetting = (1 - rho) * (1 - rho) / variability
	}
	if q.Patience != nil {
		forgetting += 2 / (q.arrivalRate() * q.Patience.Quantile(0.5) / math.Ln2)
	}
	if room := float64(q.Capacity - q.Servers); q.Capacity > 0 {
		forgetting += variability * math.Pi * math.Pi / (2 * room * room) // Brownian motion between two walls
		if rho > 1 && q.Patience == nil {
			forgetting += (1 - 1/rho) * (1 - 1/rho) / variability
			filling = 20 * min(room/(1-1/rho), room*room/variability) // by drift or by chance, twice over in the warm-up
		}
	}
	needed := simMemories * min(rho, 1) / forgetting
	return max(needed, filling)
}

// simDispersion returns the limit of the variance over the mean of the number of customers who come.
func (q Queue) simDispersion(phases *sim.Phases) float64 {
	dispersion := 1.0
	if a, ok := q.Arrivals.(Renewal); ok {
		dispersion = simSCV(a.Gap)
	} else if phases != nil {
		dispersion = phases.Dispersion()
	}
	if q.Batch != nil {
		return dispersion*q.Batch.Mean() + q.Batch.Variance()/q.Batch.Mean()
	}
	return dispersion
}

func simSCV(d dist.Dist) float64 { return d.Variance() / d.Mean() / d.Mean() }

// simTailNeeds returns the draws of d that show what its long times do to the line.
// Where the line is bounded, times longer than it takes to fill do nothing new.
func (q Queue) simTailNeeds(d dist.Dist) float64 {
	draws := simKurtosis(d)
	if places := min(cmp.Or(q.Capacity, Infinite), cmp.Or(q.Population, Infinite)); places != Infinite {
		draws = min(draws, 1/d.Survival(float64(places-q.Servers)/q.simArrivalRate()))
	}
	if q.Patience != nil {
		draws = min(draws, 1/d.Survival(q.Patience.Quantile(0.9)))
	}
	return simTailDraws * draws
}

// simKurtosis returns E[X⁴]/E[X²]². The mean wait is a sum of squared service
// times, so its variance is finite only if this is.
func simKurtosis(d dist.Dist) float64 {
	if mean := d.Mean(); mean > 1e50 || mean < 1e-50 {
		return 1 + simSCV(d) // the fourth power is out of range
	}
	second := d.Moment(2)
	return d.Moment(4) / second / second
}

// simJudge decides which intervals of a run of so many customers are withheld, and says why.
func (q Queue) simJudge(v *simEvidence, n simNeeds, customers int) (warnings []string) {
	const none, noLine = "no interval is reliable", "L, Lq, W and Wq have no reliable interval"
	explain := func(what string, needed float64, reason string) string {
		if math.IsInf(needed, 1) {
			return fmt.Sprintf("%s at any length of run, since %s is infinite; "+
				"the means settle very slowly, and some may be infinite themselves; percentiles settle sooner", what, reason)
		}
		return fmt.Sprintf("%s: the run is too short for this queue, given %s; set Customers to %.0f or more",
			what, reason, simRoundUp(needed))
	}
	if n.all > float64(customers) {
		v.noInterval = true
		if !math.IsInf(n.line, 1) && n.line > n.all {
			n.all, n.allIs = n.line, n.lineIs
		}
		return []string{explain(none, n.all, n.allIs)}
	}
	if n.line > float64(customers) {
		v.noLineInterval = true
		warnings = []string{explain(noLine, n.line, n.lineIs)}
	}
	for _, m := range q.simMeasures(new(Estimates), true) {
		r := sim.RatioOf(v.tallies, m.sums)
		if m.known || m.line && v.noLineInterval || r.Seen() < len(r.Y)/2 {
			continue
		}
		if c := r.Correlation(); c > simMaxCorrelation {
			v.noInterval = true
			return append(warnings, fmt.Sprintf("%s: the run is too short, as %s drifts within it (correlation %.2f from one stretch to the next); "+
				"set Customers to %.0f or more", none, m.name, c, simRoundUp(10*float64(customers))))
		}
	}
	return warnings
}

// simRoundUp rounds up to one significant digit.
func simRoundUp(x float64) float64 {
	unit := math.Pow10(int(math.Log10(x)))
	return math.Ceil(x/unit) * unit
}
