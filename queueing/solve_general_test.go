package queueing_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

// hiddenLaw hides a law's type, as a user's own would, and computes its tail the careless way.
type hiddenLaw struct{ dist.Dist }

func (o hiddenLaw) Survival(x float64) float64 { return 1 - o.CDF(x) }

func generalGet[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func generalWithin(t reporter, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.13g, want %.13g within %g", what, got, want, tolerance)
	}
}

func generalSamples(n int, mean float64) dist.Empirical {
	r := rand.New(rand.NewPCG(uint64(n), 2))
	e := dist.Empirical{Samples: make([]float64, n)}
	for i := range e.Samples {
		e.Samples[i] = mean * math.Exp(0.8*r.NormFloat64()-0.32)
	}
	return e
}

// generalIntegral integrates f from 0 to end, on stretches that shrink towards 0.
func generalIntegral(f func(float64) float64, end float64) (sum float64) {
	for to := end; to > 1e-9*end; to /= 1.5 {
		sum += quad.Fixed(f, to/1.5, to, 8, nil, 0)
	}
	return sum + 1e-9*end*f(5e-10*end)
}

// drawSmoothLaw returns a law without kinks, with a mean near scale.
func drawSmoothLaw(t *rapid.T, scale float64) dist.Dist {
	shape := rapid.Float64Range(0.6, 4).Draw(t, "shape")
	switch rapid.IntRange(0, 2).Draw(t, "family") {
	case 0:
		return dist.Gamma{Shape: shape, Rate: shape / scale}
	case 1:
		return dist.Weibull{Shape: shape, Scale: scale}
	}
	return dist.LogNormal{Mu: math.Log(scale), Sigma: shape / 5}
}

func drawGeneralLaw(t *rapid.T, scale float64) dist.Dist {
	switch rapid.IntRange(0, 5).Draw(t, "kind") {
	case 0:
		return dist.Deterministic{Value: scale}
	case 1:
		return dist.Uniform{Min: scale * rapid.Float64Range(0, 0.9).Draw(t, "least"), Max: scale * 1.7}
	case 2:
		return hiddenLaw{dist.Empirical{Samples: []float64{0, 0.7 * scale, 2 * scale}}}
	}
	return drawSmoothLaw(t, scale)
}

func drawVacation(t *rapid.T, time dist.Dist) queueing.Vacation {
	return rapid.SampledFrom([]queueing.Vacation{
		nil, queueing.MultipleVacations{Time: time}, queueing.SingleVacation{Time: time}, queueing.Setup{Time: time},
	}).Draw(t, "vacation")
}

// generalCheck runs a property on few cases, as each takes several solutions. -rapid.checks overrides it.
func generalCheck(t *testing.T, cases int, property func(*rapid.T)) {
	t.Helper()
	if checks := flag.Lookup("rapid.checks"); checks.Value.String() == checks.DefValue {
		if err := checks.Value.Set(fmt.Sprint(cases)); err != nil {
			t.Fatal(err)
		}
		defer func() { _ = checks.Value.Set(checks.DefValue) }()
	}
	rapid.Check(t, property)
}

// erlangsMD1 returns P(wait > x) in M/D/1 with unit service by Erlang's alternating sum, in 400 bits.
func erlangsMD1(load, x float64) float64 {
	number := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(400) }
	sum := number(0)
	for k := 0; float64(k) <= x; k++ {
		y := number(x)
		y.Mul(y.Sub(y, number(float64(k))), number(load))
		exp, term := number(0), number(1)
		for i := 1; i < 400; i++ {
			exp.Add(exp, term)
			term.Quo(term.Mul(term, y), number(float64(i)))
		}
		for i := 1; i <= k; i++ {
			exp.Quo(exp.Mul(exp, y), number(-float64(i)))
		}
		sum.Add(sum, exp)
	}
	tail, _ := sum.Sub(number(1), sum.Mul(sum, number(1).Sub(number(1), number(load)))).Float64()
	return tail
}

func TestMD1AgainstErlangsFormula(t *testing.T) {
	for _, load := range []float64{0.3, 0.8, 0.99} {
		for _, unit := range []float64{1e-6, 1, 1e6} {
			s := solved(t, queueing.MG1(load/unit, hiddenLaw{dist.Deterministic{Value: unit}}))
			for _, x := range []float64{0, 0.5, 1, 1.001, 2, 3, 7.3, 12} {
				want := erlangsMD1(load, x)
				generalWithin(t, fmt.Sprint("tail at ", x), s.Wait.Survival(x*unit), want, min(1e-9, 1e-5*want))
				generalWithin(t, "sojourn", s.Sojourn.Survival((x+1)*unit), want, 1e-9)
			}
		}
	}
}

