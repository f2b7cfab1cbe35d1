package canvas

import (
	"fmt"
	"sync"

	"github.com/hajimehoshi/bitmapfont/v3"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/vg"
)

// glyph is the shape of a character at size 1, in lines and cubic curves.
type glyph struct {
	outline vg.Path
	advance vg.Length
}

type glyphKey struct {
	font *sfnt.Font
	r    rune
}

var glyphs struct {
	sync.Mutex
	cache map[glyphKey]glyph
}

// lookup takes r from the first of these that has it: f, an installed font, the built-in bitmap font.
// Failing all, it spells out the code point.
func lookup(f *sfnt.Font, r rune) glyph {
	glyphs.Lock()
	defer glyphs.Unlock()
	key := glyphKey{f, r}
	g, ok := glyphs.cache[key]
	if ok {
		return g
	}
	if g, ok = vectorGlyph(f, r); !ok {
		if g, ok = installedGlyph(r); !ok {
			if g, ok = bitmapGlyph(r); !ok {
				g = codePoint(f, r)
			}
		}
	}
	if glyphs.cache == nil {
		glyphs.cache = map[glyphKey]glyph{}
	}
	glyphs.cache[key] = g
	return g
}

func vectorGlyph(f *sfnt.Font, r rune) (g glyph, ok bool) {
	const em = fixed.Int26_6(2048)
	var buf sfnt.Buffer
	index, err := f.GlyphIndex(&buf, r)
	if err != nil || index == 0 {
		return g, false
	}
	advance, err := f.GlyphAdvance(&buf, index, em, xfont.HintingNone)
	if err != nil {
		return g, false
	}
	segments, err := f.LoadGlyph(&buf, index, em, nil)
	if err != nil {
		return g, false
	}
	g.advance = vg.Length(advance) / vg.Length(em)
	for _, s := range segments {
		var p [3]vg.Point
		for i, arg := range s.Args {
			p[i] = vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(1 / vg.Length(em))
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			g.outline.Move(p[0])
		case sfnt.SegmentOpLineTo:
			g.outline.Line(p[0])
		case sfnt.SegmentOpQuadTo: // as a cubic, since PDF has no quadratic curve
			from, pull := g.outline[len(g.outline)-1].Pos, p[0].Scale(2)
			g.outline.CubeTo(from.Add(pull).Scale(1.0/3), p[1].Add(pull).Scale(1.0/3), p[1])
		case sfnt.SegmentOpCubeTo:
			g.outline.CubeTo(p[0], p[1], p[2])
		}
	}
	return g, true
}

// bitmapGlyph turns each lit pixel of a 12-pixel glyph into a square.
func bitmapGlyph(r rune) (g glyph, ok bool) {
	const pixel = vg.Length(1) / 12
	bounds, mask, corner, advance, ok := bitmapfont.Face.Glyph(fixed.Point26_6{}, r)
	if !ok {
		return g, false
	}
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			if _, _, _, alpha := mask.At(corner.X+x, corner.Y+y).RGBA(); alpha != 0 {
				left, top := vg.Length(bounds.Min.X+x)*pixel, -vg.Length(bounds.Min.Y+y)*pixel
				g.outline = append(g.outline, Box(left, top-pixel, left+pixel, top).Path()...)
			}
		}
	}
	g.advance = vg.Length(advance.Round()) * pixel
	return g, len(g.outline) > 0
}

func codePoint(f *sfnt.Font, r rune) (g glyph) {
	const size = 0.7
	for _, digit := range fmt.Sprintf("[U+%04X]", r) {
		part, _ := vectorGlyph(f, digit)
		g.outline = part.appendTo(g.outline, vg.Point{X: g.advance}, size)
		g.advance += part.advance * size
	}
	return g
}

// appendTo adds g to path at the given origin and size.
func (g glyph) appendTo(path vg.Path, origin vg.Point, size vg.Length) vg.Path {
	place := func(p vg.Point) vg.Point { return origin.Add(p.Scale(size)) }
	for _, part := range g.outline {
		part.Pos = place(part.Pos)
		if part.Type == vg.CurveComp {
			part.Control = []vg.Point{place(part.Control[0]), place(part.Control[1])}
		}
		path = append(path, part)
	}
	return path
}
