package diagram

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A track is what runs level through the columns first to last: a station, or the lane of an edge.
type track struct {
	first, last int
	half        float64 // of its height
	back        bool    // a lane that runs from right to left
	light       bool    // it follows its neighbours, and does not move them
	y           float64
}

func (t track) meets(other track) bool { return t.first <= other.last && other.first <= t.last }

// A link joins two tracks within the gap between two columns.
type link struct{ a, b port }

// A port is the end of a track on the left (0) or right (1) side of a gap.
type port struct{ track, side int }

// layers holds a flow diagram's columns, and the order of things within them.
type layers struct {
	edges  []Edge
	tracks []track  // the stations, then the lanes
	lanes  []int    // the track of each edge, or −1
	links  [][]link // in the gap after each column
	order  []int    // of the tracks, from the top
	turns  []*bus   // set by nestTurns
}

func newLayers(stations []Station, nodes []node, edges []Edge, first int) *layers {
	rank := ranks(stations, edges, first)
	l := &layers{edges: edges, links: make([][]link, slices.Max(rank)+1)}
	for i, n := range nodes {
		l.tracks = append(l.tracks, track{first: rank[i], last: rank[i], half: max(imag(n.half), 8), light: stations[i].Kind == Outside})
	}
	for k, e := range edges {
		from, to, lane := rank[e.From], rank[e.To], len(l.tracks)
		leave, enter := port{e.From, 0}, port{e.To, 1}
		switch {
		case to == from+1:
			lane = -1
			l.links[from] = append(l.links[from], link{leave, enter})
		case to > from:
			l.tracks = append(l.tracks, track{first: from + 1, last: to - 1, half: 8, light: true})
			l.links[from] = append(l.links[from], link{leave, port{lane, 1}})
			l.links[to-1] = append(l.links[to-1], link{port{lane, 0}, enter})
		default:
			// Arrows with no label that return from one column to one station share a lane.
			if twin := slices.IndexFunc(edges[:k], func(f Edge) bool { return f.To == e.To && rank[f.From] == from && f.Label+e.Label == "" }); twin >= 0 {
				lane = l.lanes[twin]
			} else {
				l.tracks = append(l.tracks, track{first: to, last: from, half: 8, light: true, back: true})
			}
			l.links[from] = append(l.links[from], link{leave, port{lane, 0}})
			l.links[to-1] = append(l.links[to-1], link{port{lane, 1}, enter})
		}
		l.lanes = append(l.lanes, lane)
	}
	for i := range l.tracks {
		l.order = append(l.order, i)
	}
	return l
}

// ranks returns the column of each station: the longest way to it by edges
// that close no cycle. Column 0 is kept for arrivals from outside.
func ranks(stations []Station, edges []Edge, first int) []int {
	seen := make([]bool, len(stations))
	var finished []int
	var visit func(int)
	visit = func(i int) {
		if seen[i] {
			return
		}
		seen[i] = true
		for _, e := range edges {
			if e.From == i {
				visit(e.To)
			}
		}
		finished = append(finished, i)
	}
	visit(first)
	for i := range stations {
		visit(i)
	}
	rank := slices.Repeat([]int{1}, len(stations))
	for k, i := range slices.Backward(finished) {
		for _, e := range edges {
			if e.From == i && stations[i].Kind != Outside && slices.Contains(finished[:k], e.To) {
				rank[e.To] = max(rank[e.To], rank[i]+1)
			}
		}
	}
	for _, e := range edges {
		if stations[e.From].Kind == Outside {
			rank[e.From] = rank[e.To] - 1
		}
	}
	return rank
}

