package queueing

import (
	"context"

	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/internal/birthdeath"
	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/law"
)

// TimeCongestion returns the share of time that there are at least as many
// customers as servers, so that none is free.
func (s *Solution) TimeCongestion() float64 { return s.Number.Survival(s.Queue.Servers - 1) }

// CallCongestion returns the share of arriving customers who find at least as many
// customers as servers. In a loss system it is PBlock. It equals the time
// congestion for Poisson arrivals, and is smaller for a finite Population.
func (s *Solution) CallCongestion() float64 { return s.NumberAtArrival.Survival(s.Queue.Servers - 1) }

// CarriedLoad returns the mean number of busy servers, in erlangs. For Erlang's
// loss system it is the offered load times 1 − PBlock.
func (s *Solution) CarriedLoad() float64 { return s.Throughput * s.Queue.Service.Mean() }

// WaitingGivenWait returns the law of the number already waiting, as found by a
// customer who must wait. For M/M/c it is geometric: (1−ρ)ρⁿ for n = 0, 1, ….
// It returns an error if nobody can wait, or if the queue has a Vacation.
func (s *Solution) WaitingGivenWait() (dist.Discrete, error) {
	q := s.Queue
	if q.Vacation != nil {
		return nil, fault.NoExactMethod("WaitingGivenWait does not cover %v, where customers wait for an absent server too; "+
			"see NumberAtArrival", q)
	}
	if !q.canWait() {
		return nil, fault.Invalid("nobody waits in %v; WaitingGivenWait needs more places and sources than Servers", q)
	}
	var ahead law.Discrete
	var err error
	if steady, ok := s.details.(*birthdeath.Steady); ok {
		ahead, err = steady.Ahead(context.Background())
	} else {
		ahead, err = s.tabulateAhead()
	}
	if err != nil {
		return nil, fault.In("WaitingGivenWait", err)
	}
	return law.NamedDiscrete("Number waiting, given a wait, in "+q.String(), ahead), nil
}

// tabulateAhead conditions NumberAtArrival on finding no free server but a free place.
func (s *Solution) tabulateAhead() (law.Discrete, error) {
	const maxLength = 1 << 20
	found, first := s.NumberAtArrival, s.Queue.Servers
	end := s.Queue.Capacity
	if end == 0 {
		end = Infinite
	}
	var weights []float64
	total := 0.0
	for n := first; n < end && found.Survival(n-1) > 1e-14*total; n++ {
		if len(weights) == maxLength {
			return nil, fault.TooLarge("the line can be longer than %d; use NumberAtArrival", maxLength)
		}
		weights = append(weights, found.PMF(n))
		total += weights[n-first]
	}
	if total == 0 {
		return nil, fault.Invalid("a wait is too unlikely to condition on; use fewer Servers")
	}
	return law.NewTable(0, weights), nil
}
