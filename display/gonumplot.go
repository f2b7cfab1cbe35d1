package display

import (
	"cmp"
	"fmt"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/number"
)

func init() {
	register(func(p plot.Plot) (view, error) {
		if p.TextHandler == nil {
			return view{}, invalid("the Plot is empty; make one with plot.New")
		}
		return view{picture: userPlot{p}}, nil
	})
}

// userPlot draws a copy of a user's plot, in the house style wherever the user left gonum's defaults.
type userPlot struct{ plot plot.Plot }

func (userPlot) Size() (width, height int) { return 640, 400 }

func (u userPlot) Describe() string {
	p := u.plot
	title := "Chart: " + cmp.Or(p.Title.Text, "untitled")
	if p.X.Min > p.X.Max {
		return title + "\nNo data"
	}
	return fmt.Sprintf("%s\n%s from %s to %s, for %s from %s to %s", title,
		cmp.Or(p.Y.Label.Text, "y"), number.Short(p.Y.Min), number.Short(p.Y.Max),
		cmp.Or(p.X.Label.Text, "x"), number.Short(p.X.Min), number.Short(p.X.Max))
}

func (u userPlot) Draw(c draw.Canvas) error {
	p, defaults := u.plot, plot.New()
	restyle(&p.Title.TextStyle, defaults.Title.TextStyle, 15)
	restyle(&p.Legend.TextStyle, defaults.Legend.TextStyle, 12)
	p.Title.Padding = cmp.Or(p.Title.Padding, 8)
	restyleAxis(&p.X, defaults.X, 8)
	restyleAxis(&p.Y, defaults.Y, 6)
	if p.BackgroundColor != nil {
		canvas.Fill(c, p.BackgroundColor, c.Path())
		p.BackgroundColor = nil
	}
	c = draw.Crop(c, 12, -14, 10, -14)
	if legend := p.Legend; !legend.Top && !legend.Left && legend.XOffs == 0 && legend.YOffs == 0 {
		// gonum's default place for the legend is over the data.
		if width := legend.Rectangle(c).Size().X; width > 0 && width < c.Size().X/2 {
			legend.Top, legend.Left, legend.Padding = true, true, max(legend.Padding, 4)
			beside := p.DataCanvas(c)
			beside.Min.X, beside.Max.X = c.Max.X-width, c.Max.X
			legend.Draw(beside)
			c.Max.X -= width + 14
			p.Legend = plot.NewLegend()
		}
	}
	grid := plotter.NewGrid()
	grid.Vertical = draw.LineStyle{Color: canvas.Grid, Width: 1}
	grid.Horizontal = grid.Vertical
	grid.Plot(p.DataCanvas(c), &p)
	p.Draw(c)
	return nil
}

func restyle(style *text.Style, standard text.Style, size vg.Length) {
	if _, plain := style.Handler.(text.Plain); !plain {
		return
	}
	if style.Handler == standard.Handler {
		style.Handler = canvas.Handler()
	}
	if style.Font.Size != standard.Font.Size {
		size = style.Font.Size
	}
	if standard.Font.Size = style.Font.Size; style.Font == standard.Font {
		style.Font = canvas.Sans(size)
	}
}

func restyleAxis(a *plot.Axis, standard plot.Axis, ticks int) {
	restyle(&a.Label.TextStyle, standard.Label.TextStyle, 13)
	restyle(&a.Tick.Label, standard.Tick.Label, 12)
	a.Label.Padding = cmp.Or(a.Label.Padding, 6)
	if a.Tick.Length == standard.Tick.Length {
		a.Tick.Length = 4
	}
	if _, ok := a.Tick.Marker.(plot.DefaultTicks); !ok {
		return
	}
	a.Tick.Marker = plot.TickerFunc(func(lo, hi float64) (marks []plot.Tick) {
		for _, t := range chart.RoundTicks(lo, hi, ticks) {
			marks = append(marks, plot.Tick{Value: t.At, Label: t.Label})
		}
		return marks
	})
}
