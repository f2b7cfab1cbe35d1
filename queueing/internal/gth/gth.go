// Package gth finds the stationary law of a finite Markov chain by the
// subtraction-free elimination of Grassmann, Taksar and Heyman, "Regenerative
// Analysis and Steady State Distributions for Markov Chains".
package gth

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Stationary returns the stationary law of the chain whose rates or transition
// probabilities are the off-diagonal entries of the square, non-empty matrix m.
// States that are left for good get probability 0. ok is false if the chain has
// several closed classes, and so no single stationary law.
func Stationary(m [][]float64) (pi []float64, ok bool) {
	root, ok := commonDestination(m)
	if !ok {
		return nil, false
	}
	// The state that is eliminated last must be one that all others reach.
	a := make([][]float64, len(m))
	for i, row := range m {
		a[i] = slices.Clone(row)
		a[i][0], a[i][root] = a[i][root], a[i][0]
	}
	a[0], a[root] = a[root], a[0]

	for k := len(a) - 1; k > 0; k-- {
		exit := floats.Sum(a[k][:k])
		for i := range k {
			if a[i][k] != 0 {
				a[i][k] /= exit
				floats.AddScaled(a[i][:k], a[i][k], a[k][:k])
			}
		}
	}
	pi = make([]float64, len(a))
	pi[0] = 1
	for k := 1; k < len(a); k++ {
		for i := range k {
			pi[k] += pi[i] * a[i][k]
		}
		floats.Scale(1/(1+pi[k]), pi[:k+1]) // keeps the sum at 1, so nothing overflows
	}
	pi[0], pi[root] = pi[root], pi[0]
	return pi, true
}

// commonDestination returns a state that every state can reach, if there is one.
// Searching backwards from each unseen state in turn, only the last start can be such.
func commonDestination(m [][]float64) (root int, ok bool) {
	seen := make([]bool, len(m))
	for state := range m {
		if !seen[state] {
			root = state
			markAncestors(m, state, seen)
		}
	}
	clear(seen)
	markAncestors(m, root, seen)
	return root, !slices.Contains(seen, false)
}

func markAncestors(m [][]float64, state int, seen []bool) {
	seen[state] = true
	for from := range m {
		if !seen[from] && m[from][state] > 0 {
			markAncestors(m, from, seen)
		}
	}
}
