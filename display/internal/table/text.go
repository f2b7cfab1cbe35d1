package table

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Text writes the table in aligned columns for a fixed-width font.
func (t *Table) Text() string {
	const gutter = "  "
	l := t.layout()
	grid := make([][]string, l.rows+2) // heading, rule, rows
	for _, c := range l.columns {
		texts := []string{c.heading, ""}
		size := cells(c.heading)
		for _, e := range c.entries {
			text := e.text + strings.Repeat(" ", len(e.pad))
			texts = append(texts, text)
			size = max(size, cells(text))
		}
		texts[1] = strings.Repeat("-", size)
		for i, text := range texts {
			if fill := strings.Repeat(" ", size-cells(text)); c.numeric {
				grid[i] = append(grid[i], fill+text)
			} else {
				grid[i] = append(grid[i], text+fill)
			}
		}
	}
	var lines []string
	if l.title != "" {
		lines = append(lines, l.title)
	}
	if !l.headed {
		grid = grid[2:]
	} else if l.spanner != "" {
		lines = append(lines, strings.Repeat(" ", len(grid[1][0]))+gutter+l.spanner)
	}
	for _, row := range grid {
		lines = append(lines, strings.TrimRight(strings.Join(row, gutter), " "))
	}
	return strings.Join(append(lines, l.notes...), "\n")
}

// cells is the width of s on a terminal.
func cells(s string) int {
	n := 0
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
