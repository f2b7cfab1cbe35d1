package diagram

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
)

// arrangement places states, with neighbours one unit apart.
type arrangement struct {
	places []point
	gap    float64 // pixels between neighbours, beyond the width of a label
	cost   float64 // of being less familiar than a row
}

// arrangements returns the placings of n states that are worth routing.
func arrangements(n int, edges []Edge) []arrangement {
	all := []arrangement{{grid(n, n, 0), 26, 0}}
	strange := float64(len(edges)) // states out of order are harder to follow the more arrows there are
	if n < 3 {
		return all
	}
	ring := make([]point, n)
	for i := range ring {
		// Clockwise from the upper left, on a level base.
		ring[i] = cmplx.Rect(0.5/math.Sin(math.Pi/float64(n)), math.Pi/2+math.Pi/float64(n)*float64(1-n%2-2*i))
	}
	all = append(all, arrangement{ring, 70, 6 + strange})
	for width := 2; width <= (n+1)/2 && n > 4; width++ {
		if places := grid(n, width, 0); tangle(places, edges) < 2*float64(len(edges)) {
			all = append(all, arrangement{places, 56, 6})
		}
	}
	if n > 3 {
		width := int(math.Sqrt(float64(n))) + 2
		all = append(all, arrangement{untangled(ring, n, edges), 70, 16 + 2*strange},
			arrangement{untangled(grid(width*(width-1), width, 0.5), n, edges), 66, 24 + 4*strange})
	}
	return all
}

// grid returns n places in rows of a width, with every other row shifted.
func grid(n, width int, shift float64) []point {
	places := make([]point, n)
	for i := range places {
		places[i] = complex(float64(i%width)+shift*float64(i/width%2), -float64(i/width)*math.Sqrt(1-shift*shift))
	}
	return places
}

// untangled picks places for n states by annealing. Its seed is fixed, so a graph always looks the same.
func untangled(places []point, n int, edges []Edge) []point {
	const steps = 4000
	places = slices.Clone(places)
	random, cost := rand.New(rand.NewPCG(1, 1)), tangle(places[:n], edges)
	best, least := slices.Clone(places[:n]), cost
	for step := range steps {
		i, j := random.IntN(n), random.IntN(len(places))
		places[i], places[j] = places[j], places[i]
		next := tangle(places[:n], edges)
		if next > cost+3*(1-float64(step)/steps)*random.ExpFloat64() {
			places[i], places[j] = places[j], places[i]
		} else if cost = next; cost < least-1e-9 {
			best, least = slices.Clone(places[:n]), cost
		}
	}
	return best
}

// tangle is the cost of straight edges between places: their lengths, their crossings, and the states in their way.
func tangle(places []point, edges []Edge) (cost float64) {
	side := func(a, b, z point) float64 { return imag((z - a) * cmplx.Conj(b-a)) }
	for k, e := range edges {
		a, b := places[e.From], places[e.To]
		if a == b {
			continue
		}
		length := cmplx.Abs(b - a)
		cost += length + 0.02*real(places[min(e.From, e.To)]-places[max(e.From, e.To)]) // low numbers to the left
		for _, z := range places {
			if math.Abs(side(a, b, z)) < 0.25*length && real((z-a)*cmplx.Conj(z-b)) < -0.01 {
				cost += 4
			}
		}
		for _, f := range edges[:k] {
			if c, d := places[f.From], places[f.To]; side(a, b, c)*side(a, b, d) < -1e-9 && side(c, d, a)*side(c, d, b) < -1e-9 {
				cost += 2
			}
		}
	}
	return cost
}
