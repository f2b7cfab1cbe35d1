package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/number"
)

// Strip shows which state holds at each time. Give it a panel of its own by its Panel method.
type Strip struct {
	States []string  // names, for the legend. The first is grey, as suits "idle"
	Edges  []float64 // one more than State
	State  []int     // State[i] holds from Edges[i] to Edges[i+1]
}

// Panel returns a low panel to stack below a sample path.
func (s Strip) Panel(x Axis, label string) Panel {
	return Panel{X: x, Y: Axis{Min: 0, Max: 1, Ticks: []Tick{{0.5, label}}}, Layers: []Layer{s}, Weight: 0.16}
}

// Extend implements Layer.
func (s Strip) Extend(x, _ *Span) { x.Add(s.Edges...) }

func stateColor(state int) color.Color {
	if state == 0 {
		return canvas.Grid
	}
	return canvas.Tint(canvas.Hue(state-1), 0.7)
}

// Keys implements Keyed. It lists the states that occur.
func (s Strip) Keys() (keys []Key) {
	for i, name := range s.States {
		if slices.Contains(s.State, i) {
			keys = append(keys, Key{Name: name, Fill: stateColor(i)})
		}
	}
	return keys
}

// Draw implements Layer.
func (s Strip) Draw(f *Frame) {
	for i, state := range s.State {
		f.Rect(stateColor(state), canvas.Box(snap(f.X(s.Edges[i])), f.Min.Y, snap(f.X(s.Edges[i+1])), f.Max.Y))
	}
}

// Heat colours a grid of non-negative values, with a colour bar to its right.
type Heat struct {
	Label  string      // of the colour bar
	X, Y   []float64   // edges of the cells, one more than there are cells
	Values [][]float64 // Values[i][j] lies between X[i] and X[i+1], Y[j] and Y[j+1]
	Max    float64     // the value of the darkest colour; 0 means the largest
}

// Extend implements Layer.
func (h Heat) Extend(x, y *Span) { x.Add(h.X...); y.Add(h.Y...) }

func (Heat) rightMargin() vg.Length { return 88 }

const heatLevels = 64

// heatColor darkens steadily, so that it reads the same in grey and to the colour-blind.
func heatColor(level int) color.Color {
	stops := []color.Color{canvas.Paper, canvas.Hue(5), canvas.Hue(0), color.RGBA{R: 0x08, G: 0x1c, B: 0x48, A: 0xff}}
	at := float64(level) / heatLevels * float64(len(stops)-1)
	i := min(int(at), len(stops)-2)
	return canvas.Mix(stops[i], stops[i+1], at-float64(i))
}

// Draw implements Layer.
func (h Heat) Draw(f *Frame) {
	var all Span
	for _, column := range h.Values {
		all.Add(column...)
	}
	top := h.Max
	if top <= 0 {
		top = max(all.Max, 1e-300)
	}
	level := func(v float64) int {
		if !number.Finite(v) {
			return 0
		}
		return int(math.Round(heatLevels * max(0, min(1, v/top))))
	}
	for i, column := range h.Values {
		// Neighbours of one colour are one rectangle.
		for from, to := 0, 0; from < len(column); from = to {
			shade := level(column[from])
			for to < len(column) && level(column[to]) == shade {
				to++
			}
			f.Rect(heatColor(shade), canvas.Box(snap(f.X(h.X[i])), snap(f.Y(h.Y[from])), snap(f.X(h.X[i+1])), snap(f.Y(h.Y[to]))))
		}
	}
	h.drawBar(f, top)
}

func (h Heat) drawBar(f *Frame, top float64) {
	left, right := f.Max.X+12, f.Max.X+24
	for level := range heatLevels {
		canvas.Fill(f.Canvas, heatColor(level), canvas.Box(left, snap(f.Canvas.Y(float64(level)/heatLevels)), right, f.Max.Y).Path())
	}
	for _, t := range RoundTicks(0, top, 4) {
		y := snap(f.Canvas.Y(t.At / top))
		f.StrokeLine2(axisLine, right, y, right+3, y)
		noteFont.Draw(f.Canvas, vg.Point{X: right + 6, Y: y}, canvas.Left, t.Label)
	}
	font := labelFont
	font.Upright = true
	font.Draw(f.Canvas, vg.Point{X: f.outer.Max.X - 4, Y: f.Center().Y}, canvas.Centre, font.Fit(h.Label, f.Size().Y))
}
