package canvas

import (
	"image/color"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/hajimehoshi/bitmapfont/v3"
	xfont "golang.org/x/image/font"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/queuebook/queuebook/display/internal/number"
)

var fonts = sync.OnceValue(func() *font.Cache { return font.NewCache(liberation.Collection()) })

// Sans returns the house font at a size.
func Sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// Where a line of text stands from its anchor.
const (
	Left   = 0.0
	Centre = 0.5
	Right  = 1.0
)

// Font sets single lines of text in the house font.
type Font struct {
	Size    vg.Length
	Color   color.Color
	Bold    bool
	Upright bool // turned to read from bottom to top
}

func (f Font) face() font.Face {
	sans := Sans(f.Size)
	if f.Bold {
		sans.Weight = xfont.WeightBold
	}
	return fonts().Lookup(sans, f.Size)
}

// Width measures s.
func (f Font) Width(s string) vg.Length { return measure(f.face(), s) }

// Fit shortens s, with an ellipsis, until it is no wider than width.
func (f Font) Fit(s string, width vg.Length) string {
	runes := []rune(s)
	// No visible character is narrower than a pixel.
	if limit := max(0, int(width)); len(runes) > limit {
		runes = runes[:limit]
	} else if f.Width(s) <= width {
		return s
	}
	for len(runes) > 0 && f.Width(string(runes)+"…") > width {
		runes = runes[:len(runes)-1-len(runes)/50]
	}
	return string(runes) + "…"
}

// Draw writes s, centred on at across the line and placed along it by align: Left, Centre or Right.
func (f Font) Draw(c draw.Canvas, at vg.Point, align vg.Length, s string) {
	if s == "" {
		return
	}
	c.SetColor(f.Color)
	if f.Upright {
		c.Push()
		defer c.Pop()
		c.Translate(at)
		c.Rotate(math.Pi / 2)
		at = vg.Point{}
	}
	c.FillString(f.face(), at.Sub(vg.Point{X: align * f.Width(s), Y: 0.35 * f.Size}), s)
}

// Handler returns a gonum text handler that measures characters which its font lacks.
func Handler() text.Handler { return handler{text.Plain{Fonts: font.DefaultCache}} }

type handler struct{ text.Plain }

func (h handler) Box(s string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = h.Plain.Box("", f)
	return measure(h.Fonts.Lookup(f, f.Size), s), height, depth
}

func (h handler) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	h.Plain.Draw(realigned{c, vg.Length(style.XAlign)}, s, style, at)
}

// realigned corrects the place of a line that gonum aligned by its own measure.
type realigned struct {
	vg.Canvas
	align vg.Length
}

func (c realigned) FillString(f font.Face, at vg.Point, s string) {
	at.X += c.align * (measure(f, s) - f.Width(s))
	c.Canvas.FillString(f, at, s)
}

func clean(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, s)
}

// eachGlyph visits the glyphs of s from left to right, with their origins and sizes, and returns the width.
func eachGlyph(f font.Face, s string, visit func(g glyph, origin vg.Point, size vg.Length)) (width vg.Length) {
	s = norm.NFC.String(clean(s))
	if strings.ContainsFunc(s, func(r rune) bool { return unicode.In(r, unicode.Arabic, unicode.Hebrew) }) {
		s = bitmapfont.PresentationForms(s, bitmapfont.DirectionLeftToRight, language.Und)
	}
	raised := []rune(number.Superscripts)
	for _, r := range s {
		if unicode.In(r, unicode.Cf, unicode.Variation_Selector) {
			continue
		}
		origin, size := vg.Point{X: width}, f.Font.Size
		// The font has only some of the superscripts, so all are made from digits.
		if i := slices.Index(raised, r); i >= 0 {
			r, origin.Y, size = []rune(minus(number.Baseline))[i], 0.38*size, 0.75*size
		}
		g := lookup(f.Face, r)
		visit(g, origin, size)
		width += g.advance * size
	}
	return width
}

func minus(s string) string { return strings.ReplaceAll(s, "-", "−") }

func measure(f font.Face, s string) vg.Length {
	return eachGlyph(f, s, func(glyph, vg.Point, vg.Length) {})
}

// typeset returns the outline of s with its baseline starting at the given point.
func typeset(f font.Face, at vg.Point, s string) (path vg.Path) {
	eachGlyph(f, s, func(g glyph, origin vg.Point, size vg.Length) {
		path = g.appendTo(path, at.Add(origin), size)
	})
	return path
}
