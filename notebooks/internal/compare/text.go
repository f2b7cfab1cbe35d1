package compare

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/queuebook/queuebook/notebooks/internal/ipynb"
)

const (
	relativeTolerance = 1e-9
	// A number printed to this many digits may also differ by one in the last.
	roundedDigits = 6
	// What is left of a sum that should be zero, such as 2.2e-16, lies between these.
	leastResidue, greatestResidue = 1e-19, 1e-13

	linesShown = 5
)

// tokens splits a line into numbers and other characters. A run of spaces or
// of a table's rule is one token, since its length follows the numbers'.
var tokens = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|[ \t]+|-{3,}|─+|.`)
})

// text describes the first lines that differ, or returns nil.
func text(stored, fresh string) []string {
	a, b := strings.Split(ipynb.Plain(stored), "\n"), strings.Split(ipynb.Plain(fresh), "\n")
	var lines []string
	differing := 0
	for i := range max(len(a), len(b)) {
		x, y := lineAt(a, i), lineAt(b, i)
		atX, atY, same := sameLine(x, y)
		if same {
			continue
		}
		if differing++; differing <= linesShown {
			lines = append(lines, "stored: "+excerpt(x, atX), "now:    "+excerpt(y, atY))
		}
	}
	if differing > linesShown {
		lines = append(lines, fmt.Sprintf("and %d more", differing-linesShown))
	}
	return lines
}

func lineAt(lines []string, i int) string {
	if i >= len(lines) {
		return ""
	}
	// Tables line up their decimal points with figure and punctuation spaces.
	return strings.TrimSpace(padding.Replace(lines[i]))
}

// sameLine also returns where in each line the first difference is.
func sameLine(x, y string) (atX, atY int, same bool) {
	if x == y {
		return 0, 0, true
	}
	for atX < len(x) && atY < len(y) {
		s, t := tokens().FindString(x[atX:]), tokens().FindString(y[atY:])
		if s != t && !samePadding(s, t) && !sameNumber(s, t) {
			return atX, atY, false
		}
		atX, atY = atX+len(s), atY+len(t)
	}
	return atX, atY, atX == len(x) && atY == len(y)
}

func samePadding(s, t string) bool {
	return s[0] == t[0] && s != "-" && t != "-" && strings.Trim(s+t, " \t-─") == ""
}

func sameNumber(s, t string) bool {
	x, errX := strconv.ParseFloat(s, 64)
	y, errY := strconv.ParseFloat(t, 64)
	if errX != nil || errY != nil {
		return false
	}
	if !strings.ContainsAny(s+t, ".eE") { // counts are exact
		return x == 0 && y == 0
	}
	gap := math.Abs(x - y)
	digitsX, unitX := precision(s)
	digitsY, unitY := precision(t)
	return gap <= relativeTolerance*max(math.Abs(x), math.Abs(y)) ||
		max(digitsX, digitsY) >= roundedDigits && gap <= 1.001*min(unitX, unitY) ||
		residue(x) && residue(y)
}

func residue(x float64) bool {
	return x == 0 || leastResidue <= math.Abs(x) && math.Abs(x) <= greatestResidue
}

// precision returns a number's significant digits and the value of one in its last place.
func precision(number string) (digits int, unit float64) {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(number), "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // 0 where there is none
	return len(strings.TrimLeft(whole+fraction, "-0")), math.Pow10(power - len(fraction))
}

// excerpt shortens a long line to the part around a byte offset.
func excerpt(line string, at int) string {
	const before, after = 50, 70
	if line == "" {
		return "(nothing)"
	}
	if len(line) <= before+after {
		return line
	}
	if at+after < len(line) {
		line = line[:at+after] + "…"
	}
	if at > before {
		line = "…" + line[at-before:]
	}
	return strings.ToValidUTF8(line, "")
}

// padding removes what lines up the decimal points of an HTML table.
var padding = strings.NewReplacer("\u2007", "", "\u2008", "", "\u2060", "")
