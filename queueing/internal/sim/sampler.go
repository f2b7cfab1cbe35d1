package sim

import (
	"math/rand/v2"
	"slices"

	"github.com/queuebook/queuebook/queueing/dist"
)

// Sampler draws a time.
type Sampler func() float64

// NewSampler returns a sampler of the valid law d, or nil for nil. A law's own
// Rand checks its parameters at each call, which the commonest laws skip here.
func NewSampler(d dist.Dist, r *rand.Rand) Sampler {
	switch d := d.(type) {
	case nil:
		return nil
	case dist.Exponential:
		mean := 1 / d.Rate
		return func() float64 { return r.ExpFloat64() * mean }
	case dist.Deterministic:
		return func() float64 { return d.Value }
	case dist.Erlang:
		if d.K <= 6 {
			return func() (sum float64) {
				for range d.K {
					sum += r.ExpFloat64()
				}
				return sum / d.Rate
			}
		}
	}
	return func() float64 { return d.Rand(r) }
}

// NewCounter returns a sampler of the valid law d, or nil for nil.
func NewCounter(d dist.Discrete, r *rand.Rand) func() int {
	switch d := d.(type) {
	case nil:
		return nil
	case dist.Finite:
		sizes := newChoice(d.Probs)
		return func() int { return sizes.draw(r) }
	}
	return func() int { return d.Rand(r) }
}

// choice draws an index with a chance in proportion to its weight.
type choice struct {
	sums    []float64 // running sums of the positive weights
	indices []int
	total   float64
}

func newChoice(weights []float64) (c choice) {
	for i, w := range weights {
		if w > 0 {
			c.total += w
			c.sums, c.indices = append(c.sums, c.total), append(c.indices, i)
		}
	}
	return c
}

func (c *choice) draw(r *rand.Rand) int {
	i, _ := slices.BinarySearch(c.sums[:len(c.sums)-1], r.Float64()*c.total)
	return c.indices[i]
}
