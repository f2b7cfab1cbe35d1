package dist

import (
	"slices"
	"sort"
)

// tally holds the distinct values of a sample, in ascending order.
type tally struct {
	values, counts []float64
	// below[i] is the number of samples less than values[i]; one more entry holds n.
	below             []float64
	n, mean, variance float64
}

func newTally(samples []float64) *tally {
	t := &tally{n: float64(len(samples))}
	sorted := slices.Clone(samples)
	slices.Sort(sorted)
	for i, x := range sorted {
		if i == 0 || x != sorted[i-1] {
			t.values, t.counts, t.below = append(t.values, x), append(t.counts, 0), append(t.below, float64(i))
		}
		t.counts[len(t.counts)-1]++
	}
	t.below = append(t.below, t.n)
	least := t.values[0]
	t.mean = least + t.average(func(x float64) float64 { return x - least })
	t.variance = t.average(func(x float64) float64 { return (x - t.mean) * (x - t.mean) })
	return t
}

func (t *tally) average(f func(x float64) float64) float64 {
	return weightedMean(t.counts, func(i int) float64 { return f(t.values[i]) })
}

// atMost returns the number of samples that are x or less.
func (t *tally) atMost(x float64) float64 {
	checkPoint(x)
	return t.below[sort.Search(len(t.values), func(i int) bool { return t.values[i] > x })]
}

func (t *tally) quantile(p float64) float64 {
	return t.values[sort.Search(len(t.values)-1, func(i int) bool { return t.below[i+1]/t.n >= p })]
}
