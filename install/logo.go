package install

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
)

func logoSides() []int { return []int{32, 64} }

func logoFile(side int) string { return fmt.Sprintf("logo-%dx%d.png", side, side) }

// logo draws the textbook picture of a queue as a PNG: three waiting places
// before a round server.
func logo(side int) (*bytes.Buffer, error) {
	picture := image.NewNRGBA(image.Rect(0, 0, side, side))
	scale := 32 / float64(side)
	for row := range side {
		for column := range side {
			x, y := (float64(column)+0.5)*scale, (float64(row)+0.5)*scale
			switch {
			case x > 15:
				inside := (8 - math.Hypot(x-24, y-16)) / scale
				picture.SetNRGBA(column, row, color.NRGBA{0xE6, 0x9F, 0x00, uint8(255 * min(max(inside+0.5, 0), 1))})
			case math.Mod(x, 5) < 3 && math.Abs(y-16) < 9:
				picture.SetNRGBA(column, row, color.NRGBA{0x00, 0x72, 0xB2, 255})
			}
		}
	}
	var out bytes.Buffer
	return &out, png.Encode(&out, picture)
}
