package records

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/queuebook/queuebook/queueing"
)

var workbookColumns = Columns{Arrival: "arrival", Service: "duration"}

// workbook returns a file with a row for each pair of numbers, shown in the given formats.
func workbook(styles [2]excelize.Style, rows [][2]float64, edit func(*excelize.File) error) string {
	f := excelize.NewFile()
	a, b := must(f.NewStyle(&styles[0])), must(f.NewStyle(&styles[1]))
	w := must(f.NewStreamWriter("Sheet1"))
	err := w.SetRow("B2", []any{"Arrival", "Duration"})
	for i, row := range rows {
		err = errors.Join(err, w.SetRow(fmt.Sprint("B", i+3), []any{excelize.Cell{StyleID: a, Value: row[0]}, excelize.Cell{StyleID: b, Value: row[1]}}))
	}
	if err = errors.Join(err, w.Flush()); edit != nil {
		err = errors.Join(err, edit(f))
	}
	return must(must(f.WriteToBuffer()), err).String()
}

// repack changes the first sheet's XML.
func repack(file string, change func(string) string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, f := range must(zip.NewReader(strings.NewReader(file), int64(len(file)))).File {
		part := string(must(io.ReadAll(must(f.Open()))))
		if strings.HasSuffix(f.Name, "sheet1.xml") {
			part = change(part)
		}
		must(io.WriteString(must(w.Create(f.Name)), part))
	}
	return must(&out, w.Close()).String()
}

func plainWorkbook() string {
	return workbook([2]excelize.Style{{NumFmt: 22}}, [][2]float64{{46098.375, 61.5}, {46098.5, 200}}, nil)
}

func TestWorkbookFormatsDoNotRound(t *testing.T) {
	for code, unit := range map[string]float64{"0": 1, "#,##0": 1, `0" s"`: 1, "[Red]0.0": 1, "General": 1, "mm:ss": 86400, "[h]:mm": 86400, "[$-F400]h:mm:ss AM/PM": 86400, "[s]": 86400} {
		file := workbook([2]excelize.Style{{NumFmt: 14}, {CustomNumFmt: &code}}, [][2]float64{{46098.375, 61.5 / unit}, {46098.375 + 90.25/86400, 90000 / unit}}, nil)
		l := must(parse(file, workbookColumns))
		equal(t, code, append(l.Gaps(), l.Services()...), 90.25, 61.5, 90000)
	}
}

func TestWorkbookDateSystems(t *testing.T) {
	for serial, from1904 := range map[float64]bool{46098.375: false, 44636.375: true} {
		file := workbook([2]excelize.Style{{NumFmt: 22}}, [][2]float64{{serial, 1}}, func(f *excelize.File) error {
			return f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904})
		})
		mentions(t, must(parse(file, workbookColumns)).Times()[0].String(), "2026-03-17 09:00:00")
	}
}

func TestWorkbookSheets(t *testing.T) {
	file := workbook([2]excelize.Style{{NumFmt: 22}}, [][2]float64{{46098.375, 1}}, func(f *excelize.File) error {
		must(f.NewSheet("April"))
		return errors.Join(f.SetSheetRow("April", "A1", &[]any{"arrival", "duration"}), f.SetSheetRow("April", "A2", &[]any{"9:00", 7}))
	})
	c := workbookColumns
	_, err := parse(file, c)
	refused(t, err, "Sheet1", "April", "Format.Sheet")
	c.Format.Sheet = "april"
	equal(t, "services", must(parse(file, c)).Services(), 7)
}

func TestWorkbookNumbersStoredAsText(t *testing.T) {
	f := excelize.NewFile()
	for i, row := range [][]any{{"arrival", "duration"}, {"9:00", 1.125}, {"9:01", "1.341"}, {"9:02", 61.5}} {
		must(0, f.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	file, c := must(f.WriteToBuffer()).String(), workbookColumns
	_, err := parse(file, c)
	refused(t, err, "row 3", "Decimal")
	c.Format.Decimal = ","
	equal(t, "services", must(parse(file, c)).Services(), 1.125, 1341, 61.5)
}

func TestWorkbookGuards(t *testing.T) {
	file := plainWorkbook()
	_, err := parse(repack(file, func(s string) string { return s[:strings.LastIndex(s, "<row")] }), workbookColumns)
	refused(t, err, "not a sound xlsx")
	_, err = parse(repack(file, func(s string) string { return strings.Replace(s, ">200<", ">-2<", 1) }), workbookColumns)
	refused(t, err, "row 4", "negative")
	for name, change := range map[string]func(string) string{
		"bomb": func(s string) string { return s + strings.Repeat(" ", 20<<20) },
		"wide": func(s string) string { return strings.Replace(s, `"C4"`, `"XFD4"`, 1) },
	} {
		if _, err := parse(repack(file, change), workbookColumns); !errors.Is(err, queueing.ErrTooLarge) {
			t.Errorf("%s: error = %v, want ErrTooLarge", name, err)
		}
	}
}

func FuzzWorkbook(f *testing.F) {
	file := plainWorkbook()
	repack(file, func(s string) string {
		f.Add("<worksheet>" + s[strings.Index(s, "<sheetData"):])
		return s
	})
	f.Fuzz(func(t *testing.T, xml string) {
		l, err := parse(repack(file, func(string) string { return xml }), workbookColumns)
		if err == nil && l.Len() > strings.Count(xml, "row") {
			t.Fatalf("%d customers from %q", l.Len(), xml)
		}
	})
}

func BenchmarkReadWorkbook(b *testing.B) {
	rows := make([][2]float64, 100_000)
	for i := range rows {
		rows[i] = [2]float64{46098 + float64(i)/4321, float64(i % 600)}
	}
	file := workbook([2]excelize.Style{{NumFmt: 22}}, rows, nil)
	b.ReportAllocs()
	for b.Loop() {
		must(parse(file, workbookColumns))
	}
}