// A batch that is one customer but for a vanishing chance sends a queue to the matrix method.
func TestGeneralMethodsAgainstMatrixMethod(t *testing.T) {
	generalCheck(t, 15, func(t *rapid.T) {
		service := drawPhaseLaw(t, 3)
		q := queueing.MG1(rapid.Float64Range(0.05, 0.99).Draw(t, "load")/service.Mean(), hiddenLaw{service})
		if q.Vacation = drawVacation(t, dist.Erlang{K: 2, Rate: 1 / service.Mean()}); q.Vacation == nil {
			q.Capacity = rapid.SampledFrom([]int{0, 2, 7}).Draw(t, "capacity")
		}
		got := solved(t, q)
		rate := q.Arrivals.(queueing.Poisson).Rate
		q.Service, q.Batch = service, dist.Finite{Probs: []float64{0.5, 0.5}}
		q.Arrivals = queueing.Poisson{Rate: 2 * rate}
		sameGeneralSolution(t, got, solved(t, q), 1e-8)
	})
}

func sameGeneralSolution(t reporter, got, want *queueing.Solution, tolerance float64) {
	t.Helper()
	nearMeasures(t, got.Measures, want.Measures, tolerance)
	for _, share := range []float64{0, 0.013, 0.31, 1.07, 3.1} {
		x := share * want.W
		generalWithin(t, fmt.Sprint("Wait tail at ", x), got.Wait.Survival(x), want.Wait.Survival(x), tolerance)
		generalWithin(t, fmt.Sprint("Sojourn tail at ", x), got.Sojourn.Survival(x), want.Sojourn.Survival(x), tolerance)
	}
	for _, n := range []int{0, 1, 2, 6} {
		generalWithin(t, fmt.Sprint("Number at ", n), got.Number.PMF(n), want.Number.PMF(n), tolerance)
		generalWithin(t, fmt.Sprint("Number above ", n), got.Number.Survival(n), want.Number.Survival(n), tolerance)
		generalWithin(t, fmt.Sprint("NumberAtArrival at ", n), got.NumberAtArrival.PMF(n), want.NumberAtArrival.PMF(n), tolerance)
	}
	near(t, "variance of Wait", got.Wait.Variance(), want.Wait.Variance(), 10*tolerance)
	near(t, "density of Sojourn", got.Sojourn.PDF(0.9*want.W), want.Sojourn.PDF(0.9*want.W), 100*tolerance)
	near(t, "density of Wait", got.Wait.PDF(0.3*want.W), want.Wait.PDF(0.3*want.W), 100*tolerance)
}

// The Volterra solution, the transform and the embedded chain are computed apart.
func TestMG1MethodsAgree(t *testing.T) {
	generalCheck(t, 6, func(t *rapid.T) {
		scale := math.Pow(10, rapid.Float64Range(-6, 6).Draw(t, "unit"))
		service := drawSmoothLaw(t, scale)
		rate := rapid.Float64Range(0.05, 0.99).Draw(t, "load") / service.Mean()
		q := queueing.MG1(rate, service)
		q.Vacation = drawVacation(t, drawSmoothLaw(t, scale))
		s := solved(t, q)
		z := rapid.Float64Range(0.1, 0.6).Draw(t, "z")
		u := rate * (1 - z)
		transform, generating := real(s.Sojourn.LST(complex(u, 0))), 0.0
		for n := range 60 {
			generating += s.Number.PMF(n) * math.Pow(z, float64(n))
		}
		near(t, "generating function", generating, transform, 1e-8)
		tail := generalIntegral(func(x float64) float64 { return math.Exp(-u*x) * s.Wait.Survival(x) }, 30/u)
		generalWithin(t, "transform of the Volterra solution", 1-u*tail, real(s.Wait.LST(complex(u, 0))), 1e-7)
	})
}

func TestSupplementaryVariableAndMatrixAgreeWithNumber(t *testing.T) {
	generalCheck(t, 10, func(t *rapid.T) {
		service := drawSmoothLaw(t, 1)
		q := queueing.MG1(rapid.Float64Range(0.2, 0.95).Draw(t, "load")/service.Mean(), service)
		q.Capacity = rapid.IntRange(0, 5).Draw(t, "capacity")
		s := solved(t, q)
		elapsed, states := generalGet(s.ElapsedService()), q.Capacity
		if states == 0 {
			states = 8
		}
		left := generalGet(generalGet(q.EmbeddedChain(states)).Stationary())
		for n := range 6 {
			if n > 0 {
				area := generalIntegral(func(x float64) float64 { return elapsed.Density(n, x) }, 400)
				generalWithin(t, "integral of the density", area, s.Number.PMF(n), 1e-7)
			}
			if n < states {
				near(t, "embedded chain", left[n]*s.Number.CDF(states-1), s.Number.PMF(n), 1e-8)
			}
		}
	})
}

