package dist

import (
	"cmp"
	"math"

	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/law"
)

// FromMoments returns a law with the given mean and squared coefficient of variation,
// variance/mean². It is Deterministic for scv 0 and otherwise of phase type: Exponential
// for 1; above 1, Hyperexponential with two branches of equal share in the mean; below 1,
// Erlang where 1/scv is whole, or else a Coxian that mixes two neighbouring Erlang laws
// (Tijms, "A First Course in Stochastic Models", appendix B). An scv below 0.001 would
// take more than 1000 phases, and gives a Gamma law.
func FromMoments(mean, scv float64) (Dist, error) {
	if err := cmp.Or(fault.Positive("mean", mean), fault.NonNegative("scv", scv)); err != nil {
		return nil, fault.In("FromMoments", err)
	}
	d := twoMomentLaw(mean, scv)
	if law.Check("law", d) != nil {
		return nil, fault.Invalid("FromMoments: mean %v and scv %v need rates outside the range of a float64; choose another unit of time", mean, scv)
	}
	return d, nil
}

func twoMomentLaw(mean, scv float64) Dist {
	k := math.Round(1 / scv)
	switch whole := math.Abs(k*scv-1) < 1e-14; {
	case scv == 0:
		return Deterministic{Value: mean}
	case whole && k == 1:
		return Exponential{Rate: 1 / mean}
	case whole && k <= maxPhases:
		return Erlang{K: int(k), Rate: k / mean}
	case scv > 1:
		rare := 1 / ((scv + 1) * (1 + math.Sqrt((scv-1)/(scv+1))))
		return Hyperexponential{Probs: []float64{1 - rare, rare}, Rates: []float64{2 * (1 - rare) / mean, 2 * rare / mean}}
	case 1/scv > maxPhases:
		return Gamma{Shape: 1 / scv, Rate: 1 / scv / mean}
	}
	k = math.Ceil(1 / scv)
	skip := min(max((k*scv-math.Sqrt(k*max(1-(k-1)*scv, 0)))/(1+scv), 0), 1)
	c := erlangPhases(int(k), (k-skip)/mean)
	c.Continue[int(k)-2] = 1 - skip
	return c
}
