package records

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/records/internal/cell"
	"github.com/queuebook/queuebook/queueing/records/internal/sheet"
)

// VolumeColumns names the columns of a table of volumes, in any case. Start and Volume are needed.
type VolumeColumns struct {
	// Date is the day, where Start is only a time of day.
	Date string
	// Start is when the interval begins: 09:00, or a range such as 09:00-09:30.
	Start string
	// Volume is the number of customers who came, or are expected, in it.
	Volume string
	// Service is their mean service time, often called AHT.
	Service string
	// Interval is the length of an interval. 0 means that of the ranges, or else the least step between rows.
	Interval time.Duration
	// Where keeps only the rows that have these values in these columns: {"Queue": "Sales"}.
	Where map[string]string
	// Sum adds up rows that have the same start, as for several queues that share agents.
	// Without it, such rows are an error.
	Sum bool
	// Format settles what the file leaves open.
	Format Format
}

// ReadVolumes reads a table with one row for each interval, in any order, from a CSV, TSV or xlsx file.
// It treats the file as [Read] does.
func ReadVolumes(path string, c VolumeColumns) (*Volumes, error) {
	return ReadVolumesContext(context.Background(), path, c)
}

// ReadVolumesContext is like [ReadVolumes], but stops with the context's error when it is cancelled.
func ReadVolumesContext(ctx context.Context, path string, c VolumeColumns) (*Volumes, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	data, err := sheet.Load(path)
	if err != nil {
		return nil, inFile(path, err)
	}
	v, err := parseVolumes(ctx, data, filepath.Base(path), c)
	return v, inFile(path, err)
}

func (c VolumeColumns) check() error {
	if c.Start == "" || c.Volume == "" {
		return fault.Invalid("VolumeColumns has Start %q and Volume %q; name both columns", c.Start, c.Volume)
	}
	return cmp.Or(checkInterval("VolumeColumns.Interval", cmp.Or(c.Interval, time.Hour)), c.Format.check())
}

func parseVolumes(ctx context.Context, data []byte, name string, c VolumeColumns) (*Volumes, error) {
	r, err := newReader(ctx, data, c.Format, c.Start, c.Volume, c.Date, c.Service)
	if err != nil {
		return nil, err
	}
	r.checkWidths()
	for _, column := range slices.Sorted(maps.Keys(c.Where)) {
		has, err := valueFilter(r.table, column, []string{c.Where[column]})
		if err != nil {
			return nil, err
		}
		r.keep(has)
		if name = narrowed(name, column+" is", c.Where[column]); len(r.rows) == 0 {
			return nil, fault.Invalid("no row is left in %s; widen VolumeColumns.Where", name)
		}
	}
	r.fillDates = true
	r.expectNumbers(c.Volume, c.Service)
	column, ends := r.column(c.Start), map[int]time.Duration{}
	starts := r.times(c.Date, c.Start, func(i int, text string) string {
		start, end, ok := cutRange(text)
		if ok {
			ends[i] = end
		}
		return start
	})
	counts := r.counts(c.Volume)
	services := r.durations(c.Service, func(i int) bool { return counts[i] == 0 })
	good, err := r.finish()
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(good, func(i, j int) int { return cmp.Compare(starts[i].wall, starts[j].wall) })

	v := &Volumes{name: name, dated: starts[good[0]].dated}
	v.manyDates = v.dated && midnight(starts[good[0]].wall) != midnight(starts[good[len(good)-1]].wall)
	if v.interval = r.interval(c, good, starts, ends); r.err != nil {
		return nil, r.err
	}
	missing := 0
	for n, i := range good {
		b := newBin(starts[i].wall, counts[i], 0)
		if services != nil {
			b = newBin(b.start, b.count, services[i])
		}
		previous := good[max(n-1, 0)]
		switch step := b.start - starts[previous].wall; {
		case n > 0 && step == 0 && c.Sum:
			v.rows[v.Len()-1].add(b)
			continue
		case n > 0 && step == 0:
			r.refuse(i, column, "is also the start of row %d; in VolumeColumns, name the Date, choose rows with Where, or add them up with Sum: true",
				r.table.Lines[r.rows[previous]])
		case step%v.interval != 0 || b.start%time.Minute != 0:
			r.refuse(i, column, "does not begin one of the intervals of %s; correct it, or set VolumeColumns.Interval", spell(v.interval))
		case n > 0 && midnight(b.start) == midnight(starts[previous].wall):
			missing += int(step/v.interval) - 1
		}
		v.rows = append(v.rows, b)
	}
	if r.err != nil {
		return nil, r.err
	}
	if missing > 0 {
		r.note("Intervals of %s that lie between the rows of a day, but have no row, are not counted as zero: %d.", spell(v.interval), missing)
	}
	v.notes = r.notes
	return v, nil
}

