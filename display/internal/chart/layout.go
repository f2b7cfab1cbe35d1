package chart

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/queuebook/queuebook/display/internal/canvas"
)

const (
	xAxisHeight = 42
	tickLength  = 4
	yLabelWidth = 22
	maxTickText = 140
)

// arrange settles the scales of the frames and shrinks each to its data area.
func arrange(frames []*Frame, across bool) error {
	last := frames[len(frames)-1]
	shared := &Span{log: last.panel.X.Log}
	xs := make([]*Span, len(frames))
	var left, right, top vg.Length
	for i, f := range frames {
		xs[i] = &Span{log: f.panel.X.Log}
		if !across {
			xs[i], f.panel.X = shared, last.panel.X
		}
		y := Span{log: f.panel.Y.Log}
		for _, layer := range f.panel.Layers {
			layer.Extend(xs[i], &y)
		}
		var err error
		if f.y, err = f.panel.Y.fit(y, int(f.Size().Y/55), true); err != nil {
			return err
		}
		f.outer = f.Rectangle
		left, right = max(left, f.leftMargin()), max(right, f.rightMargin())
	}
	for i, f := range frames {
		if across {
			left, right = f.leftMargin(), f.rightMargin()
		}
		f.Min.X, f.Max.X = snap(f.Min.X+left), snap(f.Max.X-right)
		if err := f.fitX(*xs[i]); err != nil {
			return err
		}
		top = max(top, f.topMargin())
	}
	for _, f := range frames {
		if !across {
			top = f.topMargin()
		}
		f.Max.Y = snap(f.Max.Y - top)
		if f.showX {
			f.Min.Y += xAxisHeight + f.turned
		} else {
			f.Min.Y += 6
		}
		f.Min.Y = snap(f.Min.Y)
		if size := f.Size(); size.X < 20 || size.Y < 8 {
			return errors.New("the labels leave no room for the data; give the chart a larger size")
		}
	}
	return nil
}

// fitX picks as many ticks as leaves their labels apart.
func (f *Frame) fitX(data Span) (err error) {
	for count := int(f.Size().X / 55); ; count-- {
		if f.x, err = f.panel.X.fit(data, min(count, 8), has[Points](f.panel) && !has[Line](f.panel)); err != nil {
			return err
		}
		if given := f.panel.X.Ticks; given != nil {
			if width := widest(given); vg.Length(len(given)+1)*(width+4) > f.Size().X {
				f.turned = max(1, min(width, f.Size().Y/3)-12)
			}
			return nil
		}
		if count <= 2 || vg.Length(len(f.x.Ticks))*(widest(f.x.Ticks)+14) <= f.Size().X {
			return nil
		}
	}
}

func has[T Layer](p Panel) bool {
	return slices.ContainsFunc(p.Layers, func(l Layer) bool { _, ok := l.(T); return ok })
}

func widest(ticks []Tick) (width vg.Length) {
	for _, t := range ticks {
		width = max(width, noteFont.Width(t.Label))
	}
	return min(width, maxTickText)
}

func (f *Frame) leftMargin() vg.Length {
	width := widest(f.y.Ticks) + tickLength + 4
	if f.y.Label != "" {
		width += yLabelWidth
	}
	return width
}

func (f *Frame) rightMargin() vg.Length {
	width := vg.Length(10)
	for _, layer := range f.panel.Layers {
		if m, ok := layer.(interface{ rightMargin() vg.Length }); ok {
			width = max(width, m.rightMargin())
		}
	}
	return width
}

func (f *Frame) topMargin() vg.Length {
	rows := 0
	for _, l := range f.ruleLabels() {
		rows = max(rows, l.row+1)
	}
	return 10 + vg.Length(rows)*ruleRowHeight
}

// snap moves a thin line onto the grid of the doubled pixels, where it is sharp.
func snap(v vg.Length) vg.Length { return vg.Length(math.Round(2*float64(v)) / 2) }

func (f *Frame) draw() {
	grid := draw.LineStyle{Color: canvas.Grid, Width: 1}
	for _, t := range f.y.Ticks {
		if y := snap(f.Y(t.At)); f.ContainsY(y) {
			f.StrokeLine2(grid, f.Min.X, y, f.Max.X, y)
		}
	}
	if !has[Bars](f.panel) {
		for _, t := range f.x.Ticks {
			if x := snap(f.X(t.At)); f.ContainsX(x) {
				f.StrokeLine2(grid, x, f.Min.Y, x, f.Max.Y)
			}
		}
	}
	f.drawYAxis()
	f.drawXAxis()
	for _, layer := range f.panel.Layers {
		layer.Draw(f)
	}
	f.drawRuleLabels()
	// The last labels are those nearest the top right corner, where room is shortest.
	for _, l := range slices.Backward(f.labels) {
		f.place(l)
	}
}

var axisLine = draw.LineStyle{Color: canvas.Frame, Width: 1}

func (f *Frame) drawYAxis() {
	x := f.Min.X - 0.5
	f.StrokeLine2(axisLine, x, f.Min.Y-1, x, f.Max.Y)
	for _, t := range f.y.Ticks {
		if y := snap(f.Y(t.At)); f.ContainsY(y) {
			f.StrokeLine2(axisLine, x-tickLength, y, x, y)
			noteFont.Draw(f.Canvas, vg.Point{X: x - tickLength - 3, Y: y}, canvas.Right, noteFont.Fit(t.Label, maxTickText))
		}
	}
	for _, v := range f.y.minor {
		f.StrokeLine2(axisLine, x-2.5, snap(f.Y(v)), x, snap(f.Y(v)))
	}
	font := labelFont
	font.Upright = true
	font.Draw(f.Canvas, vg.Point{X: f.outer.Min.X + 6, Y: f.Center().Y}, canvas.Centre, font.Fit(f.y.Label, f.outer.Size().Y))
}

func (f *Frame) drawXAxis() {
	y := f.Min.Y - 0.5
	f.StrokeLine2(axisLine, f.Min.X-1, y, f.Max.X, y)
	if !f.showX {
		return
	}
	free := vg.Length(math.Inf(-1)) // a label that would touch the one before is left out
	for _, t := range f.x.Ticks {
		x := snap(f.X(t.At))
		if !f.ContainsX(x) {
			continue
		}
		f.StrokeLine2(axisLine, x, y-tickLength, x, y)
		if f.turned > 0 {
			if font := noteFont; x >= free {
				font.Upright, free = true, x+font.Size
				font.Draw(f.Canvas, vg.Point{X: x, Y: y - 7}, canvas.Right, font.Fit(t.Label, f.turned+13))
			}
			continue
		}
		text := noteFont.Fit(t.Label, maxTickText)
		half := noteFont.Width(text) / 2
		if x = min(x, f.outer.Max.X+margin-2-half); x-half >= free {
			noteFont.Draw(f.Canvas, vg.Point{X: x, Y: y - 13}, canvas.Centre, text)
			free = x + half + 4
		}
	}
	for _, v := range f.x.minor {
		f.StrokeLine2(axisLine, snap(f.X(v)), y-2.5, snap(f.X(v)), y)
	}
	labelFont.Draw(f.Canvas, vg.Point{X: f.Center().X, Y: y - 33 - f.turned}, canvas.Centre, labelFont.Fit(f.x.Label, f.Size().X))
}
