// Package diagram lays out and draws small directed graphs: the state diagram
// of a Markov chain, and the flow through a network of queues.
//
// A layout places the nodes, routes the arrows round them, and then gives each
// label the free spot beside its arrow. What still collides is counted, and a
// layout with collisions is tried again with more room.
package diagram

import (
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/chart"
)

// Edge is a labelled arrow between two nodes, given by their indices.
type Edge struct {
	From, To int
	Label    string
}

// Diagram is a graph that has been laid out. It is a canvas.Picture.
type Diagram struct {
	Title, Subtitle string

	nodes  []node
	arrows []*arrow
}

type node struct {
	box   // the room it takes
	name  string
	paint func(p pen, at point)
}

type arrow struct {
	Edge
	path     path
	label    box
	labelAt  float64 // the share of the path at which the label is best placed
	headless bool
}

const (
	margin        = 12
	headingHeight = 44
	leastWidth    = 440
	nameWidth     = 130 // a longer name is cut short
)

var (
	labelFont = canvas.Font{Size: 12.5, Color: canvas.Ink}
	nameFont  = canvas.Font{Size: 13, Color: canvas.Ink, Bold: true}
	noteFont  = canvas.Font{Size: 11.5, Color: canvas.Muted}
)

// roominess lists the factors by which a layout is stretched until nothing collides.
var roominess = [...]float64{1, 1.3, 1.7, 2.2}

func (d *Diagram) bounds() box {
	all := d.nodes[0].box
	for _, n := range d.nodes {
		all = all.union(n.box)
	}
	for _, a := range d.arrows {
		if all = all.union(a.path.bounds()); a.Label != "" {
			all = all.union(a.label)
		}
	}
	return all
}

// Size implements canvas.Picture.
func (d *Diagram) Size() (width, height int) {
	half := d.bounds().half
	return max(leastWidth, int(math.Ceil(2*real(half)))+2*margin), int(math.Ceil(2*imag(half))) + 3*margin + headingHeight
}

// Describe implements canvas.Picture.
func (d *Diagram) Describe() string {
	var names []string
	for _, n := range d.nodes {
		if n.name != "" {
			names = append(names, n.name)
		}
	}
	return d.Title + ": a diagram of " + strings.Join(names, ", ")
}

// Draw implements canvas.Picture. On a canvas smaller than its size, the diagram shrinks to fit.
func (d *Diagram) Draw(c draw.Canvas) error {
	c = draw.Crop(c, margin, -margin, margin, -margin)
	chart.Heading(c, d.Title, d.Subtitle)
	c.Max.Y -= headingHeight + margin
	all, room := d.bounds(), c.Size()
	p := pen{c: c, scale: min(1, float64(room.X)/2/real(all.half), float64(room.Y)/2/imag(all.half)), centre: all.centre}
	for _, a := range d.arrows {
		p.arrow(a.path, !a.headless)
	}
	for _, n := range d.nodes {
		n.paint(p, n.centre)
	}
	for _, a := range d.arrows {
		if a.Label != "" {
			p.fill(canvas.Paper, a.label.outline())
			p.text(labelFont, a.label.centre, a.Label)
		}
	}
	return nil
}

// pen draws in the layout's coordinates.
type pen struct {
	c      draw.Canvas
	scale  float64
	centre point
}

func (p pen) at(z point) vg.Point {
	z = scaled(z-p.centre, p.scale)
	return p.c.Center().Add(vg.Point{X: vg.Length(real(z)), Y: vg.Length(imag(z))})
}

func (p pen) points(line path) (points []vg.Point) {
	for _, z := range line {
		points = append(points, p.at(z))
	}
	return points
}

func (p pen) stroke(with color.Color, width float64, line path) {
	p.c.StrokeLines(draw.LineStyle{Color: with, Width: vg.Length(width * p.scale)}, p.points(line))
}

func (p pen) fill(with color.Color, line path) { p.c.FillPolygon(with, p.points(line)) }

// shape paints b with a rim of one colour, and a tint of it inside.
func (p pen) shape(b box, with color.Color, tint float64) {
	p.fill(canvas.Tint(with, tint), b.outline())
	p.stroke(with, 1.5, b.outline())
}

func (p pen) text(f canvas.Font, at point, s string) {
	f.Size *= vg.Length(p.scale)
	f.Draw(p.c, p.at(at), canvas.Centre, s)
}

func (p pen) arrow(line path, head bool) {
	const headLength = 9
	if head {
		tip := line[len(line)-1]
		line = line.outside(disc(tip, headLength))
		base := line[len(line)-1]
		wing := scaled((tip-base)*1i, 0.4)
		p.fill(canvas.Muted, path{tip, base + wing, base - wing})
		line = append(line, (base+tip)/2)
	}
	p.stroke(canvas.Muted, 1.25, line)
}
