package queueing

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/task"
)

// staffMaxServers limits the search for servers.
const staffMaxServers = 1_000_000_000

// Staff returns the solution of q with the fewest servers that meet t; their number
// is its Queue.Servers. [Queue.Staffing] adds a table of the neighbouring counts.
//
// The Servers of q are ignored, except that a Capacity equal to them marks a loss
// system, which stays one. Any other Capacity is kept, and so limits the servers.
// A target that cannot be met gives ErrInvalid, with the reason. Each count is solved
// exactly, so the errors of [Queue.Solve] apply too; [Queue.SimulateStaffing] takes any queue.
func (q Queue) Staff(t Target) (*Solution, error) { return q.StaffContext(context.Background(), t) }

// StaffContext is like [Queue.Staff], but stops with the context's error when it is cancelled.
func (q Queue) StaffContext(ctx context.Context, t Target) (_ *Solution, err error) {
	defer fault.Catch(&err)
	search, err := newStaffSearch(q, t)
	if err != nil {
		return nil, err
	}
	return search.fewest(ctx)
}

// staffIsLoss reports whether a normalized queue has no room to wait, by design.
func (q Queue) staffIsLoss() bool { return q.Capacity == q.Servers && q.Vacation == nil }

// staffSearch solves one queue for various numbers of servers.
type staffSearch struct {
	queue  Queue // checked, with one server
	target Target
	most   int
	solved map[int]*Solution // nil where unstable
}

func newStaffSearch(q Queue, t Target) (*staffSearch, error) {
	if q = q.normalized(); q.staffIsLoss() {
		q.Capacity = 1
	}
	q.Servers = 1
	q, err := q.checked()
	if err != nil {
		return nil, err
	}
	s := &staffSearch{queue: q, target: t, most: staffMaxServers, solved: map[int]*Solution{}}
	if q.Vacation != nil {
		s.most = 1
	} else if q.Capacity > 1 {
		s.most = min(s.most, q.Capacity)
	}
	return s, t.check(q)
}

// with returns the queue with so many servers.
func (s *staffSearch) with(servers int) Queue {
	q := s.queue
	if q.staffIsLoss() {
		q.Capacity = servers
	}
	q.Servers = servers
	return q
}

// solve returns the solution with so many servers, or nil if they are too few for a steady state.
func (s *staffSearch) solve(ctx context.Context, servers int) (*Solution, error) {
	if solution, ok := s.solved[servers]; ok || servers == 0 {
		return solution, nil
	}
	solution, err := staffSolve(ctx, s.with(servers))
	if err == nil {
		s.solved[servers] = solution
	}
	return solution, err
}

// staffSolve is Solve as one step of a search. An unstable queue gives nil.
func staffSolve(ctx context.Context, q Queue) (*Solution, error) {
	s, err := q.SolveContext(task.WithReporter(ctx, nil))
	switch {
	case errors.Is(err, ErrUnstable):
		return nil, nil
	case errors.Is(err, ErrNoExactMethod):
		return nil, fault.NoExactMethod("Solve does not cover %v; %s", q, staffBySimulation)
	case errors.Is(err, ErrTooLarge):
		return nil, fmt.Errorf("%w. Or %s", err, staffBySimulation)
	}
	return s, err
}

const staffBySimulation = "call SimulateStaffing(target, queueing.SimOptions{}), which finds the fewest servers for one arrival rate by simulation"

// staffFirst returns the first count in [least, most] from which on holds is true, or most+1.
// It strides away from a guess until the answer is bracketed, and then bisects.
func staffFirst(least, guess, most int, holds func(servers int) (bool, error)) (int, error) {
	tooFew, enough := least-1, most+1
	for servers, stride := guess, 1; enough-tooFew > 1; stride = min(2*stride, staffMaxServers) {
		ok, err := holds(servers)
		if err != nil {
			return 0, err
		}
		if ok {
			enough = servers
			servers = max(servers-stride, (tooFew+enough)/2)
		} else {
			tooFew = servers
			servers = min(servers+stride, (tooFew+enough+1)/2)
		}
	}
	return enough, nil
}

