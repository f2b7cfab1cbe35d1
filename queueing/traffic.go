package queueing

import (
	"context"
	"fmt"

	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/rescale"
	"github.com/queuebook/queuebook/queueing/internal/task"
)

// Traffic is the most that a queue's servers can take.
type Traffic struct {
	// Target is what was asked for.
	Target Target
	// Rate is the arrival rate, in customers per unit time; with a Population, that of one idle source.
	Rate float64
	// Load is Rate times the mean service time, in erlangs.
	Load float64
	// Solution is the queue at that rate.
	Solution *Solution
}

// trafficTolerance is the relative width at which the search for a rate ends.
const trafficTolerance = 1e-10

// MaxTraffic is the reverse of [Queue.Staff]: it returns the highest arrival rate at
// which the servers of q meet t. The arrivals keep their pattern and are sped up or
// slowed down; nil Arrivals mean Poisson. A target that no rate meets, or that every
// rate does, gives ErrInvalid.
func (q Queue) MaxTraffic(t Target) (*Traffic, error) {
	return q.MaxTrafficContext(context.Background(), t)
}

// MaxTrafficContext is like [Queue.MaxTraffic], but stops with the context's error when it is cancelled.
func (q Queue) MaxTrafficContext(ctx context.Context, t Target) (_ *Traffic, err error) {
	defer fault.Catch(&err)
	q, err = q.trafficPattern()
	if err != nil {
		return nil, err
	}
	if q.Servers == Infinite {
		return nil, fault.Invalid("Servers is Infinite, which can take any traffic; give their number")
	}
	if err := t.check(q); err != nil {
		return nil, err
	}
	progress := task.Start(ctx, "Most traffic for "+q.String(), 36)
	defer progress.End()
	search := trafficSearch{queue: q, target: t, progress: progress}
	if err := search.bracket(ctx); err != nil {
		return nil, err
	}
	for search.tooMuch-search.fits > trafficTolerance*search.fits {
		if _, err := search.try(ctx, (search.fits+search.tooMuch)/2); err != nil {
			return nil, err
		}
	}
	best := search.best
	return &Traffic{Target: t, Rate: best.Queue.arrivalRate(), Load: best.Queue.offeredLoad(), Solution: best}, nil
}

// trafficPattern checks a queue whose arrival rate is yet to be chosen.
func (q Queue) trafficPattern() (Queue, error) {
	if q = q.normalized(); q.Arrivals == nil || q.Arrivals == (Poisson{}) {
		q.Arrivals = Poisson{Rate: 1}
	}
	return q.checked()
}

// trafficAt returns a checked queue with the clock of its arrivals changed to bring rate customers per unit time.
func (q Queue) trafficAt(rate float64) Queue {
	faster := rate / q.arrivalRate()
	switch a := q.Arrivals.(type) {
	case Poisson:
		if q.Batch != nil {
			rate /= q.Batch.Mean()
		}
		q.Arrivals = Poisson{Rate: rate}
	case Renewal:
		q.Arrivals = Renewal{Gap: rescale.Law(a.Gap, 1/faster)}
	case MMPP:
		q.Arrivals = MMPP{Generator: rescale.Matrix(a.Generator, faster), Rates: rescale.Vector(a.Rates, faster)}
	case BMAP:
		var d [][][]float64
		for _, block := range a.D {
			d = append(d, rescale.Matrix(block, faster))
		}
		q.Arrivals = BMAP{D: d}
	}
	return q
}

// trafficSearch narrows the load per server between one that fits and one that does not.
type trafficSearch struct {
	queue         Queue
	target        Target
	progress      *task.Task
	fits, tooMuch float64
	best, last    *Solution
}

func (s *trafficSearch) try(ctx context.Context, load float64) (met bool, err error) {
	if err := s.progress.Step(1); err != nil {
		return false, err
	}
	q := s.queue
	rate := load * float64(q.Servers) / q.Service.Mean() / float64(max(q.Population, 1))
	if s.last, err = staffSolve(ctx, q.trafficAt(rate)); err != nil {
		return false, err
	}
	if met = s.target.metBy(s.last); met {
		s.fits, s.best = load, s.last
	} else {
		s.tooMuch = load
	}
	return met, nil
}

func (s *trafficSearch) bracket(ctx context.Context) error {
	const lightest, heaviest = 1e-15, 1e5
	load := 0.5
	if s.queue.Vacation != nil {
		load = 0.95 // light traffic can wait longer, for a setup each, so come down from above
	}
	for s.best == nil {
		met, err := s.try(ctx, load)
		if err != nil {
			return err
		}
		if !met && load < lightest {
			return fault.Invalid("the Target cannot be met by %v: even with next to no traffic %s", s.queue, s.target.shortfall(s.last))
		}
		if s.queue.Vacation != nil && load > 0.06 {
			load -= 0.05
		} else {
			load /= 4
		}
	}
	for s.tooMuch == 0 {
		if s.fits > heaviest {
			return fault.Invalid("%v meets the Target (%v) even at %g times the traffic that it can serve, as the excess is lost or held back; "+
				"add MaxBlocking, MaxAbandon or MaxUtilization", s.queue, s.target, heaviest)
		}
		if _, err := s.try(ctx, 2*s.fits); err != nil {
			return err
		}
	}
	return nil
}

// String gives the answer on one line.
func (t *Traffic) String() string {
	return fmt.Sprintf("%v gives %v up to an arrival rate of %.6g (%.6g erlangs)", t.Solution.Queue, t.Target, t.Rate, t.Load)
}
