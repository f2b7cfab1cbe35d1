package display

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/markov"
)

func TestMatrixGeometricAndApproximationViews(t *testing.T) {
	qbd := markov.QBD{
		Down: [][]float64{{0, 0}, {2, 0}}, Local: [][]float64{{-2.9, 2}, {0, -2.9}}, Up: [][]float64{{0.9, 0}, {0, 0.9}},
		Boundary: []markov.QBDLevel{{Local: [][]float64{{-0.9}}, Up: [][]float64{{0.9, 0}}}, {Down: [][]float64{{0}, {2}}}},
	}
	fast, slow := must(qbd.Solve()), must(qbd.Iterate(0))
	q := queueing.Queue{Arrivals: queueing.Poisson{Rate: 1.6}, Service: dist.Erlang{K: 2, Rate: 2}, Servers: 2}
	diffusion := must(q.Diffusion(queueing.ReturnToOne))
	for name, c := range map[string]struct {
		value any
		says  string
	}{
		"qbd":        {fast, "The matrix R"},
		"levels":     {Chart(fast), "steady state"},
		"mg1":        {must(markov.MG1Type{A: [][][]float64{{{0.6}}, {{0.2}}, {{0.1}}, {{0.1}}}}.Solve()), "The matrix G"},
		"reduction":  {fast.Convergence, "cyclic reduction"},
		"iteration":  {slow.Convergence, "textbook iteration"},
		"both":       {Compare("textbook", Chart(slow.Convergence), "reduction", Chart(fast.Convergence)), "textbook"},
		"no-steps":   {markov.Convergence{Method: "cyclic reduction"}, "no error"},
		"diffusion":  {diffusion, "not exact"},
		"number":     {Chart(diffusion), "approximated by diffusion"},
		"kingman":    {must(q.Kingman()), "approximated by Kingman"},
		"side":       {Compare(diffusion, must(q.AllenCunneen())), "approximation by diffusion"},
		"comparison": {must(queueing.MMc(1.6, 1, 2).Approximations()), "Lq error %"},
	} {
		if text := must(Render(c.value)).String(); !strings.Contains(text, c.says) {
			t.Errorf("%s does not say %q:\n%s", name, c.says, text)
		}
		if *galleryFolder != "" {
			for _, extension := range []string{".png", ".html"} {
				t.Log(Save(filepath.Join(*galleryFolder, "matrix-"+name+extension), c.value)) // not each has every form
			}
		}
	}
	for _, empty := range []any{markov.MatrixGeometric{}, queueing.Approximation{}} {
		if _, err := Render(empty); err == nil {
			t.Errorf("an empty %T was shown", empty)
		}
	}
}
