package display_test

import (
	"github.com/queuebook/queuebook/display"
	"github.com/queuebook/queuebook/queueing"
)

func ExampleTable() {
	rows := [][]any{{"Monday", 14, 0.82}, {"Tuesday", 120, 0.8525}}
	display.Show(display.Table(rows, "Day", "Agents", "Level").Title("Plan"))
	// Output:
	// Plan
	// Day      Agents   Level
	// -------  ------  ------
	// Monday       14  0.8200
	// Tuesday     120  0.8525
}

func ExampleSweep() {
	sweep := display.Sweep("Load", display.Steps(0.5, 1, 0.25), func(load float64) queueing.Queue {
		return queueing.MM1(load, 1)
	}, "L", "Wq")
	display.Show(display.Chart(sweep))
	// Output:
	// Chart: L, Wq against Load
	// No point is drawn where the queue is unstable.
	// Mean number in the system (L): L from 1 to 3, for Load from 0.5 to 0.75
	// Mean wait (Wq): Wq from 1 to 3, for Load from 0.5 to 0.75
}
