package dist

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/law"
	"github.com/queuebook/queuebook/queueing/internal/special"
)

// Erlang is the law of the sum of K exponential phases. Its mean is K/Rate.
type Erlang struct {
	// K is the number of phases.
	K int
	// Rate is the rate of each phase.
	Rate float64
}

// Validate reports a K below 1, or a Rate that is not positive and finite.
func (e Erlang) Validate() error {
	return fault.In("Erlang", cmp.Or(fault.AtLeast("K", e.K, 1), fault.Rate("Rate", e.Rate)))
}

// String names the law and its parameters.
func (e Erlang) String() string { return fmt.Sprintf("Erlang(k %d, rate %.6g)", e.K, e.Rate) }

// Mean returns K/Rate.
func (e Erlang) Mean() float64 {
	must(e.Validate())
	return float64(e.K) / e.Rate
}

// Variance returns K/Rate².
func (e Erlang) Variance() float64 { return e.Mean() / e.Rate }

// Moment returns K(K+1)…(K+k−1)/Rateᵏ.
func (e Erlang) Moment(k int) float64 {
	must(e.Validate())
	checkOrder(k)
	moment := 1.0
	for i := 0; i < k && moment > 0 && !math.IsInf(moment, 1); i++ {
		moment *= (float64(e.K) + float64(i)) / e.Rate
	}
	return moment
}

// PDF returns the density at x.
func (e Erlang) PDF(x float64) float64 {
	must(e.Validate())
	checkPoint(x)
	if x < 0 {
		return 0
	}
	return e.Rate * special.PoissonTerm(float64(e.K-1), e.Rate*x)
}

// CDF returns P(X ≤ x).
func (e Erlang) CDF(x float64) float64 {
	_, cdf := e.tails(x)
	return cdf
}

// Survival returns P(X > x).
func (e Erlang) Survival(x float64) float64 {
	survival, _ := e.tails(x)
	return survival
}

// tails uses that X > x when fewer than K phases end by x.
func (e Erlang) tails(x float64) (survival, cdf float64) {
	must(e.Validate())
	checkPoint(x)
	return special.PoissonTails(float64(e.K-1), e.Rate*max(x, 0))
}

// Quantile returns the x with CDF(x) = p.
func (e Erlang) Quantile(p float64) float64 {
	must(e.Validate())
	return law.Quantile(e, p)
}

// LST returns (Rate/(Rate+s))ᴷ.
func (e Erlang) LST(s complex128) complex128 {
	must(e.Validate())
	logBase := special.Log1p(s / complex(e.Rate, 0))
	return cmplx.Rect(math.Exp(-float64(e.K)*real(logBase)), -float64(e.K)*imag(logBase))
}

// Rand draws a value.
func (e Erlang) Rand(r *rand.Rand) float64 {
	must(e.Validate())
	return distuv.Gamma{Alpha: float64(e.K), Beta: e.Rate, Src: law.Source(r)}.Rand()
}
