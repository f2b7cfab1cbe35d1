package display

import (
	"strings"
	"testing"

	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func TestFixedDecimalsLineUpAsNumbers(t *testing.T) {
	got := Table([][]string{{"0.50", "1.2.3"}, {"23.50", "007"}}, "Lq", "Build").String()
	if want := " 0.50  1.2.3\n23.50  007"; !strings.Contains(got, want) {
		t.Errorf("got\n%s\nwant rows\n%s", got, want)
	}
}

func TestALightTailGetsThreeDecades(t *testing.T) {
	w := must(viewOf(Tail(queueing.MM1(0.9, 1), queueing.MM1(0.5, 1)).XRange(0, 20)))
	if floor := w.picture.(*chart.Chart).Panels[0].Y.Min; floor != 0.001 {
		t.Errorf("the axis ends at %g", floor)
	}
}

func TestXRangeKeepsTheBarsAtItsEnds(t *testing.T) {
	w := must(viewOf(Compare(dist.Poisson{Lambda: 1}, dist.Poisson{Lambda: 2}).XRange(0, 5)))
	if x := w.picture.(*chart.Chart).Panels[0].X; x.Min != -0.4 || x.Max != 5.4 {
		t.Errorf("the axis runs from %g to %g", x.Min, x.Max)
	}
}
