package markov_test

import (
	"fmt"

	"github.com/queuebook/queuebook/queueing/markov"
)

// A server of rate 2 breaks down at rate 0.1 and is repaired at rate 1.
// Customers come at rate 1; the level is their number.
func ExampleQBD() {
	m, err := markov.QBD{
		Down:  [][]float64{{2, 0}, {0, 0}},
		Local: [][]float64{{-3.1, 0.1}, {1, -2}},
		Up:    [][]float64{{1, 0}, {0, 1}},
	}.Solve()
	if err != nil {
		panic(err)
	}
	fmt.Printf("load %.2f, mean level %.4f, level 0 %.4f\n", m.Load, m.MeanLevel, m.Level(0))
	// Output: load 0.55, mean level 1.4242, level 0 [0.4091 0.0205]
}

// In each slot a packet leaves with probability 0.5, or two come with probability 0.2.
func ExampleMG1Type() {
	m, err := markov.MG1Type{A: [][][]float64{{{0.5}}, {{0.3}}, {{0}}, {{0.2}}}}.Solve()
	if err != nil {
		panic(err)
	}
	fmt.Printf("empty %.2f, mean level %.2f\n", m.Levels.PMF(0), m.MeanLevel)
	// Output: empty 0.20, mean level 6.00
}
