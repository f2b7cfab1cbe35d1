package chart

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/queuebook/queuebook/display/internal/canvas"
)

// Key is an entry of the legend. One with no name is left out.
type Key struct {
	Name  string
	Line  draw.LineStyle // drawn where it has a width
	Fill  color.Color    // of a block, where not nil
	Dot   color.Color    // of a dot, where not nil
	Shape Shape
}

// Keyed is a layer that has entries in the legend.
type Keyed interface {
	Keys() []Key
}

func (c *Chart) keys() (keys []Key) {
	for _, p := range c.Panels {
		for _, layer := range p.Layers {
			keyed, ok := layer.(Keyed)
			if !ok {
				continue
			}
			for _, k := range keyed.Keys() {
				same := func(o Key) bool {
					return o.Name == k.Name && o.Line.Color == k.Line.Color && o.Fill == k.Fill && o.Dot == k.Dot
				}
				if k.Name != "" && !slices.ContainsFunc(keys, same) {
					keys = append(keys, k)
				}
			}
		}
	}
	return keys
}

// drawLegend writes the keys in rows at the top of c, clear of all data, and returns the height they took.
func drawLegend(c draw.Canvas, keys []Key) vg.Length {
	const swatch, gap, spacing, maxRows = 22, 6, 18, 6
	if len(keys) == 0 {
		return 0
	}
	font := noteFont
	font.Color = canvas.Ink
	at, rows := vg.Point{X: c.Min.X, Y: c.Max.Y - 11}, 1
	for i, k := range keys {
		name := font.Fit(k.Name, c.Size().X-swatch-gap)
		width := swatch + gap + font.Width(name)
		if at.X > c.Min.X && at.X+width > c.Max.X {
			at, rows = vg.Point{X: c.Min.X, Y: at.Y - lineHeight}, rows+1
		}
		if rows > maxRows {
			noteFont.Draw(c, at, canvas.Left, fmt.Sprintf("and %d more", len(keys)-i))
			break
		}
		if k.Fill != nil {
			canvas.Fill(c, k.Fill, canvas.Box(at.X+4, at.Y-5, at.X+swatch, at.Y+5).Path())
		}
		if k.Line.Width > 0 {
			c.StrokeLine2(k.Line, at.X, at.Y, at.X+swatch, at.Y)
		}
		if k.Dot != nil {
			canvas.Fill(c, k.Dot, k.Shape.path(at.Add(vg.Point{X: swatch / 2}), dotRadius))
		}
		font.Draw(c, at.Add(vg.Point{X: swatch + gap}), canvas.Left, name)
		at.X += width + spacing
	}
	return vg.Length(rows)*lineHeight + 2
}
