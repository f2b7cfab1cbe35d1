package display

import (
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/markov"
)

func courseRun(q queueing.Queue, initial int, times ...float64) *queueing.Transient {
	return must(q.Transient(times, queueing.TransientOptions{Initial: initial}))
}

func courseStages() (stages []*queueing.Transient) {
	var last *queueing.Transient
	for i, rate := range []float64{8, 13, 6} {
		q := queueing.MMc(rate, 1, 10)
		q.Patience = dist.Exponential{Rate: 0.2}
		last = must(q.Transient(Steps(float64(20*i), float64(20*i+20), 0.25), queueing.TransientOptions{From: last}))
		stages = append(stages, last)
	}
	return stages
}

func TestTransientCharts(t *testing.T) {
	backlog := courseRun(queueing.MM1(0.8, 1), 30, Steps(0, 400, 2)...)
	overloaded := courseRun(queueing.MM1(2, 1), 0, Steps(0, 2000, 10)...)
	births := markov.SkipFree{Blocks: func(int) markov.LevelBlocks {
		return markov.LevelBlocks{Local: [][]float64{{-1}}, Up: map[int][][]float64{1: {{1}}}}
	}}
	for name, c := range map[string]struct {
		value any
		text  string
	}{
		"mean":       {backlog, "steady mean is 4."},
		"overloaded": {overloaded, "no steady state"},
		"far":        {courseRun(queueing.MM1(0.999, 1), 0, Steps(0, 50, 5)...), "steady mean is 999"},
		"stages":     {courseStages(), "3 stages"},
		"one":        {courseRun(queueing.MM1(0.9, 1), 0, 200), "probability left out"},
		"few":        {courseRun(queueing.MMc(3, 1, 4), 0, 10, 0.5, 2), "t = 0.5"},
		"chain":      {must(births.Transient(map[int][]float64{0: {1}}, Steps(0, 20, 0.5), markov.SkipFreeOptions{})), "Highest kept"},
		"states":     {TransientStates(courseRun(queueing.MM1(0.8, 1), 0, Steps(0, 15, 0.1)...)), "n = 3"},
		"laws":       {TransientLaws(backlog, 10, 50, 100, 400), "t = 50"},
		"wide-laws":  {TransientLaws(overloaded), "t = 2000"},
		"heat":       {TransientHeat(backlog), "law through time"},
		"wide-heat":  {TransientHeat(overloaded), "law through time"},
		"stage-heat": {TransientHeat(courseStages()), "3 stages"},
	} {
		b, err := Render(c.value)
		if err != nil || b.Data[mimePNG] == nil || !strings.Contains(b.String(), c.text) {
			t.Errorf("%s: got %v and %q, want a picture and %q", name, err, b, c.text)
		}
		if *galleryFolder != "" {
			t.Log(Save(filepath.Join(*galleryFolder, "transient-"+name+".png"), c.value), b)
		}
	}
}

func TestTransientChartsPutTheTimesInOrder(t *testing.T) {
	r := courseRun(queueing.MM1(0.8, 1), 2, 5, 0, 1, 5)
	line := TransientStates(r, 2).view.picture.(*chart.Chart).Panels[0].Layers[0].(chart.Line)
	if len(line.X) != 3 || line.Y[0] != 1 || line.X[1] != 1 || line.Y[2] != r.Number[0].PMF(2) {
		t.Errorf("the line is %v, %v", line.X, line.Y)
	}
	heat := TransientHeat(r).view.picture.(*chart.Chart).Panels[0].Layers[0].(chart.Heat)
	if math.Abs(heat.Values[1][3]-r.Number[2].PMF(3)) > 1e-15 {
		t.Errorf("the cell of 3 customers at time 1 is %v, want %v", heat.Values[1][3], r.Number[2].PMF(3))
	}
}

func TestALongRunShowsAFewTimesAndSavesAll(t *testing.T) {
	r := courseRun(queueing.MM1(0.8, 1), 30, Steps(0, 200, 2)...)
	b := must(Render(r))
	if !strings.Contains(string(b.Data[mimeHTML]), "11 of 101 times") || strings.Contains(b.String(), "99999999999") || b.Width == 0 {
		t.Errorf("%d pixels wide, with the text %s", b.Width, b)
	}
	if rows := strings.Count(string(must(encode(".csv", r))), "\n"); rows != 102 {
		t.Errorf("the CSV has %d lines", rows)
	}
}

func TestTransientChartsRefuse(t *testing.T) {
	r := courseRun(queueing.MM1(0.8, 1), 0, 1, 2)
	for want, v := range map[string]any{
		"nearest is 2":       TransientLaws(r, 3),
		"no time NaN":        TransientLaws(r, math.NaN()),
		"0 or more":          TransientStates(r, -1),
		"at least two times": TransientHeat(courseRun(r.Queue, 0, 1)),
		"is a string":        TransientHeat("r"),
		"nil or incomplete":  queueing.Transient{},
		"check the error":    TransientHeat((*queueing.Transient)(nil)),
		"starts before":      TransientHeat([]*queueing.Transient{r, r}),
	} {
		if _, err := Render(v); !errors.Is(err, queueing.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