// fewest relies on every measure of a target improving with more servers.
func (s *staffSearch) fewest(ctx context.Context) (*Solution, error) {
	enough, err := staffFirst(1, s.guess(), s.most, func(servers int) (bool, error) {
		solution, err := s.solve(ctx, servers)
		return err == nil && s.target.metBy(solution), err
	})
	if err != nil {
		return nil, err
	} else if enough > s.most {
		return nil, s.outOfReach(s.target.shortfall(s.solved[s.most]))
	}
	return s.solved[enough], nil
}

// outOfReach explains a target that the most servers miss by a shortfall.
func (s *staffSearch) outOfReach(shortfall string) error {
	switch {
	case s.queue.Vacation != nil:
		return fault.Invalid("the Target cannot be met: a Vacation allows one server only, and with one %s", shortfall)
	case s.most < staffMaxServers:
		return fault.Invalid("the Target cannot be met: Capacity allows at most %d servers, and with those %s; raise Capacity", s.most, shortfall)
	}
	return fault.TooLarge("the Target needs more than the limit of %d servers; check that rates and times are in one unit", s.most)
}

// guess returns the servers that just carry the load.
func (s *staffSearch) guess() int {
	q := s.queue
	load := q.offeredLoad()
	if q.Population > 0 {
		load = float64(q.Population) * load / (1 + load)
	}
	return int(min(math.Floor(load)+1, float64(s.most)))
}

// fractional returns the real number of servers, above servers−1, at which the target is just met.
func (s *staffSearch) fractional(ctx context.Context, servers int) (float64, error) {
	q, t := s.queue, s.target
	if isBirthDeath(q) && q.Population == 0 && (q.staffIsLoss() || !q.alwaysStable()) {
		tooFew, enough := float64(servers-1), float64(servers)
		for range 42 {
			if middle := (tooFew + enough) / 2; s.metByErlang(middle) {
				enough = middle
			} else {
				tooFew = middle
			}
		}
		return enough, nil
	}
	below, err := s.solve(ctx, servers-1)
	if below == nil {
		return float64(servers), err
	}
	share, at := 0.0, t.demands(s.solved[servers].Measures, t.level(s.solved[servers]))
	for i, d := range t.demands(below.Measures, t.level(below)) {
		if math.IsInf(d.value, 1) {
			share = 1
		} else if !d.met() {
			share = max(share, (d.value-d.limit)/(d.value-at[i].value))
		}
	}
	return float64(servers-1) + min(share, 1), nil
}

// metByErlang tests the target on Erlang's B or C formula, continued to c servers.
func (s *staffSearch) metByErlang(c float64) bool {
	a, service := s.queue.offeredLoad(), s.queue.Service.Mean()
	if s.queue.staffIsLoss() {
		b := erlangB(c, a)
		return s.target.missed(Measures{PBlock: b, Utilization: a * (1 - b) / c}, 1-b) == nil
	}
	return c > a && s.target.missed(Measures{Wq: erlangC(c, a) * service / (c - a), Utilization: a / c},
		erlangCServiceLevel(c, a, s.target.Within/service)) == nil
}

// WithShrinkage returns the people to schedule so that agents are at work, when the
// share shrinkage of paid time goes to breaks, training and absence: agents/(1 − shrinkage),
// rounded up. Binary rounding never adds a person: 21 agents at 0.3 need 30.
// It panics unless agents is from 0 to a billion and shrinkage from 0 to 0.999.
func WithShrinkage(agents int, shrinkage float64) int {
	fault.Must("WithShrinkage", fault.AtLeast("agents", agents, 0))
	fault.Must("WithShrinkage", staffCheckShrinkage("shrinkage", shrinkage))
	if agents > staffMaxServers {
		panic(fault.TooLarge("WithShrinkage: agents is %d, and the limit is %d", agents, staffMaxServers))
	}
	people := float64(agents) / (1 - shrinkage)
	if whole := math.Round(people); math.Abs(people-whole) <= people*0x1p-51/(1-shrinkage) {
		return int(whole)
	}
	return int(math.Ceil(people))
}

func staffCheckShrinkage(field string, shrinkage float64) error {
	if shrinkage > 0.999 && shrinkage <= 1 {
		return fault.Invalid("%s is %v, which leaves nobody at work; it must be at most 0.999, and 1%% is 0.01", field, shrinkage)
	}
	return fault.Probability(field, shrinkage)
}
