package queueing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// SimulatedStaffing is the number of servers that a target needs, as far as a simulation can tell.
type SimulatedStaffing struct {
	// Target is what was asked for.
	Target Target
	// Servers is the fewest servers that are shown to meet it: their 95% intervals lie within its limits.
	Servers int
	// AtLeast is the fewest that are not shown to miss it. If it is below Servers,
	// the counts from AtLeast to Servers−1 are too close to call, and may be enough.
	AtLeast int
	// Queue is the queue with Servers servers.
	Queue Queue
	// Options are those of the runs, with their defaults filled in.
	Options SimOptions
	// Rows hold the counts within two of AtLeast or of Servers that have a steady state.
	Rows []SimulatedStaffingRow
	// Warnings say which counts are too close to call, and what to do.
	Warnings []string
}

// SimulatedStaffingRow is how one number of servers does in a simulation.
type SimulatedStaffingRow struct {
	Servers int
	Estimates
	// ServiceLevel is the share of arrivals whose service starts within the target's Within.
	ServiceLevel Estimate
}

// A short run settles the answer only on wider intervals, so that looking twice hardly adds to the risk.
const (
	staffShortRun, staffShortConfidence = 1_000_000, 0.999
	staffLongRun                        = 10_000_000
)

// errStaffUnshown says that a simulation shows no count to meet a target.
var errStaffUnshown = errors.New("the simulation cannot show that any number of servers meets the Target")

// SimulateStaffing is [Queue.Staffing] by simulation, for the queues that have no exact
// method, such as those with a fitted or empirical Service and several servers. Every count
// meets the same customers. Where the run cannot tell whether a count is enough, the result
// says so, and its Servers are on the safe side.
//
// With o.Customers at 0, each count gets a million customers, or ten million if those leave a doubt.
func (q Queue) SimulateStaffing(t Target, o SimOptions) (*SimulatedStaffing, error) {
	return q.SimulateStaffingContext(context.Background(), t, o)
}

// SimulateStaffingContext is like [Queue.SimulateStaffing], but stops with the context's error when it is cancelled.
func (q Queue) SimulateStaffingContext(ctx context.Context, t Target, o SimOptions) (*SimulatedStaffing, error) {
	search, err := newStaffSearch(q, t)
	if err := cmp.Or(err, checkCount("Customers", o.Customers, "a million")); err != nil {
		return nil, err
	}
	if o.Customers == 0 {
		short := &staffTrials{search, SimOptions{Customers: staffShortRun, Seed: o.Seed}, staffShortConfidence, map[int]*Simulation{}}
		atLeast, enough, err := short.bracket(ctx)
		if err == nil && atLeast == enough {
			return short.result(ctx, atLeast, enough)
		} else if err != nil && !errors.Is(err, errStaffUnshown) {
			return nil, err
		}
		o.Customers = staffLongRun
	}
	trials := &staffTrials{search, o, simConfidence, map[int]*Simulation{}}
	atLeast, enough, err := trials.bracket(ctx)
	if err != nil {
		return nil, err
	}
	return trials.result(ctx, atLeast, enough)
}

// staffTrials simulates one queue for various numbers of servers.
type staffTrials struct {
	*staffSearch
	options    SimOptions
	confidence float64 // of the intervals that decide
	runs       map[int]*Simulation
}

// simulate returns the run with so many servers, or nil if they are too few for a steady state.
func (s *staffTrials) simulate(ctx context.Context, servers int) (*Simulation, error) {
	q := s.with(servers)
	if run, ok := s.runs[servers]; ok || q.checkStable() != nil {
		return run, nil
	}
	phases := q.simPhases()
	if err := q.simCheckWork(phases, float64(s.options.Customers)/q.simArrivalRate(), "lower Customers"); err != nil {
		return nil, err
	}
	run := &Simulation{Queue: q, Customers: s.options.Customers, Seed: s.options.Seed}
	// Endless needs give every count one lane and the same warm-up, and so the same customers.
	if err := run.run(ctx, phases, simNeeds{all: math.Inf(1)}); err != nil {
		return nil, err
	}
	run.Warnings = q.simJudge(&run.evidence, q.simNeeds(phases), run.Customers)
	run.Estimates, _ = run.evidence.estimates(q, simConfidence)
	s.runs[servers] = run
	return run, nil
}

// row returns the estimates of a run. Where nobody is lost, the utilization is known exactly.
func (s *staffTrials) row(run *Simulation, confidence float64) SimulatedStaffingRow {
	q := run.Queue
	row := SimulatedStaffingRow{Servers: q.Servers, ServiceLevel: run.serviceLevel(s.target.Within, confidence)}
	if row.Estimates, _ = run.evidence.estimates(q, confidence); !q.alwaysStable() {
		row.Utilization = Estimate{q.load(), q.load(), q.load()}
	}
	return row
}

