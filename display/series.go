package display

import (
	"math"
	"slices"

	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/number"
)

// maxDots is the most points of a line that are each marked.
const maxDots = 40

// Func charts f between from and to. Where f is NaN or infinite the curve has a gap.
func Func(f func(x float64) float64, from, to float64) Figure {
	return figure(func() (view, error) {
		if f == nil {
			return view{}, invalid("Func got a nil function")
		}
		if !validRange(from, to) {
			return view{}, invalid("Func runs from %g to %g; give finite numbers, the smaller first", from, to)
		}
		// Over several decades, points spread by ratio serve a linear and a logarithmic axis alike.
		x, y := chart.Sample(f, from, to, from > 0 && to > 50*from && number.Finite(to/from))
		return seriesView("Func", chart.Axis{Label: "x"}, "f(x)", chart.Line{X: x, Y: y})
	})
}

// XY charts y against x as a line. A point that is NaN or infinite is a gap.
func XY(x, y []float64) Figure {
	return figure(func() (view, error) {
		line := chart.Line{X: slices.Clone(x), Y: slices.Clone(y), Dots: len(x) <= maxDots}
		return seriesView("XY", chart.Axis{Label: "x", Integer: whole(x)}, "y", line)
	})
}

// Scatter charts y against x as points. A point that is NaN or infinite is left out.
func Scatter(x, y []float64) Figure {
	return figure(func() (view, error) {
		points := chart.Points{X: slices.Clone(x), Y: slices.Clone(y)}
		return seriesView("Scatter", chart.Axis{Label: "x", Integer: whole(x)}, "y", points)
	})
}

// Bars charts one bar for each label.
func Bars(labels []string, heights []float64) Figure {
	return figure(func() (view, error) {
		x, axis := categories(labels)
		return seriesView("Bars", axis, "y", chart.Bars{X: x, Y: slices.Clone(heights)})
	})
}

func seriesView(caller string, xAxis chart.Axis, yLabel string, s chart.Series) (view, error) {
	_, x, y := s.Data()
	if len(x) != len(y) {
		return view{}, invalid("%s got %d values of x and %d of y; give as many of each", caller, len(x), len(y))
	}
	for i := range x {
		if number.Finite(x[i]) && number.Finite(y[i]) {
			return view{picture: chart.New("", xAxis, chart.Axis{Label: yLabel}, s)}, nil
		}
	}
	return view{}, invalid("%s has no finite point to draw among its %d", caller, len(x))
}

func whole(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return v != math.Trunc(v) })
}
