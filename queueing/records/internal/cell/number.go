// Package cell reads numbers, durations, dates and times as people write them.
// Where a text has two readings it reports both, for the column as a whole to settle.
package cell

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Plain turns full-width digits, no-break spaces and the like into their ordinary forms.
func Plain(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return strings.TrimSpace(norm.NFKC.String(s))
		}
	}
	return s
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

// digits returns the length of the run of digits that begins s.
func digits(s string) int {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}

// whole returns the value of a few digits.
func whole(s string) int {
	n := 0
	for i := range len(s) {
		n = 10*n + int(s[i]-'0')
	}
	return n
}

// Number reads a finite number that is not negative, whose decimal mark is '.' or ','.
// The other mark, a space or an apostrophe may part the thousands.
func Number(s string, decimal byte) (float64, bool) {
	s = strings.TrimPrefix(s, "+")
	n := digits(s)
	if n == len(s) && n > 0 && n < 10 {
		return float64(whole(s)), true
	}
	integer, rest := s[:n], s[n:]
	if n > 0 && n <= 3 && s[0] != '0' {
		rest = strings.ReplaceAll(rest, "’", "'")
		marks := ".,' "
		for len(rest) >= 4 && rest[0] != decimal && strings.Contains(marks, rest[:1]) && digits(rest[1:]) == 3 && len(integer) < 20 {
			marks, integer, rest = rest[:1], integer+rest[1:4], rest[4:]
		}
	}
	fraction := ""
	if rest != "" && rest[0] == decimal {
		n = 1 + digits(rest[1:])
		fraction, rest = rest[1:n], rest[n:]
	}
	if rest != "" && (rest[0]|0x20 != 'e' || strings.Contains(rest, "_")) {
		return 0, false
	}
	x, err := strconv.ParseFloat(integer+"."+fraction+rest, 64)
	return x, err == nil
}
