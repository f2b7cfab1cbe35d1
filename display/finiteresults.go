package display

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/number"
	"github.com/queuebook/queuebook/display/internal/table"
	"github.com/queuebook/queuebook/queueing/markov"
)

func init() {
	register(longRunView)
	register(passageView)
	register(absorptionView)
	register(evolutionView)
}

// stateTable has a row for each name, and a column of values for each heading.
func stateTable(title, corner string, names, headings []string, columns ...[]float64) *table.Table {
	return &table.Table{Title: title, Mixed: true, Lazy: labelled(len(names), len(headings), corner,
		func(i int) string { return names[i] },
		func(j int) string { return headings[j] },
		func(i, j int) float64 { return columns[j][i] })}
}

// picked returns the values at some indices.
func picked[T any](values []T, indices []int) (some []T) {
	for _, i := range indices {
		some = append(some, values[i])
	}
	return some
}

func deviations(variances []float64) (roots []float64) {
	for _, v := range variances {
		roots = append(roots, math.Sqrt(v))
	}
	return roots
}

func emptyChainResult(kind, method string) (view, error) {
	return view{}, invalid("the %s is empty; get one from a chain's %s", kind, method)
}

func longRunView(r markov.LongRun) (view, error) {
	if len(r.Names) == 0 {
		return emptyChainResult("LongRun", "LongRun")
	}
	t := stateTable("Stationary law", "State", r.Names, []string{"Probability", "Mean return time"}, r.Probs, r.MeanReturn)
	if r.Period > 1 {
		t.Notes = []string{fmt.Sprintf("The period is %d, so these are averages over time and not limits.", r.Period)}
	}
	return view{picture: namedBars("Long-run share of time in each state", "State", "Probability", r.Names, r.Probs), tables: []*table.Table{t}}, nil
}

func passageView(p markov.Passage) (view, error) {
	if len(p.Names) == 0 {
		return emptyChainResult("Passage", "FirstPassage")
	}
	t := stateTable("First passage to "+stateList(picked(p.Names, p.Targets)), "From", p.Names,
		[]string{"Chance of reaching", "Mean time", "Standard deviation"}, p.Probs, p.Mean, deviations(p.Variance))
	quantity, values := "Mean time", p.Mean
	if math.IsInf(slices.Max(p.Mean), 1) {
		t.Notes = []string{"The mean is infinite where the chain may never get there."}
		quantity, values = "Chance of reaching", p.Probs
	}
	return view{tables: []*table.Table{t}, onRequest: func() (canvas.Picture, error) {
		return namedBars(t.Title, "Starting state", quantity, p.Names, values), nil
	}}, nil
}

func absorptionView(a markov.Absorption) (view, error) {
	if len(a.Names) == 0 {
		return emptyChainResult("Absorption", "Absorption")
	}
	if len(a.Transient) == 0 {
		t := classesTable(a.Classes)
		t.Notes = []string{"No state is transient: the chain stays in the class where it starts."}
		return tableView(t), nil
	}
	var headings []string
	var columns [][]float64
	for k, class := range a.Classes {
		var chances []float64
		for _, s := range a.Transient {
			chances = append(chances, a.Probs[s][k])
		}
		headings, columns = append(headings, "Ends in "+stateList(class.Names)), append(columns, chances)
	}
	names, mean := picked(a.Names, a.Transient), picked(a.Mean, a.Transient)
	ends := stateTable("Absorption", "From", names, append(headings, "Mean time", "Standard deviation"),
		append(columns, mean, deviations(picked(a.Variance, a.Transient)))...)
	name := func(i int) string { return names[i] }
	stays := &table.Table{Title: "Fundamental matrix: mean time in each state before absorption", Mixed: true, Spanner: "In",
		Lazy: labelled(len(names), len(names), "From", name, name, func(i, j int) float64 { return a.Fundamental[a.Transient[i]][a.Transient[j]] })}
	return view{tables: []*table.Table{ends, stays}, onRequest: func() (canvas.Picture, error) {
		return namedBars("Time to absorption", "Starting state", "Mean time", a.Names, a.Mean), nil
	}}, nil
}

// evolutionView draws the states that get most likely. Its table has them all.
func evolutionView(e markov.Evolution) (view, error) {
	if len(e.Times) == 0 {
		return emptyChainResult("Evolution", "Evolution")
	}
	times, order := slices.Clone(e.Times), make([]int, len(e.Times))
	floats.Argsort(times, order)
	axis := chart.Axis{Label: "Time"}
	if e.Discrete {
		axis = chart.Axis{Label: "Step", Integer: true}
	}
	c := chart.New("Probability of each state", axis, chart.Axis{Label: "Probability", Zero: true})
	states := likeliestStates(e, canvas.Hues)
	if len(states) < len(e.Names) {
		c.Subtitle = fmt.Sprintf("The %d of %s states that reach the highest probabilities", len(states), number.Count(len(e.Names)))
	}
	for hue, s := range states {
		line := chart.Line{Name: e.Names[s], X: times, Hue: hue, Dots: len(times) <= maxDots}
		for _, k := range order {
			line.Y = append(line.Y, e.Probs[k][s])
		}
		c.Panels[0].Layers = append(c.Panels[0].Layers, line)
	}
	t := &table.Table{Spanner: "State", Lazy: labelled(len(times), len(e.Names), axis.Label,
		func(k int) string { return number.Format(e.Times[k], 12) },
		func(s int) string { return e.Names[s] },
		func(k, s int) float64 { return e.Probs[k][s] })}
	return view{picture: c, tables: []*table.Table{t}}, nil
}

// likeliestStates returns, in order, at most count states with the highest peaks.
func likeliestStates(e markov.Evolution, count int) []int {
	peaks, states := make([]float64, len(e.Names)), make([]int, len(e.Names))
	for s := range states {
		states[s] = s
		for _, law := range e.Probs {
			peaks[s] = max(peaks[s], law[s])
		}
	}
	slices.SortStableFunc(states, func(a, b int) int { return cmp.Compare(peaks[b], peaks[a]) })
	return slices.Sorted(slices.Values(states[:min(count, len(states))]))
}
