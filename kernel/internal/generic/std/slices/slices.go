// Package slices stands in for the standard slices.
//
// It runs interpreted, so it leaves what it can to copy, append and package sort.
package slices

import (
	"cmp"
	"iter"
	"math"
	"sort"
)

// All yields indexes and elements, first to last.
func All[Slice ~[]E, E any](s Slice) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s) && yield(i, s[i]); {
			i++
		}
	}
}

// Backward yields indexes and elements, last to first.
func Backward[Slice ~[]E, E any](s Slice) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := len(s) - 1; i >= 0 && yield(i, s[i]); {
			i--
		}
	}
}

// Values yields the elements, first to last.
func Values[Slice ~[]E, E any](s Slice) iter.Seq[E] {
	return func(yield func(E) bool) {
		for i := 0; i < len(s) && yield(s[i]); {
			i++
		}
	}
}

// Chunk yields consecutive parts of up to n elements, with no spare capacity.
func Chunk[Slice ~[]E, E any](s Slice, n int) iter.Seq[Slice] {
	if n <= 0 {
		panic("cannot be less than 1")
	}
	return func(yield func(Slice) bool) {
		rest := s
		for len(rest) > n {
			if !yield(rest[:n:n]) {
				return
			}
			rest = rest[n:]
		}
		if len(rest) > 0 {
			yield(Clip(rest))
		}
	}
}

// AppendSeq appends the values of seq to s.
func AppendSeq[Slice ~[]E, E any](s Slice, seq iter.Seq[E]) Slice {
	seq(func(e E) bool {
		s = append(s, e)
		return true
	})
	return s
}

// Collect returns the values of seq, or nil if it has none.
func Collect[E any](seq iter.Seq[E]) []E {
	var none []E
	return AppendSeq(none, seq)
}

// Index returns the first position of v, or -1.
func Index[S ~[]E, E comparable](s S, v E) int {
	for i, e := range s {
		if e == v {
			return i
		}
	}
	return -1
}

// IndexFunc returns the first position at which f holds, or -1.
func IndexFunc[S ~[]E, E any](s S, f func(E) bool) int {
	for i, e := range s {
		if f(e) {
			return i
		}
	}
	return -1
}

// Contains reports whether s has v.
func Contains[S ~[]E, E comparable](s S, v E) bool { return Index(s, v) != -1 }

// ContainsFunc reports whether f holds of some element.
func ContainsFunc[S ~[]E, E any](s S, f func(E) bool) bool { return IndexFunc(s, f) != -1 }

// BinarySearch returns where target belongs in a sorted slice, and whether it is there.
func BinarySearch[S ~[]E, E cmp.Ordered](x S, target E) (int, bool) {
	at := sort.Search(len(x), func(i int) bool { return !cmp.Less(x[i], target) })
	return at, at < len(x) && cmp.Compare(x[at], target) == 0
}

// BinarySearchFunc is BinarySearch in the order of cmp.
func BinarySearchFunc[S ~[]E, E, T any](x S, target T, cmp func(E, T) int) (int, bool) {
	at := sort.Search(len(x), func(i int) bool { return cmp(x[i], target) >= 0 })
	return at, at < len(x) && cmp(x[at], target) == 0
}

// Equal reports whether two slices have the same elements in the same order.
func Equal[S ~[]E, E comparable](s1, s2 S) bool {
	same := len(s1) == len(s2)
	for i := 0; same && i < len(s1); i++ {
		same = s1[i] == s2[i]
	}
	return same
}

// EqualFunc is Equal with elements compared by eq.
func EqualFunc[S1 ~[]E1, S2 ~[]E2, E1, E2 any](s1 S1, s2 S2, eq func(E1, E2) bool) bool {
	same := len(s1) == len(s2)
	for i := 0; same && i < len(s1); i++ {
		same = eq(s1[i], s2[i])
	}
	return same
}

// Compare orders two slices as a dictionary does.
func Compare[S ~[]E, E cmp.Ordered](s1, s2 S) int {
	return CompareFunc(s1, s2, func(a, b E) int { return cmp.Compare(a, b) })
}

