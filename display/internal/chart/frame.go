package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/queuebook/queuebook/display/internal/canvas"
)

// Frame is the data area of a panel, on which layers draw.
type Frame struct {
	draw.Canvas
	panel  Panel
	outer  vg.Rectangle // with the margins
	x, y   scale
	showX  bool
	turned vg.Length // the extra height that x labels take when turned upright to fit; 0 if they are not
	inked  []bool    // squares that a label should keep off
	labels []label
}

// X returns the place of a value on the x axis; NaN where it has none.
func (f *Frame) X(v float64) vg.Length { return f.Canvas.X(nearby(f.x.share(v))) }

// Y returns the place of a value on the y axis; NaN where it has none.
func (f *Frame) Y(v float64) vg.Length { return f.Canvas.Y(nearby(f.y.share(v))) }

// nearby keeps a point far outside the frame from overflowing, and one on its edge from being clipped.
func nearby(share float64) float64 {
	if edge := math.Round(share); math.Abs(share-edge) < slack {
		share = edge
	}
	return max(-1e6, min(1e6, share))
}

// At returns the place of a point, and whether it has one.
func (f *Frame) At(x, y float64) (vg.Point, bool) {
	p := vg.Point{X: f.X(x), Y: f.Y(y)}
	return p, !math.IsNaN(float64(p.X + p.Y))
}

// base is the height from which bars and shading rise.
func (f *Frame) base() vg.Length {
	if f.y.Log {
		return f.Min.Y
	}
	return max(f.Min.Y, min(f.Max.Y, f.Y(0)))
}

// runs returns the stretches of a series between its gaps.
func (f *Frame) runs(x, y []float64, steps bool) (runs [][]vg.Point) {
	var run []vg.Point
	for i := range x {
		p, ok := f.At(x[i], y[i])
		if steps && len(run) > 0 && !math.IsNaN(float64(p.X)) {
			run = append(run, vg.Point{X: p.X, Y: run[len(run)-1].Y})
		}
		if ok {
			run = append(run, p)
		}
		if len(run) > 0 && (!ok || i == len(x)-1) {
			runs, run = append(runs, thin(run)), nil
		}
	}
	return runs
}

// thin keeps, of successive points within half a pixel across, the first, the lowest, the highest and the last.
func thin(points []vg.Point) (kept []vg.Point) {
	for first := 0; first < len(points); {
		low, high, next := first, first, first
		for ; next < len(points) && math.Abs(float64(points[next].X-points[first].X)) < 0.5; next++ {
			if points[next].Y < points[low].Y {
				low = next
			}
			if points[next].Y > points[high].Y {
				high = next
			}
		}
		for _, i := range [...]int{first, min(low, high), max(low, high), next - 1} {
			if len(kept) == 0 || kept[len(kept)-1] != points[i] {
				kept = append(kept, points[i])
			}
		}
		first = next
	}
	return kept
}

// Polyline strokes the part of a line that lies in the frame, and keeps labels off it.
func (f *Frame) Polyline(style draw.LineStyle, points []vg.Point) {
	for _, part := range f.ClipLinesXY(points) {
		f.StrokeLines(style, part)
		for i := 1; i < len(part); i++ {
			step := part[i].Sub(part[i-1])
			n := math.Ceil(distance(part[i-1], part[i])/inkSquare) + 1
			for k := 0.0; k <= n; k++ {
				p := part[i-1].Add(step.Scale(vg.Length(k / n)))
				f.ink(vg.Rectangle{Min: p, Max: p})
			}
		}
	}
}

// Polygon fills the part of a shape that lies in the frame.
func (f *Frame) Polygon(with color.Color, points []vg.Point) {
	points = f.ClipPolygonXY(points)
	if len(points) < 1000 {
		f.FillPolygon(with, points)
		return
	}
	// A jagged shape is filled in narrow upright slices, which is far quicker to rasterise.
	for slice := f.Canvas; slice.Min.X < f.Max.X; slice.Min.X = slice.Max.X {
		slice.Max.X = slice.Min.X + 16
		f.FillPolygon(with, slice.ClipPolygonX(points))
	}
}

// Rect fills the part of a rectangle that lies in the frame.
func (f *Frame) Rect(with color.Color, r vg.Rectangle) {
	r.Min = vg.Point{X: max(r.Min.X, f.Min.X), Y: max(r.Min.Y, f.Min.Y)}
	r.Max = vg.Point{X: min(r.Max.X, f.Max.X), Y: min(r.Max.Y, f.Max.Y)}
	if r.Min.X < r.Max.X && r.Min.Y < r.Max.Y {
		canvas.Fill(f.Canvas, with, r.Path())
	}
}

// Label writes text beside a point once all layers are drawn, on the side where it covers least.
func (f *Frame) Label(at vg.Point, with color.Color, text string) {
	if text != "" {
		f.labels = append(f.labels, label{at, with, text})
	}
}

type label struct {
	at    vg.Point
	color color.Color
	text  string
}

const inkSquare = 3

// squares visits the index in f.inked of each square that r touches.
func (f *Frame) squares(r vg.Rectangle, visit func(int)) {
	columns, rows := int(f.Max.X/inkSquare)+1, int(f.Max.Y/inkSquare)+1
	if f.inked == nil {
		f.inked = make([]bool, columns*rows)
	}
	for x := max(0, int(r.Min.X/inkSquare)); x <= min(columns-1, int(r.Max.X/inkSquare)); x++ {
		for y := max(0, int(r.Min.Y/inkSquare)); y <= min(rows-1, int(r.Max.Y/inkSquare)); y++ {
			visit(x*rows + y)
		}
	}
}

func (f *Frame) ink(r vg.Rectangle) {
	f.squares(r, func(s int) { f.inked[s] = true })
}

func distance(a, b vg.Point) float64 { return math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)) }

// nearest returns the point of r that is closest to p.
func nearest(r vg.Rectangle, p vg.Point) vg.Point {
	return vg.Point{X: max(r.Min.X, min(r.Max.X, p.X)), Y: max(r.Min.Y, min(r.Max.Y, p.Y))}
}

func (f *Frame) place(l label) {
	font := noteFont
	font.Color = l.color
	text := font.Fit(l.text, f.Size().X-12)
	width := font.Width(text)
	var best vg.Rectangle
	least := math.Inf(1)
	for _, dy := range []vg.Length{-12, 12, 0, -27, 27, -42, -57} {
		for _, dx := range []vg.Length{9, -9 - width, -width / 2, 30} {
			x := max(f.Min.X+4, min(f.Max.X-width, l.at.X+dx))
			y := max(f.Min.Y+8, min(f.Max.Y-6, l.at.Y+dy))
			box := canvas.Box(x, y-6, x+width, y+6)
			// A step away from the point is worth it to clear a line.
			cost := math.Floor(distance(l.at, nearest(box, l.at)) / 14)
			f.squares(box, func(s int) {
				if f.inked[s] {
					cost++
				}
			})
			if cost < least {
				best, least = box, cost
			}
		}
	}
	f.ink(best)
	if end := nearest(best, l.at); distance(l.at, end) > 14 {
		start := l.at.Add(end.Sub(l.at).Scale(vg.Length(5 / distance(l.at, end))))
		f.Polyline(draw.LineStyle{Color: canvas.Frame, Width: 0.75}, []vg.Point{start, end})
	}
	font.Draw(f.Canvas, vg.Point{X: best.Min.X, Y: best.Min.Y + 6}, canvas.Left, text)
}
