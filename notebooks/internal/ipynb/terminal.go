package ipynb

import (
	"strings"
	"unicode"
)

// Plain returns what a terminal would leave of text, without its colours:
// escape sequences go, and carriage returns and backspaces overwrite.
func Plain(text string) string {
	var out strings.Builder
	var line []rune
	column := 0
	escaped, inSequence := false, false
	for _, r := range text {
		switch {
		case r == '\n':
			out.WriteString(string(line) + "\n")
			line, column, escaped, inSequence = line[:0], 0, false, false
		case inSequence: // ECMA-48: a control sequence ends at a byte from @ to ~
			inSequence = r < '@'
			if r == 'K' {
				line = line[:column]
			}
		case escaped:
			escaped, inSequence = false, r == '['
		case r == '\x1b':
			escaped = true
		case r == '\r':
			column = 0
		case r == '\b':
			column = max(column-1, 0)
		case unicode.IsControl(r) && r != '\t':
		case column < len(line):
			line[column] = r
			column++
		default:
			line = append(line, r)
			column++
		}
	}
	return out.String() + string(line)
}
