package chart

import (
	"math"

	"github.com/queuebook/queuebook/display/internal/number"
)

// Sample evaluates f from lo to hi, more closely where it bends or jumps, at most 700 times.
// With log set, the points are evenly spread on a logarithmic axis.
func Sample(f func(float64) float64, lo, hi float64, log bool) (x, y []float64) {
	const intervals, rounds, budget = 120, 6, 700
	between := func(a, b, t float64) float64 {
		if log {
			return a * math.Pow(b/a, t)
		}
		return a + (b-a)*t
	}
	for i := range intervals + 1 {
		at := between(lo, hi, float64(i)/intervals)
		if i == intervals {
			at = hi
		}
		x, y = append(x, at), append(y, f(at))
	}
	var span Span
	span.Add(y...)
	tolerance := (span.Max - span.Min) / 600
	bends := func(i int) bool {
		if i == 0 || i == len(x)-1 {
			return false
		}
		chord := y[i-1] + (y[i+1]-y[i-1])*(x[i]-x[i-1])/(x[i+1]-x[i-1])
		return number.Finite(chord) && math.Abs(y[i]-chord) > tolerance
	}
	for range rounds {
		var split []int
		for i := range len(x) - 1 {
			// Next to a pole, closer points would only stretch the axis.
			if (bends(i) || bends(i+1)) && number.Finite(y[i]+y[i+1]) {
				split = append(split, i)
			}
		}
		if len(split) == 0 || len(x)+len(split) > budget {
			break
		}
		var nx, ny []float64
		for i := range x {
			nx, ny = append(nx, x[i]), append(ny, y[i])
			if len(split) > 0 && split[0] == i {
				mid := between(x[i], x[i+1], 0.5)
				nx, ny, split = append(nx, mid), append(ny, f(mid)), split[1:]
			}
		}
		x, y = nx, ny
	}
	return x, y
}