// The moments of an empirical law's wait are known, whereas its curve comes from a coarser law.
func TestWaitWithThousandsOfAtoms(t *testing.T) {
	service := generalSamples(3000, 1)
	for _, capacity := range []int{0, 6} {
		q := queueing.MG1(0.8, service)
		q.Capacity = capacity
		s := solved(t, q)
		mean := quad.Fixed(s.Wait.Survival, 0, 16, 300, nil, 0) + quad.Fixed(s.Wait.Survival, 16, 200, 60, nil, 0)
		near(t, "integral of the tail", mean, s.Wq, 2e-6)
	}
	// Below the least service the wait is known: P(wait ≤ x) = (1−ρ)exp(λx).
	s := solved(t, queueing.MG1(0.8, service))
	x := service.Quantile(0)
	generalWithin(t, "CDF at the first kink", s.Wait.CDF(x), (1-s.Utilization)*math.Exp(0.8*x), 1e-7)
}

func TestHeavyTails(t *testing.T) {
	service := dist.Pareto{Shape: 1.5, Scale: 1}
	s := solved(t, queueing.MG1(0.2, service))
	if !math.IsInf(s.Wq, 1) || !math.IsInf(s.Number.Variance(), 1) || !math.IsInf(generalGet(s.BusyPeriod()).Variance, 1) {
		t.Errorf("moments that diverge are %v and %v", s.Wq, s.Number.Variance())
	}
	// Far out, P(wait > x) is ρ/(1−ρ) times the tail of a residual service.
	near(t, "far tail", s.Wait.Survival(1e16), 1.5*2/3*1e-8, 1e-6)
	near(t, "the two sides of the table's end", s.Number.Survival(4095)-s.Number.Survival(4096), s.Number.PMF(4096), 1e-3)
	own := solved(t, queueing.MG1(0.2, hiddenLaw{service}))
	generalWithin(t, "a user's law", own.Wait.Survival(50), s.Wait.Survival(50), 1e-8)
}

func TestMG1KInOverloadAndWithMuchRoom(t *testing.T) {
	q := queueing.MG1(50, dist.Deterministic{Value: 1})
	q.Capacity = 30
	s := solved(t, q)
	near(t, "PBlock", s.PBlock, 1-1.0/50, 1e-12)
	// An admitted customer comes an exponential time after a departure.
	near(t, "wait", s.Wait.CDF(28.98), math.Exp(-1), 1e-7)
	q = queueing.MG1(0.5, dist.Uniform{Min: 0, Max: 2})
	unlimited := solved(t, q)
	q.Capacity = 100_000
	sameGeneralSolution(t, solved(t, q), unlimited, 1e-8)
}

func TestBusyPeriod(t *testing.T) {
	// In M/M/1/2 the busy period is a geometric number of services, but not independent of their lengths.
	b := generalGet(solved(t, queueing.MMcK(2, 1, 1, 2)).BusyPeriod())
	near(t, "mean", b.Mean, 3, 1e-10)
	near(t, "variance", b.Variance, 13, 1e-10)
	q := queueing.MG1(0.6, dist.Uniform{Min: 0.5, Max: 1.5})
	want := generalGet(solved(t, q).BusyPeriod())
	q.Capacity = 200
	near(t, "variance with much room", generalGet(solved(t, q).BusyPeriod()).Variance, want.Variance, 1e-9)
	q.Capacity, q.Vacation = 0, queueing.SingleVacation{Time: dist.Deterministic{Value: 2}}
	s := solved(t, q)
	near(t, "share of time busy", generalGet(s.BusyPeriod()).Mean*generalGet(s.VacationCycle()).Rate, 0.6, 1e-10)
}

