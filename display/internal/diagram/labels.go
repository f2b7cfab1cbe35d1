package diagram

import "math"

// collision is the cost of a label or an arrow that touches what it must not.
// Costs of mere ugliness stay far below it.
const collision = 1000

// placeLabels gives each label its cheapest spot, and returns their total cost.
// A second round lets the early labels make way for the late ones.
func (d *Diagram) placeLabels() (total float64) {
	for range 2 {
		total = 0
		for _, a := range d.arrows {
			if a.Label != "" {
				total += d.placeLabel(a)
			}
		}
	}
	return total
}

func (d *Diagram) placeLabel(a *arrow) float64 {
	half, least := complex(float64(labelFont.Width(a.Label))/2+1, 6.5), math.Inf(1)
	start, _ := a.path.along(0)
	end, _ := a.path.along(1)
	for step := 2; step <= 18; step++ {
		share := float64(step) / 20
		at, direction := a.path.along(share)
		left := direction * 1i
		reach := math.Abs(real(left))*real(half) + math.Abs(imag(left))*imag(half) + 3
		for _, side := range [...]float64{1, -1, 0} {
			spot, cost := box{centre: at + scaled(left, side*reach), half: half}, 20*math.Abs(share-a.labelAt)
			switch outward := at - (start+end)/2 + 1i; {
			case side == 0: // across the arrow, where its sides are crowded
				if cost += 14; spot.distance(end) < 14 || spot.distance(start) < 6 {
					continue
				}
			case a.path.gap(spot) < 1:
				continue
			case side*(real(left)*real(outward)+imag(left)*imag(outward)) < 0:
				cost += 4
			}
			if cost += max(0, 12-spot.distance(end)); cost < least { // clear of the arrowhead
				if cost += d.crowding(a, spot); cost < least {
					a.label, least = spot, cost
				}
			}
		}
	}
	return least
}

// crowding is the cost of what lies at or near a spot for the label of a.
func (d *Diagram) crowding(a *arrow, spot box) (cost float64) {
	near := func(gap, comfort float64) {
		if cost += 3 * max(0, comfort-gap); gap < 1.5 {
			cost += collision
		}
	}
	for _, n := range d.nodes {
		near(n.gap(spot), 4)
	}
	for _, other := range d.arrows {
		if other != a {
			near(other.path.gap(spot), 11) // or the reader cannot tell whose label it is
			if other.label != (box{}) {
				near(other.label.gap(spot), 6)
			}
		}
	}
	return cost
}

// collisions counts the labels that touch something, and the arrows that run through a node.
func (d *Diagram) collisions() (count int) {
	for _, a := range d.arrows {
		if a.Label != "" && d.crowding(a, a.label) >= collision {
			count++
		}
		for i, n := range d.nodes {
			if i != a.From && i != a.To && a.path.gap(n.box) < 2 {
				count++
			}
		}
	}
	return count
}
