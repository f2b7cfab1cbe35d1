package matrixgeom

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/queuebook/queuebook/queueing/internal/dense"
	"github.com/queuebook/queuebook/queueing/internal/fault"
	"github.com/queuebook/queuebook/queueing/internal/reduction"
)

// leastSlack is how far below 1 a load must be for rounding not to decide
// whether the chain is stable.
const leastSlack = 1e-13

// Drift is the mean number of levels that a chain climbs and descends in unit
// time, far from the boundary.
type Drift struct{ Up, Down float64 }

// Load returns Up/Down. The chain has a steady state if it is below 1.
func (d Drift) Load() float64 {
	if d.Down == 0 {
		return math.Inf(1)
	}
	return d.Up / d.Down
}

// CheckDrift returns the drift of the chain in which blocks[k] changes the
// level by k−local, and an error that wraps fault.ErrUnstable unless the drift
// is downward. If the phases form several closed classes, the worst counts.
func CheckDrift(blocks []*mat.Dense, local int) (Drift, error) {
	n, _ := blocks[local].Dims()
	phases := mat.NewDense(n, n, nil)
	up, down := make([]float64, n), make([]float64, n)
	for k, b := range blocks {
		phases.Add(phases, b)
		if k > local {
			floats.AddScaled(up, float64(k-local), dense.RowSums(b))
		} else if k < local {
			floats.AddScaled(down, float64(local-k), dense.RowSums(b))
		}
	}
	var worst Drift
	for c, class := range closedClasses(phases) {
		pi, ok := classLaw(phases, class)
		if !ok {
			return worst, errRange()
		}
		if d := (Drift{floats.Dot(pi, up), floats.Dot(pi, down)}); c == 0 || d.Load() > worst.Load() {
			worst = d
		}
	}
	switch load := worst.Load(); {
	case worst.Down == 0:
		return worst, fault.Unstable("the chain gets caught in phases from which the level never falls, so it has no steady state; give those phases a way down")
	case !(load < 1-leastSlack):
		return worst, fault.Unstable("the level rises at mean rate %.6g and falls at %.6g, a load of %.6g; a steady state needs a load below 1, so lower the rates up or raise the rates down",
			worst.Up, worst.Down, load)
	}
	return worst, nil
}

func errRange() error {
	return fault.Invalid("the chain's rates are too far apart for 64-bit arithmetic; bring the largest and the least closer")
}

// Stationary returns the stationary law of the finite chain whose rates or
// probabilities are the off-diagonal entries of rates, accurate in every entry.
// ok is false if the chain has several closed classes.
func Stationary(rates *mat.Dense) (pi []float64, ok bool) {
	classes := closedClasses(rates)
	if len(classes) != 1 {
		return nil, false
	}
	return classLaw(rates, classes[0])
}

// classLaw returns the stationary law on a closed class, from the mean times
// spent in its other states between two visits to its first.
func classLaw(rates *mat.Dense, class []int) (pi []float64, ok bool) {
	n, _ := rates.Dims()
	pi = make([]float64, n)
	first, others := class[0], class[1:]
	pi[first] = 1
	if len(others) == 0 {
		return pi, true
	}
	among := mat.NewDense(len(others), len(others), nil)
	entry, exit := make([]float64, len(others)), make([]float64, len(others))
	for i, from := range others {
		entry[i], exit[i] = rates.At(first, from), rates.At(from, first)
		source, row := rates.RawRowView(from), among.RawRowView(i)
		for j, to := range others {
			row[j] = source[to]
		}
	}
	total := math.NaN()
	if lu, ok := dense.FactorRates(among, exit); ok {
		total = 1
		for i, time := range lu.SolveRightVec(entry) {
			pi[others[i]] = time
			total += time
		}
	}
	if total < math.MaxFloat64 {
		floats.Scale(1/total, pi)
		return pi, true
	}
	return rareFirstLaw(rates, class)
}

// rareFirstLaw is classLaw where the first state is so rare that the times
// overflow. It is slower, but rescales as it goes.
func rareFirstLaw(rates *mat.Dense, class []int) (pi []float64, ok bool) {
	rows := make([][]float64, len(class))
	for i, from := range class {
		for _, to := range class {
			rows[i] = append(rows[i], rates.At(from, to))
		}
	}
	law, err := reduction.LongRun(rows)
	if err != nil {
		return nil, false
	}
	pi = make([]float64, rates.RawMatrix().Rows)
	for i, state := range class {
		pi[state] = law[i]
	}
	return pi, true
}

// closedClasses returns the sets of states that communicate and are never left.
func closedClasses(rates *mat.Dense) [][]int {
	n, _ := rates.Dims()
	forward := func(i, j int) bool { return rates.At(i, j) > 0 }
	backward := func(i, j int) bool { return rates.At(j, i) > 0 }
	// Of the states outside all searches so far, the root of the last
	// backward search lies in a closed class.
	var roots []int
	seen := make([]bool, n)
	for i := range n {
		if !seen[i] {
			roots = append(roots, i)
			reach(i, seen, backward)
		}
	}
	var classes [][]int
	clear(seen)
	for _, root := range slices.Backward(roots) {
		if !seen[root] {
			class := reach(root, make([]bool, n), forward)
			slices.Sort(class)
			classes = append(classes, class)
			reach(root, seen, backward)
		}
	}
	return classes
}

// reach marks and returns the unseen states that edges lead to from start.
func reach(start int, seen []bool, edge func(i, j int) bool) []int {
	found := []int{start}
	seen[start] = true
	for k := 0; k < len(found); k++ {
		for j := range seen {
			if !seen[j] && edge(found[k], j) {
				seen[j] = true
				found = append(found, j)
			}
		}
	}
	return found
}