// CompareFunc is Compare with elements ordered by cmp.
func CompareFunc[S1 ~[]E1, S2 ~[]E2, E1, E2 any](s1 S1, s2 S2, cmp func(E1, E2) int) int {
	for i := 0; i < len(s1) && i < len(s2); i++ {
		if order := cmp(s1[i], s2[i]); order != 0 {
			return order
		}
	}
	return max(-1, min(len(s1)-len(s2), 1))
}

// Max returns the greatest element, or NaN if there is one. It panics if x is empty.
func Max[S ~[]E, E cmp.Ordered](x S) E {
	best := first(x, "Max")
	for _, e := range x[1:] {
		best = max(best, e)
	}
	return best
}

// Min returns the least element, or NaN if there is one. It panics if x is empty.
func Min[S ~[]E, E cmp.Ordered](x S) E {
	best := first(x, "Min")
	for _, e := range x[1:] {
		best = min(best, e)
	}
	return best
}

// MaxFunc returns the first of the greatest elements. It panics if x is empty.
func MaxFunc[S ~[]E, E any](x S, cmp func(a, b E) int) E {
	best := first(x, "MaxFunc")
	for _, e := range x[1:] {
		if cmp(e, best) > 0 {
			best = e
		}
	}
	return best
}

// MinFunc returns the first of the least elements. It panics if x is empty.
func MinFunc[S ~[]E, E any](x S, cmp func(a, b E) int) E {
	best := first(x, "MinFunc")
	for _, e := range x[1:] {
		if cmp(e, best) < 0 {
			best = e
		}
	}
	return best
}

func first[S ~[]E, E any](x S, caller string) E {
	if len(x) == 0 {
		panic("slices." + caller + ": empty list")
	}
	return x[0]
}

// Clip removes spare capacity.
func Clip[S ~[]E, E any](s S) S {
	n := len(s)
	return s[:n:n]
}

// Clone returns a shallow copy of s, which is nil if s is.
func Clone[S ~[]E, E any](s S) S {
	if s == nil {
		return s
	}
	return append(make(S, 0), s...)
}

// Grow makes room for n more elements.
func Grow[S ~[]E, E any](s S, n int) S {
	refuseNegative(n)
	spare := cap(s) - len(s)
	if n <= spare {
		return s
	}
	grown := append(s[:cap(s)], make(S, n-spare)...)
	return grown[:len(s)]
}

func refuseNegative(n int) {
	if n < 0 {
		panic("cannot be negative")
	}
}

// Concat joins slices into a new one, which is nil if they are all empty.
func Concat[S ~[]E, E any](slices ...S) S {
	total := 0
	for _, part := range slices {
		if len(part) > math.MaxInt-total {
			panic("len out of range")
		}
		total += len(part)
	}
	var joined S
	joined = Grow(joined, total)
	for _, part := range slices {
		joined = append(joined, part...)
	}
	return joined
}

// Repeat returns a new slice of count copies of x.
func Repeat[S ~[]E, E any](x S, count int) S {
	refuseNegative(count)
	if count > 0 && len(x) > math.MaxInt/count {
		panic("the result of (len(x) * count) overflows")
	}
	copies := make(S, len(x)*count)
	for filled := copy(copies, x); filled < len(copies); {
		filled += copy(copies[filled:], copies[:filled])
	}
	return copies
}

// Insert puts v before s[i].
func Insert[S ~[]E, E any](s S, i int, v ...E) S { return splice(s, i, s[i:], v) }

// Delete removes s[i:j], and zeroes the places that fall out of use.
func Delete[S ~[]E, E any](s S, i, j int) S {
	gone := s[i:j:len(s)]
	copy(s[i:], s[j:])
	return shorten(s, len(s)-len(gone))
}

// Replace puts v in the place of s[i:j], and zeroes the places that fall out of use.
func Replace[S ~[]E, E any](s S, i, j int, v ...E) S {
	gone := s[i:j]
	return splice(s, i, s[i+len(gone):], v)
}

