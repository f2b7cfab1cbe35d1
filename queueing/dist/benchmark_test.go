package dist_test

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/queuebook/queuebook/queueing/dist"
)

func BenchmarkLaws(b *testing.B) {
	long := must(dist.FromMoments(1, 0.0101))
	matrix, _ := dist.AsPhaseType(long)
	samples := draws(dist.LogNormal{Sigma: 1}, 10_000, 1)
	for _, d := range []dist.Dist{
		dist.LogNormal{Sigma: 1}, dist.Weibull{Shape: 0.7, Scale: 1}, dist.Pareto{Shape: 2.5, Scale: 1},
		long, matrix, dist.Empirical{Samples: samples},
	} {
		for _, method := range []struct {
			name string
			call func()
		}{{"CDF", func() { d.CDF(1.1) }}, {"LST", func() { d.LST(1 + 5i) }}, {"Rand", func() { d.Rand(nil) }}} {
			b.Run(fmt.Sprint(d, "/", method.name), func(b *testing.B) {
				for b.Loop() {
					method.call()
				}
			})
		}
	}
}

func BenchmarkFit(b *testing.B) {
	for _, n := range []int{10_000, 1_000_000} {
		samples := draws(dist.LogNormal{Sigma: 1}, n, 1)
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			for b.Loop() {
				must(dist.Fit(samples))
			}
		})
	}
}
