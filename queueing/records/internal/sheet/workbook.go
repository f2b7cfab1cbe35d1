package sheet

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/queuebook/queuebook/queueing/internal/fault"
)

const (
	maxPartBytes = 128 << 20 // of a part other than a sheet, which is held as a tree
	maxSwelling  = 200       // real sheets unpack to about 10 times their size
	smallBytes   = 4 << 20   // may swell by any factor
	maxDepth     = 100       // of nested XML elements

	// dayMark ends the text of a cell that the workbook shows as a date or a time.
	dayMark = "~days"
)

func damaged(cause any) error {
	return fault.Invalid("it is not a sound xlsx workbook (%v); save it again as .xlsx or as CSV", cause)
}

func parseWorkbook(ctx context.Context, data []byte, r Request) (*Table, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	if err := checkSizes(archive, len(data)); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	sound := make(chan error, 1)
	typed := map[string]bool{}
	go func() { sound <- checkSheets(ctx, archive, typed) }()
	t, err := readWorkbook(ctx, data, r)
	if err != nil {
		return nil, err
	}
	t.typed = typed
	return t, <-sound
}

// checkSizes refuses a zip bomb before it is unpacked. archive/zip holds each part to the size that it declares.
func checkSizes(archive *zip.Reader, packed int) error {
	var total uint64
	for _, f := range archive.File {
		size := f.UncompressedSize64
		total += min(size, MaxBytes+1)
		if total > MaxBytes || size > maxPartBytes && !isSheet(f) || total > smallBytes+maxSwelling*uint64(packed) {
			return fault.TooLarge("part %s unpacks to %d bytes, past the limit of %d MB in all, %d MB outside a sheet, or %d times the file's size; save the sheet as CSV",
				Quote(f.Name), size, MaxBytes>>20, maxPartBytes>>20, maxSwelling)
		}
	}
	return nil
}

func isSheet(f *zip.File) bool {
	name := strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))
	return path.Base(path.Dir(name)) == "worksheets" && path.Ext(name) == ".xml"
}

// checkSheets looks for broken XML, which excelize takes for the end of a sheet. It also gathers
// in typed the decimals that are stored as text, which excelize does not tell from numbers.
func checkSheets(ctx context.Context, archive *zip.Reader, typed map[string]bool) error {
	for _, f := range archive.File {
		if isSheet(f) || strings.HasSuffix(strings.ToLower(f.Name), "sharedstrings.xml") {
			if err := checkXML(ctx, f, typed); err != nil {
				return cmp.Or(ctx.Err(), damaged(err))
			}
		}
	}
	return nil
}

func checkXML(ctx context.Context, f *zip.File, typed map[string]bool) error {
	part, err := f.Open()
	if err != nil {
		return err
	}
	defer part.Close()
	d := xml.NewDecoder(part)
	for depth, inText := 0, false; ctx.Err() == nil; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.CharData:
			if !inText {
				break
			}
			if text := Fold(string(token)); isDecimal(text) {
				typed[text] = true
			}
		case xml.StartElement:
			inText = token.Name.Local == "t"
			if depth++; depth > maxDepth {
				return errors.New("its XML is nested too deeply")
			}
		case xml.EndElement:
			depth, inText = depth-1, false
		}
	}
	return ctx.Err()
}

// workbook is an open file whose cells come out in full precision.
type workbook struct {
	*excelize.File
	dayZero time.Time
}

func readWorkbook(ctx context.Context, data []byte, r Request) (t *Table, err error) {
	defer func() { // excelize trusts some indices in a file
		if p := recover(); p != nil {
			t, err = nil, damaged(p)
		}
	}()
	// Equal limits keep excelize from writing temporary files.
	f, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes})
	if err != nil {
		return nil, damaged(err)
	}
	defer f.Close()
	w := workbook{f, time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)}
	if p, err := f.GetWorkbookProps(); err != nil {
		return nil, damaged(err)
	} else if p.Date1904 != nil && *p.Date1904 {
		w.dayZero = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	if err := w.markTimes(); err != nil {
		return nil, damaged(err)
	}
	names := f.GetSheetList()
	if len(names) == 0 {
		return nil, damaged("it has no sheets")
	}
	if r.Sheet != "" {
		i := slices.IndexFunc(names, func(name string) bool { return Fold(name) == Fold(r.Sheet) })
		if i < 0 {
			return nil, fault.Invalid("Format.Sheet is %q, but the sheets are %s", r.Sheet, List(names))
		}
		names = names[i : i+1]
	}
	return w.table(ctx, names, r.Wanted)
}

