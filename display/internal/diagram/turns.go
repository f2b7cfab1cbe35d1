package diagram

import (
	"cmp"
	"math"
	"slices"
)

// turnRadius rounds the corners of an arrow that runs back, and sets its upright parts apart.
const turnRadius = 10

// A bus is the upright line on one side of a gap that is shared by arrows
// which run back from one station, or to one station.
type bus struct {
	gap, side int
	track     int // the station or lane that they have in common
	edges     []int
	low, high float64
	bulge     float64 // its distance from the column
}

// nestTurns sets taller buses farther out, so that no two run along each other.
func (l *layers) nestTurns() {
	l.turns = nil
	for k, e := range l.edges {
		lane := l.lanes[k]
		if lane < 0 || !l.tracks[lane].back {
			continue
		}
		for side, station := range [...]int{e.From, e.To} {
			common, y := station, l.tracks[station].y
			if side == 0 && e.Label == "" {
				common = lane
			}
			i := slices.IndexFunc(l.turns, func(b *bus) bool { return b.track == common && b.side == side })
			if i < 0 {
				i, l.turns = len(l.turns), append(l.turns, &bus{gap: l.tracks[station].first - side, side: side, track: common, low: y, high: y})
			}
			b := l.turns[i]
			b.edges, b.low, b.high = append(b.edges, k), min(b.low, y, l.tracks[lane].y), max(b.high, y, l.tracks[lane].y)
		}
	}
	slices.SortStableFunc(l.turns, func(a, b *bus) int { return cmp.Compare(a.high-a.low, b.high-b.low) })
	for i, b := range l.turns {
		b.bulge = turnRadius + 4
		for _, inner := range l.turns[:i] {
			if inner.gap == b.gap && inner.side == b.side && inner.low < b.high && b.low < inner.high {
				b.bulge = max(b.bulge, inner.bulge+turnRadius+2)
			}
		}
	}
}

// bulge returns how far edge k turns out from its first station (side 0) or its last (side 1).
func (l *layers) bulge(k, side int) float64 {
	return l.turns[slices.IndexFunc(l.turns, func(b *bus) bool { return b.side == side && slices.Contains(b.edges, k) })].bulge
}

// turnWidth returns the room that the buses take on one side of a gap.
func (l *layers) turnWidth(gap, side int) (width float64) {
	for _, b := range l.turns {
		if b.gap == gap && b.side == side {
			width = max(width, b.bulge)
		}
	}
	return width
}

// turn joins a to b, straight above or below it, by a U that bulges to the right, or to the left if negative.
func turn(a, b point, bulge float64) path {
	out, across, along := complex(bulge, 0), complex(math.Copysign(turnRadius, bulge), 0), complex(0, math.Copysign(turnRadius, imag(b-a)))
	corner := func(from, via, to point) path { return bezier(from, (from+via)/2, (via+to)/2, to) }
	return path{a}.then(corner(a+out-across, a+out, a+out+along)...).then(corner(b+out-along, b+out, b+out-across)...).then(b)
}
