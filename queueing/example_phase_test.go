package queueing_test

import (
	"fmt"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

// Ohsone and Kimura give 3.69 for the mean line of E2/E2/2 at a load of 0.9.
func ExampleQueue_Solve_phaseType() {
	s, err := queueing.Queue{
		Arrivals: queueing.Renewal{Gap: dist.Erlang{K: 2, Rate: 3.6}},
		Service:  dist.Erlang{K: 2, Rate: 2},
		Servers:  2,
	}.Solve()
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.2f by the %s\n", s.Lq, s.Method)
	// Output: 3.69 by the matrix-geometric method (quasi-birth-death chain, 6 phases)
}

func ExampleDescribeArrivals() {
	s, err := queueing.DescribeArrivals(queueing.MMPP{
		Generator: [][]float64{{-0.1, 0.1}, {0.1, -0.1}},
		Rates:     []float64{1.5, 0.3},
	})
	if err != nil {
		panic(err)
	}
	fmt.Printf("rate %.1f, SCV %.3f, correlation %.3f, dispersion %.1f\n", s.Rate, s.SCV, s.Correlation(1), s.Dispersion)
	// Output: rate 0.9, SCV 2.143, correlation 0.190, dispersion 5.0
}

// Two smooth streams make one in which a short gap tends to follow a long one.
func ExampleSuperpose() {
	smooth := queueing.Renewal{Gap: dist.Erlang{K: 2, Rate: 2}}
	both, err := queueing.Superpose(smooth, smooth)
	if err != nil {
		panic(err)
	}
	s, err := queueing.DescribeArrivals(both)
	if err != nil {
		panic(err)
	}
	fmt.Printf("rate %.0f, SCV %.3f, correlation %.3f\n", s.Rate, s.SCV, s.Correlation(1))
	// Output: rate 2, SCV 0.625, correlation -0.100
}