// splice returns s[:i], then v, then tail, in s's own array if they fit.
func splice[S ~[]E, E any](s S, i int, tail S, v []E) S {
	size := i + len(v) + len(tail)
	var out S
	if size > cap(s) {
		out = append(s[:i], make(S, size-i)...)
	} else {
		out = s[:size]
		v = Clone(v) // it may be a part of s that is about to move
	}
	copy(out[i+len(v):], tail)
	copy(out[i:], v)
	if size < len(s) {
		return shorten(s, size)
	}
	return out
}

// shorten cuts s to n elements and zeroes the rest.
func shorten[S ~[]E, E any](s S, n int) S {
	clear(s[n:])
	return s[:n]
}

// DeleteFunc removes the elements that del picks, and zeroes the places that fall out of use.
func DeleteFunc[S ~[]E, E any](s S, del func(E) bool) S {
	kept := 0
	for _, e := range s {
		if !del(e) {
			s[kept] = e
			kept++
		}
	}
	return shorten(s, kept)
}

// Compact keeps the first of each run of equal elements.
func Compact[S ~[]E, E comparable](s S) S {
	return CompactFunc(s, func(a, b E) bool { return a == b })
}

// CompactFunc is Compact with each element compared to its predecessor by eq.
func CompactFunc[S ~[]E, E any](s S, eq func(E, E) bool) S {
	kept := 0
	for i := range s {
		if i == 0 || !eq(s[i], s[i-1]) {
			s[kept] = s[i]
			kept++
		}
	}
	return shorten(s, kept)
}

// Reverse turns s round in place.
func Reverse[S ~[]E, E any](s S) {
	last := len(s) - 1
	for i := 0; i < last-i; i++ {
		s[i], s[last-i] = s[last-i], s[i]
	}
}

// Sort puts x in ascending order, NaNs first.
func Sort[S ~[]E, E cmp.Ordered](x S) {
	switch plain := any([]E(x)).(type) {
	case []float64:
		sort.Float64s(plain)
	case []int:
		sort.Ints(plain)
	case []string:
		sort.Strings(plain)
	default:
		sort.Slice([]E(x), func(i, j int) bool { return cmp.Less(x[i], x[j]) })
	}
}

// SortFunc puts x in the order of cmp.
func SortFunc[S ~[]E, E any](x S, cmp func(a, b E) int) {
	sort.Slice([]E(x), func(i, j int) bool { return cmp(x[i], x[j]) < 0 })
}

// SortStableFunc is SortFunc that keeps equal elements in their order.
func SortStableFunc[S ~[]E, E any](x S, cmp func(a, b E) int) {
	sort.SliceStable([]E(x), func(i, j int) bool { return cmp(x[i], x[j]) < 0 })
}

// IsSorted reports whether x is in ascending order, NaNs first.
func IsSorted[S ~[]E, E cmp.Ordered](x S) bool {
	return IsSortedFunc(x, func(a, b E) int { return cmp.Compare(a, b) })
}

// IsSortedFunc reports whether x is in the order of cmp.
func IsSortedFunc[S ~[]E, E any](x S, cmp func(a, b E) int) bool {
	i := len(x) - 1
	for i > 0 && cmp(x[i], x[i-1]) >= 0 {
		i--
	}
	return i <= 0
}

// Sorted collects seq and applies Sort.
func Sorted[E cmp.Ordered](seq iter.Seq[E]) []E {
	values := Collect(seq)
	Sort(values)
	return values
}

// SortedFunc collects seq and applies SortFunc.
func SortedFunc[E any](seq iter.Seq[E], cmp func(E, E) int) []E {
	values := Collect(seq)
	SortFunc(values, cmp)
	return values
}

// SortedStableFunc collects seq and applies SortStableFunc.
func SortedStableFunc[E any](seq iter.Seq[E], cmp func(E, E) int) []E {
	values := Collect(seq)
	SortStableFunc(values, cmp)
	return values
}
