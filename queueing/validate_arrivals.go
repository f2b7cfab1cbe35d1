package queueing

import (
	"errors"
	"fmt"
	"math"

	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/reduction"
)

// maxArrivalPhases limits an MMPP or BMAP, whose mean rate takes cubic time to find.
const maxArrivalPhases = 2000

func (q Queue) checkArrivals() error {
	var err error
	switch a := q.Arrivals.(type) {
	case nil:
		return fault.Invalid("Arrivals is missing; give a process such as queueing.Poisson{Rate: 1}")
	case Poisson:
		err = fault.Rate("Arrivals.Rate", a.Rate)
	case Renewal:
		err = checkDuration("Arrivals.Gap", a.Gap)
	case MMPP:
		err = a.check()
	case BMAP:
		err = a.check()
	}
	if err != nil {
		return err
	}
	rate, err := meanRate(q.Arrivals)
	if errors.Is(err, reduction.ErrSeveralClasses) {
		return fault.Invalid("the phases of Arrivals form several closed classes, so there is no single " +
			"long-run rate; add rates that connect them")
	} else if errors.Is(err, ErrTooLarge) {
		return fault.In("Arrivals", err)
	} else if err != nil {
		return err
	}
	return checkScale("the mean rate of Arrivals", rate)
}

func (m MMPP) check() error {
	if err := checkBlock("Arrivals.Generator", m.Generator, len(m.Generator), true); err != nil {
		return err
	}
	if len(m.Rates) != len(m.Generator) {
		return fault.Invalid("Arrivals.Rates has %d entries but Generator has %d phases; give one rate for each",
			len(m.Rates), len(m.Generator))
	}
	for i, rate := range m.Rates {
		if err := fault.NonNegative(fmt.Sprintf("Arrivals.Rates[%d]", i), rate); err != nil {
			return err
		}
	}
	return checkRowSums("Arrivals.Generator", m.Generator)
}

func (b BMAP) check() error {
	if len(b.D) < 2 {
		return fault.Invalid("Arrivals.D has length %d; it needs at least D[0] and D[1]", len(b.D))
	}
	for k, block := range b.D {
		if err := checkBlock(fmt.Sprintf("Arrivals.D[%d]", k), block, len(b.D[0]), k == 0); err != nil {
			return err
		}
	}
	return checkRowSums("the sum of Arrivals.D", b.D...)
}

// checkBlock checks a square matrix of rates, whose diagonal may be negative if it holds exit rates.
func checkBlock(field string, block [][]float64, phases int, exitsOnDiagonal bool) error {
	switch {
	case phases == 0:
		return fault.Invalid("%s is empty; it needs a row for each phase", field)
	case phases > maxArrivalPhases:
		return fault.TooLarge("%s has %d phases, and the limit is %d", field, phases, maxArrivalPhases)
	case len(block) != phases:
		return fault.Invalid("%s has %d rows; it needs one for each of the %d phases", field, len(block), phases)
	}
	for i, row := range block {
		if len(row) != phases {
			return fault.Invalid("%s[%d] has %d entries; it needs one for each of the %d phases", field, i, len(row), phases)
		}
		for j, rate := range row {
			if !(math.Abs(rate) <= maxScale) {
				return fault.Invalid("%s[%d][%d] is %v; a rate must be finite, at most %g", field, i, j, rate, maxScale)
			}
			if rate < 0 && (i != j || !exitsOnDiagonal) {
				return fault.Invalid("%s[%d][%d] is %v; this rate cannot be negative", field, i, j, rate)
			}
		}
	}
	return nil
}

// checkRowSums checks that the blocks add up to a generator.
func checkRowSums(what string, blocks ...[][]float64) error {
	for i := range blocks[0] {
		sum, diagonal := 0.0, blocks[0][i][i]
		for _, block := range blocks {
			for _, rate := range block[i] {
				sum += rate
			}
		}
		if math.Abs(sum) > fault.SumTolerance*math.Abs(diagonal) {
			return fault.Invalid("row %d of %s sums to %.6g; it must sum to 0, as it would with %.12g in place of the diagonal %v",
				i, what, sum, diagonal-sum, diagonal)
		}
	}
	return nil
}
