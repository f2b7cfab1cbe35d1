package diagram

import (
	"math/rand/v2"
	"reflect"
	"strconv"
	"testing"
)

// randomEdges joins n nodes by a tree from node 0 and some more edges.
func randomEdges(r *rand.Rand, n, more int) (edges []Edge) {
	taken := map[[2]int]bool{}
	for k := 1; k < n+more; k++ {
		from, to := r.IntN(min(k, n)), k
		if k >= n {
			to = r.IntN(n)
		}
		if !taken[[2]int{from, to}] {
			taken[[2]int{from, to}] = true
			edges = append(edges, Edge{from, to, []string{"1", "0.25", "0.3333"}[r.IntN(3)]})
		}
	}
	return edges
}

func checkClear(t *testing.T, d *Diagram, edges []Edge) {
	t.Helper()
	if n := d.collisions(); n > 0 || len(d.arrows) != len(edges) {
		t.Errorf("%d collisions and %d arrows for %v", n, len(d.arrows), edges)
	}
	for i, a := range d.nodes {
		for _, b := range d.nodes[:i] {
			if a.gap(b.box) <= 0 {
				t.Errorf("nodes overlap for %v", edges)
			}
		}
	}
	if width, height := d.Size(); min(width, height) < 50 || max(width, height) > 4000 {
		t.Errorf("%d by %d pixels for %v", width, height, edges)
	}
}

func TestStatesAreClear(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		states := make([]State, 1+r.IntN(8))
		for i := range states {
			states[i].Name = []string{strconv.Itoa(i), "under repair"}[r.IntN(2)]
		}
		edges := randomEdges(r, len(states), r.IntN(14))
		checkClear(t, States(states, edges), edges)
	}
}

func TestBirthDeathChainIsARow(t *testing.T) {
	var edges []Edge
	for i := range 15 {
		edges = append(edges, Edge{i, i + 1, "2.5"}, Edge{i + 1, i, "3"})
	}
	if _, height := States(make([]State, 16), edges).Size(); height > 200 {
		t.Errorf("the diagram is %d pixels high", height)
	}
}

func TestFlowsAreClear(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		stations := make([]Station, 1+r.IntN(7))
		for i := range stations {
			stations[i] = Station{Kind: Kind(r.IntN(3)), Name: "station " + strconv.Itoa(i)}
		}
		n := len(stations)
		edges := append(randomEdges(r, n, r.IntN(8)), Edge{n, 0, "λ = 2"}, Edge{r.IntN(n), n + 1, "0.5"})
		stations = append(stations, Station{Kind: Outside}, Station{Kind: Outside})
		d := Flow(stations, edges, n)
		checkClear(t, d, edges)
		if !reflect.DeepEqual(d.arrows, Flow(stations, edges, n).arrows) {
			t.Errorf("two layouts differ for %v", edges)
		}
	}
}
