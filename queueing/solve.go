package queueing

import (
	"context"

	"github.com/queuebook/queuebook/queueing/internal/fault"
)

// An exactMethod solves one family of queues. Both functions are given a queue
// that is normalized, valid and stable.
type exactMethod struct {
	applies func(q Queue) bool
	// solve fills in the whole Solution but for its Queue and the names of its laws.
	solve func(ctx context.Context, q Queue) (*Solution, error)
}

// exactMethods lists the methods from the most special to the most general. The
// first that applies is used.
func exactMethods() []exactMethod {
	return []exactMethod{
		{isBirthDeath, solveBirthDeath},
		{isInsensitive, solveInsensitive},
		{isMG1, solveMG1},
		{isMG1K, solveMG1K},
		{isGIM1, solveGIM1},
		{isPhaseType, solvePhaseType},
		{isGIG1, solveGIG1},
	}
}

// Solve returns the steady state of q by an exact method. It never approximates:
// a queue that no method covers gives ErrNoExactMethod. Other errors wrap
// ErrInvalid, ErrUnstable or ErrTooLarge.
func (q Queue) Solve() (*Solution, error) { return q.SolveContext(context.Background()) }

// SolveContext is like [Queue.Solve], but stops with the context's error when it is cancelled.
func (q Queue) SolveContext(ctx context.Context) (*Solution, error) {
	q, err := q.steady()
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, method := range exactMethods() {
		if !method.applies(q) {
			continue
		}
		s, err := method.solve(ctx, q)
		if err != nil {
			return nil, fault.In(q.String(), err)
		}
		s.Queue = q
		s.nameLaws()
		return s, nil
	}
	return nil, fault.NoExactMethod("Solve does not cover %v; %s", q, q.otherMethods())
}

// otherMethods advises what to call for a stable queue that Solve cannot take.
func (q Queue) otherMethods() string {
	if _, _, err := q.diffusionModel(); err != nil {
		return "call Simulate for estimates"
	}
	return "call Simulate for estimates, or Diffusion for an approximation"
}
