package display

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/number"
	"github.com/queuebook/queuebook/display/internal/table"
	"github.com/queuebook/queuebook/queueing"
)

const maxSteps = 1_000_000

// Steps returns from, from+step, and so on up to and including to: Steps(0.1, 0.3, 0.1) is
// 0.1, 0.2 and 0.3 as they are typed. It panics unless that makes 1 to a million values.
func Steps(from, to, step float64) []float64 {
	last := math.Floor((to-from)/step + 1e-9)
	if !(last >= 0 && last < maxSteps) || !number.Finite(step) {
		panic(invalid("Steps runs from %g to %g by %g; give a step that gets there in under a million", from, to, step))
	}
	values := []float64{from}
	// Rounding to 15 digits of the largest value undoes the binary error of the sum.
	decimals := max(0, 14-int(math.Floor(math.Log10(max(math.Abs(from), math.Abs(to), math.Abs(step))))))
	for i := 1.0; i <= last; i++ {
		v, _ := strconv.ParseFloat(strconv.FormatFloat(from+i*step, 'f', decimals, 64), 64)
		values = append(values, v)
	}
	return values
}

// Sweep solves the queue that model returns for each value of a parameter, and gives a chart above
// a table of the named fields of queueing.Measures. With none named, it shows the mean wait and the
// shares who wait, are turned away or abandon. A value at which the queue is unstable is marked so.
//
//	display.Sweep("Agents", display.Steps(11, 20, 1), func(c float64) queueing.Queue {
//		return queueing.MMc(10, 1, int(c))
//	}, "Wq", "PWait")
func Sweep(parameter string, values []float64, model func(value float64) queueing.Queue, measures ...string) Figure {
	return SweepContext(context.Background(), parameter, values, model, measures...)
}

// SweepContext is Sweep with a context that can cancel it.
func SweepContext(ctx context.Context, parameter string, values []float64, model func(value float64) queueing.Queue, measures ...string) Figure {
	return figure(func() (view, error) {
		if len(values) == 0 || model == nil {
			return view{}, invalid("Sweep needs at least one value and a model; display.Steps makes the values")
		}
		s := sweep{parameter: parameter, values: slices.Clone(values)}
		for _, name := range measures {
			m, err := measureNamed(name)
			if err != nil {
				return view{}, err
			}
			s.shown = append(s.shown, m)
		}
		if err := s.solve(ctx, model); err != nil {
			return view{}, err
		}
		if s.shown == nil {
			s.shown = s.telling()
		}
		return view{picture: s.chart(), tables: []*table.Table{s.table()}}, nil
	})
}

type sweep struct {
	parameter string
	values    []float64
	results   []*queueing.Measures // nil where the queue is unstable
	methods   []string
	shown     []measure
}

func (s *sweep) solve(ctx context.Context, model func(float64) queueing.Queue) error {
	var unstable error
	s.results = make([]*queueing.Measures, len(s.values))
	for i, v := range s.values {
		if err := ctx.Err(); err != nil {
			return err
		}
		solution, err := model(v).SolveContext(ctx)
		if err != nil {
			err = fmt.Errorf("at %s = %g: %w", s.parameter, v, err)
			if !errors.Is(err, queueing.ErrUnstable) {
				return err
			}
			unstable = err
			continue
		}
		s.results[i] = new(solution.Measures)
		if !slices.Contains(s.methods, solution.Method) {
			s.methods = append(s.methods, solution.Method)
		}
	}
	if s.methods == nil {
		return fmt.Errorf("no value of the sweep is stable; %w", unstable)
	}
	return nil
}

// telling picks the measures of delay and loss that are not zero throughout.
func (s *sweep) telling() (picked []measure) {
	for _, m := range measures {
		if slices.Contains([]string{"Wq", "PWait", "PBlock", "PAbandon"}, m.name) &&
			slices.ContainsFunc(s.column(m), func(v float64) bool { return v > 0 }) {
			picked = append(picked, m)
		}
	}
	if picked == nil {
		return measures[:1]
	}
	return picked
}

func (s *sweep) column(m measure) []float64 {
	column := make([]float64, len(s.results))
	for i, r := range s.results {
		if column[i] = math.NaN(); r != nil {
			column[i] = m.of(*r)
		}
	}
	return column
}

// chart gives each unit a panel of its own.
func (s *sweep) chart() *chart.Chart {
	c := &chart.Chart{}
	var units, names []string
	for hue, m := range s.shown {
		names = append(names, m.name)
		line := chart.Line{Name: m.meaning + " (" + m.name + ")", X: s.values, Y: s.column(m), Hue: hue, Dots: len(s.values) <= maxDots}
		if i := slices.Index(units, m.unit); i >= 0 {
			c.Panels[i].Y.Label, c.Panels[i].Layers = m.unit, append(c.Panels[i].Layers, line)
			continue
		}
		units = append(units, m.unit)
		c.Panels = append(c.Panels, chart.Panel{
			X:      chart.Axis{Label: s.parameter, Integer: whole(s.values)},
			Y:      chart.Axis{Label: m.name, Zero: true},
			Layers: []chart.Layer{line},
		})
	}
	c.Title = strings.Join(names, ", ") + " against " + s.parameter
	c.Across = len(c.Panels) == 2
	if slices.Contains(s.results, nil) {
		c.Subtitle = "No point is drawn where the queue is unstable."
	}
	return c
}

func (s *sweep) table() *table.Table {
	t := &table.Table{Columns: []string{s.parameter}}
	for _, m := range s.shown {
		t.Columns = append(t.Columns, m.name)
	}
	for i, r := range s.results {
		row := []table.Cell{table.Exact(s.values[i]).Strong()}
		for _, m := range s.shown {
			if r == nil {
				row = append(row, table.Text("unstable"))
			} else {
				row = append(row, table.Number(m.of(*r)))
			}
		}
		t.Add(row...)
	}
	for _, method := range s.methods {
		t.Notes = append(t.Notes, "Method: "+method)
	}
	return t
}
