package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/queuebook/queuebook/display/internal/canvas"
)

const dotRadius = 3

// Line joins points. X and Y have the same length, as in every series.
type Line struct {
	Name   string
	X, Y   []float64
	Hue    int // index of the colour; past the palette's end the dashes change too
	Dashed bool
	Thin   bool
	Steps  bool // each value holds until the next x
	Dots   bool // the points are marked
	Shaded bool // the area below is tinted
	Drops  bool // on a logarithmic axis, a zero is a drop through the floor and not a gap
}

// Extend implements Layer.
func (l Line) Extend(x, y *Span) { x.Add(l.X...); y.Add(l.Y...) }

// Data implements Series.
func (l Line) Data() (name string, x, y []float64) { return l.Name, l.X, l.Y }

// Keys implements Keyed.
func (l Line) Keys() []Key {
	k := Key{Name: l.Name, Line: l.style()}
	if l.Dots {
		k.Dot = k.Line.Color
	}
	return []Key{k}
}

func (l Line) style() draw.LineStyle {
	dashes := [][]vg.Length{nil, {7, 4}, {2, 3}, {8, 3, 2, 3}}
	pattern := l.Hue / canvas.Hues
	if l.Dashed {
		pattern++
	}
	style := draw.LineStyle{Color: canvas.Hue(l.Hue), Width: 2, Dashes: dashes[pattern%len(dashes)]}
	if l.Thin {
		style.Width = 1.2
	}
	return style
}

// Draw implements Layer.
func (l Line) Draw(f *Frame) {
	style, y := l.style(), l.Y
	if end := slices.Index(y, 0); l.Drops && f.y.Log && end > 0 {
		y = slices.Clone(y)
		y[end] = math.SmallestNonzeroFloat64
	}
	for _, run := range f.runs(l.X, y, l.Steps) {
		if l.Shaded {
			floor := []vg.Point{{X: run[len(run)-1].X, Y: f.base()}, {X: run[0].X, Y: f.base()}}
			f.Polygon(veil(l.Hue, 0.14), slices.Concat(run, floor))
		}
		if len(run) == 1 {
			f.dot(run[0], Circle, style.Color, 2)
		}
		f.Polyline(style, run)
	}
	if l.Dots {
		Points{X: l.X, Y: l.Y, Hue: l.Hue}.Draw(f)
	}
}

// veil returns a colour through which the grid shows.
func veil(hue int, opacity float64) color.Color {
	c := color.NRGBAModel.Convert(canvas.Hue(hue)).(color.NRGBA)
	c.A = uint8(255 * opacity)
	return c
}

// Shape is the form of a marker.
type Shape int

// The markers.
const (
	Circle Shape = iota
	Up
	Down
)

func (s Shape) path(at vg.Point, radius vg.Length) (p vg.Path) {
	if s == Circle {
		return canvas.Circle(at, radius)
	}
	r := 1.5 * radius
	if s == Down {
		r = -r
	}
	p.Move(at.Add(vg.Point{Y: r}))
	p.Line(at.Add(vg.Point{X: -r, Y: -0.7 * r}))
	p.Line(at.Add(vg.Point{X: r, Y: -0.7 * r}))
	p.Close()
	return p
}

func (f *Frame) dot(at vg.Point, shape Shape, with color.Color, radius vg.Length) {
	if f.Contains(at) {
		canvas.Fill(f.Canvas, with, shape.path(at, radius))
		f.ink(canvas.Box(at.X-radius, at.Y-radius, at.X+radius, at.Y+radius))
	}
}

// Points marks points without joining them.
type Points struct {
	Name  string
	X, Y  []float64
	Hue   int
	Shape Shape
}

// Extend implements Layer.
func (p Points) Extend(x, y *Span) { x.Add(p.X...); y.Add(p.Y...) }

// Data implements Series.
func (p Points) Data() (name string, x, y []float64) { return p.Name, p.X, p.Y }

