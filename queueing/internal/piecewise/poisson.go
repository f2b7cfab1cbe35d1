package piecewise

import (
	"math"

	"github.com/queuebook/queuebook/queueing/internal/special"
)

// Poisson returns ∫ P(k events by time x) c(x) dx for k < n, in a Poisson stream
// of the given rate. Trailing terms that underflow are left out.
func (c Curve) Poisson(rate float64, n int) []float64 {
	mix := poissonMix{limit: n}
	mix.addCurve(c, rate)
	return mix.terms
}

// Poisson returns ∫ P(k events by time x) dm(x), as [Curve.Poisson] does.
func (m Measure) Poisson(rate float64, n int) []float64 {
	mix := poissonMix{limit: n}
	mix.addCurve(m.Density, rate)
	for i, x := range m.At {
		mix.add(rate*x, m.Mass[i])
	}
	return mix.terms
}

type poissonMix struct {
	terms []float64
	limit int
}

// reach returns the mean beyond which every count below the limit is too unlikely for a float64.
func (m *poissonMix) reach() float64 { return float64(m.limit) + 40*math.Sqrt(float64(m.limit)) + 750 }

func (m *poissonMix) addCurve(c Curve, rate float64) {
	for _, p := range c {
		for from := p.from; from < p.to && rate*from < m.reach(); {
			// Each stretch is a few standard deviations of the counts that matter in it.
			to := min(p.to, from+max(4, 2*math.Sqrt(rate*from))/rate)
			degree := smoothDegree(max(rate*(to-from), (to-from)/to))
			p.quadrature(from, to, degree, func(x, weight float64) { m.add(rate*x, weight) })
			from = to
		}
	}
}

// add adds weight times the Poisson law with a mean, working outward from its mode.
func (m *poissonMix) add(mean, weight float64) {
	const tiny = 1e-290
	if mean > m.reach() {
		return
	}
	mode := min(int(mean), m.limit-1)
	peak := special.PoissonTerm(float64(mode), mean)
	for k, term := mode, peak; k < m.limit && term > tiny; k++ {
		if k >= len(m.terms) {
			m.terms = append(m.terms, make([]float64, k+1-len(m.terms))...)
		}
		m.terms[k] += weight * term
		term *= mean / float64(k+1)
	}
	for k, term := mode, peak; k > 0 && term > tiny; k-- {
		term *= float64(k) / mean
		m.terms[k-1] += weight * term
	}
}
