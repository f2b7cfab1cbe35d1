package records

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/queuebook/queuebook/queueing/records/internal/cell"
)

const day = 24 * time.Hour

// moment is a time, counted from 1970 on the clock on the wall. Less its offset, it is UTC.
type moment struct {
	wall, offset       time.Duration
	dated, timed, zone bool // which parts the file gives
}

func (m moment) instant() time.Duration { return m.wall - m.offset }

func (m moment) known() bool { return m.dated || m.timed }

// ofDay returns the time since midnight, also before 1970.
func ofDay(wall time.Duration) time.Duration { return (wall%day + day) % day }

func midnight(wall time.Duration) time.Duration { return wall - ofDay(wall) }

func calendar(wall time.Duration) time.Time { return time.Unix(0, int64(wall)).UTC() }

// in returns the moment on the clocks of a zone.
func (m moment) in(zone *time.Location) moment {
	if zone == nil || !m.dated {
		return m
	}
	t := calendar(m.instant()).In(zone)
	if w := calendar(m.wall); !m.zone {
		t = time.Date(w.Year(), w.Month(), w.Day(), w.Hour(), w.Minute(), w.Second(), w.Nanosecond(), zone)
	}
	_, seconds := t.Zone()
	m.offset, m.zone = time.Duration(seconds)*time.Second, true
	m.wall = time.Duration(t.UnixNano()) + m.offset
	return m
}

// times reads the time of each row, from one column or from two. Where clean is not nil, each cell passes through it.
func (r *reader) times(dateName, timeName string, clean func(i int, text string) string) []moment {
	c := r.column(timeName)
	times := r.moments(c, true, clean)
	var dates []moment
	if dateName != "" && r.column(dateName) != c {
		dates = r.moments(r.column(dateName), false, nil)
		r.fillDown(r.column(dateName), dates, times)
	}
	first, untimed, timed := -1, -1, false
	r.each(c, func(i int, _ string) {
		m := &times[i]
		switch {
		case !m.known():
			r.reject(i, c, "has no time")
			return
		case dates != nil && !m.dated && !dates[i].dated:
			r.reject(i, r.column(dateName), "has no date")
			return
		case dates != nil && !m.dated:
			m.wall, m.dated = m.wall+midnight(dates[i].wall), true
		}
		*m, timed = m.in(r.Zone), timed || m.timed
		if first < 0 {
			first = i
		}
		if untimed < 0 && !m.timed {
			untimed = i
		}
		if m.dated != times[first].dated {
			r.reject(i, c, "and the first row differ in whether they have a date")
		} else if m.zone != times[first].zone {
			r.refuse(i, c, "and the first row differ in whether they have a time zone; set Format.Zone")
		}
	})
	if first >= 0 && !timed {
		r.refuse(first, c, "has no time of day; name this column as Date, and another for the time")
	} else if untimed >= 0 && r.table.Separator != 0 { // a workbook has no way to tell the two apart
		r.note("A date with no time of day was read as midnight, first in %s.", r.place(untimed, c))
	}
	return times
}

// fillDown gives an empty cell the date above it while the times go on rising, as below a merged cell.
func (r *reader) fillDown(column int, dates, times []moment) {
	filled := 0
	r.each(column, func(i int, text string) {
		if r.fillDates && text == "" && i > 0 && r.rows[i-1] == r.rows[i]-1 && dates[i-1].dated && times[i].wall > times[i-1].wall {
			dates[i] = dates[i-1]
			filled++
		}
	})
	if filled > 0 {
		r.note("Rows with an empty date took that of the row above: %d.", filled)
	}
}

// moments reads one column, which is meant for times or else for dates. An empty cell gives the zero moment.
func (r *reader) moments(c int, forTimes bool, clean func(int, string) string) []moment {
	moments := make([]moment, len(r.rows))
	number := r.numberTimes(c, forTimes)
	dates := dateColumn{index: map[string]int32{}}
	which := make([]int32, len(r.rows))
	r.each(c, func(i int, text string) {
		if clean != nil {
			text = clean(i, text)
		}
		if isEmpty(text) {
			return
		}
		var ok bool
		if number != nil {
			if moments[i], ok = number(text); !ok {
				r.reject(i, c, "is not a time like the other numbers in its column")
			}
			return
		}
		stamp, ok := cell.ReadStamp(text)
		if ok && stamp.Date != "" {
			which[i], ok = dates.add(stamp.Date, i)
		}
		if !ok {
			r.reject(i, c, "is not a date or a time, such as 2026-03-17 09:30:00")
			return
		}
		moments[i] = moment{wall: stamp.Clock, offset: stamp.Offset, timed: stamp.HasClock, zone: stamp.Zoned}
	})
	order := r.dateOrder(c, dates.distinct)
	r.each(c, func(i int, _ string) {
		if which[i] == 0 {
			return
		}
		// Databases give a bare time of day their own first date, in 1899 or 1900.
		if date := dates.distinct[which[i]-1].In[order]; date.IsZero() {
			r.reject(i, c, fmt.Sprintf("is not a date in the order %v (Format.DateOrder)", order))
		} else if date.Year() > 1900 {
			moments[i].wall += time.Duration(date.UnixNano())
			moments[i].dated = true
		}
	})
	return moments
}

// dateColumn reads each distinct date once.
type dateColumn struct {
	index    map[string]int32 // one more than the place in distinct; 0 for a text that is no date
	distinct []seenDate
}

type seenDate struct {
	cell.Date
	row int // where it is first seen
}