// Keys implements Keyed.
func (p Points) Keys() []Key { return []Key{{Name: p.Name, Dot: canvas.Hue(p.Hue), Shape: p.Shape}} }

// Draw implements Layer.
func (p Points) Draw(f *Frame) {
	radius := vg.Length(dotRadius)
	if len(p.X) > 200 {
		radius = 1.6
	}
	drawn := map[[2]int]bool{} // one marker a pixel bounds the work and the size of an SVG
	for i := range p.X {
		at, ok := f.At(p.X[i], p.Y[i])
		if pixel := [2]int{int(at.X), int(at.Y)}; ok && !drawn[pixel] {
			drawn[pixel] = true
			f.dot(at, p.Shape, canvas.Hue(p.Hue), radius)
		}
	}
}

// Bars rise from zero.
type Bars struct {
	Name  string
	X, Y  []float64 // centres and heights
	Width float64   // in units of x; 0 means 0.8. A histogram gives its bins' width
	Shift float64   // of every bar from its X, to set several series side by side
	Hue   int
	Pale  bool // as a backdrop for a curve
}

// Extend implements Layer.
func (b Bars) Extend(x, y *Span) {
	reach := 0.75 * cmp.Or(b.Width, 0.8)
	for _, at := range b.X {
		x.Add(at+b.Shift-reach, at+b.Shift+reach)
	}
	y.Add(0)
	y.Add(b.Y...)
}

// Reach widens a range to hold the whole of each bar whose X is in it.
func (b Bars) Reach(from, to float64) (lo, hi float64) {
	lo, hi = from, to
	half := cmp.Or(b.Width, 0.8) / 2
	for _, at := range b.X {
		if from <= at && at <= to {
			lo, hi = min(lo, at+b.Shift-half), max(hi, at+b.Shift+half)
		}
	}
	return lo, hi
}

// Data implements Series.
func (b Bars) Data() (name string, x, y []float64) { return b.Name, b.X, b.Y }

// Keys implements Keyed.
func (b Bars) Keys() []Key { return []Key{{Name: b.Name, Fill: b.color()}} }

func (b Bars) color() color.Color {
	if b.Pale {
		return canvas.Tint(canvas.Hue(b.Hue), 0.35)
	}
	return canvas.Tint(canvas.Hue(b.Hue), 0.85)
}

// Draw implements Layer.
func (b Bars) Draw(f *Frame) {
	half := cmp.Or(b.Width, 0.8) / 2
	for i, x := range b.X {
		f.Rect(b.color(), canvas.Box(f.X(x+b.Shift-half), f.base(), f.X(x+b.Shift+half), f.Y(b.Y[i])))
	}
}

// Band tints the area between two curves. List it before the line that runs through it.
type Band struct {
	Name         string
	X, Low, High []float64
	Hue          int
	Steps        bool
}

// Extend implements Layer.
func (b Band) Extend(x, y *Span) { x.Add(b.X...); y.Add(b.Low...); y.Add(b.High...) }

// Keys implements Keyed.
func (b Band) Keys() []Key { return []Key{{Name: b.Name, Fill: veil(b.Hue, 0.2)}} }

// Draw implements Layer.
func (b Band) Draw(f *Frame) {
	// Both edges must break at the same places.
	low, high := slices.Clone(b.Low), slices.Clone(b.High)
	for i := range b.X {
		if f.y.Log && low[i] <= 0 {
			low[i] = f.y.Min
		}
		if math.IsNaN(float64(f.Y(low[i]) + f.Y(high[i]))) {
			low[i], high[i] = math.NaN(), math.NaN()
		}
	}
	tops := f.runs(b.X, high, b.Steps)
	for i, bottom := range f.runs(b.X, low, b.Steps) {
		slices.Reverse(bottom)
		f.Polygon(veil(b.Hue, 0.2), slices.Concat(tops[i], bottom))
	}
}
