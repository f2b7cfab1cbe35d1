package display

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/number"
	"github.com/queuebook/queuebook/display/internal/table"
	"github.com/queuebook/queuebook/queueing"
)

func init() {
	register(staffingView)
	register(trafficView)
	register(planView)
}

// staffColumn is one figure of the service that a number of servers gives.
type staffColumn struct {
	name  string
	limit float64 // the target's; 0 for none
	of    func(m queueing.Measures, serviceLevel float64) float64
}

// staffColumns picks the figures that mean something for a queue and its target.
func staffColumns(q queueing.Queue, t queueing.Target) (columns []staffColumn) {
	add := func(used bool, name string, limit float64, of func(queueing.Measures, float64) float64) {
		if used {
			columns = append(columns, staffColumn{name, limit, of})
		}
	}
	line := q.Capacity != q.Servers || q.Vacation != nil
	add(t.ServiceLevel > 0, "Service level", t.ServiceLevel, func(_ queueing.Measures, level float64) float64 { return level })
	add(line, "Mean wait", t.MeanWait, func(m queueing.Measures, _ float64) float64 { return m.Wq })
	add(line, "Share who wait", 0, func(m queueing.Measures, _ float64) float64 { return m.PWait })
	add(q.Capacity > 0, "Blocking", t.MaxBlocking, func(m queueing.Measures, _ float64) float64 { return m.PBlock })
	add(line && q.Patience != nil, "Abandonment", t.MaxAbandon, func(m queueing.Measures, _ float64) float64 { return m.PAbandon })
	add(true, "Utilization", t.MaxUtilization, func(m queueing.Measures, _ float64) float64 { return m.Utilization })
	return columns
}

// fractionalAgents rounds up to two decimals, so that a need just over 13 does not read as 13.
func fractionalAgents(agents float64) float64 { return math.Ceil(agents*100-1e-7) / 100 }

func staffingView(s queueing.Staffing) (view, error) {
	if s.Solution == nil || len(s.Rows) == 0 {
		return view{}, invalid("the Staffing is empty; get one from Queue.Staffing")
	}
	q := s.Solution.Queue
	columns := staffColumns(q, s.Target)
	t := &table.Table{Title: fmt.Sprintf("Servers needed: %s, for %v", number.Count(s.Servers), s.Target), Columns: []string{"Servers"}, Digits: 4}
	for _, column := range columns {
		t.Columns = append(t.Columns, column.name)
	}
	t.Columns = append(t.Columns, "Target")
	for _, row := range s.Rows {
		cells := []table.Cell{table.Int(row.Servers)}
		for _, column := range columns {
			cells = append(cells, table.Number(column.of(row.Measures, row.ServiceLevel)))
		}
		verdict := "met"
		if row.Missed != nil {
			verdict = "misses " + strings.Join(row.Missed, ", ")
		}
		if cells = append(cells, table.Text(verdict)); row.Servers == s.Servers {
			for i := range cells {
				cells[i] = cells[i].Strong()
			}
		}
		t.Add(cells...)
	}
	t.Notes = []string{fmt.Sprintf("As a fraction, %.2f servers just meet the target.", fractionalAgents(s.Fractional)), queueSummary(q), "Method: " + s.Solution.Method}
	return view{tables: []*table.Table{t}, onRequest: func() (canvas.Picture, error) { return staffingChart(t.Title, s, columns), nil }}, nil
}

// staffingChart has a panel for each demand of the target.
func staffingChart(title string, s queueing.Staffing, columns []staffColumn) *chart.Chart {
	c := &chart.Chart{Title: title}
	for _, column := range columns {
		if column.limit == 0 {
			continue
		}
		line := chart.Line{Dots: true}
		for _, row := range s.Rows {
			line.X, line.Y = append(line.X, float64(row.Servers)), append(line.Y, column.of(row.Measures, row.ServiceLevel))
		}
		c.Panels = append(c.Panels, chart.Panel{X: chart.Axis{Label: "Servers", Integer: true}, Y: chart.Axis{Label: column.name},
			Layers: []chart.Layer{line, chart.HLine{Y: column.limit, Label: "target"}, chart.VLine{X: float64(s.Servers)}}})
	}
	return c
}

func trafficView(most queueing.Traffic) (view, error) {
	s := most.Solution
	if s == nil {
		return view{}, invalid("the Traffic is empty; get one from Queue.MaxTraffic")
	}
	w, err := solutionView(*s)
	if err != nil {
		return w, err
	}
	t, whose := w.tables[0], "Customers"
	if s.Queue.Population > 0 {
		whose = "Arrivals of one idle source"
	}
	t.Title = fmt.Sprintf("Most traffic for %v with %v", s.Queue, most.Target)
	row := func(name string, value float64, meaning string) []table.Cell {
		return []table.Cell{table.Text(name).Strong(), table.Number(value).Strong(), table.Text(meaning)}
	}
	t.Rows = slices.Insert(t.Rows, 0, row("Rate", most.Rate, whose+" per unit time"), row("Load", most.Load, "That rate in erlangs"))
	return w, nil
}

