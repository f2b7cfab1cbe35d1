package display

import (
	"testing"

	"github.com/queuebook/queuebook/queueing"
)

func TestArrivalStatsChartOnlyCorrelatedGaps(t *testing.T) {
	switching := [][]float64{{-0.1, 0.1}, {0.1, -0.1}}
	for _, test := range []struct {
		arrivals queueing.Arrivals
		charted  bool
	}{
		{queueing.Poisson{Rate: 1}, false},
		{queueing.MMPP{Generator: switching, Rates: []float64{2, 0}}, false}, // an on-off source is a renewal process
		{queueing.MMPP{Generator: switching, Rates: []float64{1.5, 0.3}}, true},
	} {
		s, err := queueing.DescribeArrivals(test.arrivals)
		if err != nil {
			t.Fatal(err)
		}
		v, err := viewOf(s)
		if err != nil || len(v.tables) != 1 || (v.picture != nil) != test.charted {
			t.Errorf("%v: %d tables, picture %v, error %v", test.arrivals, len(v.tables), v.picture != nil, err)
		}
	}
	if _, err := viewOf(queueing.ArrivalStats{}); err == nil {
		t.Error("an empty ArrivalStats has a view")
	}
}
