package display

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/number"
	"github.com/queuebook/queuebook/queueing"
)

func init() {
	register(func(p queueing.SamplePath) (view, error) { return pathView(p.Number, p.Workload) })
	register(func(t queueing.Trace) (view, error) { return pathView(t) })
	register(crossingsView)
}

// pathView stacks traces of one path above the server's state.
func pathView(traces ...queueing.Trace) (view, error) {
	c, err := pathChart(traces)
	return view{picture: c}, err
}

func pathChart(traces []queueing.Trace) (*chart.Chart, error) {
	first := traces[0]
	c := &chart.Chart{Title: "Sample path of " + first.Queue.String(), Subtitle: queueSummary(first.Queue)}
	for _, t := range traces {
		if len(t.Times) < 2 || len(t.Values) != len(t.Times) || len(t.States) != len(t.Times) {
			return nil, invalid("the Trace is empty or cut short; get one from Queue.SamplePath")
		}
		c.Panels = append(c.Panels, chart.Panel{
			X:      chart.Axis{Label: "Time", Max: t.Times[len(t.Times)-1]},
			Y:      chart.Axis{Label: t.Name, Zero: true, Integer: whole(t.Values)},
			Layers: []chart.Layer{chart.Line{X: t.Times, Y: t.Values, Shaded: true, Thin: len(t.Times) > 400}},
		})
	}
	label := "Server"
	if first.Queue.Servers > 1 {
		label = "Any server"
	}
	c.Panels = append(c.Panels, serverStrip(first).Panel(c.Panels[0].X, label))
	return c, nil
}

func serverStrip(t queueing.Trace) (strip chart.Strip) {
	for state := queueing.ServerIdle; state <= queueing.ServerInSetup; state++ {
		strip.States = append(strip.States, state.String())
	}
	last := len(t.Times) - 1
	for i, state := range t.States[:last] {
		if i == 0 || state != t.States[i-1] {
			strip.Edges, strip.State = append(strip.Edges, t.Times[i]), append(strip.State, int(state))
		}
	}
	strip.Edges = append(strip.Edges, t.Times[last])
	return strip
}

// crossingMarks are drawn a little off the level, pointing at it, so that a short excursion shows both of its own.
type crossingMarks struct {
	chart.Points
	nudge vg.Length
}

func (m crossingMarks) Draw(f *chart.Frame) {
	f.Push()
	defer f.Pop()
	f.Translate(vg.Point{Y: m.nudge})
	m.Points.Draw(f)
}

func crossingsView(x queueing.Crossings) (view, error) {
	c, err := pathChart([]queueing.Trace{x.Trace})
	if err != nil {
		return view{}, err
	}
	marks := func(direction string, times []float64, shape chart.Shape, hue int, nudge vg.Length) chart.Layer {
		name := fmt.Sprintf("%s crossings: %s", direction, number.Count(len(times)))
		levels := slices.Repeat([]float64{x.Level}, len(times))
		return crossingMarks{chart.Points{Name: name, X: times, Y: levels, Shape: shape, Hue: hue}, nudge}
	}
	p := &c.Panels[0]
	p.Layers = append(p.Layers, chart.HLine{Y: x.Level, Label: "level " + number.Short(x.Level)},
		marks("up", x.Up, chart.Up, 2, -4), marks("down", x.Down, chart.Down, 3, 4))
	c.Subtitle = fmt.Sprintf("Level %s is crossed %s times up and %s times down (%s per unit time), and exceeded %s%% of the time.",
		number.Short(x.Level), number.Count(len(x.Up)), number.Count(len(x.Down)),
		number.Format(float64(len(x.Down))/p.X.Max, 3), number.Format(100*x.Above, 3))
	return view{picture: c}, nil
}
