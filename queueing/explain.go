package queueing

import (
	"github.com/queuebook/queuebook/queueing/internal/birthdeath"
	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/phasesteady"
	"github.com/queuebook/queuebook/queueing/internal/worked"
)

// Explanation is a solution worked step by step: the model, its assumptions, the
// stability check, and each formula with its numbers and its result. The results are
// the solver's, to six significant digits. In a notebook it shows as typeset mathematics.
type Explanation worked.Document

// String returns the explanation as plain text.
func (e *Explanation) String() string { return (*worked.Document)(e).Plain() }

// Markdown returns the explanation as Markdown, with TeX between dollar signs.
func (e *Explanation) Markdown() string { return (*worked.Document)(e).Markdown() }

// Explain works the solution out step by step, for following with a pencil.
// It panics if s did not come from Solve.
func (s *Solution) Explain() *Explanation {
	fault.Must("Explain", s.checkSolved())
	w := queueSheet{worked.New(s.Queue.String() + ", worked step by step"), s.Queue, s.Measures}
	w.model()
	switch d := s.details.(type) {
	case *birthdeath.Steady:
		w.birthDeath(d)
	case insensitiveDetails:
		w.insensitive(d)
	case mg1Details:
		w.pollaczekKhinchine(d)
	case mg1kDetails:
		w.embeddedChain(d.chain)
	case gim1Details:
		w.embeddedAtArrivals(d)
	case gridDetails:
		w.lindley(d.steady)
	case *phasesteady.Steady:
		w.phaseType(d, s)
	default:
		panic(fault.NoExactMethod("Explain: the method %q has no worked solution", s.Method))
	}
	return (*Explanation)(w.Document())
}

// queueSheet is the worked solution of a normalized queue, whose measures are m.
type queueSheet struct {
	*worked.Sheet
	q Queue
	m Measures
}

// little goes from the mean number waiting to the other means. admitted is the
// symbol for the rate of admitted customers, and service the formula of a mean service.
func (w queueSheet) little(admitted, service string) {
	w.Step("Little's law turns the mean number waiting into the mean wait.", "W_q", "L_q/"+admitted, w.m.Wq)
	w.sojourn(admitted, service)
}

// sojourn goes from the mean wait to the means for the whole system.
func (w queueSheet) sojourn(admitted, service string) {
	w.Step("The time in the system is the wait and then a service.", "W", "W_q+"+service, w.m.W)
	w.Step("Little's law gives the mean number in the system.", "L", admitted+"*W", w.m.L)
}

// results sums up, under the names that the measures have in code.
func (w queueSheet) results() {
	w.Section("Results")
	rows := [][]any{
		{"L", w.m.L, "mean number in the system"},
		{"Lq", w.m.Lq, "mean number waiting"},
		{"W", w.m.W, "mean time in the system"},
		{"Wq", w.m.Wq, "mean wait"},
		{"Throughput", w.m.Throughput, "services per unit time"},
	}
	add := func(applies bool, row ...any) {
		if applies {
			rows = append(rows, row)
		}
	}
	add(w.q.Servers != Infinite, "Utilization", w.m.Utilization, "share of servers busy")
	add(w.q.Capacity > 0, "PBlock", w.m.PBlock, "share turned away")
	add(w.m.PWait > 0, "PWait", w.m.PWait, "share of admitted who wait")
	add(w.q.Patience != nil, "PAbandon", w.m.PAbandon, "share of admitted who abandon")
	w.Table([]string{"Measure", "Value", "Meaning"}, len(rows), func(i int) []any { return rows[i] })
}
