// Package plain writes any Go value as text of bounded length.
package plain

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/queuebook/queuebook/display/internal/number"
)

const (
	maxItems  = 200    // of one slice or map
	maxString = 20_000 // bytes of one string
	maxOutput = 60_000 // bytes after which no further item is written
	maxDepth  = 50
)

// Sprint writes v as fmt's %v does, with these differences: long slices, maps and strings
// are cut in the middle, a cycle is named, and no address appears, as it would vary between runs.
func Sprint(v any) string { return Value(reflect.ValueOf(v)) }

// Value is Sprint for a value that may come from an unexported field.
func Value(v reflect.Value) string {
	p := printer{open: map[reference]bool{}}
	p.value(v, 0)
	return strings.ToValidUTF8(p.String(), "\uFFFD")
}

// reference identifies a pointer, map or slice that is being written.
type reference struct {
	address uintptr
	length  int
	typ     reflect.Type
}

type printer struct {
	strings.Builder
	open map[reference]bool
}

func (p *printer) value(v reflect.Value, depth int) {
	if !v.IsValid() {
		p.WriteString("<nil>")
		return
	}
	if v.CanInterface() {
		switch x := v.Interface().(type) {
		case fmt.Formatter, error, fmt.Stringer:
			p.WriteString(cut(fmt.Sprint(x)))
			return
		}
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Func, reflect.Chan, reflect.UnsafePointer:
		if v.IsNil() {
			p.WriteString("<nil>")
			return
		}
	}
	switch v.Kind() {
	case reflect.String:
		p.WriteString(cut(v.String()))
	case reflect.Interface:
		p.value(v.Elem(), depth)
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		p.WriteString(v.Type().String())
	case reflect.Pointer, reflect.Map, reflect.Slice:
		ref := reference{address: v.Pointer(), typ: v.Type()}
		if v.Kind() == reflect.Slice {
			ref.length = v.Len()
		}
		if p.open[ref] {
			p.WriteString("<cycle>")
			return
		}
		p.open[ref] = true
		p.composite(v, depth+1)
		delete(p.open, ref)
	case reflect.Array, reflect.Struct:
		p.composite(v, depth+1)
	default:
		fmt.Fprint(p, v)
	}
}

func (p *printer) composite(v reflect.Value, depth int) {
	if depth > maxDepth {
		p.WriteString("…")
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		p.WriteByte('&')
		p.value(v.Elem(), depth)
	case reflect.Struct:
		p.list("{", "}", v.NumField(), func(i int) { p.value(v.Field(i), depth) })
	case reflect.Map:
		entries := make([][2]reflect.Value, 0, v.Len())
		for it := v.MapRange(); it.Next(); {
			entries = append(entries, [2]reflect.Value{it.Key(), it.Value()})
		}
		slices.SortFunc(entries, func(a, b [2]reflect.Value) int { return compare(a[0], b[0]) })
		p.list("map[", "]", len(entries), func(i int) {
			p.value(entries[i][0], depth)
			p.WriteByte(':')
			p.value(entries[i][1], depth)
		})
	default:
		p.list("[", "]", v.Len(), func(i int) { p.value(v.Index(i), depth) })
	}
}

func (p *printer) list(opening, closing string, n int, item func(i int)) {
	p.WriteString(opening)
	for i := 0; i < n; i++ {
		if i > 0 {
			p.WriteByte(' ')
		}
		skip := 0
		if p.Len() > maxOutput {
			skip = n - i
		} else if n > maxItems && i == maxItems/2 {
			skip = n - maxItems
		}
		if skip == 0 {
			item(i)
			continue
		}
		fmt.Fprintf(p, "… %s more …", number.Count(skip))
		i += skip - 1
	}
	p.WriteString(closing)
}

// compare orders map keys.
func compare(a, b reflect.Value) int {
	if a.Kind() != b.Kind() {
		return cmp.Compare(a.Kind(), b.Kind())
	}
	switch {
	case !a.IsValid():
		return 0
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.Kind() == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case a.Kind() == reflect.Interface:
		return compare(a.Elem(), b.Elem())
	case a.Kind() == reflect.Struct && a.Type() == b.Type():
		return compareParts(a.NumField(), a.Field, b.Field)
	case a.Kind() == reflect.Array && a.Type() == b.Type():
		return compareParts(a.Len(), a.Index, b.Index)
	}
	pa, pb := printer{open: map[reference]bool{}}, printer{open: map[reference]bool{}}
	// Only a few levels, as a key may point back at its map.
	pa.value(a, maxDepth-2)
	pb.value(b, maxDepth-2)
	return cmp.Compare(pa.String(), pb.String())
}

func compareParts(n int, a, b func(int) reflect.Value) int {
	for i := range n {
		if c := compare(a(i), b(i)); c != 0 {
			return c
		}
	}
	return 0
}

func cut(s string) string {
	if len(s) <= maxString {
		return s
	}
	head, tail := runeStart(s, maxString/2), runeStart(s, len(s)-maxString/2)
	return fmt.Sprintf("%s … %s more bytes … %s", s[:head], number.Count(tail-head), s[tail:])
}

func runeStart(s string, i int) int {
	for back := 1; back < utf8.UTFMax && !utf8.RuneStart(s[i]); back++ {
		i--
	}
	return i
}
