package records

import (
	"cmp"
	"strings"
	"unicode"

	"github.com/queuebook/queuebook/queueing/records/internal/cell"
	"github.com/queuebook/queuebook/queueing/records/internal/sheet"
)

// maxValue bounds a duration in seconds, and a volume.
const maxValue = 1e9

// readings returns what a cell means with a decimal point and with a decimal comma; -1 for nothing.
func readings(text string) (point, comma float64) {
	read := func(mark byte) float64 {
		if x, ok := cell.Duration(text, cell.Style{Decimal: mark, Unit: 1}); ok {
			return x
		}
		return -1
	}
	return read('.'), read(',')
}

// decimal returns the decimal mark: the one that Format or some cell shows. With neither, a
// cell such as 1.200 in the column ends the reading, unless the kind of file leaves no doubt.
func (r *reader) decimal(column int, counts bool) byte {
	if r.Decimal != "" {
		return r.Decimal[0]
	}
	var mark byte
	doubt := -1
	for _, c := range append([]int{column}, r.numeric...) {
		r.each(c, func(i int, text string) {
			if mark != 0 || !strings.ContainsAny(text, ".,") || r.table.IsStoredNumber(text) {
				return
			}
			switch point, comma := readings(text); {
			case point == comma:
			case comma < 0:
				mark = '.'
			case point < 0:
				mark = ','
			case c == column && doubt < 0:
				if r.table.Separator != ',' || !counts && strings.Contains(text, ",") {
					doubt = i
				}
			}
		})
	}
	if mark == 0 && doubt >= 0 {
		point, comma := readings(r.text(doubt, column))
		r.refuse(doubt, column, `may be %v or %v; set Format: records.Format{Decimal: "."} for the first, or "," for the second`, point, comma)
	}
	return cmp.Or(mark, '.')
}

// labels returns what the header, and a row of units, say of a column.
func (r *reader) labels(column int) []string {
	labels := []string{sheet.Fold(r.table.Header[column])}
	if r.units != nil {
		labels = append(labels, "("+sheet.Fold(r.units[column]))
	}
	return labels
}

// namedUnit returns the seconds in the unit that ends a column's name, or 0.
func (r *reader) namedUnit(column int) float64 {
	labels := r.labels(column)
	// TalkMinutes has two words.
	if name := r.table.Header[column]; name != strings.ToUpper(name) {
		labels = append(labels, sheet.Fold(name[max(0, strings.LastIndexFunc(name, unicode.IsUpper)):]))
	}
	for _, label := range labels {
		words := strings.FieldsFunc(label, func(c rune) bool { return !unicode.IsLetter(c) })
		if len(words) == 0 || strings.Contains(label, "m:s") || strings.Contains(label, "h:m") {
			continue
		}
		// Outside brackets, a lone letter or 時間 ("time") is just part of a name.
		word := words[len(words)-1]
		vague := (len(word) == 1 && word != "s" || word == "時間") && !strings.ContainsAny(label, "([")
		if unit := cell.Unit(word); unit != 0 && !vague {
			return unit
		}
	}
	return 0
}

// pair returns the seconds in the last unit of a duration such as 3:20.
func (r *reader) pair(column int) float64 {
	for _, label := range append([]string{r.Clock}, r.labels(column)...) {
		if strings.Contains(label, "m:s") {
			return 1
		} else if strings.Contains(label, "h:m") {
			return 60
		}
	}
	doubt, seconds := -1, false
	r.each(column, func(i int, text string) {
		if seconds || !strings.Contains(text, ":") {
			return
		}
		if _, ok := cell.Duration(text, cell.Style{Decimal: '.', Unit: 1, Pair: 1}); !ok {
			return
		}
		// Only seconds have a fraction, and where hours are written a pair has none.
		if strings.Count(text, ":") == 2 || strings.ContainsAny(text, ".,") || text[0] == ':' {
			seconds = true
		} else if doubt < 0 && strings.Trim(text, "0:") != "" {
			doubt = i
		}
	})
	if doubt >= 0 && !seconds {
		r.refuse(doubt, column, `may be minutes and seconds or hours and minutes; set Format: records.Format{Clock: "m:s"} or "h:m"`)
	}
	return 1
}

// expectNumbers names the columns that may show the file's decimal mark.
func (r *reader) expectNumbers(names ...string) {
	for _, name := range names {
		if name != "" {
			r.numeric = append(r.numeric, r.column(name))
		}
	}
}

// durations reads a column as seconds; nil if it has no name. A row for which needless holds is not read.
func (r *reader) durations(name string, needless func(i int) bool) []float64 {
	if name == "" {
		return nil
	}
	c := r.column(name)
	style := cell.Style{Decimal: r.decimal(c, false), Unit: cmp.Or(r.Unit.Seconds(), r.namedUnit(c), 1), Pair: r.pair(c)}
	if r.Unit == 0 && style.Unit != 1 {
		r.note("By its name, bare numbers in column %s are in units of %v seconds; Format.Unit sets another.", sheet.Quote(r.table.Header[c]), style.Unit)
	}
	return r.values(c, "a duration, such as 90, 0:01:30 or 1m30s", style.Decimal, needless, func(text string) (float64, bool) {
		return cell.Duration(text, style)
	})
}

func (r *reader) counts(name string) []float64 {
	c := r.column(name)
	mark := r.decimal(c, true)
	return r.values(c, "a number of customers", mark, nil, func(text string) (float64, bool) { return cell.Number(text, mark) })
}

func (r *reader) values(column int, kind string, mark byte, needless func(int) bool, read func(string) (float64, bool)) []float64 {
	values := make([]float64, len(r.rows))
	r.each(column, func(i int, text string) {
		if needless != nil && needless(i) {
			return
		}
		if mark == ',' && r.table.IsStoredNumber(text) {
			text = strings.Replace(text, ".", ",", 1)
		}
		switch x, ok := read(text); {
		case ok && x <= maxValue:
			values[i] = x
		case ok:
			r.reject(i, column, "is past the limit of 1e9")
		case isEmpty(text):
			r.empty(i, column)
		case text[0] == '-':
			r.reject(i, column, "is negative")
		case strings.ContainsAny(text, ".,"):
			r.reject(i, column, "is not "+kind+`, where the decimal mark (Format.Decimal) is "`+string(mark)+`"`)
		default:
			r.reject(i, column, "is not "+kind)
		}
	})
	return values
}
