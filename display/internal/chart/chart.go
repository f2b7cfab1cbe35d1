// Package chart draws declarative charts in the house style.
//
// A Chart holds Panels; a Panel holds two Axes and Layers. Ranges, ticks, margins, the legend
// and the places of labels are worked out from the data. A point that is NaN, infinite, or not
// positive on a logarithmic axis is a gap.
package chart

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/number"
	"github.com/queuebook/queuebook/display/internal/table"
)

// Chart is one or more panels under a title and a legend. It is a canvas.Picture.
type Chart struct {
	Title, Subtitle string
	// Panels are stacked, and share the x axis of the last, unless Across is set.
	Panels []Panel
	// Across sets the panels side by side, each with its own axes.
	Across bool
	// Width and Height are the displayed size in pixels; 0 picks one.
	Width, Height int
}

// Panel is one pair of axes.
type Panel struct {
	X, Y   Axis
	Layers []Layer // drawn in order
	Weight float64 // share of the room against the other panels; 0 means 1
}

// Layer is something drawn in a panel.
type Layer interface {
	// Extend widens the spans to hold the layer's data.
	Extend(x, y *Span)
	// Draw paints the layer.
	Draw(f *Frame)
}

// Series is a layer whose points can be listed, in words and in CSV.
type Series interface {
	Layer
	Data() (name string, x, y []float64)
}

// New returns a chart of one panel.
func New(title string, x, y Axis, layers ...Layer) *Chart {
	return &Chart{Title: title, Panels: []Panel{{X: x, Y: y, Layers: layers}}}
}

// Clone returns a chart whose axes and lists of layers can be changed without changing c.
func (c *Chart) Clone() *Chart {
	clone := *c
	clone.Panels = slices.Clone(c.Panels)
	for i := range clone.Panels {
		clone.Panels[i].Layers = slices.Clone(c.Panels[i].Layers)
	}
	return &clone
}

// Size implements canvas.Picture.
func (c *Chart) Size() (width, height int) {
	width, height = 640, 380
	if c.Across && len(c.Panels) > 1 {
		width, height = 760, 340
	} else if len(c.Panels) > 1 {
		height = 140 + int(160*c.weight())
	}
	return cmp.Or(c.Width, width), cmp.Or(c.Height, height)
}

func (c *Chart) weight() (sum float64) {
	for _, p := range c.Panels {
		sum += cmp.Or(p.Weight, 1)
	}
	return sum
}

// The type of the house style.
var (
	titleFont = canvas.Font{Size: 15, Color: canvas.Ink, Bold: true}
	labelFont = canvas.Font{Size: 13, Color: canvas.Ink}
	noteFont  = canvas.Font{Size: 12, Color: canvas.Muted}
)

const (
	margin     = 14 // around the chart
	lineHeight = 18
)

// Draw implements canvas.Picture.
func (c *Chart) Draw(on draw.Canvas) error {
	if len(c.Panels) == 0 {
		return errors.New("the chart has no panels")
	}
	on = draw.Crop(on, margin, -margin, margin-4, -margin+2)
	on.Max.Y -= Heading(on, c.Title, c.Subtitle)
	on.Max.Y -= drawLegend(on, c.keys())
	frames := c.frames(on)
	if err := arrange(frames, c.Across); err != nil {
		return err
	}
	for _, f := range frames {
		f.draw()
	}
	return nil
}

// Heading writes a title and a subtitle at the top of c and returns the height they took.
func Heading(c draw.Canvas, title, subtitle string) (height vg.Length) {
	line := func(font canvas.Font, s string) {
		if s == "" {
			return
		}
		width := c.Size().X
		// A long line is set smaller before it is shortened.
		font.Size *= max(0.8, min(1, (width-1)/font.Width(s)))
		font.Draw(c, vg.Point{X: c.Min.X, Y: c.Max.Y - height - 9}, canvas.Left, font.Fit(s, width))
		height += lineHeight + 2
	}
	line(titleFont, title)
	line(noteFont, subtitle)
	return height
}

// frames shares out the room among the panels.
func (c *Chart) frames(on draw.Canvas) []*Frame {
	const gutter = 22
	frames := make([]*Frame, len(c.Panels))
	room, done := on.Size(), vg.Length(0)
	for i, p := range c.Panels {
		f := &Frame{Canvas: on, panel: p, showX: c.Across || i == len(c.Panels)-1}
		share := vg.Length(cmp.Or(p.Weight, 1) / c.weight())
		if c.Across {
			f.Min.X = on.Min.X + done*(room.X+gutter)
			f.Max.X = f.Min.X + share*(room.X+gutter) - gutter
		} else {
			f.Max.Y = on.Max.Y - done*(room.Y-xAxisHeight)
			f.Min.Y = f.Max.Y - share*(room.Y-xAxisHeight)
			if f.showX {
				f.Min.Y -= xAxisHeight
			}
		}
		frames[i], done = f, done+share
	}
	return frames
}

// Describe implements canvas.Picture.
func (c *Chart) Describe() string {
	lines := []string{"Chart: " + cmp.Or(c.Title, "untitled")}
	if c.Subtitle != "" {
		lines = append(lines, c.Subtitle)
	}
	c.eachSeries(func(name string, against Axis, x, y []float64) {
		var xs, ys Span
		for i := range x {
			if number.Finite(x[i]) && number.Finite(y[i]) {
				xs.Add(x[i])
				ys.Add(y[i])
			}
		}
		if !xs.found {
			lines = append(lines, name+" has no points")
			return
		}
		lines = append(lines, fmt.Sprintf("%s from %s to %s, for %s from %s to %s", name,
			number.Short(ys.Min), number.Short(ys.Max), cmp.Or(against.Label, "x"),
			cmp.Or(against.named(xs.Min), number.Short(xs.Min)), cmp.Or(against.named(xs.Max), number.Short(xs.Max))))
	})
	if p := c.Panels; len(lines) == 1 && len(p) > 0 {
		lines = append(lines, cmp.Or(p[0].Y.Label, "y")+" against "+cmp.Or(p[0].X.Label, "x"))
	}
	return strings.Join(lines, "\n")
}

// Table lists the points of every series.
func (c *Chart) Table() *table.Table {
	t := &table.Table{Title: c.Title, Columns: []string{"Series", "x", "y"}}
	c.eachSeries(func(name string, against Axis, x, y []float64) {
		for i := range x {
			at := table.Number(x[i])
			if label := against.named(x[i]); label != "" {
				at = table.Text(label)
			}
			t.Add(table.Text(name), at, table.Number(y[i]))
		}
	})
	return t
}

func (c *Chart) eachSeries(visit func(name string, against Axis, x, y []float64)) {
	for _, p := range c.Panels {
		for _, layer := range p.Layers {
			s, ok := layer.(Series)
			if !ok {
				continue
			}
			name, x, y := s.Data()
			if name != "" && p.Y.Label != "" {
				name += ": "
			}
			if !c.Across {
				p.X = c.Panels[len(c.Panels)-1].X
			}
			visit(cmp.Or(name+p.Y.Label, "y"), p.X, x, y)
		}
	}
}
