package reduction

import (
	"context"
	"errors"
	"slices"
)

// ErrSeveralClasses says that a chain has no single stationary law.
var ErrSeveralClasses = errors.New("the chain has several closed classes")

// LongRun returns the stationary law of the chain whose rates or transition
// probabilities are the off-diagonal entries of the square, non-empty matrix m.
// States that are left for good get probability 0. The error is
// ErrSeveralClasses or a [RangeError].
func LongRun(m [][]float64) ([]float64, error) {
	root, ok := commonDestination(m)
	if !ok {
		return nil, ErrSeveralClasses
	}
	var class []int
	for state, reached := range Reached(m, []int{root}, false) {
		if reached {
			class = append(class, state)
		}
	}
	law, err := Stationary(context.Background(), m, class)
	if err != nil {
		return nil, err
	}
	pi := make([]float64, len(m))
	for i, state := range class {
		pi[state] = law[i]
	}
	return pi, nil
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
	return root, !slices.Contains(Reached(m, []int{root}, true), false)
}

func markAncestors(m [][]float64, state int, seen []bool) {
	seen[state] = true
	for from := range m {
		if !seen[from] && m[from][state] > 0 {
			markAncestors(m, from, seen)
		}
	}
}
