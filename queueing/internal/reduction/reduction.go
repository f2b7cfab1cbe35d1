// Package reduction solves the linear equations of a Markov chain that is left
// sooner or later, by removing its states one at a time.
//
// The matrix is M = diag(total rate out) − (rates between states): I − P or −Q.
// As in Grassmann, Taksar and Heyman, "Regenerative Analysis and Steady State
// Distributions for Markov Chains", each pivot is the sum of the rates out of a
// state and never a difference, so every entry of a solution keeps its relative
// accuracy however rarely the chain is left.
package reduction

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/task"
)

// leastPivot keeps pivots clear of the subnormal numbers, which have lost digits.
const leastPivot = 1e-300

// Factors is M = (I − L)(D − U), where L, D and U have no negative entry.
type Factors struct {
	lu     [][]float64 // L below the diagonal and U above it
	pivots []float64
}

// Within factors the chain with the rates or probabilities m[i][j], i ≠ j, on
// the given states. It leaves them by a jump to any other state, and at the
// rates exit, which may be nil. There must be a way out from each.
func Within(ctx context.Context, m [][]float64, states []int, exit []float64) (*Factors, error) {
	return factor(ctx, m, states, exit, len(states))
}

// factor removes the first count of the states.
func factor(ctx context.Context, m [][]float64, states []int, exit []float64, count int) (*Factors, error) {
	a, out := restrict(m, states)
	if exit != nil {
		for i, s := range states {
			out[i] += exit[s]
		}
	}
	t := task.Start(ctx, "Removing states", count)
	defer t.End()
	pivots := make([]float64, count)
	for k := range pivots {
		end := len(a)
		for end > k+1 && a[k][end-1] == 0 {
			end--
		}
		onward := a[k][k+1 : end]
		pivots[k] = out[k] + floats.Sum(onward)
		if !(pivots[k] > leastPivot) {
			return nil, RangeError()
		}
		for i := k + 1; i < len(a); i++ {
			if a[i][k] != 0 {
				a[i][k] /= pivots[k]
				floats.AddScaled(a[i][k+1:end], a[i][k], onward)
				out[i] += a[i][k] * out[k]
			}
		}
		if err := t.Step(1); err != nil {
			return nil, err
		}
	}
	return &Factors{a, pivots}, nil
}

// restrict returns the part of m within states, and each state's rate to the rest.
func restrict(m [][]float64, states []int) (a [][]float64, out []float64) {
	place := make([]int, len(m)) // from 1, so that 0 is outside
	for i, s := range states {
		place[s] = i + 1
	}
	a, out = make([][]float64, len(states)), make([]float64, len(states))
	for i, s := range states {
		a[i] = make([]float64, len(states))
		for to, rate := range m[s] {
			if place[to] == 0 {
				out[i] += rate
			} else if to != s {
				a[i][place[to]-1] = rate
			}
		}
	}
	return a, out
}

// RangeError is the error for a chain whose answer does not fit a float64.
func RangeError() error {
	return fault.TooLarge("some states are left so rarely that the times pass the range of a float64; merge or drop the rarest states")
}

// Right overwrites b with M⁻¹b: from each start, the mean total reward, where b is the reward per unit time.
func (f *Factors) Right(b []float64) {
	for i, row := range f.lu {
		b[i] += floats.Dot(row[:i], b[:i])
	}
	for i := len(b) - 1; i >= 0; i-- {
		b[i] = (b[i] + floats.Dot(f.lu[i][i+1:], b[i+1:])) / f.pivots[i]
	}
}

// Left overwrites b with bM⁻¹: the mean time in each state, where b is the law of the start.
func (f *Factors) Left(b []float64) {
	for i, row := range f.lu {
		b[i] /= f.pivots[i]
		floats.AddScaled(b[i+1:], b[i], row[i+1:])
	}
	for i := len(b) - 1; i > 0; i-- {
		floats.AddScaled(b[:i], b[i], f.lu[i][:i])
	}
}

// Stationary returns the stationary law on states, a closed communicating class of m.
func Stationary(ctx context.Context, m [][]float64, states []int) ([]float64, error) {
	last := len(states) - 1
	f, err := factor(ctx, m, states, nil, last)
	if err != nil {
		return nil, err
	}
	// Each weight has an exponent of its own: between two likely groups of
	// states the law may fall far below the least float64 and rise again.
	weights, exponents := make([]float64, len(states)), make([]int, len(states))
	weights[last] = 1
	highest := 0
	for k := last - 1; k >= 0; k-- {
		scale, sum := math.MinInt32, 0.0
		for i := k + 1; i <= last; i++ {
			if term, e := math.Frexp(weights[i] * f.lu[i][k]); term != 0 {
				e += exponents[i]
				top := max(scale, e)
				sum, scale = math.Ldexp(sum, scale-top)+math.Ldexp(term, e-top), top
			}
		}
		if !(sum > 0) || math.IsInf(sum, 0) {
			return nil, RangeError()
		}
		weights[k], exponents[k] = math.Frexp(sum)
		exponents[k] += scale
		highest = max(highest, exponents[k])
	}
	for k := range weights {
		weights[k] = math.Ldexp(weights[k], exponents[k]-highest)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights, nil
}

// Reached marks the states to which the positive entries of m lead from the
// given ones, those included. With backward set, it marks the states that lead to them.
func Reached(m [][]float64, from []int, backward bool) []bool {
	seen := make([]bool, len(m))
	pending := append([]int(nil), from...)
	for _, s := range from {
		seen[s] = true
	}
	for len(pending) > 0 {
		s := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for next := range m {
			if !seen[next] && (backward && m[next][s] > 0 || !backward && m[s][next] > 0) {
				seen[next], pending = true, append(pending, next)
			}
		}
	}
	return seen
}
