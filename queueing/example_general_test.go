package queueing_test

import (
	"fmt"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func ExampleMG1() {
	s, err := queueing.MG1(0.8, dist.Deterministic{Value: 1}).Solve()
	if err != nil {
		panic(err)
	}
	fmt.Printf("mean wait %.4g; %.4f wait longer than one service\n", s.Wq, s.Wait.Survival(1))
	// Output: mean wait 2; 0.5549 wait longer than one service
}

func ExampleSolution_VacationCycle() {
	q := queueing.MG1(0.5, dist.Uniform{Min: 0, Max: 2})
	q.Vacation = queueing.Setup{Time: dist.Deterministic{Value: 2}}
	s, err := q.Solve()
	if err != nil {
		panic(err)
	}
	cycle, err := s.VacationCycle()
	if err != nil {
		panic(err)
	}
	fmt.Printf("a setup every %.4g; idle %.4g of the time\n", cycle.MeanCycle, cycle.IdleShare)
	// Output: a setup every 8; idle 0.25 of the time
}
