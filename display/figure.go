package display

import (
	"slices"

	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/number"
	"github.com/queuebook/queuebook/display/internal/table"
)

func init() { register(Figure.resolve) }

// Figure is a chart, a table, or a chart above a table. Its methods return an adjusted copy.
// If it was built from bad input, showing or saving it gives the error.
type Figure struct {
	view  view
	err   error
	edits []func(*view) error
}

// figure builds a Figure, keeping any error or panic for when it is shown.
func figure(build func() (view, error)) (f Figure) {
	defer catch(&f.err)
	f.view, f.err = build()
	return f
}

// Chart returns the chart of v alone, to adjust or save: that of a law, the laws of a
// solution, the columns of a queueing.Table, a *plot.Plot, or the chart of a Figure.
func Chart(v any) Figure {
	return figure(func() (view, error) {
		w, err := viewOf(v)
		if err != nil {
			return w, err
		}
		picture, err := w.drawing()
		if err == nil && picture == nil {
			err = invalid("a %T has no chart; use display.XY, display.Func or display.Compare", v)
		}
		return view{picture: picture, over: w.over, svg: w.svg}, err
	})
}

// String returns the figure as plain text, or its error.
func (f Figure) String() string {
	text, err := plainText(f)
	if err != nil {
		return err.Error()
	}
	return text
}

// resolve applies the edits to a copy of the view.
func (f Figure) resolve() (view, error) {
	w := f.view
	if f.err != nil {
		return w, f.err
	}
	if w.picture == nil && w.tables == nil {
		return w, invalid("the Figure is empty; make one with display.Chart, display.XY or display.Table")
	}
	if c, ok := w.picture.(*chart.Chart); ok {
		w.picture = c.Clone()
	}
	w.tables = slices.Clone(w.tables)
	for i, t := range w.tables {
		w.tables[i] = new(*t)
	}
	for _, edit := range f.edits {
		if err := edit(&w); err != nil {
			return w, err
		}
	}
	if len(f.edits) > 0 {
		w.over = nil // it knows nothing of the edits
	}
	return w, nil
}

func (f Figure) edit(change func(*view) error) Figure {
	f.edits = append(slices.Clip(f.edits), change)
	return f
}

func (f Figure) require(ok bool, format string, args ...any) Figure {
	if !ok && f.err == nil {
		f.err = invalid(format, args...)
	}
	return f
}

func (f Figure) editChart(method string, change func(*chart.Chart)) Figure {
	return f.edit(func(w *view) error {
		c, ok := w.picture.(*chart.Chart)
		if !ok {
			return invalid("%s applies to a chart that display drew, and this figure has none", method)
		}
		change(c)
		return nil
	})
}

func (f Figure) editPanels(method string, change func(*chart.Panel)) Figure {
	return f.editChart(method, func(c *chart.Chart) {
		for i := range c.Panels {
			change(&c.Panels[i])
		}
	})
}

// editMain changes the last panel, which in the chart of a law is the distribution function.
func (f Figure) editMain(method string, change func(*chart.Panel)) Figure {
	return f.editChart(method, func(c *chart.Chart) { change(&c.Panels[len(c.Panels)-1]) })
}

func (f Figure) editTables(method string, change func([]*table.Table)) Figure {
	return f.edit(func(w *view) error {
		if len(w.tables) == 0 {
			return invalid("%s applies to a table, and this figure has none", method)
		}
		change(w.tables)
		return nil
	})
}

// Title sets the title.
func (f Figure) Title(title string) Figure {
	if p, ok := f.view.picture.(userPlot); ok {
		p.plot.Title.Text = title
		f.view.picture = p
		return f
	}
	if f.view.picture == nil {
		return f.editTables("Title", func(t []*table.Table) { t[0].Title = title })
	}
	return f.editChart("Title", func(c *chart.Chart) { c.Title = title })
}

// Note adds a line below the table or, where there is none, sets the line below the chart's title.
func (f Figure) Note(note string) Figure {
	if len(f.view.tables) == 0 {
		return f.editChart("Note", func(c *chart.Chart) { c.Subtitle = note })
	}
	return f.editTables("Note", func(t []*table.Table) {
		last := t[len(t)-1]
		last.Notes = append(slices.Clip(last.Notes), note)
	})
}

