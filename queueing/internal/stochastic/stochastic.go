// Package stochastic carries the law of a finite Markov chain forward in time.
//
// A short horizon is crossed step by step, and a long one by squaring the
// matrix. Neither subtracts, and rows are scaled back to a sum of 1, so rare
// transitions keep their digits beside fast ones.
package stochastic

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/special"
	"github.com/queuebook/queuebook/queueing/internal/task"
)

const (
	// maxWork bounds one call, in multiplications: some minutes.
	maxWork = 2e12
	// negligible is the Poisson weight at which uniformization stops.
	negligible = 1e-30
	// rowOverhead is the cost of starting on a row, in multiplications.
	rowOverhead = 24
)

// Matrix is a transition matrix, kept without the zeros at the ends of its rows.
type Matrix struct {
	first []int
	rows  [][]float64
	cost  float64 // of one step
}

// New returns the matrix with the rows p, which it keeps.
func New(p [][]float64) *Matrix {
	m := &Matrix{}
	for _, row := range p {
		first, end := max(0, slices.IndexFunc(row, func(v float64) bool { return v != 0 })), len(row)
		for end > first && row[end-1] == 0 {
			end--
		}
		m.first, m.rows = append(m.first, first), append(m.rows, row[first:end])
		m.cost += float64(end - first + rowOverhead)
	}
	return m
}

// step sets next to law·P.
func (m *Matrix) step(next, law []float64) {
	clear(next)
	for i, p := range law {
		if row := m.rows[i]; p != 0 {
			floats.AddScaled(next[m.first[i]:][:len(row)], p, row)
		}
	}
}

// After returns law·Pⁿ.
func (m *Matrix) After(ctx context.Context, law []float64, n int) ([]float64, error) {
	if float64(n)*m.cost > min(m.productCost(2*bits.Len(uint(n))), maxWork) {
		p, err := m.Power(ctx, n)
		return through(law, p, err)
	}
	t := task.Start(ctx, "Stepping the chain", n)
	defer t.End()
	law, next := slices.Clone(law), make([]float64, len(law))
	for range n {
		m.step(next, law)
		law, next = next, law
		if err := t.Step(1); err != nil {
			return nil, err
		}
	}
	return normalized(law), nil
}

// Leaving returns the chance of leaving at each step from the first, where exit
// holds what the rows lack of 1. It returns nil if more than limit steps matter.
func (m *Matrix) Leaving(ctx context.Context, law, exit []float64, limit int) (chances []float64, err error) {
	const unlikely = 1e-20
	t := task.Start(ctx, "Stepping the chain", limit)
	defer t.End()
	law, next := slices.Clone(law), make([]float64, len(law))
	for floats.Sum(law) > unlikely {
		if err := t.Step(1); err != nil || len(chances) == limit {
			return nil, err
		}
		chances = append(chances, floats.Dot(law, exit))
		m.step(next, law)
		law, next = next, law
	}
	return chances, nil
}

// Power returns Pⁿ.
func (m *Matrix) Power(ctx context.Context, n int) (*mat.Dense, error) {
	size := len(m.rows)
	p := mat.NewDense(size, size, nil)
	if n == 0 {
		for i := range size {
			p.Set(i, i, 1)
		}
		return p, nil
	}
	for i, row := range m.rows {
		copy(p.RawRowView(i)[m.first[i]:], row)
	}
	squarings := bits.Len(uint(n)) - 1
	t, err := m.startProducts(ctx, squarings+bits.OnesCount(uint(n))-1)
	if err != nil {
		return nil, err
	}
	defer t.End()
	power := p
	for bit := squarings - 1; bit >= 0 && err == nil; bit-- {
		if power, err = product(t, power, power); err == nil && n>>bit&1 == 1 {
			power, err = product(t, power, p)
		}
	}
	return power, err
}

// Uniformized is a continuous-time chain as steps at the events of a Poisson process.
type Uniformized struct {
	steps *Matrix
	rate  float64
}

// Uniformize returns the chain with the generator q, as P = I + Q/Λ for the greatest rate out, Λ.
func Uniformize(q [][]float64) Uniformized {
	rate := math.SmallestNonzeroFloat64
	for i, row := range q {
		rate = max(rate, -row[i])
	}
	p := make([][]float64, len(q))
	for i, row := range q {
		p[i] = make([]float64, len(q))
		for j, v := range row {
			p[i][j] = v / rate
		}
		p[i][i]++
	}
	return Uniformized{New(p), rate}
}