// table reads the one sheet that has the wanted columns.
func (w workbook) table(ctx context.Context, names, wanted []string) (*Table, error) {
	var (
		best     header
		rest     source
		fitting  []string
		bestName string
		failure  error
	)
	for _, name := range names {
		next := w.rows(name)
		h, err := findHeader(next, wanted)
		if h.matches == len(wanted) {
			fitting = append(fitting, name)
		}
		if rest == nil || h.beats(best) {
			best, rest, bestName, failure = h, next, name, err
		}
	}
	if len(fitting) > 1 {
		return nil, fault.Invalid("the sheets %s all have these columns; choose one with Format.Sheet", List(fitting))
	}
	if err := cmp.Or(failure, best.lacks(wanted)); err != nil {
		return nil, fault.In("sheet "+Quote(bestName), err)
	}
	t, err := fill(ctx, rest, best, 0)
	if err == nil && len(names) > 1 {
		t.Notes = append(t.Notes, fmt.Sprintf("Read from the sheet %s.", Quote(bestName)))
	}
	return t, err
}

func (w workbook) rows(name string) source {
	rows, err := w.Rows(name)
	line := 0
	return func() ([]string, int, error) {
		if err != nil {
			return nil, 0, damaged(err)
		}
		if !rows.Next() {
			if err := rows.Error(); err != nil {
				return nil, 0, damaged(err)
			}
			return nil, 0, io.EOF
		}
		line++
		cells, err := rows.Columns()
		if err != nil {
			return nil, 0, damaged(err)
		} else if len(cells) > MaxColumns {
			return nil, 0, tooWide(line)
		}
		for i, c := range cells {
			cells[i] = w.spell(trim(c))
		}
		return cells, line, nil
	}
}

// markTimes replaces every number format, since a format rounds (1:01.5 shows as 1:02) and a raw
// value does not tell a time from a number. Times get dayMark, and other numbers no format at all.
func (w workbook) markTimes() error {
	if w.Styles == nil || w.Styles.CellXfs == nil {
		return nil
	}
	count := len(w.Styles.CellXfs.Xf)
	codes := map[int]string{}
	if w.Styles.NumFmts != nil {
		for _, f := range w.Styles.NumFmts.NumFmt {
			codes[f.NumFmtID] = f.FormatCode
		}
	}
	marked, err := w.NewStyle(&excelize.Style{CustomNumFmt: new(`0.0000000000"` + dayMark + `"`)})
	if err != nil {
		return err
	}
	styles := w.Styles.CellXfs.Xf
	for i, style := range styles[:count] {
		styles[i].NumFmtID = new(0)
		if id := style.NumFmtID; id != nil && showsTime(*id, codes) {
			styles[i].NumFmtID = styles[marked].NumFmtID
		}
	}
	return nil
}

// showsTime follows ECMA-376 part 1, 18.8.30 and 18.8.31.
func showsTime(id int, codes map[int]string) bool {
	code, ok := codes[id]
	if !ok {
		return id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
	}
	literals := regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms\]][^\]]*\]|\[magenta\]|standard`)
	return strings.ContainsAny(literals.ReplaceAllString(strings.ToLower(code), ""), "ymdhs")
}

// spell writes a marked number of days as a date or, if it is small, as h:mm:ss, to the millisecond.
func (w workbook) spell(text string) string {
	number, ok := strings.CutSuffix(text, dayMark)
	if !ok {
		return text
	}
	days, err := strconv.ParseFloat(number, 64)
	if err != nil || !(days >= 0 && days < 100_000) {
		return text
	}
	d := time.Duration(math.Round(days*86400e3)) * time.Millisecond
	switch {
	case days < 1000:
		return strconv.Itoa(int(d/time.Hour)) + time.Time{}.Add(d).Format(":04:05.999")
	case d%(24*time.Hour) == 0:
		return w.dayZero.Add(d).Format(time.DateOnly)
	}
	return w.dayZero.Add(d).Format("2006-01-02 15:04:05.999")
}
