package diagram

import (
	"math"
	"math/cmplx"
	"slices"
)

// A point is x + iy in pixels, with y upwards. Multiplying by i turns left.
type point = complex128

func scaled(z point, by float64) point { return z * complex(by, 0) }

func unit(z point) point { return scaled(z, 1/cmplx.Abs(z)) }

// box is a rectangle whose corners may be rounded.
type box struct {
	centre, half point
	radius       float64
}

func disc(centre point, radius float64) box { return box{centre, complex(radius, radius), radius} }

// gap returns the distance between two boxes; it is not positive where they overlap.
func (b box) gap(other box) float64 {
	apart, radius := other.centre-b.centre, b.radius+other.radius
	x := math.Abs(real(apart)) - real(b.half+other.half) + radius
	y := math.Abs(imag(apart)) - imag(b.half+other.half) + radius
	if x > 0 && y > 0 {
		return math.Sqrt(x*x+y*y) - radius
	}
	return max(x, y) - radius
}

func (b box) distance(z point) float64 { return b.gap(box{centre: z}) }

func (b box) union(other box) box {
	return path{b.centre - b.half, b.centre + b.half, other.centre - other.half, other.centre + other.half}.bounds()
}

// outline returns the closed edge of b.
func (b box) outline() (edge path) {
	const steps = 16
	x, y := real(b.half)-b.radius, imag(b.half)-b.radius
	for quarter, corner := range [...]point{complex(x, y), complex(-x, y), complex(-x, -y), complex(x, -y)} {
		for k := range steps + 1 {
			edge = append(edge, b.centre+corner+cmplx.Rect(b.radius, (float64(quarter)+float64(k)/steps)*math.Pi/2))
		}
	}
	return append(slices.Compact(edge), edge[0])
}

// A path is a line through points that lie at most about spacing apart, so that
// the distance to its nearest point stands for the distance to the line.
type path []point

const spacing = 5

// trace samples f from 0 to 1, for a curve of about the given length.
func trace(length float64, f func(t float64) point) path {
	steps := int(length/spacing) + 2
	line := make(path, steps+1)
	for k := range line {
		line[k] = f(float64(k) / float64(steps))
	}
	return line
}

// arc returns the arc of a circle from a to b that sets out at an angle to the left of the straight line.
func arc(a, b point, angle float64) path {
	if angle == 0 {
		return trace(cmplx.Abs(b-a), func(t float64) point { return a + scaled(b-a, t) })
	}
	return trace(cmplx.Abs(b-a)*angle/math.Sin(angle), func(t float64) point {
		return a + (b-a)*(cmplx.Rect(1, -2*angle*t)-1)/(cmplx.Rect(1, -2*angle)-1)
	})
}

// bezier returns the cubic curve from a to d with the control points b and c.
func bezier(a, b, c, d point) path {
	return trace(cmplx.Abs(b-a)+cmplx.Abs(c-b)+cmplx.Abs(d-c), func(t float64) point {
		s := 1 - t
		return scaled(a, s*s*s) + scaled(b, 3*s*s*t) + scaled(c, 3*s*t*t) + scaled(d, t*t*t)
	})
}

// then continues p straight to the start of next, and along it.
func (p path) then(next ...point) path {
	if end := p[len(p)-1]; cmplx.Abs(next[0]-end) > 0.01 {
		p = append(p, arc(end, next[0], 0)[1:]...)
	}
	return append(p, next[1:]...)
}

// outside returns a copy of p without the ends that lie in b.
func (p path) outside(b box) path {
	p = slices.Clone(p)
	for range 2 {
		if first := slices.IndexFunc(p, func(z point) bool { return b.distance(z) > 0.01 }); first > 0 {
			in, out := b.distance(p[first-1]), b.distance(p[first])
			p = p[first-1:]
			p[0] += scaled(p[1]-p[0], in/(in-out))
		}
		slices.Reverse(p)
	}
	return p
}

func (p path) bounds() box {
	low, high := p[0], p[0]
	for _, z := range p {
		low = complex(min(real(low), real(z)), min(imag(low), imag(z)))
		high = complex(max(real(high), real(z)), max(imag(high), imag(z)))
	}
	return box{centre: (low + high) / 2, half: (high - low) / 2}
}

// gap returns the distance from p to b, up to a limit past which it does not matter.
func (p path) gap(b box) float64 {
	const far = 40
	least := math.Inf(1)
	for k := 0; k < len(p); k++ {
		d := b.distance(p[k])
		if least = min(least, d); d > far {
			k += int((d - far) / (2 * spacing))
		}
	}
	return min(least, far)
}

// along returns the point a share of the way through the points of p, and the direction there.
func (p path) along(share float64) (at, direction point) {
	place := share * float64(len(p)-1)
	k := min(int(place), len(p)-2)
	return p[k] + scaled(p[k+1]-p[k], place-float64(k)), unit(p[k+1] - p[k])
}