func planView(p queueing.Plan) (view, error) {
	if p.Peak < 0 || p.Peak >= len(p.Rows) {
		return view{}, invalid("the Plan is empty or cut short; get one from Queue.Plan")
	}
	c, t := planChart(p), planTable(p)
	return view{picture: c, tables: []*table.Table{t}, text: c.Title + "\n" + c.Subtitle + "\n" + t.Text()}, nil
}

// planTarget words a plan's target, with the unit after its times.
func planTarget(p queueing.Plan) string {
	text := p.Target.String()
	if p.Unit == "" {
		return text
	}
	demands := strings.Split(text, ", ")
	for i, demand := range demands {
		if !strings.HasSuffix(demand, "%") {
			demands[i] += " " + p.Unit
		}
	}
	return strings.Join(demands, ", ")
}

// planTime words a length of time in the plan's unit, or in minutes where those are whole.
func planTime(p queueing.Plan, length float64) string {
	if p.Unit == "s" && math.Mod(length, 60) == 0 {
		return number.Format(length/60, 6) + " min"
	}
	return strings.TrimSpace(number.Format(length, 6) + " " + p.Unit)
}

// planWork words a sum of agents' time: in hours if the unit is known, and otherwise in intervals.
func planWork(p queueing.Plan, agentTime float64) string {
	if perHour, ok := map[string]float64{"s": 3600, "min": 60, "h": 1}[p.Unit]; ok {
		return number.Format(agentTime/perHour, 6) + " agent-hours"
	}
	return number.Count(int(math.Round(agentTime/p.Interval))) + " agent-intervals"
}

func planTable(p queueing.Plan) *table.Table {
	t := &table.Table{Columns: []string{"Interval", "Volume", "Erlangs", "Fractional", "Agents"}, Digits: 4}
	totals := fmt.Sprintf("In all: %s customers and %s", number.Format(p.Volume, 6), planWork(p, p.AgentTime))
	if p.Shrinkage > 0 {
		t.Columns = append(t.Columns, "Scheduled")
		totals += fmt.Sprintf(", or %s with %s shrinkage", planWork(p, p.ScheduledTime), number.Percent(p.Shrinkage))
	}
	if p.Target.ServiceLevel > 0 {
		totals += "; service level " + number.Format(p.ServiceLevel, 4)
	}
	columns := staffColumns(p.Queue, p.Target)
	for _, column := range columns {
		if column.name == "Mean wait" && p.Unit != "" {
			column.name += " (" + p.Unit + ")"
		}
		t.Columns = append(t.Columns, column.name)
	}
	for _, row := range p.Rows {
		cells := []table.Cell{table.Text(row.Label).Strong(), table.Number(row.Volume), table.Number(row.Load), table.Number(row.Fractional), table.Int(row.Agents).Strong()}
		if p.Shrinkage > 0 {
			cells = append(cells, table.Int(row.Scheduled).Strong())
		}
		for _, column := range columns {
			if row.Volume > 0 {
				cells = append(cells, table.Number(column.of(row.Measures, row.ServiceLevel)))
			}
		}
		t.Add(cells...)
	}
	t.Notes = append(warningNotes(p.Warnings), totals+".",
		fmt.Sprintf("Each interval of length %s is staffed for its own steady state. At the peak: %s", planTime(p, p.Interval), queueSummary(p.Queue)))
	t.Notes = append(t.Notes, p.Notes...)
	return t
}

func planChart(p queueing.Plan) *chart.Chart {
	var x, volumes, agents, scheduled []float64
	axis, stride := chart.Axis{Label: "Interval"}, planStride(len(p.Rows))
	for i, row := range p.Rows {
		x, volumes = append(x, float64(i)), append(volumes, row.Volume)
		agents, scheduled = append(agents, float64(row.Agents)), append(scheduled, float64(row.Scheduled))
		if i%stride == 0 {
			axis.Ticks = append(axis.Ticks, chart.Tick{At: float64(i), Label: row.Label})
		}
	}
	peak := p.Rows[p.Peak]
	subtitle := fmt.Sprintf("The peak is at %s, with %s agents at work", peak.Label, number.Count(peak.Agents))
	staff := []chart.Layer{chart.Bars{Name: "at work", X: x, Y: agents}}
	if p.Shrinkage > 0 {
		staff = slices.Insert(staff, 0, chart.Layer(chart.Bars{Name: "scheduled", X: x, Y: scheduled, Pale: true}))
		subtitle += " and " + number.Count(peak.Scheduled) + " scheduled"
	}
	return &chart.Chart{Title: "Agents for " + planTarget(p), Subtitle: subtitle + ".", Panels: []chart.Panel{
		{X: axis, Y: chart.Axis{Label: "Agents", Zero: true, Integer: true}, Layers: staff},
		{X: axis, Y: chart.Axis{Label: "Volume", Zero: true}, Layers: []chart.Layer{chart.Bars{Name: "customers", X: x, Y: volumes, Hue: 1}}, Weight: 0.5},
	}}
}

// planStride returns how many intervals lie between labels: a number that falls on whole hours and days.
func planStride(intervals int) int {
	stride := 1
	for intervals > 12*stride {
		if stride *= 2; stride == 16 {
			stride = 12
		}
	}
	return stride
}
