package display

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/number"
	"github.com/queuebook/queuebook/queueing/dist"
)

// TransientStates charts through time the chance that exactly n customers are present,
// for each n given; with none given, for 0 to 3. The run is a *queueing.Transient, a
// slice of them that are the stages of one course, or a *markov.SkipFreeTransient.
func TransientStates(run any, counts ...int) Figure {
	return courseFigure(run, func(c course) (*chart.Chart, error) {
		if len(counts) == 0 {
			counts = []int{0, 1, 2, 3}
		}
		if len(counts) > maxItems || slices.Min(counts) < 0 {
			return nil, invalid("TransientStates got %d counts, the least %d; give at most %d, each 0 or more", len(counts), slices.Min(counts), maxItems)
		}
		var lines []chart.Layer
		for i, n := range counts {
			lines = append(lines, c.line(fmt.Sprint("n = ", n), i, func(d dist.Discrete) float64 { return d.PMF(n) }))
		}
		return c.timeChart("state probabilities through time", pmfAxis(), lines...), nil
	})
}

// TransientLaws charts the law of the number present at some of a run's times; with
// none given, at up to four that are spread over it. The run is as for [TransientStates].
func TransientLaws(run any, times ...float64) Figure {
	return courseFigure(run, func(c course) (*chart.Chart, error) {
		if len(times) > maxItems {
			return nil, invalid("TransientLaws got %d times; give at most %d", len(times), maxItems)
		}
		var chosen []courseMoment
		for _, t := range times {
			m := c.nearest(t)
			if !(math.Abs(m.time-t) <= 1e-12*m.time) {
				return nil, invalid("the run has no time %v, and its nearest is %v; give times that were passed to Transient", t, m.time)
			}
			chosen = append(chosen, m)
		}
		if len(times) == 0 {
			// The first time, whose law is as a rule a single spike, is the one to leave out.
			chosen = courseSample(c.distinct(), fewTimes+1)
			chosen = chosen[max(len(chosen)-fewTimes, 0):]
		}
		return c.lawsChart(chosen)
	})
}

// TransientHeat charts a run as a heat map: time across, the number present upwards,
// and its probability as the colour. The run is as for [TransientStates].
func TransientHeat(run any) Figure { return courseFigure(run, course.heatChart) }

func courseFigure(run any, draw func(course) (*chart.Chart, error)) Figure {
	return figure(func() (view, error) {
		c, err := courseOf(run)
		if err != nil {
			return view{}, err
		}
		drawn, err := draw(c)
		return view{picture: drawn}, err
	})
}

func (c course) nearest(t float64) courseMoment {
	best := c.moments[0]
	for _, m := range c.moments {
		if math.Abs(m.time-t) < math.Abs(best.time-t) {
			best = m
		}
	}
	return best
}

func (c course) lawsChart(moments []courseMoment) (*chart.Chart, error) {
	var set lawSet
	for _, m := range moments {
		set.names, set.counts = append(set.names, "t = "+number.Format(m.time, 8)), append(set.counts, m.law)
	}
	r := set.bodyRange()
	drawn := &chart.Chart{Title: c.name + " at " + set.names[0], Subtitle: c.summary}
	panel, err := countPanel(set.counts[0], r)
	if len(moments) > 1 && err == nil {
		drawn.Title = fmt.Sprintf("%s at %d times", c.name, len(moments))
		var lines []chart.Line
		if lines, err = courseLawLines(set, r); err == nil {
			panel = pmfPanel(lines)
		}
	}
	panel.X.Label = c.count + " n"
	drawn.Panels = []chart.Panel{panel}
	return drawn, err
}

// courseLawLines evaluates the laws over r or, where it is too wide to take every
// count, each over its own range: a narrow law would fall between the points.
func courseLawLines(set lawSet, r xRange) ([]chart.Line, error) {
	lines := make([]chart.Line, len(set.counts))
	for i, d := range set.counts {
		own := r
		if r.hi-r.lo > maxCounts {
			own = countRange(d)
			own.lo = max(own.lo-1, 0)
		}
		x, y, err := counts("PMF", d.PMF, own)
		if err != nil {
			return nil, err
		}
		lines[i] = chart.Line{Name: set.names[i], X: x, Y: y, Hue: i}
	}
	return lines, nil
}

func (c course) heatChart() (*chart.Chart, error) {
	const maxColumns, maxRows = 600, 300
	all := c.distinct()
	if len(all) < 2 {
		return nil, invalid("a heat map needs at least two times; pass more to Transient, as with display.Steps")
	}
	shown := courseSample(all, maxColumns)
	lo, hi := math.MaxInt, 0
	for i := range shown {
		lo, hi = min(lo, shown[i].law.Quantile(0.005)), max(hi, shown[i].law.Quantile(0.995))
	}
	if lo < hi/4 {
		lo = 0
	}
	height := (hi-lo)/maxRows + 1 // counts to a cell
	heat := chart.Heat{Label: "P(N = n)", X: []float64{shown[0].time}, Y: []float64{float64(lo) - 0.5}}
	for n := lo; n <= hi; n += height {
		heat.Y = append(heat.Y, float64(n+height)-0.5)
	}
	var peaks []float64
	for i, m := range shown {
		column := make([]float64, len(heat.Y)-1)
		for j := range column {
			n := lo + j*height
			column[j] = max(m.law.CDF(n+height-1)-m.law.CDF(n-1), 0) / float64(height)
		}
		heat.X = append(heat.X, (m.time+shown[min(i+1, len(shown)-1)].time)/2)
		heat.Values, peaks = append(heat.Values, column), append(peaks, slices.Max(column))
	}
	// A start that is certain would leave all else pale, so the darkest colour stands for a usual peak.
	slices.Sort(peaks)
	if heat.Max = peaks[len(peaks)*3/4]; heat.Max < peaks[len(peaks)-1] {
		heat.Label += ", cut at " + number.Format(heat.Max, 2)
	}
	y := chart.Axis{Label: c.count + " n", Min: heat.Y[0], Max: heat.Y[len(heat.Y)-1], Integer: true}
	drawn := c.timeChart("the law through time", y, heat, c.line("mean", 1, dist.Discrete.Mean))
	drawn.Panels[0].X.Min, drawn.Panels[0].X.Max = heat.X[0], heat.X[len(heat.X)-1]
	return drawn, nil
}
