package queueing

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/queuebook/queuebook/queueing/internal/fault"
)

// Target is the service that a queue must give. A field left at zero sets no
// demand, and all the others must be met. Shares are fractions: 0.8, not 80.
type Target struct {
	// MeanWait is the longest mean wait, Wq.
	MeanWait float64
	// ServiceLevel is the least share of all arrivals whose service starts in time.
	ServiceLevel float64
	// Within is the time that ServiceLevel allows; 0 means at once.
	Within float64
	// MaxBlocking is the largest share of arrivals turned away, PBlock.
	MaxBlocking float64
	// MaxAbandon is the largest share of admitted customers who abandon, PAbandon.
	MaxAbandon float64
	// MaxUtilization is the largest share of servers busy: the occupancy.
	MaxUtilization float64
}

// String lists the demands: "80% within 20, utilization at most 85%".
func (t Target) String() string { return t.inUnit("") }

// inUnit is String with the unit of the times, if it is known.
func (t Target) inUnit(unit string) string {
	if unit != "" {
		unit = " " + unit
	}
	var parts []string
	add := func(v float64, format string, args ...any) {
		if v != 0 {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	add(t.ServiceLevel, "%.10g%% within %.6g%s", 100*t.ServiceLevel, t.Within, unit)
	add(t.MeanWait, "mean wait at most %.6g%s", t.MeanWait, unit)
	add(t.MaxBlocking, "blocking at most %.10g%%", 100*t.MaxBlocking)
	add(t.MaxAbandon, "abandonment at most %.10g%%", 100*t.MaxAbandon)
	add(t.MaxUtilization, "utilization at most %.10g%%", 100*t.MaxUtilization)
	return cmp.Or(strings.Join(parts, ", "), "no demand")
}

// check reports a target that is out of range, or that asks nothing of the checked queue q.
func (t Target) check(q Queue) error {
	err := cmp.Or(
		fault.NonNegative("Target.MeanWait", t.MeanWait), fault.NonNegative("Target.Within", t.Within),
		fault.Probability("Target.ServiceLevel", t.ServiceLevel), fault.Probability("Target.MaxBlocking", t.MaxBlocking),
		fault.Probability("Target.MaxAbandon", t.MaxAbandon), fault.Probability("Target.MaxUtilization", t.MaxUtilization),
	)
	switch {
	case err != nil:
		return err
	case t.ServiceLevel == 1:
		return fault.Invalid("Target.ServiceLevel is 1, which cannot be met, as by chance someone always waits longer; ask for less, such as 0.99")
	case t.MaxBlocking == 1 || t.MaxAbandon == 1:
		return fault.Invalid("Target.MaxBlocking or MaxAbandon is 1, which allows the loss of every customer; for 1%% write 0.01")
	case t.Within > 0 && t.ServiceLevel == 0:
		return fault.Invalid("Target.Within is %v but ServiceLevel is not set; give the share to be served in that time, such as 0.8", t.Within)
	case t.ServiceLevel > 0, t.MaxUtilization > 0 && t.MaxUtilization < 1, t.MaxBlocking > 0 && q.Capacity > 0,
		t.MaxAbandon > 0 && q.Patience != nil && !q.staffIsLoss(), t.MeanWait > 0 && !q.staffIsLoss():
		return nil
	case t.MaxBlocking > 0:
		return fault.Invalid("Target.MaxBlocking is %v, but %v turns nobody away; set a Capacity, equal to Servers for a loss system (see MMcc)", t.MaxBlocking, q)
	case q.staffIsLoss():
		return fault.Invalid("nobody waits in %v, so the Target (%v) asks nothing of it; set MaxBlocking", q, t)
	case t.MaxAbandon > 0:
		return fault.Invalid("Target.MaxAbandon is %v, but nobody abandons %v; set its Patience", t.MaxAbandon, q)
	}
	return fault.Invalid("the Target sets no demand; give MeanWait, ServiceLevel with Within, MaxBlocking, MaxAbandon or a MaxUtilization below 1")
}

// A staffDemand is one field of a target, as a quantity that must not exceed a limit.
type staffDemand struct {
	field        string
	value, limit float64
}

// met allows for rounding, so that 17 erlangs on 20 servers meet a utilization of 0.85.
func (d staffDemand) met() bool { return d.value <= d.limit+1e-13*math.Abs(d.limit) }

func (d staffDemand) shortfall() string {
	return fmt.Sprintf("it gives %.6g against a %s of %v", math.Abs(d.value), d.field, math.Abs(d.limit))
}

// demands sets the fields in use against what a queue achieves.
func (t Target) demands(m Measures, serviceLevel float64) (all []staffDemand) {
	for _, d := range []staffDemand{
		{"ServiceLevel", -serviceLevel, -t.ServiceLevel}, {"MeanWait", m.Wq, t.MeanWait}, {"MaxBlocking", m.PBlock, t.MaxBlocking},
		{"MaxAbandon", m.PAbandon, t.MaxAbandon}, {"MaxUtilization", m.Utilization, t.MaxUtilization},
	} {
		if d.limit != 0 {
			all = append(all, d)
		}
	}
	return all
}

// missed returns the names of the fields that are not met.
func (t Target) missed(m Measures, serviceLevel float64) (fields []string) {
	for _, d := range t.demands(m, serviceLevel) {
		if !d.met() {
			fields = append(fields, d.field)
		}
	}
	return fields
}

// level returns the service level of s if the target has one, as it can be costly, and otherwise 0.
func (t Target) level(s *Solution) float64 {
	if t.ServiceLevel == 0 {
		return 0
	}
	return s.ServiceLevel(t.Within)
}

// metBy reports whether s meets the target; nil stands for an unstable queue.
func (t Target) metBy(s *Solution) bool { return s != nil && t.missed(s.Measures, t.level(s)) == nil }

// shortfall words how s misses the target.
func (t Target) shortfall(s *Solution) string {
	if s == nil {
		return "the queue is unstable"
	}
	var parts []string
	for _, d := range t.demands(s.Measures, t.level(s)) {
		if !d.met() {
			parts = append(parts, d.shortfall())
		}
	}
	return strings.Join(parts, ", and ")
}
