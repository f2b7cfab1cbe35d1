package reduction

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestLongRun(t *testing.T) {
	for name, c := range map[string]struct {
		chain [][]float64
		want  []float64 // nil for no single law
	}{
		"probabilities":   {[][]float64{{0.7, 0.3, 0}, {0.5, 0, 0.5}, {0, 0.6, 0.4}}, []float64{10.0 / 21, 6.0 / 21, 5.0 / 21}},
		"transient start": {[][]float64{{-1, 1, 0}, {0, -1, 1}, {0, 3, -3}}, []float64{0, 0.75, 0.25}},
		"a valley below the least float64": {[][]float64{
			{0, 1e-100, 0, 0, 0}, {1e100, 0, 1e-100, 0, 0}, {0, 1e100, 0, 1e100, 0}, {0, 0, 1e-100, 0, 1e100}, {0, 0, 0, 1e-100, 0},
		}, []float64{0.5, 0, 0, 0, 0.5}},
		"one state":          {[][]float64{{0}}, []float64{1}},
		"two closed classes": {[][]float64{{0, 0, 0}, {1, -2, 1}, {0, 0, 0}}, nil},
	} {
		if got, err := LongRun(c.chain); (err == nil) != (c.want != nil) || !floats.EqualApprox(got, c.want, 1e-15) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}