func TestInsensitivity(t *testing.T) {
	service := dist.Pareto{Shape: 1.5, Scale: 1}
	s := solved(t, queueing.Queue{Arrivals: queueing.Poisson{Rate: 2}, Service: service, Servers: 4, Capacity: 4})
	near(t, "PBlock", s.PBlock, queueing.ErlangB(4, 6), 1e-12)
	near(t, "Sojourn", s.Sojourn.Survival(4), 0.125, 1e-12)
	near(t, "joint density", generalGet(s.ResidualServices()).Density(0.5, 4), s.Number.PMF(0)*4/2*0.125, 1e-12)
	s = solved(t, queueing.Queue{Arrivals: queueing.Poisson{Rate: 2}, Service: service, Servers: queueing.Infinite})
	near(t, "M/G/∞", s.Number.PMF(5), dist.Poisson{Lambda: 6}.PMF(5), 1e-12)
}

func TestGIM1(t *testing.T) {
	generalCheck(t, 6, func(t *rapid.T) {
		gap := drawGeneralLaw(t, math.Pow(10, rapid.Float64Range(-6, 6).Draw(t, "unit")))
		mu := 1 / gap.Mean() / rapid.Float64Range(0.1, 0.99).Draw(t, "load")
		q := queueing.GIM1(gap, mu)
		s := solved(t, q)
		near(t, "root", real(gap.LST(complex(mu*(1-s.PWait), 0))), s.PWait, 1e-9)
		near(t, "Little's law", s.Number.Mean(), s.L, 1e-9)
		if s.PWait < 0.7 && s.PWait > 1e-3 {
			near(t, "embedded chain", generalGet(generalGet(q.EmbeddedChain(80)).Stationary())[1], s.NumberAtArrival.PMF(1), 1e-8)
		}
		q.Service = hiddenLaw{q.Service}
		if s.Utilization > 0.3 && s.Utilization < 0.9 {
			sameGeneralSolution(t, solved(t, q), s, 1e-4)
		}
	})
}

func TestGeneralErrors(t *testing.T) {
	_, err := queueing.MG1(0.1, wrongMean{dist.Uniform{Min: 0, Max: 2}}).Solve()
	wantError(t, err, queueing.ErrInvalid, "integral of its Survival")
	_, err = queueing.MG1(0.5, dist.Deterministic{Value: 1}).EmbeddedChain(0)
	wantError(t, err, queueing.ErrInvalid, "how many states")
	_, err = queueing.Queue{Arrivals: queueing.Poisson{Rate: 1}, Service: dist.Deterministic{Value: 1}, Capacity: 1 << 30}.Solve()
	wantError(t, err, queueing.ErrTooLarge, "Capacity")
	two := solved(t, queueing.MMc(1, 1, 2))
	_, err = two.Workload()
	wantError(t, err, queueing.ErrInvalid, "one server")
	_, err = two.VacationCycle()
	wantError(t, err, queueing.ErrInvalid, "no Vacation")
	_, err = two.BusyPeriod()
	wantError(t, err, queueing.ErrNoExactMethod, "M/M/2")
	_, err = gridQueue(1 - 1e-7).Solve()
	wantError(t, err, queueing.ErrTooLarge, "Simulate")
	ctx, cancel := context.WithCancel(context.Background())
	ctx = queueing.WithProgress(ctx, func(string, float64) { cancel() })
	if _, err = gridQueue(0.99).SolveContext(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled grid gives %v", err)
	}
}

type wrongMean struct{ dist.Dist }

func (wrongMean) Mean() float64 { return 1.1 }

func BenchmarkMG1WaitCurve(b *testing.B) {
	for _, c := range []struct {
		name    string
		service dist.Dist
	}{
		{"deterministic", dist.Deterministic{Value: 1}},
		{"gamma0.4", dist.Gamma{Shape: 0.4, Rate: 0.4}},
		{"lognormal", dist.LogNormal{Mu: -0.5, Sigma: 1}},
		{"empirical5000", generalSamples(5000, 1)},
	} {
		for _, load := range []float64{0.9, 0.99} {
			b.Run(fmt.Sprint(c.name, "/", load), func(b *testing.B) {
				for b.Loop() {
					s := solved(b, queueing.MG1(load/c.service.Mean(), c.service))
					for i := range 200 {
						s.Wait.Survival(float64(i) * s.Wq / 30)
					}
				}
			})
		}
	}
}

func BenchmarkMG1KWait(b *testing.B) {
	for _, capacity := range []int{10, 100} {
		b.Run(fmt.Sprint(capacity), func(b *testing.B) {
			for b.Loop() {
				q := queueing.Queue{Arrivals: queueing.Poisson{Rate: 1}, Service: dist.LogNormal{Mu: -0.5, Sigma: 1}, Capacity: capacity}
				solved(b, q).Wait.Quantile(0.9)
			}
		})
	}
}
