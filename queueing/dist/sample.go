package dist

import (
	"math"
	"slices"

	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/special"
)

// sample is a set of observed times made ready for fitting.
type sample struct {
	// tally holds the values that are fitted: all but the zeros that are set apart.
	*tally
	// step is the unit that the times are rounded to, or 0.
	step float64
	// zeroShare is the share of the times that are zeros too many for rounding to explain.
	zeroShare float64
	// byInterval says that a value stands for all the times that round to it. It is
	// set where rounding gave zeros, at which a density's logarithm is not finite.
	byInterval bool
}

func newSample(samples []float64) (sample, error) {
	if err := checkSamples("samples", samples); err != nil {
		return sample{}, err
	}
	all := newTally(samples)
	s, zeros := sample{tally: all, step: roundingStep(all)}, all.atMost(0)
	switch positive := all.values[all.after(0):]; {
	case len(positive) < 2:
		return s, fault.Invalid("samples has fewer than two different positive values; for a fixed time use Deterministic, or else Empirical")
	case positive[0] < 1e-100 || positive[len(positive)-1] > 1e100:
		return s, fault.Invalid("samples range from %g to %g; positive values must lie between 1e-100 and 1e100", positive[0], positive[len(positive)-1])
	}
	// Rounding sends half a step to 0 and a whole one to the next value.
	if next := all.atMost(1.5*s.step) - zeros; zeros > 0 && (s.step == 0 || zeros > 4*next+2) {
		s.tally, s.zeroShare = newTally(slices.DeleteFunc(slices.Clone(samples), func(x float64) bool { return x == 0 })), zeros/all.n
	}
	s.byInterval = s.values[0] == 0
	return s, nil
}

// roundingStep returns the unit of which all the values are multiples, such as 1 for
// whole seconds or 1/60 for those in minutes, or 0 if there is none. It allows for the
// noise in differences of large timestamps.
func roundingStep(t *tally) float64 {
	noise, least, last, distinct := 1e-6*t.mean, math.Inf(1), 0.0, 0
	for _, x := range t.values {
		if x-last > noise {
			least, last, distinct = min(least, x-last), x, distinct+1
		}
	}
	// A few values fit some unit by chance, unless they repeat.
	for parts := 1.0; parts <= 4 && distinct > 0 && (distinct >= 8 || t.n >= 3*float64(distinct)); parts++ {
		if step, ok := refinedStep(t.values, least/parts); ok {
			return step
		}
	}
	for _, step := range []float64{1, 0.1, 0.01, 0.001} {
		if t.mean > step && !slices.ContainsFunc(t.values, func(x float64) bool { return math.Abs(math.Remainder(x, step)) > 1e-6*step }) {
			return step
		}
	}
	return 0
}

// refinedStep checks the ascending values against step, which each of them makes more exact.
func refinedStep(values []float64, step float64) (float64, bool) {
	for _, x := range values {
		multiple := math.Round(x / step)
		if math.Abs(x/step-multiple) > 0.01 || multiple > 1e12 {
			return 0, false
		}
		if multiple > 0 {
			step = x / multiple
		}
	}
	return step, true
}

// logLikelihood returns the logarithm of the density of the sample under d.
func (s sample) logLikelihood(d Dist) float64 {
	return s.n * s.average(func(x float64) float64 {
		if !s.byInterval {
			return logDensity(d, x)
		}
		lo, hi := x-s.step/2, x+s.step/2
		if before := d.CDF(lo); before < 0.5 {
			return special.Log(max(d.CDF(hi)-before, 0) / s.step)
		}
		if chance := d.Survival(lo) - d.Survival(hi); chance > 1e-290 {
			return math.Log(chance / s.step)
		}
		return logDensity(d, x)
	})
}

// logDensity stays finite for an outlier whose density is too small for a float64.
func logDensity(d Dist, x float64) float64 {
	if g, ok := asGamma(d); ok {
		return special.LogPoissonTerm(g.Shape, g.Rate*x) + math.Log(g.Shape/x)
	}
	switch d := d.(type) {
	case Weibull:
		return math.Log(d.Shape/x) + d.Shape*logRatio(x, d.Scale) - d.hazard(x)
	case LogNormal:
		return -math.Pow(d.score(x), 2)/2 - math.Log(x*d.Sigma*math.Sqrt(2*math.Pi))
	}
	return special.Log(d.PDF(x))
}

// distance returns the Kolmogorov-Smirnov distance between the sample and d. Rounded
// values are compared at the ends of their intervals, so rounding adds nothing to it.
func (s sample) distance(d Dist) (largest float64) {
	for i, x := range s.values {
		before := d.CDF(x - s.step/2)
		after := before
		if s.step > 0 {
			after = d.CDF(x + s.step/2)
		}
		largest = max(largest, math.Abs(before-s.below[i]/s.n), math.Abs(after-s.below[i+1]/s.n))
	}
	return largest
}

// withZeros returns d with the zeros that were set apart as an atom.
func (s sample) withZeros(d Dist) Dist {
	if s.zeroShare == 0 {
		return d
	}
	return Mixture([]float64{s.zeroShare, 1 - s.zeroShare}, Deterministic{}, d)
}