// keep narrows the reading to some rows of the table.
func (r *reader) keep(has func(row int) bool) {
	n := 0
	for i, row := range r.rows {
		if has(row) {
			r.rows[n], r.bad[n] = row, r.bad[i]
			n++
		}
	}
	r.rows, r.bad = r.rows[:n], r.bad[:n]
}

// cutRange parts "09:00-09:30" into its start and the time of day of its end.
// After seconds, a bare hyphen begins an offset from UTC, unless the end has seconds too.
func cutRange(text string) (start string, end time.Duration, ok bool) {
	for _, dash := range []string{" - ", "–", "—", "~", "〜", " to ", "-"} {
		i := strings.LastIndex(text, dash)
		if i < 0 {
			continue
		}
		from, to := strings.TrimSpace(text[:i]), strings.TrimSpace(text[i+len(dash):])
		a, okFrom := cell.ReadStamp(from)
		b, okTo := cell.ReadStamp(to)
		offset := dash == "-" && (strings.Count(from, ":") > strings.Count(to, ":") || strings.Contains(from, "T"))
		if !okFrom || !okTo || !a.HasClock || !b.HasClock || offset {
			continue
		}
		// In "1:00-1:30 PM", the PM serves both.
		if span := ofDay(b.Clock - a.Clock); span > day/2 && strings.ContainsAny(to, "Pp") && !strings.ContainsAny(from, "Mm") {
			return from + " PM", b.Clock, true
		} else if span > day/2 && strings.ContainsAny(to, "Aa") && !strings.ContainsAny(from, "Mm") && a.Clock >= day/2 {
			return from + " AM", b.Clock, true
		}
		return from, b.Clock, true
	}
	return text, 0, false
}

// interval returns the length of an interval. The rows are in order of time.
func (r *reader) interval(c VolumeColumns, rows []int, starts []moment, ends map[int]time.Duration) time.Duration {
	column, length := r.column(c.Start), c.Interval
	for _, i := range rows {
		if end, ok := ends[i]; ok {
			span := ofDay(end - starts[i].wall)
			if span%(5*time.Minute) >= 4*time.Minute { // 09:00-09:29
				span = span.Truncate(time.Minute) + time.Minute
			}
			if length = cmp.Or(length, span); span != length {
				r.refuse(i, column, "lasts %v, but the interval is %v; all must be equal", span, length)
			}
		}
	}
	shortest := rows[0]
	if length == 0 {
		for n, i := range rows[1:] {
			if step := starts[i].wall - starts[rows[n]].wall; step > 0 && (length == 0 || step < length) {
				length, shortest = step, i
			}
		}
	}
	if length == 0 || length >= day && c.Interval == 0 {
		r.refuse(shortest, column, "is the only start in its day, so the length of an interval is unknown; set VolumeColumns.Interval")
	} else if checkInterval("", length) != nil {
		r.refuse(shortest, column, "makes an interval of %v, not whole minutes that divide a day; correct it, or set VolumeColumns.Interval", length)
	}
	return length
}
