package diagram

import (
	"math"
	"slices"
)

// Flow draws stations in columns from left to right, after Sugiyama, Tagawa and
// Toda, "Methods for Visual Understanding of Hierarchical System Structures".
// An arrow leaves a station on the right and enters on the left; one that skips
// a column or runs back has a lane of its own. The flow starts at the station first.
func Flow(stations []Station, edges []Edge, first int) (d *Diagram) {
	nodes := make([]node, len(stations))
	for i, s := range stations {
		nodes[i] = s.node()
	}
	l := newLayers(stations, nodes, edges, first)
	l.untangle()
	for _, room := range roominess {
		d = &Diagram{nodes: slices.Clone(nodes)}
		l.level(room)
		l.nestTurns()
		columns := l.columns(nodes, edges, room)
		for i := range nodes {
			d.nodes[i].centre = complex(columns[l.tracks[i].first].middle(), l.tracks[i].y)
		}
		for _, e := range edges { // free ends stop at the near side of their column
			if stations[e.From].Kind == Outside {
				d.nodes[e.From].centre = complex(columns[l.tracks[e.From].first].right-lead, l.tracks[e.From].y)
			} else if stations[e.To].Kind == Outside {
				d.nodes[e.To].centre = complex(columns[l.tracks[e.To].first].left+lead, l.tracks[e.To].y)
			}
		}
		for k, e := range edges {
			from := d.nodes[e.From].centre + complex(stations[e.From].reach(), 0)
			to := d.nodes[e.To].centre - complex(stations[e.To].reach(), 0)
			d.arrows = append(d.arrows, &arrow{Edge: e, path: l.route(k, from, to, columns), labelAt: 0.5, headless: stations[e.To].Kind == Junction})
		}
		if d.placeLabels(); d.collisions() == 0 {
			break
		}
	}
	return d
}

// lead is the straight run into an arrowhead.
const lead = 12

// column is the stretch of x that the stations of one rank take.
type column struct{ left, right float64 }

func (c column) middle() float64 { return (c.left + c.right) / 2 }

func (l *layers) columns(nodes []node, edges []Edge, room float64) []column {
	widths, gaps := make([]float64, len(l.links)), make([]float64, len(l.links))
	for i, n := range nodes {
		rank := l.tracks[i].first
		widths[rank] = max(widths[rank], 2*real(n.half))
	}
	for _, e := range edges {
		rank := l.tracks[e.From].first
		gaps[rank] = max(gaps[rank], float64(labelFont.Width(e.Label))+16)
	}
	columns, x := make([]column, len(widths)), 0.0
	for rank, width := range widths {
		columns[rank] = column{x, x + width}
		climb := 0.0
		for _, link := range l.links[rank] {
			if link.a.side != link.b.side {
				climb = max(climb, math.Abs(l.tracks[link.a.track].y-l.tracks[link.b.track].y))
			}
		}
		x += width + l.turnWidth(rank, 0) + l.turnWidth(rank, 1) + room*(max(gaps[rank], 40)+min(climb/2, 70))
	}
	return columns
}

// route returns the path of edge k between two ports.
func (l *layers) route(k int, from, to point, columns []column) path {
	e := l.edges[k]
	start := complex(columns[l.tracks[e.From].first].right, imag(from))
	end := complex(columns[l.tracks[e.To].first].left-lead, imag(to))
	if l.lanes[k] < 0 {
		return path{from}.then(swerve(start, end)...).then(to)
	}
	lane := l.tracks[l.lanes[k]]
	left, right := complex(columns[lane.first].left-lead, lane.y), complex(columns[lane.last].right, lane.y)
	if lane.back {
		return path{from}.then(turn(start, right, l.bulge(k, 0))...).then(turn(left, end, -l.bulge(k, 1))...).then(to)
	}
	return path{from}.then(swerve(start, left)...).then(swerve(right, end)...).then(to)
}

// swerve joins two level lines by an S.
func swerve(a, b point) path {
	handle := complex(real(b-a)/2, 0)
	return bezier(a, a+handle, b-handle, b)
}
