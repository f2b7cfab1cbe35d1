package display

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"image/png"
	"io"
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"pgregory.net/rapid"

	"github.com/queuebook/queuebook/display/internal/chart"
	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

var galleryFolder = flag.String("gallery", "", "write the gallery's pictures and tables to this folder")

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// pareto is a user's own law, with a heavy tail and no name.
type pareto struct {
	dist.Dist
	shape float64
}

func (p pareto) Mean() float64              { return 1 / (p.shape - 1) }
func (p pareto) Variance() float64          { return math.Inf(1) }
func (p pareto) PDF(x float64) float64      { return p.shape * math.Pow(1+x, -p.shape-1) }
func (p pareto) CDF(x float64) float64      { return 1 - p.Survival(x) }
func (p pareto) Survival(x float64) float64 { return math.Pow(1+x, -p.shape) }
func (p pareto) Quantile(q float64) float64 { return math.Pow(1-q, -1/p.shape) - 1 }

// root is the square of an exponential time, whose density has a pole at zero.
type root struct{ dist.Dist }

func (root) Mean() float64              { return 2 }
func (root) Variance() float64          { return 20 }
func (root) PDF(x float64) float64      { return math.Exp(-math.Sqrt(x)) / (2 * math.Sqrt(x)) }
func (r root) CDF(x float64) float64    { return 1 - r.Survival(x) }
func (root) Survival(x float64) float64 { return math.Exp(-math.Sqrt(x)) }
func (root) Quantile(q float64) float64 { return math.Pow(math.Log1p(-q), 2) }

func userLines(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, "時間 (s)", "y"
	if err := plotutil.AddLinePoints(p, "first", plotter.XYs{{X: 0, Y: 1}, {X: 1, Y: 2}, {X: 2.3, Y: 0.4}},
		"二番目", plotter.XYs{{X: 0, Y: 2}, {X: 2, Y: 0}}); err != nil {
		panic(err)
	}
	return p
}

func layered() []*chart.Chart {
	x := Steps(0, 10, 0.25)
	var mean, low, high []float64
	heat := chart.Heat{Label: "Probability", X: Steps(0, 10.25, 0.25), Y: Steps(-0.5, 15.5, 1)}
	for _, t := range x {
		m := 6 * (1 - math.Exp(-t/3))
		mean, low, high = append(mean, m), append(low, m/2), append(high, 1.6*m)
		column := make([]float64, 16)
		for n := range column {
			column[n] = dist.Poisson{Lambda: m + 1}.PMF(n)
		}
		heat.Values = append(heat.Values, column)
	}
	time := chart.Axis{Label: "Time"}
	path := chart.New("Sample path", time, chart.Axis{Label: "Number", Integer: true},
		chart.Line{X: []float64{0, 1, 2, 4, 5, 7, 8, 10}, Y: []float64{0, 1, 2, 3, 2, 1, 0, 0}, Steps: true, Shaded: true},
		chart.HLine{Y: 1.5, Label: "level"},
		chart.Points{Name: "up", X: []float64{2}, Y: []float64{1.5}, Shape: chart.Up, Hue: 2},
		chart.Points{Name: "down", X: []float64{7}, Y: []float64{1.5}, Shape: chart.Down, Hue: 3})
	strip := chart.Strip{States: []string{"idle", "busy", "setup"}, Edges: []float64{0, 1, 3, 8, 10}, State: []int{0, 2, 1, 0}}
	path.Panels = append(path.Panels, strip.Panel(time, "Server"))
	return []*chart.Chart{
		path,
		chart.New("Band", time, chart.Axis{Label: "L"}, chart.Band{Name: "10% to 90%", X: x, Low: low, High: high},
			chart.Line{Name: "mean", X: x, Y: mean}, chart.HLine{Y: 6, Label: "steady state"}),
		chart.New("Heat", time, chart.Axis{Label: "Level", Min: -0.5, Max: 15.5, Integer: true}, heat),
	}
}

