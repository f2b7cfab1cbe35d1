// Package cmp stands in for the generic functions of the standard cmp.
package cmp

import "cmp"

// Compare returns -1, 0 or 1. NaNs are equal, and come before all numbers.
func Compare[T cmp.Ordered](x, y T) int {
	if Less(x, y) {
		return -1
	}
	if Less(y, x) {
		return 1
	}
	return 0
}

// Less reports whether x comes before y. NaNs come before all numbers.
func Less[T cmp.Ordered](x, y T) bool {
	return x < y || (x != x && y == y) //nolint:staticcheck // only a NaN differs from itself
}

// Or returns the first value that is not zero, or else zero.
func Or[T comparable](vals ...T) T {
	var none T
	for i := range vals {
		if vals[i] != none {
			return vals[i]
		}
	}
	return none
}