// untangle orders the tracks by annealing, with a fixed seed.
func (l *layers) untangle() {
	steps := 250 * len(l.order)
	random, order, cost := rand.New(rand.NewPCG(1, 1)), l.order, l.crossings(l.order)
	least := cost
	for step := 0; step < steps && least > 0; step++ {
		i := random.IntN(len(order))
		next := slices.Insert(slices.Delete(slices.Clone(order), i, i+1), random.IntN(len(order)), order[i])
		if c := l.crossings(next); c <= cost+0.5*math.Pow(1-float64(step)/float64(steps), 3)*random.ExpFloat64() {
			if order, cost = next, c; cost < least {
				l.order, least = order, cost
			}
		}
	}
}

// crossings counts the links that cross under an order, and a little for each pair of tracks out of their given order.
func (l *layers) crossings(order []int) (count float64) {
	place := make([]int, len(order))
	for k, t := range order {
		place[t] = k + 1
	}
	// Going down one side of a gap and up the other, links cross if their ends alternate.
	ends := func(k link) (int, int) {
		a, b := place[k.a.track]*(1-2*k.a.side), place[k.b.track]*(1-2*k.b.side)
		return min(a, b), max(a, b)
	}
	for gap, links := range l.links {
		for k, first := range links {
			a, b := ends(first)
			for _, second := range links[:k] {
				if c, d := ends(second); a < c && c < b && b < d || c < a && a < d && d < b {
					count++
				}
			}
			from, to := place[first.a.track], place[first.b.track]
			for t, through := range l.tracks {
				if through.first <= gap && gap < through.last && (from < place[t]) != (to < place[t]) {
					count++
				}
			}
		}
	}
	for i, t := range l.tracks {
		for j, above := range l.tracks[:i] {
			if place[j] > place[i] && t.meets(above) && (!t.light || !above.light) {
				count += 0.02
			}
		}
	}
	return count
}

// level sets the heights: linked tracks draw together, and those that share a column push apart.
func (l *layers) level(room float64) {
	const rounds = 600
	type pair struct{ above, below *track }
	var stacked []pair
	for k, i := range l.order {
		l.tracks[i].y = 0
		for _, j := range l.order[:k] {
			if l.tracks[i].meets(l.tracks[j]) {
				stacked = append(stacked, pair{&l.tracks[j], &l.tracks[i]})
			}
		}
	}
	overlap := func(p pair) float64 { return max(0, p.below.y+p.below.half+14*room+p.above.half-p.above.y) }
	links := slices.Concat(l.links...)
	for round := range rounds {
		pull := 0.2 * math.Pow(1-float64(round)/rounds, 2)
		for _, k := range links {
			if a, b := &l.tracks[k.a.track], &l.tracks[k.b.track]; !a.back && !b.back {
				shift(a, b, pull*(b.y-a.y), 0)
			}
		}
		for range 4 {
			for _, p := range stacked {
				shift(p.above, p.below, overlap(p), 0.1)
			}
		}
	}
	for _, p := range stacked {
		p.below.y -= overlap(p)
	}
	for range len(l.links) + 2 {
		for _, i := range l.order {
			t := &l.tracks[i]
			t.y = l.restingHeight(i, links)
			for _, p := range stacked {
				if p.above == t {
					t.y += overlap(p)
				} else if p.below == t {
					t.y -= overlap(p)
				}
			}
		}
	}
}

// restingHeight returns where track i would lie if nothing were in its way: a
// light one level with a neighbour, and a station too if it is nearly so already.
func (l *layers) restingHeight(i int, links []link) float64 {
	const nearly = 16
	t := l.tracks[i]
	for _, k := range links {
		a, b := l.tracks[k.a.track], l.tracks[k.b.track]
		if k.b.track == i && (t.light || !a.light && math.Abs(a.y-t.y) < nearly) {
			return a.y
		}
		if k.a.track == i && t.light {
			return b.y
		}
	}
	return t.y
}

// shift raises a against b by a distance. A heavy track takes only the given share of it from a light one.
func shift(a, b *track, distance, heavyShare float64) {
	share := 0.5
	if a.light != b.light {
		if share = heavyShare; a.light {
			share = 1 - heavyShare
		}
	}
	a.y, b.y = a.y+share*distance, b.y-(1-share)*distance
}