// demand returns the target's demand i at the best and the worst end of a run's interval, and at its estimate.
func (s *staffTrials) demand(run *Simulation, i int) (best, worst, mean staffDemand) {
	r := s.row(run, s.confidence)
	low := Measures{Wq: r.Wq.Low, PBlock: r.PBlock.Low, PAbandon: r.PAbandon.Low, Utilization: r.Utilization.Low}
	high := Measures{Wq: r.Wq.High, PBlock: r.PBlock.High, PAbandon: r.PAbandon.High, Utilization: r.Utilization.High}
	return s.target.demands(low, r.ServiceLevel.High)[i], s.target.demands(high, r.ServiceLevel.Low)[i], s.target.demands(r.Means(), r.ServiceLevel.Mean)[i]
}

// bracket returns the fewest servers that are not shown to miss the target, and the fewest that are shown to meet it.
// Each demand has its own search: with ample servers waits are too rare for an interval, but
// a demand that fewer servers meet is met by more.
func (s *staffTrials) bracket(ctx context.Context) (atLeast, enough int, err error) {
	for i := range s.target.demands(Measures{}, 0) {
		low, high, err := s.bracketDemand(ctx, i)
		if err != nil {
			return 0, 0, err
		}
		atLeast, enough = max(atLeast, low), max(enough, high)
	}
	return atLeast, enough, nil
}

// bracketDemand finds where the estimates cross the limit, and goes down and up from there until the intervals are clear of it.
func (s *staffTrials) bracketDemand(ctx context.Context, i int) (atLeast, enough int, err error) {
	first := func(from, guess, most int, holds func(run *Simulation, best, worst, mean staffDemand) bool) (int, error) {
		return staffFirst(from, guess, most, func(servers int) (bool, error) {
			run, err := s.simulate(ctx, servers)
			if run == nil {
				return false, err
			}
			best, worst, mean := s.demand(run, i)
			return holds(run, best, worst, mean), nil
		})
	}
	likely, err := first(1, s.guess(), s.most, func(_ *Simulation, _, _, mean staffDemand) bool { return mean.met() })
	if err != nil {
		return 0, 0, err
	}
	atLeast, err = first(1, likely-1, likely-1, func(_ *Simulation, best, _, _ staffDemand) bool { return best.met() })
	if err != nil {
		return 0, 0, err
	} else if atLeast > s.most {
		if run := s.runs[s.most]; run != nil {
			_, _, mean := s.demand(run, i)
			return 0, 0, s.outOfReach(mean.shortfall() + ", by simulation")
		}
		return 0, 0, s.outOfReach(s.target.shortfall(nil))
	}
	enough, err = first(likely, likely, s.most, func(run *Simulation, _, worst, _ staffDemand) bool {
		// Once nobody waits or is lost, more servers change nothing but the utilization.
		return worst.met() || run.PWait.Mean+run.PBlock.Mean == 0 && (worst.field != "MaxUtilization" || run.evidence.noInterval)
	})
	if err != nil {
		return 0, 0, err
	}
	run := s.runs[min(enough, s.most)]
	if _, worst, _ := s.demand(run, i); !worst.met() {
		likely = min(likely, s.most)
		why := cmp.Or(strings.Join(s.runs[likely].Warnings, "; "), "the limit is finer than the run can resolve; raise Customers, or ask for less")
		return 0, 0, fmt.Errorf("%w: %w's %s with %d customers, though its estimates point to %d: %s",
			ErrInvalid, errStaffUnshown, worst.field, s.options.Customers, likely, why)
	}
	return atLeast, enough, nil
}

func (s *staffTrials) result(ctx context.Context, atLeast, enough int) (*SimulatedStaffing, error) {
	const reach = 2
	r := &SimulatedStaffing{Target: s.target, Servers: enough, AtLeast: atLeast, Queue: s.with(enough), Options: s.options}
	for servers := max(1, atLeast-reach); servers <= min(s.most, enough+reach); servers++ {
		if servers > atLeast+reach && servers < enough-reach {
			continue
		}
		run, err := s.simulate(ctx, servers)
		if err != nil {
			return nil, err
		} else if run != nil {
			r.Rows = append(r.Rows, s.row(run, simConfidence))
		}
	}
	if atLeast == enough {
		return r, nil
	}
	r.Warnings = []string{fmt.Sprintf("the run cannot tell whether as few as %d would do; %d are shown to be enough. "+
		"Raise Customers: four times as many halve the intervals", atLeast, enough)}
	for _, warning := range s.runs[atLeast].Warnings {
		r.Warnings = append(r.Warnings, fmt.Sprintf("for %v, %s", s.with(atLeast), warning))
	}
	return r, nil
}

// String gives the answer on one line, followed by any warnings.
func (s *SimulatedStaffing) String() string {
	answer := fmt.Sprintf("%v is the smallest shown to give %v, by simulation of %d customers", s.Queue, s.Target, s.Options.Customers)
	return strings.Join(slices.Concat([]string{answer}, s.Warnings), "\nWarning: ")
}
