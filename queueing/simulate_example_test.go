package queueing_test

import (
	"fmt"
	"log"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func ExampleQueue_Simulate() {
	s, err := queueing.MM1(0.5, 1).Simulate(queueing.SimOptions{Customers: 200_000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Wq is about %.1f; the interval holds the exact 1: %v\n", s.Wq.Mean, s.Wq.Contains(1))
	// Output: Wq is about 1.0; the interval holds the exact 1: true
}

func ExampleTrace_Crossings() {
	q := queueing.Queue{Arrivals: queueing.Renewal{Gap: dist.Deterministic{Value: 4}}, Service: dist.Deterministic{Value: 3}}
	path, err := q.SamplePath(11, queueing.PathOptions{})
	if err != nil {
		log.Fatal(err)
	}
	c := path.Workload.Crossings(1)
	fmt.Println(c.Up, c.Down)
	// Output: [4 8] [6 10]
}

func ExampleQueue_Staff() {
	calls := queueing.MM1(100.0/1800, 1.0/180) // 100 calls in half an hour, of 180 seconds each
	s, err := calls.Staff(queueing.Target{ServiceLevel: 0.8, Within: 20})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Queue.Servers, "agents,", queueing.WithShrinkage(s.Queue.Servers, 0.3), "scheduled")
	// Output: 14 agents, 20 scheduled
}

func ExampleQueue_Plan() {
	centre := queueing.Queue{Service: dist.Exponential{Rate: 1.0 / 180}}
	morning := queueing.Forecast{Labels: []string{"09:00", "09:30"}, Volumes: []float64{50, 100}, Interval: 1800, Shrinkage: 0.3}
	plan, err := centre.Plan(morning, queueing.Target{ServiceLevel: 0.8, Within: 20})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range plan.Rows {
		fmt.Println(row.Label, row.Agents, row.Scheduled)
	}
	// Output:
	// 09:00 8 12
	// 09:30 14 20
}
