package queueing

// Table is a grid of numbers with labelled rows and columns.
type Table struct {
	// Title says what the numbers are.
	Title string
	// RowHeading says what varies from row to row, such as "Servers".
	RowHeading string
	// ColumnHeading says what varies from column to column, such as "Blocking".
	// It is empty where the columns are different quantities.
	ColumnHeading string
	// RowLabels has one label for each row.
	RowLabels []string
	// ColumnLabels has one label for each column.
	ColumnLabels []string
	// Values holds the numbers, as Values[row][column].
	Values [][]float64
}
