// Package number writes numbers for people to read.
package number

import (
	"math"
	"strconv"
	"strings"
)

// Format writes x to the given significant digits, without trailing zeros.
// It keeps every digit of a whole part below 1e15, and takes more digits rather than
// round to 1, since a load or a probability near 1 means something else than 1.
func Format(x float64, digits int) string {
	mantissa, exponent, scientific := strings.Cut(Padded(x, digits), "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	if scientific {
		return mantissa + "e" + exponent
	}
	return mantissa
}

// Short is Format to four digits, which suits a label.
func Short(x float64) string { return Format(x, 4) }

// Padded is Format with the trailing zeros kept.
func Padded(x float64, digits int) string {
	switch {
	case math.IsNaN(x):
		return "NaN"
	case math.IsInf(x, 1):
		return "∞"
	case math.IsInf(x, -1):
		return "-∞"
	case x == 0:
		return "0"
	}
	// A smaller gap is rounding noise.
	if gap := 1 - x; gap > 1e-13 && gap < math.Pow10(-digits) {
		digits = int(-math.Log10(gap)) + 2
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	if exponent < -4 || exponent >= 15 {
		return mantissa + "e" + strconv.Itoa(exponent)
	}
	return strconv.FormatFloat(x, 'f', max(0, digits-1-exponent), 64)
}

// Percent writes a share as a percentage: 0.025 is "2.5%".
func Percent(share float64) string { return Format(100*share, 12) + "%" }

// Count writes n with its thousands separated: "12,345".
func Count(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Superscripts holds the raised form of each character of Baseline.
const (
	Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
	Baseline     = "0123456789-"
)

// PowerOfTen writes 10 to the power n: "10⁻⁶".
func PowerOfTen(n int) string {
	raised := []rune(Superscripts)
	return "10" + strings.Map(func(r rune) rune {
		return raised[strings.IndexRune(Baseline, r)]
	}, strconv.Itoa(n))
}

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
