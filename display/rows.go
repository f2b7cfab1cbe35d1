package display

import (
	"fmt"
	"reflect"
	"regexp"
	"strconv"

	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/plain"
	"github.com/queuebook/queuebook/display/internal/table"
)

// Table returns a table of your own rows: a slice of slices, of structs, or of single values.
// The columns are the headings; for structs they default to the names of the fields.
// For fixed decimals, give text such as fmt.Sprintf("%.2f", x); it lines up as a number.
//
//	display.Table([][]any{{"Monday", 14, 0.82}, {"Tuesday", 12, 0.85}}, "Day", "Agents", "Service level")
//
// Given a solution, a matrix, a queueing.Table or a Figure, it returns its table alone, to adjust or save.
func Table(rows any, columns ...string) Figure {
	return figure(func() (view, error) {
		if v := reflect.ValueOf(rows); isList(v) {
			t, err := rowsTable(v, columns)
			return tableView(t), err
		}
		w, err := viewOf(rows)
		c, charted := w.picture.(*chart.Chart)
		switch {
		case err != nil:
			return w, err
		case len(w.tables) == 0 && !charted:
			return w, invalid("Table got a %T; give a slice of slices or of structs", rows)
		case len(columns) > 0:
			return w, invalid("a %T has its own headings; give Table no columns", rows)
		case len(w.tables) == 0:
			return tableView(c.Table()), nil
		}
		return tableView(w.tables...), nil
	})
}

func isList(v reflect.Value) bool { return v.Kind() == reflect.Slice || v.Kind() == reflect.Array }

func rowsTable(rows reflect.Value, columns []string) (*table.Table, error) {
	t := &table.Table{Columns: columns}
	for i := range rows.Len() {
		names, cells := rowCells(rows.Index(i))
		if i == 0 && len(columns) == 0 {
			t.Columns = names
		}
		if len(t.Columns) > 0 && len(cells) != len(t.Columns) {
			return nil, invalid("rows[%d] has %d cells for %d columns; give one for each", i, len(cells), len(t.Columns))
		}
		t.Add(cells...)
	}
	return t, nil
}

// rowCells returns the cells of a row and, for a struct, the names of its fields.
func rowCells(row reflect.Value) (names []string, cells []table.Cell) {
	row = concrete(row)
	switch {
	case isList(row):
		for j := range row.Len() {
			cells = append(cells, cellOf(row.Index(j)))
		}
	case row.Kind() == reflect.Struct && !describesItself(row):
		for _, field := range reflect.VisibleFields(row.Type()) {
			if field.Anonymous && field.Type.Kind() == reflect.Struct {
				continue // its fields follow
			}
			value, _ := row.FieldByIndexErr(field.Index) // empty behind a nil pointer
			names, cells = append(names, field.Name), append(cells, cellOf(value))
		}
	default:
		cells = append(cells, cellOf(row))
	}
	return names, cells
}

// concrete looks through an interface, and through one pointer.
func concrete(v reflect.Value) reflect.Value {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if v.Kind() == reflect.Pointer && (v.IsNil() || !describesItself(v)) {
		v = v.Elem()
	}
	return v
}

func describesItself(v reflect.Value) bool {
	return v.Type().Implements(reflect.TypeFor[fmt.Stringer]()) || v.Type().Implements(reflect.TypeFor[error]())
}

var decimal = regexp.MustCompile(`^-?[0-9]+\.[0-9]+$`)

func cellOf(v reflect.Value) table.Cell {
	switch v = concrete(v); {
	case !v.IsValid():
		return table.Cell{}
	case describesItself(v):
	case v.Kind() == reflect.String && decimal.MatchString(v.String()):
		return table.Numeral(v.String())
	case v.Kind() == reflect.String:
		return table.Text(v.String())
	case v.CanInt():
		return table.Int(int(v.Int()))
	case v.CanUint() && v.Uint() < 1<<63:
		return table.Int(int(v.Uint()))
	case v.CanFloat():
		// By way of its shortest decimal, so that a float32 gains no false digits.
		x, _ := strconv.ParseFloat(strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits()), 64)
		return table.Number(x)
	}
	return table.Text(plain.Value(v))
}
