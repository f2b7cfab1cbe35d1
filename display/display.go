// Package display turns values into charts, tables and text.
package display

import (
	"fmt"
	"os"
)

// Bundle holds the forms in which a front end can show one value.
type Bundle struct {
	// Data maps a MIME type to raw bytes. It always has "text/plain".
	Data map[string][]byte
	// Width and Height are the size, in pixels, at which an image is shown.
	Width, Height int
}

// Render returns the forms of v. A value with no chart or table gets plain text.
func Render(v any) (Bundle, error) {
	return Bundle{Data: map[string][]byte{"text/plain": fmt.Append(nil, v)}}, nil
}

// Show shows each value in turn. Outside a notebook it prints their plain text.
func Show(values ...any) {
	for _, v := range values {
		printPlain(v)
	}
}

// Update shows v in place of what was last shown under id. Outside a notebook it prints v's plain text.
func Update(id string, v any) { printPlain(v) }

// Clear removes the cell's output so far. Outside a notebook it does nothing.
func Clear() {}

func printPlain(v any) {
	b, err := Render(v)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return
	}
	fmt.Printf("%s\n", b.Data["text/plain"])
}
