package display

import (
	"github.com/queuebook/queuebook/display/internal/canvas"
	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/display/internal/table"
	"github.com/queuebook/queuebook/queueing"
)

func init() {
	register(func(a queueing.MeanApproximation) (view, error) {
		return approximationView(a.Queue, a.Method, a.Measures)
	})
	register(func(a queueing.Approximation) (view, error) {
		w, err := approximationView(a.Queue, a.Method, a.Measures)
		if a.Number != nil {
			w.onRequest = func() (canvas.Picture, error) {
				p, err := countPanel(a.Number, countRange(a.Number))
				p.X.Label = "Number in the system n"
				return &chart.Chart{Title: w.tables[0].Title, Subtitle: queueSummary(a.Queue), Panels: []chart.Panel{p}}, err
			}
		}
		return w, err
	})
}

func approximationView(q queueing.Queue, method string, m queueing.Measures) (view, error) {
	if method == "" {
		return view{}, invalid("the approximation is empty; get one from Queue.Diffusion, Kingman or AllenCunneen")
	}
	t := measuresGrid(q.String()+" approximated by "+method, []string{"Approximation"}, []queueing.Measures{m})
	t.Digits = 4
	t.Notes = []string{queueSummary(q), "These values are not exact. The queue's Approximations method shows their errors."}
	return view{tables: []*table.Table{t}, model: &model{name: q.String() + " (approximate)", method: "approximation by " + method, measures: m}}, nil
}
