package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"
)

// An axis holds its data, and each tick's label is the tick's value.
func TestTicksTellTheTruth(t *testing.T) {
	spelled := strings.NewReplacer("×10", "e", "−", "-", "⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
	rapid.Check(t, func(t *rapid.T) {
		a := Axis{Log: rapid.Bool().Draw(t, "log")}
		lo := math.Pow(10, rapid.Float64Range(-30, 30).Draw(t, "lo"))
		hi := lo * (1 + math.Pow(10, rapid.Float64Range(-9, 12).Draw(t, "width")))
		data := Span{log: a.Log}
		data.Add(lo, hi)
		s, err := a.fit(data, rapid.IntRange(3, 8).Draw(t, "count"), rapid.Bool().Draw(t, "outward"))
		if err != nil || s.share(lo) < -1e-6 || s.share(hi) > 1+1e-6 || len(s.Ticks) < 2 || len(s.Ticks) > 16 {
			t.Fatalf("%g to %g gives %+v, %v", lo, hi, s, err)
		}
		for _, tick := range s.Ticks {
			label := tick.Label
			if strings.HasPrefix(label, "10") && len(label) > 2 && label[2] > 0x7f && !strings.Contains(label, "×") {
				label = "1×" + label
			}
			if v, err := strconv.ParseFloat(spelled.Replace(label), 64); err != nil || math.Abs(v-tick.At) > 1e-12*math.Abs(tick.At) {
				t.Fatalf("%v is labelled %q", tick.At, tick.Label)
			}
		}
	})
}

func TestSampleClosesInOnAJump(t *testing.T) {
	x, y := Sample(func(x float64) float64 { return math.Floor(x / 0.7123) }, 0, 1, false)
	if i := slices.Index(y, 1); x[i]-x[i-1] > 2e-4 || len(x) > 200 || !slices.IsSorted(x) {
		t.Errorf("the jump lies between %g and %g of %d points", x[i-1], x[i], len(x))
	}
}

func TestThinKeepsSpikes(t *testing.T) {
	points := make([]vg.Point, 100_000)
	for i := range points {
		points[i].X = vg.Length(i) / 1000
	}
	points[54_321].Y = 9
	if kept := thin(points); len(kept) > 800 || !slices.Contains(kept, points[54_321]) {
		t.Errorf("%d points kept, or the spike lost", len(kept))
	}
}
