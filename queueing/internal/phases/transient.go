package phases

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuebook/queuebook/queueing/internal/special"
)

// At returns the density, the distribution function and the survival function at x.
func (c Chain) At(x float64) (pdf, cdf, survival float64) {
	switch {
	case x < 0:
		return 0, 0, 1
	case math.IsInf(x, 1):
		return 0, 1, 0
	}
	n, u := len(c.Exit), c.uniformized()
	state := append(slices.Clone(c.Start), 0)
	// Steps cost one pass over the moves each; squarings cost n³ but are few.
	steps, size := u.rate*x, float64(n)
	if steps <= 1 || steps < 1e6 && steps*float64(u.size) < size*(20*float64(u.size)+size*size*math.Log2(steps)/4) {
		state = u.advance(state, steps)
	} else {
		state = times(state, u.matrix(x))
	}
	survival = floats.Sum(state[:n])
	total := survival + state[n]
	return floats.Dot(state[:n], c.Exit) / total, state[n] / total, survival / total
}

// uniform is a chain seen at the ticks of a Poisson clock. Its last state is the exit.
type uniform struct {
	rate  float64
	steps [][]Move // with chances for rates
	size  int
}

func (c Chain) uniformized() uniform {
	n := len(c.Exit)
	u := uniform{steps: make([][]Move, n+1), size: 1}
	for i, moves := range c.Moves {
		u.rate, u.size = max(u.rate, c.Rate(i)), u.size+len(moves)+2
	}
	all := make([]Move, 0, u.size)
	for i, moves := range c.Moves {
		from := len(all)
		for _, m := range moves {
			all = append(all, Move{m.To, m.Rate / u.rate})
		}
		for _, m := range []Move{{i, (u.rate - c.Rate(i)) / u.rate}, {n, c.Exit[i] / u.rate}} {
			if m.Rate > 0 {
				all = append(all, m)
			}
		}
		u.steps[i] = all[from:]
	}
	u.steps[n] = []Move{{n, 1}}
	return u
}

// advance returns the law of the state after a Poisson number of steps with the given
// mean. It sums until no entry changes, however small, and overwrites state.
func (u uniform) advance(state []float64, mean float64) []float64 {
	sum, next := make([]float64, len(state)), make([]float64, len(state))
	weight := 0.0
	for k := 0.0; ; k++ {
		if weight < 1e-290 || int(k)%32 == 0 {
			weight = special.PoissonTerm(k, mean)
		} else {
			weight *= mean / k
		}
		settled := k > mean
		for i, p := range state {
			if p < 1e-305 {
				continue
			}
			sum[i] += weight * p
			settled = settled && weight*p <= 1e-18*sum[i]
			for _, m := range u.steps[i] {
				next[m.To] += p * m.Rate
			}
		}
		if settled {
			return sum
		}
		state, next = next, state
		clear(next)
	}
}

// matrix returns the transition matrix over time x by scaling and squaring. Rows are
// scaled back to sum 1 each time, which stops rounding errors from doubling.
func (u uniform) matrix(x float64) [][]float64 {
	rate, rateExponent := math.Frexp(u.rate)
	time, timeExponent := math.Frexp(x)
	p, next := make([][]float64, len(u.steps)), make([][]float64, len(u.steps))
	for i := range p {
		unit := make([]float64, len(p))
		unit[i] = 1
		p[i] = u.advance(unit, rate*time)
	}
	for range rateExponent + timeExponent {
		for i, row := range p {
			next[i] = times(row, p)
			floats.Scale(1/floats.Sum(next[i]), next[i])
		}
		p, next = next, p
	}
	return p
}

func times(row []float64, matrix [][]float64) []float64 {
	product := make([]float64, len(row))
	for i, p := range row {
		if p > 0 {
			floats.AddScaled(product, p, matrix[i])
		}
	}
	return product
}
