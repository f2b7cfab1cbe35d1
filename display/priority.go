package display

import (
	"math"
	"strconv"

	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/table"
	"github.com/queuebook/queuebook/queueing"
)

func init() {
	register(priorityView)
	register(func(p queueing.Priority) (view, error) {
		t := &table.Table{Title: priorityTitle(p), Columns: []string{"Class", "Arrival rate", "Service"}, Mixed: true,
			Notes: []string{"Class 0 is the highest. Solve gives the measures."}}
		for k, c := range p.Classes {
			t.Add(table.Int(k).Strong(), table.Exact(c.Rate), table.Text(nameOf(c.Service, "your own law")))
		}
		return tableView(t), nil
	})
}

func priorityTitle(p queueing.Priority) string {
	if p.Preemptive {
		return "M/G/1 with preemptive-resume priority"
	}
	return "M/G/1 with non-preemptive priority"
}

func priorityView(s queueing.PrioritySolution) (view, error) {
	if len(s.Classes) == 0 {
		return view{}, invalid("the PrioritySolution is empty; get one from Priority.Solve")
	}
	t := &table.Table{Title: priorityTitle(s.Priority), Mixed: true,
		Columns: []string{"Class", "Arrival rate", "Throughput", "Utilization", "L", "Lq", "W", "Wq", "PWait"},
		Notes:   []string{"Class 0 is the highest."}}
	if s.Priority.Preemptive {
		t.Notes[0] += " Time spent interrupted counts as waiting."
	}
	var names []string
	var waits []float64
	for k, m := range s.Classes {
		name := strconv.Itoa(k)
		if s.Overloaded[k] {
			name += " (overloaded)"
		}
		row := []table.Cell{table.Text(name).Strong(), table.Exact(s.Priority.Classes[k].Rate)}
		for _, v := range []float64{m.Throughput, m.Utilization, m.L, m.Lq, m.W, m.Wq, m.PWait} {
			row = append(row, table.Number(v))
		}
		t.Add(row...)
		names, waits = append(names, name), append(waits, m.Wq)
	}
	if s.Overloaded[len(s.Classes)-1] {
		t.Notes = append(t.Notes, "An overloaded class gets only the time that the higher ones leave, and its line grows without end.")
	}
	t.Notes = append(t.Notes, "Method: "+s.Method)
	return view{tables: []*table.Table{t}, onRequest: func() (canvas.Picture, error) {
		c := namedBars(t.Title, "Class", "Mean wait Wq", names, waits)
		for k, wait := range waits {
			if math.IsInf(wait, 1) {
				c.Panels[0].Layers = append(c.Panels[0].Layers, chart.Impulse{X: float64(k), Label: "infinite", Hue: 1})
			}
		}
		return c, nil
	}}, nil
}
