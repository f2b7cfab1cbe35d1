package display

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/table"
	"github.com/queuebook/queuebook/queueing"
)

func init() {
	register(gridView)
	register(func(m mat.Matrix) (view, error) {
		rows, columns := m.Dims()
		return tableView(matrixTable(fmt.Sprintf("%d × %d matrix", rows, columns), m, strconv.Itoa)), nil
	})
}

// matrixTable shows m, with rows and columns labelled by their index.
func matrixTable(title string, m mat.Matrix, label func(index int) string) *table.Table {
	rows, columns := m.Dims()
	return &table.Table{Title: title, Mixed: true, Lazy: labelled(rows, columns, "", label, label, m.At)}
}

// labelled returns a grid of numbers with a first column of row labels.
func labelled(rows, columns int, corner string, row, column func(int) string, at func(i, j int) float64) *table.Source {
	return &table.Source{
		Rows: rows, Columns: columns + 1,
		Heading: func(j int) string {
			if j == 0 {
				return corner
			}
			return column(j - 1)
		},
		Cell: func(i, j int) table.Cell {
			if j > 0 {
				return table.Number(at(i, j-1))
			}
			label := row(i)
			if n, err := strconv.Atoi(label); err == nil && strconv.Itoa(n) == label {
				return table.Int(n).Strong()
			}
			return table.Text(label).Strong()
		},
	}
}

func gridView(g queueing.Table) (view, error) {
	if len(g.RowLabels) != len(g.Values) {
		return view{}, invalid("the Table has %d RowLabels for %d rows of Values; give one for each", len(g.RowLabels), len(g.Values))
	}
	for i, row := range g.Values {
		if len(row) != len(g.ColumnLabels) {
			return view{}, invalid("the Table has %d ColumnLabels, but Values[%d] has %d numbers; give one for each", len(g.ColumnLabels), i, len(row))
		}
	}
	t := &table.Table{Title: g.Title, Spanner: g.ColumnHeading, Lazy: labelled(len(g.Values), len(g.ColumnLabels), g.RowHeading,
		func(i int) string { return g.RowLabels[i] },
		func(j int) string { return g.ColumnLabels[j] },
		func(i, j int) float64 { return g.Values[i][j] })}
	return view{tables: []*table.Table{t}, onRequest: func() (canvas.Picture, error) { return gridChart(g), nil }}, nil
}

// gridChart draws each column against the row labels.
func gridChart(g queueing.Table) *chart.Chart {
	x, axis := positions(g.RowLabels)
	axis.Label = g.RowHeading
	var layers []chart.Layer
	for j, label := range g.ColumnLabels {
		line := chart.Line{Name: strings.TrimSpace(g.ColumnHeading + " " + label), X: x, Hue: j, Dots: len(x) <= maxDots}
		for _, row := range g.Values {
			line.Y = append(line.Y, row[j])
		}
		layers = append(layers, line)
	}
	// A title such as "Erlang B: offered load" ends with the quantity.
	_, quantity, _ := strings.Cut(g.Title, ": ")
	return chart.New(g.Title, axis, chart.Axis{Label: cmp.Or(quantity, "Value"), Zero: true}, layers...)
}

// positions places labels at their values if all are numbers, and otherwise in order.
func positions(labels []string) (x []float64, axis chart.Axis) {
	for _, label := range labels {
		v, err := strconv.ParseFloat(label, 64)
		if err != nil {
			return categories(labels)
		}
		x = append(x, v)
	}
	return x, chart.Axis{Integer: whole(x)}
}

func categories(labels []string) (x []float64, axis chart.Axis) {
	for i, label := range labels {
		x, axis.Ticks = append(x, float64(i)), append(axis.Ticks, chart.Tick{At: float64(i), Label: label})
	}
	return x, axis
}