// Digits sets the significant digits of the numbers in tables, from 1 to 17.
func (f Figure) Digits(n int) Figure {
	f = f.require(n >= 1 && n <= 17, "Digits is %d; give 1 to 17", n)
	return f.editTables("Digits", func(tables []*table.Table) {
		for _, t := range tables {
			t.Digits = n
		}
	})
}

// XLabel names the x axis.
func (f Figure) XLabel(label string) Figure {
	return f.editPanels("XLabel", func(p *chart.Panel) { p.X.Label = label })
}

// YLabel names the y axis; of several panels, that of the last.
func (f Figure) YLabel(label string) Figure {
	return f.editMain("YLabel", func(p *chart.Panel) { p.Y.Label = label })
}

// XRange sets the range of the x axis. A law is evaluated anew over it.
func (f Figure) XRange(from, to float64) Figure {
	f = f.require(validRange(from, to), "XRange is %g to %g; give finite numbers, the smaller first", from, to)
	if over := f.view.over; over != nil && f.err == nil {
		fresh := figure(func() (view, error) {
			c, err := over(from, to)
			return view{picture: c}, err
		})
		f.view.picture, f.err = fresh.view.picture, fresh.err
	}
	return f.editPanels("XRange", func(p *chart.Panel) {
		p.X.Min, p.X.Max = from, to
		// A bar at either end would lose its outer half or, beside others, be hidden whole.
		for _, layer := range p.Layers {
			if bars, ok := layer.(chart.Bars); ok && !p.X.Log {
				lo, hi := bars.Reach(from, to)
				p.X.Min, p.X.Max = min(p.X.Min, lo), max(p.X.Max, hi)
			}
		}
	})
}

// YRange sets the range of the y axis; of several panels, that of the last.
func (f Figure) YRange(from, to float64) Figure {
	f = f.require(validRange(from, to), "YRange is %g to %g; give finite numbers, the smaller first", from, to)
	return f.editMain("YRange", func(p *chart.Panel) { p.Y.Min, p.Y.Max = from, to })
}

func validRange(from, to float64) bool { return from < to && number.Finite(to-from) }

// LogX makes the x axis logarithmic. Points that are not positive are left out.
func (f Figure) LogX() Figure {
	return f.editPanels("LogX", func(p *chart.Panel) { p.X.Log = true })
}

// LogY makes every y axis logarithmic. Points that are not positive are left out.
func (f Figure) LogY() Figure {
	return f.editPanels("LogY", func(p *chart.Panel) { p.Y.Log = true })
}

// MarkX adds a labelled vertical line at x.
func (f Figure) MarkX(x float64, label string) Figure {
	f = f.require(number.Finite(x), "MarkX is at %g; give a finite number", x)
	return f.editPanels("MarkX", func(p *chart.Panel) { p.Layers = append(p.Layers, chart.VLine{X: x, Label: label}) })
}

// MarkY adds a labelled horizontal line at y; of several panels, to the last.
func (f Figure) MarkY(y float64, label string) Figure {
	f = f.require(number.Finite(y), "MarkY is at %g; give a finite number", y)
	return f.editMain("MarkY", func(p *chart.Panel) { p.Layers = append(p.Layers, chart.HLine{Y: y, Label: label}) })
}

// Size sets the displayed size of the chart in pixels, each from 150 to 4000.
func (f Figure) Size(width, height int) Figure {
	f = f.require(min(width, height) >= 150 && max(width, height) <= 4000,
		"Size is %d by %d; give 150 to 4000 pixels for each", width, height)
	return f.edit(func(w *view) error {
		switch p := w.picture.(type) {
		case nil:
			return invalid("Size applies to a chart, and this figure has none")
		case *chart.Chart:
			p.Width, p.Height = width, height
		default:
			w.picture = resized{p, width, height}
		}
		return nil
	})
}

type resized struct {
	canvas.Picture
	width, height int
}

func (r resized) Size() (width, height int) { return r.width, r.height }

// SVG shows the chart as SVG in place of PNG.
func (f Figure) SVG() Figure {
	f.view.svg = true
	return f
}
