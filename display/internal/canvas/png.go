package canvas

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"image"
	"image/color"
	"image/png"
	"maps"
	"slices"
)

func encodePNG(img *image.RGBA) ([]byte, error) {
	var b bytes.Buffer
	err := png.Encode(&b, indexed(img))
	return b.Bytes(), err
}

// indexed returns img in 256 colours, which encodes several times faster and smaller,
// unless that would alter more than the smoothed edges of shapes.
func indexed(img *image.RGBA) image.Image {
	counts := map[uint32]int{}
	eachRun(img.Pix, func(c uint32, from, to int) { counts[c] += to - from })
	colors := slices.SortedFunc(maps.Keys(counts), func(a, b uint32) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
	if len(colors) > 20_000 {
		return img
	}
	// The commonest colours are kept exactly. A rare one is kept only if nothing near it is.
	const exact, tolerance, worstAllowed = 96, 7 * 7 * 3, 40 * 40 * 3
	var kept []uint32
	index := make(map[uint32]uint8, len(colors))
	for _, c := range colors {
		i, distance := nearest(kept, c)
		switch {
		case len(kept) < exact || distance > tolerance && len(kept) < 256:
			i, kept = len(kept), append(kept, c)
		case distance > worstAllowed || counts[c] > 2000:
			return img
		}
		index[c] = uint8(i)
	}
	palette := make(color.Palette, len(kept))
	for i, c := range kept {
		palette[i] = color.RGBA{R: uint8(c), G: uint8(c >> 8), B: uint8(c >> 16), A: 255}
	}
	out := image.NewPaletted(img.Rect, palette)
	eachRun(img.Pix, func(c uint32, from, to int) {
		i, run := index[c], out.Pix[from:to]
		for k := range run {
			run[k] = i
		}
	})
	return out
}

// eachRun visits each stretch of equal pixels.
func eachRun(pix []byte, visit func(c uint32, from, to int)) {
	for from := 0; from < len(pix); {
		c, to := binary.LittleEndian.Uint32(pix[from:]), from+4
		for to < len(pix) && binary.LittleEndian.Uint32(pix[to:]) == c {
			to += 4
		}
		visit(c, from/4, to/4)
		from = to
	}
}

func nearest(palette []uint32, c uint32) (index, distance int) {
	distance = 1 << 30
	for i, p := range palette {
		r, g, b := int(uint8(p))-int(uint8(c)), int(uint8(p>>8))-int(uint8(c>>8)), int(uint8(p>>16))-int(uint8(c>>16))
		if d := r*r + g*g + b*b; d < distance {
			index, distance = i, d
		}
	}
	return index, distance
}
