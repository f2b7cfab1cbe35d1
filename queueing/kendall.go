package queueing

import (
	"fmt"
	"strconv"

	"github.com/queuebook/queuebook/queueing/dist"
)

// String returns the queue in Kendall's notation, arrivals/service/servers, then
// the capacity and the population if they are limited: "M/E2/5/20". Batches add
// "^X" to the arrivals, and patience follows a plus sign: "M/M/50+M".
func (q Queue) String() string {
	q = q.normalized()
	s := arrivalsSymbol(q.Arrivals)
	if q.Batch != nil {
		s += "^X"
	}
	s += "/" + lawSymbol(q.Service) + "/" + countSymbol(q.Servers)
	if q.Capacity != 0 || q.Population != 0 {
		s += "/" + countSymbol(q.Capacity)
	}
	if q.Population != 0 {
		s += "/" + countSymbol(q.Population)
	}
	if q.Patience != nil {
		s += "+" + lawSymbol(q.Patience)
	}
	switch q.Vacation.(type) {
	case MultipleVacations:
		s += " with multiple vacations"
	case SingleVacation:
		s += " with a single vacation"
	case Setup:
		s += " with setup"
	}
	return s
}

func arrivalsSymbol(a Arrivals) string {
	switch a := a.(type) {
	case Poisson:
		return "M"
	case Renewal:
		if symbol := lawSymbol(a.Gap); symbol != "G" {
			return symbol
		}
		return "GI"
	case MMPP:
		return "MMPP"
	case BMAP:
		if len(a.D) == 2 {
			return "MAP"
		}
		return "BMAP"
	}
	return "?"
}

func lawSymbol(d dist.Dist) string {
	switch d := d.(type) {
	case nil:
		return "?"
	case dist.Exponential:
		return "M"
	case dist.Deterministic:
		return "D"
	case dist.Erlang:
		return fmt.Sprintf("E%d", d.K)
	case dist.Hyperexponential:
		return fmt.Sprintf("H%d", len(d.Rates))
	case dist.Coxian:
		return fmt.Sprintf("Cox%d", len(d.Rates))
	case dist.PhaseType:
		return "PH"
	}
	return "G"
}

func countSymbol(n int) string {
	if n == 0 || n == Infinite {
		return "∞"
	}
	return strconv.Itoa(n)
}