func (d *dateColumn) add(text string, row int) (int32, bool) {
	n, seen := d.index[text]
	if !seen {
		if date, ok := cell.ReadDate(text); ok {
			d.distinct = append(d.distinct, seenDate{date, row})
			n = int32(len(d.distinct))
		}
		d.index[text] = n
	}
	return n, n > 0
}

// dateOrder returns the order in which most of the dates are valid, and refuses if two such orders disagree.
func (r *reader) dateOrder(column int, dates []seenDate) cell.Order {
	var valid [cell.Orders]int
	for o := range cell.Order(cell.Orders) {
		if r.DateOrder == o.String() {
			return o
		}
		days, years, short := map[time.Time]bool{}, map[int]bool{}, true
		for _, d := range dates {
			if date := d.In[o]; !date.IsZero() {
				valid[o] += 2
				days[date], years[date.Year()], short = true, true, short && d.ShortYear
			}
		}
		// No log has one day in each year, as 17/03/26 and 18/03/26 would with the year first.
		if short && len(days) > 1 && len(years) == len(days) {
			valid[o]--
		}
	}
	best := cell.DMY
	for o := range cell.Order(cell.Orders) {
		if valid[o] > valid[best] {
			best = o
		}
	}
	for other := best + 1; other < cell.Orders; other++ {
		for _, d := range dates {
			if valid[other] != valid[best] || d.In[other].Equal(d.In[best]) || d.Dotted && best == cell.DMY {
				continue
			}
			if d.In[best].IsZero() || d.In[other].IsZero() {
				r.refuse(d.row, column, "is not in the order of some other dates in its column; correct them, or set Format.DateOrder and Format.SkipBad")
			}
			const layout = "2 January 2006"
			r.refuse(d.row, column, "may be %s or %s; set Format: records.Format{DateOrder: %q} for the first, or %q for the second",
				d.In[best].Format(layout), d.In[other].Format(layout), best, other)
			return best
		}
	}
	if slices.ContainsFunc(dates, func(d seenDate) bool {
		return !d.In[cell.DMY].Equal(d.In[cell.YMD]) || !d.In[cell.DMY].Equal(d.In[cell.MDY])
	}) {
		r.note("The dates in column %q were read in the order %v; Format.DateOrder sets another.", r.table.Header[column], best)
	}
	return best
}

// numberTimes returns the reader for a column whose times are bare numbers, and nil for any other.
func (r *reader) numberTimes(c int, forTimes bool) func(string) (moment, bool) {
	first, numbers, others, fine := -1, 0, 0, false
	lo, hi := math.Inf(1), 0.0
	r.each(c, func(i int, text string) {
		if others > numbers+100 || isEmpty(text) {
			return
		}
		x, ok := cell.Number(strings.Replace(text, ",", ".", 1), '.')
		if !ok {
			others++
			return
		}
		if numbers++; first < 0 {
			first = i
		}
		lo, hi = min(lo, x), max(hi, x)
		fine = fine || math.Abs(x*1000-math.Round(x*1000)) > 1e-4
	})
	kind, unit := r.Times, r.namedUnit(c)
	switch {
	case numbers <= others || lo > 19e12 && hi < 21e12: // the latter is yyyymmddhhmmss
		return nil
	case forTimes && kind != "":
	case lo >= 6e8 && hi < 4e9 || lo >= 1e12 && hi < 4e12:
		kind = "unix"
	case !forTimes:
		return nil
	// Seconds from a start may be as large as serial dates, but then spread further and have few decimals.
	case lo >= cell.FirstSerial && hi < cell.LastSerial && hi-lo < 4000 && fine && unit == 0:
		kind = "serial"
	case unit == 0:
		r.refuse(first, c, `is a bare number; say what it counts with Format: records.Format{Times: "seconds"}, `+
			`or "minutes", "hours", "hhmm", "hhmmss", "unix" or "serial"`)
	}
	if kind == "unix" && r.Zone == nil {
		r.note("Column %q holds Unix times, whose hours are those of UTC; Format.Zone moves them.", r.table.Header[c])
	}
	mark := byte(0)
	if unit = cmp.Or(cell.Unit(kind), unit); kind == "" || cell.Unit(kind) != 0 {
		mark = r.decimal(c, false)
	}
	return func(text string) (moment, bool) {
		mark := mark
		if mark == 0 || r.table.IsStoredNumber(text) {
			text, mark = strings.Replace(text, ",", ".", 1), '.'
		}
		x, ok := cell.Number(text, mark)
		m, valid := numberTime(x, kind, unit)
		return m, ok && valid
	}
}

// numberTime reads x as a time of one of the kinds in Format.Times, or else as units of so many seconds.
func numberTime(x float64, kind string, unit float64) (moment, bool) {
	m, seconds, step := moment{timed: true}, x*unit, time.Microsecond
	switch kind {
	case "unix":
		if seconds, m.dated, m.zone = x, true, true; x >= 1e11 {
			seconds /= 1000
		}
	case "serial":
		if m.dated, step = x >= 1000, time.Millisecond; m.dated {
			x -= cell.FirstSerial
		}
		seconds = x * 86400
	case "hhmm", "hhmmss":
		if kind == "hhmm" {
			x *= 100
		}
		n := int(min(x, 1e6))
		if float64(n) != x || n > 240000 || n/100%100 > 59 || n%100 > 59 {
			return m, false
		}
		seconds = float64(n/10000*3600 + n/100%100*60 + n%100)
	}
	m.wall = time.Duration(math.Round(seconds*float64(time.Second/step))) * step
	return m, seconds < 4.2e9
}