// After returns law·exp(Qt).
func (u Uniformized) After(ctx context.Context, law []float64, t float64) ([]float64, error) {
	squarings, short := u.halve(t)
	squaring := u.steps.productCost(squarings) + float64(len(law))*u.mixCost(short)
	if u.mixCost(u.rate*t) > min(squaring, maxWork) {
		p, err := u.Exp(ctx, t)
		return through(law, p, err)
	}
	return u.mix(ctx, law, u.rate*t)
}

// Exp returns exp(Qt).
func (u Uniformized) Exp(ctx context.Context, t float64) (*mat.Dense, error) {
	squarings, short := u.halve(t)
	work, err := u.steps.startProducts(ctx, squarings)
	if err != nil {
		return nil, err
	}
	defer work.End()
	size, quiet := len(u.steps.rows), task.WithReporter(ctx, nil)
	p := mat.NewDense(size, size, nil)
	for i := range size {
		p.Set(i, i, 1)
		row, err := u.mix(quiet, p.RawRowView(i), short)
		if err != nil {
			return nil, err
		}
		p.SetRow(i, row)
	}
	for ; squarings > 0 && err == nil; squarings-- {
		p, err = product(work, p, p)
	}
	return p, err
}

// halve returns how often t must be halved to hold less than one event on
// average, and that average. Λt itself may overflow.
func (u Uniformized) halve(t float64) (times int, events float64) {
	if u.rate*t < 1 {
		return 0, u.rate * t
	}
	a, i := math.Frexp(u.rate)
	b, j := math.Frexp(t)
	return i + j, a * b
}

// mixSteps bounds the steps that mix takes.
func mixSteps(events float64) float64 { return events + 12*math.Sqrt(events) + 25 }

func (u Uniformized) mixCost(events float64) float64 { return mixSteps(events) * u.steps.cost }

// mix returns Σ Poisson(k; events)·law·Pᵏ.
func (u Uniformized) mix(ctx context.Context, law []float64, events float64) ([]float64, error) {
	t := task.Start(ctx, "Uniformization", int(mixSteps(events)))
	defer t.End()
	law, next, sum := slices.Clone(law), make([]float64, len(law)), make([]float64, len(law))
	for k := 0.0; ; k++ {
		weight := special.PoissonTerm(k, events)
		floats.AddScaled(sum, weight, law)
		if k > events && weight < negligible {
			return normalized(sum), nil
		}
		u.steps.step(next, law)
		law, next = next, law
		if err := t.Step(1); err != nil {
			return nil, err
		}
	}
}

func (m *Matrix) productCost(products int) float64 {
	return float64(products) * math.Pow(float64(len(m.rows)+8), 3)
}

func (m *Matrix) startProducts(ctx context.Context, products int) (*task.Task, error) {
	if m.productCost(products) > maxWork {
		return nil, fault.TooLarge("so long a horizon takes %d products of matrices with %d states; shorten it, or use Stationary for the long run", products, len(m.rows))
	}
	return task.Start(ctx, "Squaring the matrix", products*len(m.rows)), nil
}

// product returns ab, a band of rows at a time so that it can be cancelled.
func product(t *task.Task, a, b *mat.Dense) (*mat.Dense, error) {
	const band = 128
	size, _ := a.Dims()
	ab := mat.NewDense(size, size, nil)
	for from := 0; from < size; from += band {
		to := min(from+band, size)
		ab.Slice(from, to, 0, size).(*mat.Dense).Mul(a.Slice(from, to, 0, size), b)
		if err := t.Step(to - from); err != nil {
			return nil, err
		}
	}
	for i := range size {
		normalized(ab.RawRowView(i))
	}
	return ab, nil
}

// through returns law·p, unless making p failed with err.
func through(law []float64, p *mat.Dense, err error) ([]float64, error) {
	if err != nil {
		return nil, err
	}
	next := make([]float64, len(law))
	for i, weight := range law {
		floats.AddScaled(next, weight, p.RawRowView(i))
	}
	return normalized(next), nil
}

// normalized scales law in place to a sum of 1.
func normalized(law []float64) []float64 {
	if sum := floats.Sum(law); sum != 1 {
		for i := range law {
			law[i] /= sum
		}
	}
	return law
}
