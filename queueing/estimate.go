package queueing

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuebook/queuebook/queueing/internal/sim"
)

// Estimate is a simulated value with its 95% confidence interval. Where a run
// cannot support an interval, it spans all that is possible: from 0 to +Inf, or
// to 1 for a share. The result's Warnings then say why.
type Estimate struct {
	// Mean is the value that the run gave.
	Mean float64
	// Low and High are the ends of the interval.
	Low, High float64
}

// Contains reports whether v lies in the interval.
func (e Estimate) Contains(v float64) bool { return e.Low <= v && v <= e.High }

// Reliable reports whether the run supports an interval for the value.
func (e Estimate) Reliable() bool { return e.Low != 0 || e.High != 1 && !math.IsInf(e.High, 1) }

// String gives the value and its interval: "1.5247 (1.4981 to 1.5533)".
func (e Estimate) String() string {
	switch {
	case !e.Reliable():
		return fmt.Sprintf("%.5g (no reliable interval)", e.Mean)
	case e.Low == e.High:
		return fmt.Sprintf("%.5g", e.Mean)
	}
	return fmt.Sprintf("%.5g (%.5g to %.5g)", e.Mean, e.Low, e.High)
}

// Estimates are the simulated [Measures] of a queue.
type Estimates struct {
	// L and Lq are the time-average numbers in the system and waiting.
	L, Lq Estimate
	// W and Wq are the mean time in the system and the mean wait of admitted
	// customers, those who abandon included.
	W, Wq Estimate
	// Utilization is the mean number of busy servers over the number of servers;
	// it is 0 for Infinite servers.
	Utilization Estimate
	// Throughput is the number of services completed per unit time.
	Throughput Estimate
	// PBlock is the share of arriving customers who are turned away.
	PBlock Estimate
	// PWait and PAbandon are the shares of admitted customers who wait and who abandon.
	PWait, PAbandon Estimate
}

// Means returns the values without their intervals.
func (e Estimates) Means() Measures {
	return Measures{
		L: e.L.Mean, Lq: e.Lq.Mean, W: e.W.Mean, Wq: e.Wq.Mean,
		Utilization: e.Utilization.Mean, Throughput: e.Throughput.Mean,
		PBlock: e.PBlock.Mean, PWait: e.PWait.Mean, PAbandon: e.PAbandon.Mean,
	}
}

const (
	simConfidence = 0.95
	// simRare is the fewest batches that must see an event for their spread to mean anything.
	simRare = 12
)

// A simMeasure says how to estimate one of the Measures.
type simMeasure struct {
	name  string
	into  *Estimate
	sums  func(t sim.Tally) (y, x float64)
	share bool // it lies between 0 and 1
	known bool // the model fixes it, so the run's value is exact
	line  bool // it grows with the line, and so feels the tail of the service law
}

// simMeasures lists the measures of a checked queue in the order of their fields in e.
// With fromEmpty false, a run starts with customers who may be waiting.
func (q Queue) simMeasures(e *Estimates, fromEmpty bool) []simMeasure {
	noLine := !q.simCanWait(fromEmpty)
	servers := realServers(q.Servers)
	if q.Servers == Infinite {
		servers = 0
	}
	return []simMeasure{
		{"L", &e.L, func(t sim.Tally) (y, x float64) { return t.BusyTime + t.LineTime, t.Time }, false, false, true},
		{"Lq", &e.Lq, func(t sim.Tally) (y, x float64) { return t.LineTime, t.Time }, false, noLine, true},
		{"W", &e.W, func(t sim.Tally) (y, x float64) { return t.Wait + t.Service, t.Admitted() }, false, false, true},
		{"Wq", &e.Wq, func(t sim.Tally) (y, x float64) { return t.Wait, t.Admitted() }, false, noLine, true},
		{"Utilization", &e.Utilization, func(t sim.Tally) (y, x float64) { return t.BusyTime, t.Time * servers }, true, servers == 0, false},
		{"Throughput", &e.Throughput, func(t sim.Tally) (y, x float64) { return float64(t.Completed), t.Time }, false, false, false},
		{"PBlock", &e.PBlock, func(t sim.Tally) (y, x float64) { return float64(t.Blocked), float64(t.Arrived) }, true, !q.simCanBlock(), false},
		{"PWait", &e.PWait, func(t sim.Tally) (y, x float64) { return float64(t.Delayed), t.Admitted() }, true, noLine || q.simAllWait(), false},
		{"PAbandon", &e.PAbandon, func(t sim.Tally) (y, x float64) { return float64(t.Abandoned), t.Admitted() }, true, noLine || q.Patience == nil, false},
	}
}

// simEvidence is what intervals are made from.
type simEvidence struct {
	tallies []sim.Tally
	batches int // the tallies are merged into so many, which are as good as independent
	// noInterval withholds every interval, and noLineInterval those that depend on the line.
	noInterval, noLineInterval bool
	clockwork                  bool // nothing is random, so nothing is rare
	fromEmpty                  bool
}

// estimates returns the measures of q, and a warning if some rest on too few events.
func (v simEvidence) estimates(q Queue, confidence float64) (e Estimates, warnings []string) {
	var rare []string
	for _, m := range q.simMeasures(&e, v.fromEmpty) {
		r := sim.RatioOf(v.tallies, m.sums)
		var seldom bool
		switch value := r.Value(); {
		case m.known:
			*m.into = Estimate{value, value, value}
		case m.line && v.noLineInterval:
			*m.into = simUnbounded(value, m.share)
		default:
			*m.into, seldom = v.estimate(r, m.share, confidence)
		}
		if seldom {
			rare = append(rare, m.name)
		}
	}
	if rare != nil {
		warnings = []string{strings.Join(rare, ", ") + ": the events that decide the value were too rare in this run " +
			"for more than a loose bound, if any; simulate more, or call Solve"}
	}
	return e, warnings
}

func simUnbounded(value float64, share bool) Estimate {
	if share {
		return Estimate{min(value, 1), 0, 1}
	}
	return Estimate{value, 0, math.Inf(1)}
}

// estimate returns one measure, and whether it rests on too few events.
func (v simEvidence) estimate(r sim.Ratio, share bool, confidence float64) (e Estimate, rare bool) {
	e = simUnbounded(r.Value(), share)
	if v.noInterval {
		return e, false
	}
	batches := r.Merged(v.batches)
	switch {
	case v.clockwork:
	case batches.Seen() < simRare:
		if share {
			e.High = max(e.Mean, sim.RareBound(r.Seen(), len(r.Y), confidence))
		}
		return e, true
	case share && batches.Complement().Seen() < simRare:
		e.Low = min(e.Mean, 1-sim.RareBound(r.Complement().Seen(), len(r.Y), confidence))
		return e, true
	}
	low, high := batches.Interval(confidence)
	const rounding = 1e-12
	e.Low, e.High = max(0, min(low, e.Mean)*(1-rounding)), min(e.High, max(high, e.Mean)*(1+rounding))
	return e, false
}

// simText gives a result on one line, followed by its warnings.
func simText(heading string, e Estimates, warnings []string) string {
	return strings.Join(slices.Concat([]string{fmt.Sprintf("%s: %+v", heading, e)}, warnings), "\nWarning: ")
}
