package markov_test

import (
	"fmt"

	"github.com/queuebook/queuebook/queueing/markov"
)

func ExampleDTMC_Stationary() {
	c, err := markov.NewDTMC([][]float64{{0.9, 0.1}, {0.5, 0.5}})
	if err != nil {
		panic(err)
	}
	pi, err := c.Stationary()
	fmt.Printf("%.4f %v\n", pi, err)
	// Output: [0.8333 0.1667] <nil>
}

func ExampleDTMC_Absorption() {
	// A gambler wins each bet with probability 0.4, and stops at 0 or 3.
	c, err := markov.NewDTMC([][]float64{{1, 0, 0, 0}, {0.6, 0, 0.4, 0}, {0, 0.6, 0, 0.4}, {0, 0, 0, 1}})
	if err != nil {
		panic(err)
	}
	a, err := c.Absorption()
	if err != nil {
		panic(err)
	}
	fmt.Printf("from 1: ruined with probability %.4f; %.4f bets on average\n", a.Probs[1][0], a.Mean[1])
	// Output: from 1: ruined with probability 0.7895; 1.8421 bets on average
}

func ExampleCTMC_Transient() {
	// A machine fails at rate 1 and is repaired at rate 4.
	c, err := markov.NewCTMC([][]float64{{-1, 1}, {4, -4}})
	if err != nil {
		panic(err)
	}
	law, err := c.Transient([]float64{1, 0}, 0.2)
	fmt.Printf("%.4f %v\n", law, err)
	// Output: [0.8736 0.1264] <nil>
}