func gallery() map[string]any {
	centre := must(queueing.MMc(10, 1, 12).Solve())
	large := must(queueing.MMc(950, 1, 1000).Solve())
	agents := func(c float64) queueing.Queue { return queueing.MMc(10, 1, int(c)) }
	blocking := func(c int) Figure {
		return Func(func(a float64) float64 { return queueing.ErlangB(c, a) }, 1, 30)
	}
	erlang := must(queueing.ErlangBTable([]int{1, 2, 5, 10, 20, 50, 100}, []float64{0.001, 0.01, 0.02, 0.05}))
	days, charts := []string{"Mon", "Tue", "Wed"}, layered()
	return map[string]any{
		"a-wait": centre.Wait, "a-number": centre.Number, "a-solution": Chart(centre), "a-sojourn": centre.Sojourn,
		"a-large-number": large.Number, "a-erlang": dist.Erlang{K: 3, Rate: 2},
		"b-far": dist.Erlang{K: 5000, Rate: 1}, "b-fixed": dist.Deterministic{Value: 2}, "b-heavy": pareto{shape: 1.2}, "b-pole": root{},
		"b-no-wait":   must(queueing.MMcc(3, 1, 5).Solve()).Wait,
		"b-rare-wait": must(queueing.MMc(10, 1, 50).Solve()).Wait,
		"b-coin":      dist.Finite{Probs: []float64{0.3, 0.7}},
		"c-tail":      Tail(centre.Wait).MarkX(1, "target"),
		"c-tails":     Tail(agents(11), agents(12), agents(14), "fixed", dist.Deterministic{Value: 5}),
		"c-counts":    Tail(centre.Number, dist.Poisson{Lambda: 10}),
		"c-laws":      Compare(dist.Exponential{Rate: 1}, dist.Erlang{K: 4, Rate: 4}, dist.Deterministic{Value: 1}),
		"c-bars":      Compare(dist.Poisson{Lambda: 3}, dist.Geometric{P: 1.0 / 3}),
		"c-cdf":       CDF(centre).XRange(0, 2).MarkY(0.8, "80% target"),
		"d-compare":   Compare("two slow", queueing.MMc(1.5, 1, 2), "one fast", queueing.MM1(1.5, 2)),
		"d-sweep":     Sweep("Agents", Steps(9, 20, 1), agents),
		"d-stacked":   Sweep("Agents", Steps(11, 20, 1), agents, "L", "Lq", "W", "PWait", "Utilization"),
		"d-functions": Compare("5 trunks", blocking(5), "10 trunks", blocking(10), "20 trunks", blocking(20)).
			Title("Erlang B").XLabel("Offered load (erlangs)").YLabel("Blocking").LogY().YRange(1e-4, 1).MarkY(0.01, "1%"),
		"d-days": Compare("offered", Bars(days, []float64{30, 42, 35}), "served", Bars(days, []float64{28, 35, 34})).YLabel("Calls"),
		"d-grid": Chart(erlang),
		"e-scripts": XY([]float64{1, 2, 3}, []float64{2e-7, 1e-7, 4e-7}).Title("待ち時間の分布 λ μ ρ <b>&</b>").
			Note("대기 시간, Время, זמן המתנה, وقت الانتظار, เวลา").XLabel("窓口の数").YLabel("平均待ち時間"),
		"e-plot": userLines("待ち行列 and gonum"),
		"e-path": Figure{view: view{picture: charts[0]}}, "e-band": Figure{view: view{picture: charts[1]}},
		"e-heat":     Figure{view: view{picture: charts[2]}},
		"e-scatter":  Scatter([]float64{1, 10, 100, 1e4}, []float64{-3, 2, 8, 5}).LogX(),
		"t-solution": centre, "t-queue": centre.Queue, "t-erlang": erlang,
		"t-matrix": mat.NewDense(2, 3, []float64{0.5, 0.25, 0.25, 1e-9, -3, 1.0 / 3}),
		"t-rows":   Table([][]any{{"月曜 $5 & $6", 14, 0.82}, {"<b>Tue_1", 120, 0.8525}}, "Day", "Agents", "Level").Title("Plan").Note("100% made up"),
	}
}

func TestGallery(t *testing.T) {
	for name, v := range gallery() {
		t.Run(name, func(t *testing.T) {
			b := must(Render(v))
			if len(b.String()) < 20 {
				t.Errorf("the plain text is %q", b)
			}
			if *galleryFolder != "" {
				for _, extension := range []string{".png", ".svg", ".pdf", ".html", ".tex", ".txt"} {
					t.Log(Save(filepath.Join(*galleryFolder, name+extension), v)) // not each has every form
				}
			}
			if name[0] == 't' {
				if b.Data[mimeHTML] == nil || b.Data[mimeLaTeX] == nil {
					t.Error("a table needs HTML and LaTeX")
				}
				return
			}
			image := must(png.DecodeConfig(bytes.NewReader(b.Data[mimePNG])))
			if image.Width != 2*b.Width || image.Height != 2*b.Height {
				t.Errorf("%d by %d pixels shown at %d by %d", image.Width, image.Height, b.Width, b.Height)
			}
			checkSVG(t, must(encode(".svg", v)))
		})
	}
}

func checkSVG(t rapid.TB, svg []byte) {
	t.Helper()
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Error("the SVG has a coordinate that is not finite")
	}
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		if e, ok := token.(xml.StartElement); ok && !bytes.Contains([]byte(" svg g path text "), []byte(" "+e.Name.Local+" ")) {
			t.Errorf("the SVG has an element %q", e.Name.Local)
		}
	}
}

func BenchmarkRender(b *testing.B) {
	all := gallery()
	x, noise := Steps(1, 1e6, 1), make([]float64, 1e6)
	for i := range noise {
		noise[i] = math.Sin(x[i] * x[i])
	}
	all["million"] = XY(x, noise)
	for _, name := range []string{"million", "a-wait", "a-number", "d-sweep", "e-plot", "t-solution"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(Render(all[name]))
			}
		})
	}
}
