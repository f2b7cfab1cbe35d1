// Package canvas draws pictures as PNG, SVG or PDF on gonum's vector canvases.
// It holds the house colours and sets text in any script. One vg.Length is one displayed pixel, and y points up.
package canvas

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Picture is anything that can be drawn: a chart, or a diagram.
type Picture interface {
	// Size is the displayed size in pixels.
	Size() (width, height int)
	// Draw paints on a white canvas of that size.
	Draw(c draw.Canvas) error
	// Describe says in words what is drawn, for those who cannot see it.
	Describe() string
}

// PNG draws p at twice its displayed size.
func PNG(p Picture) ([]byte, error) {
	c := vgimg.NewWith(vgimg.UseWH(size(p)), vgimg.UseDPI(2*int(vg.Inch)))
	if err := p.Draw(draw.New(outlined{piecewise{c}})); err != nil {
		return nil, err
	}
	return encodePNG(c.Image().(*image.RGBA))
}

// SVG draws p with its labels as text, which the viewer sets in its own fonts.
func SVG(p Picture) ([]byte, error) {
	w, h := size(p)
	c := vgsvg.New(w, h)
	labels := &svgText{CanvasSizer: c}
	if err := paint(p, labels); err != nil {
		return nil, err
	}
	var b bytes.Buffer
	if _, err := c.WriteTo(&b); err != nil {
		return nil, err
	}
	// gonum's header gives the size in points, and its text names one font with no substitute.
	_, body, _ := bytes.Cut(b.Bytes(), []byte("xlink\">"))
	body = bytes.ReplaceAll(body, []byte(`style="font-family:Liberation Sans;`),
		[]byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
	head := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" `+
		`width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" stroke-linejoin="round">`, w, h)
	return append(head, labels.holdWidths(body)...), nil
}

// PDF draws p on a page of its own, with its labels as outlines.
func PDF(p Picture) ([]byte, error) {
	fixPDFMetadata()
	c := vgpdf.New(size(p))
	if err := paint(p, outlined{straightAlpha{c}}); err != nil {
		return nil, err
	}
	var b bytes.Buffer
	_, err := c.WriteTo(&b)
	return b.Bytes(), err
}

// fixPDFMetadata makes the same picture give the same bytes. vgpdf hides its document, so only the defaults can be set.
var fixPDFMetadata = sync.OnceFunc(func() {
	epoch := time.Unix(0, 0).UTC()
	fpdf.SetDefaultCreationDate(epoch)
	fpdf.SetDefaultModificationDate(epoch)
	fpdf.SetDefaultCatalogSort(true)
})

func size(p Picture) (w, h vg.Length) {
	width, height := p.Size()
	return vg.Length(width), vg.Length(height)
}

func paint(p Picture, on vg.CanvasSizer) error {
	c := draw.New(on)
	c.SetColor(Paper)
	c.Fill(c.Path())
	return p.Draw(c)
}

// outlined draws text as filled shapes, so that each character may come from another font.
type outlined struct{ vg.CanvasSizer }

func (c outlined) FillString(f font.Face, at vg.Point, s string) {
	if path := typeset(f, at, s); len(path) > 0 {
		c.Fill(path)
	}
}

// piecewise strokes a long line in short pieces, since the rasteriser's time grows with the square of a zigzag's length.
type piecewise struct{ vg.CanvasSizer }

func (c piecewise) Stroke(path vg.Path) {
	// A piece is measured in pixels travelled, so that a smooth line stays whole and keeps its dashes.
	const piece = 2000
	if len(path) < 100 || slices.ContainsFunc(path[1:], func(p vg.PathComp) bool { return p.Type != vg.LineComp }) {
		c.CanvasSizer.Stroke(path)
		return
	}
	from, length := 0, 0.0
	for i := 1; i < len(path); i++ {
		step := path[i].Pos.Sub(path[i-1].Pos)
		if length += math.Hypot(float64(step.X), float64(step.Y)); length > piece || i == len(path)-1 {
			part := slices.Clone(path[from : i+1])
			part[0].Type = vg.MoveComp
			c.CanvasSizer.Stroke(part)
			from, length = i-1, 0 // pieces share a segment, so that every corner is joined
		}
	}
}

// straightAlpha undoes the premultiplying of colours, which vgpdf takes as they come and so darkens.
type straightAlpha struct{ vg.CanvasSizer }

func (c straightAlpha) SetColor(to color.Color) {
	if to != nil {
		to = color.RGBA(color.NRGBAModel.Convert(to).(color.NRGBA))
	}
	c.CanvasSizer.SetColor(to)
}

// svgText keeps out of an SVG the characters that XML forbids, and notes the width of each label.
type svgText struct {
	vg.CanvasSizer
	widths []vg.Length // 0 where only the viewer's font can tell
}

func (c *svgText) FillString(f font.Face, at vg.Point, s string) {
	s = clean(s)
	var width vg.Length
	if !strings.ContainsFunc(s, func(r rune) bool {
		return !unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Common)
	}) {
		width = measure(f, s)
	}
	c.widths = append(c.widths, width)
	c.CanvasSizer.FillString(f, at, s)
}

// holdWidths makes each label of svg take the room that was left for it, in whatever font the viewer has.
func (c *svgText) holdWidths(svg []byte) (held []byte) {
	for i, part := range bytes.SplitAfter(svg, []byte("<text ")) {
		held = append(held, part...)
		if i < len(c.widths) && c.widths[i] > 0 {
			held = fmt.Appendf(held, `textLength="%.1f" lengthAdjust="spacingAndGlyphs" `, c.widths[i])
		}
	}
	return held
}
