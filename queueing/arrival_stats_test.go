package queueing_test

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func describedArrivals(t reporter, streams ...queueing.Arrivals) *queueing.ArrivalStats {
	t.Helper()
	merged, err := queueing.Superpose(streams...)
	if err != nil {
		t.Fatalf("Superpose: %v", err)
	}
	s, err := queueing.DescribeArrivals(merged)
	if err != nil {
		t.Fatalf("DescribeArrivals: %v", err)
	}
	return s
}

func TestTwoStateMMPPHasItsClosedForms(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r1, r2 := logUniform(t, "r1", 0.01, 10), logUniform(t, "r2", 0.01, 10)
		l1, l2 := logUniform(t, "l1", 2, 10), rapid.Float64Range(0, 1).Draw(t, "l2")
		s := describedArrivals(t, queueing.MMPP{Generator: [][]float64{{-r1, r1}, {r2, -r2}}, Rates: []float64{l1, l2}})
		flow, spread := l1*r2+l2*r1, 2*r1*r2*(l1-l2)*(l1-l2)/((r1+r2)*(r1+r2))
		scv, fading := 1+spread/(l1*l2+flow), l1*l2/(l1*l2+flow)
		near(t, "Rate", s.Rate, flow/(r1+r2), 1e-13)
		near(t, "MeanGap", s.MeanGap, (r1+r2)/flow, 1e-13)
		near(t, "SCV", s.SCV, scv, 1e-12)
		near(t, "Dispersion", s.Dispersion, 1+spread/flow, 1e-12)
		for _, lag := range []int{1, 2, 7, 100} {
			if want := (1 - 1/scv) / 2 * math.Pow(fading, float64(lag)); !(math.Abs(s.Correlation(lag)-want) < 1e-13) {
				t.Errorf("Correlation(%d) = %v, want %v", lag, s.Correlation(lag), want)
			}
		}
	})
}

// The means and variances of independent counts add up.
func TestSuperposeAddsCounts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		streams := []queueing.Arrivals{drawBMAP(t, 2), queueing.Renewal{Gap: drawPhaseLaw(t, 3)}, queueing.Poisson{Rate: 0.5}}
		var rate, variance float64
		for _, stream := range streams {
			s := describedArrivals(t, stream)
			rate, variance = rate+s.Rate, variance+s.Rate*s.Dispersion
		}
		s := describedArrivals(t, streams...)
		near(t, "Rate", s.Rate, rate, 1e-13)
		near(t, "variance", s.Rate*s.Dispersion, variance, 1e-12)
	})
}

func TestSuperposeKeepsTheSimplestType(t *testing.T) {
	poisson, onOff := queueing.Poisson{Rate: 1}, queueing.MMPP{Generator: [][]float64{{-1, 1}, {2, -2}}, Rates: []float64{0, 3}}
	for want, streams := range map[string][]queueing.Arrivals{
		"queueing.Poisson{Rate:3}": {poisson, queueing.Renewal{Gap: dist.Exponential{Rate: 2}}},
		"queueing.MMPP{Generator:[][]float64{[]float64{-1, 1}, []float64{2, -2}}, Rates:[]float64{1, 4}}": {poisson, &onOff},
	} {
		if got, err := queueing.Superpose(streams...); fmt.Sprintf("%#v", got) != want {
			t.Errorf("got %#v, %v; want %s", got, err, want)
		}
	}
}

func TestArrivalErrors(t *testing.T) {
	_, err := queueing.Superpose()
	wantError(t, err, queueing.ErrInvalid, "no streams")
	_, err = queueing.Superpose(queueing.Poisson{Rate: 1}, nil)
	wantError(t, err, queueing.ErrInvalid, "stream 2")
	_, err = queueing.Superpose(queueing.Poisson{Rate: 1}, queueing.Renewal{Gap: dist.Deterministic{Value: 1}})
	wantError(t, err, queueing.ErrNoExactMethod, "FromMoments")
	smooth := queueing.Renewal{Gap: dist.Erlang{K: 50, Rate: 1}}
	_, err = queueing.Superpose(smooth, smooth)
	wantError(t, err, queueing.ErrTooLarge, "2500 phases")
	_, err = queueing.DescribeArrivals(queueing.Poisson{Rate: -1})
	wantError(t, err, queueing.ErrInvalid, "Rate")
}
