package number

import (
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func TestFormat(t *testing.T) {
	for x, want := range map[float64]string{
		0: "0", 3.2000000000000006: "3.2", 1234567.8: "1234568", 100: "100", 9.99996: "10", 0.00012346: "0.0001235",
		1.5e-7: "1.5e-7", -2e20: "-2e20", 0.9999999: "0.9999999", 1 - 1e-16: "1", math.Inf(1): "∞",
	} {
		if got := Short(x); got != want {
			t.Errorf("Short(%v) = %q, want %q", x, got, want)
		}
	}
	if got := Count(-1234567) + " " + Count(-123) + " " + Percent(0.07) + " " + PowerOfTen(-12); got != "-1,234,567 -123 7% 10⁻¹²" {
		t.Error(got)
	}
}

func TestFormatKeepsItsDigits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, digits := rapid.Float64Range(-1e300, 1e300).Draw(t, "x"), rapid.IntRange(1, 12).Draw(t, "digits")
		back, err := strconv.ParseFloat(Format(x, digits), 64)
		if err != nil || math.Abs(back-x) > 5.001*math.Pow10(-digits)*math.Abs(x) {
			t.Fatalf("%v became %q", x, Format(x, digits))
		}
	})
}
