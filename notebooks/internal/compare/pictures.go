package compare

import (
	"encoding/base64"
	"errors"
	"fmt"
	"image"
	"image/color"
	_ "image/jpeg" // for image.Decode
	_ "image/png"
	"io"
	"regexp"
	"strings"
	"sync"
)

// Rounding changes the shade of pixels along an edge. A line or a digit that
// has changed turns many pixels from background to ink.
const (
	shadeTolerance = 0xffff / 4
	strayPixels    = 16
	maxPixels      = 1 << 26
)

var embedded = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`data:image/(png|jpeg|svg\+xml);base64,([A-Za-z0-9+/=]*)`)
})

// markup compares text in which pictures may be embedded, as a chart is above a table.
func markup(stored, fresh string) []string {
	if stored == fresh {
		return nil
	}
	a, b := embedded().FindAllStringSubmatch(stored, -1), embedded().FindAllStringSubmatch(fresh, -1)
	lines := text(embedded().ReplaceAllString(stored, "data:$1"), embedded().ReplaceAllString(fresh, "data:$1"))
	for i := 0; i < min(len(a), len(b)) && lines == nil; i++ {
		if a[i][1] == "svg+xml" {
			lines = text(decodeText(a[i][2]), decodeText(b[i][2]))
		} else if difference := pictures(a[i][2], b[i][2]); difference != "" {
			lines = []string{difference}
		}
	}
	return lines
}

func decodeText(encoded string) string {
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return encoded
	}
	return string(data)
}

// pictures describes how two images in base64 differ, or returns "".
func pictures(stored, fresh string) string {
	if stored == fresh {
		return ""
	}
	a, err := decode(stored)
	if err != nil {
		return "the stored picture cannot be read: " + err.Error()
	}
	b, err := decode(fresh)
	if err != nil {
		return "the new picture cannot be read: " + err.Error()
	}
	box := a.Bounds()
	if box != b.Bounds() {
		return fmt.Sprintf("the picture was %d×%d pixels and is now %d×%d", box.Dx(), box.Dy(), b.Bounds().Dx(), b.Bounds().Dy())
	}
	changed := 0
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			if distance(a.At(x, y), b.At(x, y)) > shadeTolerance {
				changed++
			}
		}
	}
	if changed > strayPixels {
		return fmt.Sprintf("the picture differs in %d pixels", changed)
	}
	return ""
}

func decode(encoded string) (image.Image, error) {
	open := func() io.Reader { return base64.NewDecoder(base64.StdEncoding, strings.NewReader(encoded)) }
	size, _, err := image.DecodeConfig(open())
	if err != nil {
		return nil, err
	}
	if int64(size.Width)*int64(size.Height) > maxPixels {
		return nil, errors.New("it has too many pixels to compare")
	}
	picture, _, err := image.Decode(open())
	return picture, err
}

// distance is the largest difference in any channel.
func distance(p, q color.Color) uint32 {
	gap := func(x, y uint32) uint32 { return max(x, y) - min(x, y) }
	r1, g1, b1, a1 := p.RGBA()
	r2, g2, b2, a2 := q.RGBA()
	return max(gap(r1, r2), gap(g1, g2), gap(b1, b2), gap(a1, a2))
}
