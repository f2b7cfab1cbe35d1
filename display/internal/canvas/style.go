package canvas

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The neutral colours of the house style.
var (
	Paper = color.Gray{Y: 0xff}
	Grid  = color.Gray{Y: 0xe8}
	Frame = color.Gray{Y: 0x88}
	Muted = color.Gray{Y: 0x58}
	Ink   = color.Gray{Y: 0x20}
)

// palette is from Okabe and Ito, "Color Universal Design", less the yellow, which is faint on white.
var palette = [...]color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x20, 0x20, 0x20, 0xff},
}

// Hues is the number of colours after which Hue repeats.
const Hues = len(palette)

// Hue returns the colour of series i: blue, vermilion, green, purple, orange, sky, black.
func Hue(i int) color.Color { return palette[i%Hues] }

// Tint returns c mixed with white; strength 1 is c itself.
func Tint(c color.Color, strength float64) color.Color { return Mix(Paper, c, strength) }

// Mix returns the opaque colour a share t of the way from a to b.
func Mix(a, b color.Color, t float64) color.Color {
	ar, ag, ab, _ := a.RGBA()
	br, bg, bb, _ := b.RGBA()
	mix := func(a, b uint32) uint8 { return uint8(math.Round((float64(a)*(1-t) + float64(b)*t) / 257)) }
	return color.RGBA{R: mix(ar, br), G: mix(ag, bg), B: mix(ab, bb), A: 0xff}
}

// Circle returns a closed path of Bézier curves, which unlike arcs look the same in every format.
func Circle(centre vg.Point, radius vg.Length) vg.Path {
	const handle = 0.5522847498 // 4(√2-1)/3
	var p vg.Path
	from := vg.Point{X: radius}
	p.Move(centre.Add(from))
	for range 4 {
		to := vg.Point{X: -from.Y, Y: from.X}
		p.CubeTo(centre.Add(from).Add(to.Scale(handle)), centre.Add(to).Add(from.Scale(handle)), centre.Add(to))
		from = to
	}
	p.Close()
	return p
}

// Fill paints the inside of a path.
func Fill(c draw.Canvas, with color.Color, p vg.Path) {
	c.SetColor(with)
	c.Fill(p)
}

// Box returns the rectangle with the given opposite corners.
func Box(x0, y0, x1, y1 vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: min(x0, x1), Y: min(y0, y1)}, Max: vg.Point{X: max(x0, x1), Y: max(y0, y1)}}
}

// Arrowhead paints a head whose tip is at to, pointing away from from.
func Arrowhead(c draw.Canvas, with color.Color, from, to vg.Point) {
	along := to.Sub(from)
	along = along.Scale(vg.Length(1 / math.Hypot(float64(along.X), float64(along.Y))))
	base, across := to.Sub(along.Scale(10)), vg.Point{X: -along.Y, Y: along.X}.Scale(4)
	c.FillPolygon(with, []vg.Point{to, base.Add(across), base.Sub(across)})
}
