package queueing_test

import (
	"fmt"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func ExampleQueue_Diffusion() {
	a, err := queueing.Queue{
		Arrivals: queueing.Renewal{Gap: dist.Erlang{K: 2, Rate: 3.6}},
		Service:  dist.Erlang{K: 2, Rate: 2},
		Servers:  2,
	}.Diffusion(queueing.ReturnToHalf)
	if err != nil {
		panic(err)
	}
	fmt.Printf("Lq is about %.2f by %s\n", a.Lq, a.Method)
	// Output: Lq is about 3.68 by diffusion (return to ½)
}
