package records

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/queuebook/queuebook/queueing/internal/fault"
)

// Volumes holds the customers who come in each of some equal intervals, in order of time. Get it from
// [ReadVolumes], [Log.Volumes] or [Log.ByHour]. It never changes: a filter returns new Volumes.
type Volumes struct {
	name      string
	interval  time.Duration
	rows      []bin
	manyDates bool
	dated     bool
	notes     []string
}

// bin is one interval.
type bin struct {
	start  time.Duration // on the clock on the wall
	count  float64
	served float64 // those with a known service time
	work   float64 // their seconds of service
}

func newBin(start time.Duration, count, meanService float64) bin {
	if meanService == 0 {
		return bin{start: start, count: count}
	}
	return bin{start, count, count, count * meanService}
}

func (b *bin) add(other bin) {
	b.count, b.served, b.work = b.count+other.count, b.served+other.served, b.work+other.work
}

// Len returns the number of intervals.
func (v *Volumes) Len() int { return len(v.rows) }

// Name returns the file's name and the filters that were applied.
func (v *Volumes) Name() string { return v.name }

// String returns the name, and the number and length of the intervals.
func (v *Volumes) String() string {
	return fmt.Sprintf("%s: %s of %s", v.name, plural(v.Len(), "interval"), spell(v.interval))
}

// Notes says what was left out of the file, and what was assumed about it.
func (v *Volumes) Notes() []string {
	notes := slices.Clone(v.notes)
	if v.MeanServices() != nil && slices.ContainsFunc(v.rows, func(b bin) bool { return b.count > 0 && b.served == 0 }) {
		notes = append(notes, "An interval that has customers but no service time takes the mean over all intervals.")
	}
	return notes
}

// Interval returns the length of an interval.
func (v *Volumes) Interval() time.Duration { return v.interval }

// Starts returns when each interval begins on the clock on the wall, given as UTC.
// With no dates, the first day is 1 January 1970.
func (v *Volumes) Starts() []time.Time {
	starts := make([]time.Time, v.Len())
	for i, b := range v.rows {
		starts[i] = calendar(b.start)
	}
	return starts
}

// Labels names each interval by its start: "09:30", or "2026-03-17 09:30" where the file has several dates.
func (v *Volumes) Labels() []string {
	labels := make([]string, v.Len())
	for i, b := range v.rows {
		switch labels[i] = clockLabel(b.start); {
		case v.manyDates:
			labels[i] = calendar(b.start).Format("2006-01-02 ") + labels[i]
		case !v.dated && v.rows[v.Len()-1].start >= day:
			labels[i] = fmt.Sprintf("day %d %s", b.start/day+1, labels[i])
		}
	}
	return labels
}

// Counts returns the number of customers in each interval.
func (v *Volumes) Counts() []float64 {
	counts := make([]float64, v.Len())
	for i, b := range v.rows {
		counts[i] = b.count
	}
	return counts
}

// MeanServices returns each interval's mean service time in seconds, or nil if there are no
// service times. An interval in which nobody was served has the mean over all intervals.
func (v *Volumes) MeanServices() []float64 {
	var all bin
	for _, b := range v.rows {
		all.add(b)
	}
	if all.served == 0 {
		return nil
	}
	means := make([]float64, v.Len())
	for i, b := range v.rows {
		if b.served == 0 {
			b = all
		}
		means[i] = b.work / b.served
	}
	return means
}

// AverageDay returns the mean of each time of day, over the days that have that interval.
// Service times are weighted by the customers. Some days are busier than their average.
func (v *Volumes) AverageDay() *Volumes {
	sums, days, dates := map[time.Duration]bin{}, map[time.Duration]float64{}, map[time.Duration]bool{}
	for _, b := range v.rows {
		slot := ofDay(b.start)
		sum := sums[slot]
		sum.add(b)
		sums[slot], dates[midnight(b.start)] = sum, true
		days[slot]++
	}
	mean := *v
	mean.rows, mean.dated, mean.manyDates = nil, false, false
	if len(dates) > 1 {
		mean.name = narrowed(v.name, fmt.Sprintf("mean of %d days", len(dates)))
	}
	for _, slot := range slices.Sorted(maps.Keys(sums)) {
		b, n := sums[slot], days[slot]
		mean.rows = append(mean.rows, bin{slot, b.count / n, b.served, b.work})
	}
	return &mean
}

// Busiest keeps the one interval that brings the most work: customers times
// their mean service time or, with no service times, just customers.
func (v *Volumes) Busiest() *Volumes {
	if v.Len() == 0 {
		return v
	}
	work, means := v.Counts(), v.MeanServices()
	if means != nil {
		floats.Mul(work, means)
	}
	i := floats.MaxIdx(work)
	b := v.rows[i]
	if means != nil {
		b = newBin(b.start, b.count, means[i])
	}
	busiest := *v
	busiest.name, busiest.rows = narrowed(v.name, "busiest"), []bin{b}
	return &busiest
}

// Between keeps the intervals from one time of day up to another, on every day:
// Between("08:00", "18:00"). The range may pass midnight, but may not cut an interval.
func (v *Volumes) Between(from, to string) (*Volumes, error) {
	var h hours
	if err := h.keep(from, to); err != nil {
		return nil, err
	}
	if v.Len() > 0 {
		if _, err := h.slots(ofDay(v.rows[0].start)%v.interval, v.interval); err != nil {
			return nil, err
		}
	}
	return v.filter(narrowed(v.name, from+" to "+to), func(start time.Duration) bool { return !h.omits(start) })
}

// On keeps the intervals on any of the days, each a weekday or a date: On("Mon", "Tuesday", "2026-03-20").
func (v *Volumes) On(days ...string) (*Volumes, error) {
	on, err := dayFilter(days, v.dated)
	if err != nil {
		return nil, err
	}
	return v.filter(narrowed(v.name, "on", days...), on)
}

func (v *Volumes) filter(name string, keep func(start time.Duration) bool) (*Volumes, error) {
	kept := *v
	kept.name, kept.rows = name, slices.DeleteFunc(slices.Clone(v.rows), func(b bin) bool { return !keep(b.start) })
	if kept.Len() == 0 {
		return nil, fault.Invalid("no interval is left in %s; widen the filter", name)
	}
	return &kept, nil
}
