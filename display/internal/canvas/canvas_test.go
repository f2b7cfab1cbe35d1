package canvas

import (
	"image"
	"image/color"
	"reflect"
	"testing"
)

func TestMissingScriptsHaveGlyphs(t *testing.T) {
	f := Font{Size: 12}.face().Face
	for _, r := range "待ちカ한间" {
		if _, ok := vectorGlyph(f, r); ok {
			t.Fatalf("the house font has %c, so this tests nothing", r)
		}
		if g, ok := bitmapGlyph(r); !ok || g.advance != 1 {
			t.Errorf("%c would be illegible with no font installed", r)
		}
		if g := lookup(f, r); len(g.outline) == 0 || reflect.DeepEqual(g, codePoint(f, r)) {
			t.Errorf("%c has no glyph", r)
		}
	}
	if !reflect.DeepEqual(lookup(f, 0x10FFF0), codePoint(f, 0x10FFF0)) {
		t.Error("a character that no font has must show its code point")
	}
}

func TestFit(t *testing.T) {
	f := Font{Size: 12}
	if got := f.Fit("a label that is too long", 60); f.Width(got) > 60 || f.Width(got) < 45 {
		t.Errorf("%q is %v wide", got, f.Width(got))
	}
	if got := f.Fit("short", 60); got != "short" {
		t.Error(got)
	}
}

func TestIndexedKeepsColours(t *testing.T) {
	for _, side := range []int{8, 250} { // few colours, and too many for a palette
		img := image.NewRGBA(image.Rect(0, 0, side, side))
		for i := range side * side {
			img.SetRGBA(i%side, i/side, color.RGBA{R: uint8(i % side), G: uint8(i / side), B: 9, A: 255})
		}
		out := indexed(img)
		for i := range side * side {
			if got, want := out.At(i%side, i/side), img.At(i%side, i/side); got != want {
				t.Fatalf("%v became %v", want, got)
			}
		}
	}
}
