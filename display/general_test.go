package display

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func TestGeneralViews(t *testing.T) {
	plain := must(queueing.MG1(0.7, dist.Gamma{Shape: 2.5, Rate: 2.5}).Solve())
	setup := must(queueing.Queue{
		Arrivals: queueing.Poisson{Rate: 0.6}, Service: dist.Deterministic{Value: 1},
		Vacation: queueing.Setup{Time: dist.Uniform{Min: 1, Max: 3}},
	}.Solve())
	loss := must(queueing.Queue{Arrivals: queueing.Poisson{Rate: 3}, Service: dist.Uniform{Min: 1, Max: 2}, Servers: 6, Capacity: 6}.Solve())
	grid := must(queueing.Queue{Arrivals: queueing.Renewal{Gap: dist.Deterministic{Value: 1.25}}, Service: dist.Uniform{Min: 0, Max: 2}}.Solve())
	for name, c := range map[string]struct {
		value any
		words string
	}{
		"busy":      {must(plain.BusyPeriod()), "3.33333"},
		"cycle":     {must(setup.VacationCycle()), "Setups begun"},
		"crossings": {must(setup.CrossingRates()), "Up, by setups"},
		"elapsed":   {must(plain.ElapsedService()), "n = 2"},
		"residuals": {must(loss.ResidualServices()), "Busy servers"},
		"delay":     {must(setup.VacationDelay()), "Delay added"},
		"workload":  {must(grid.Workload()), "Workload in D/"},
		"gridwait":  {grid.Wait, "Waiting time"},
		"sojourn":   {setup.Sojourn, "Sojourn time"},
	} {
		if text := must(Render(c.value)).String(); !strings.Contains(text, c.words) {
			t.Errorf("%s lacks %q:\n%s", name, c.words, text)
		}
		if *galleryFolder != "" {
			t.Log(Save(filepath.Join(*galleryFolder, name+".png"), c.value), must(Render(c.value)))
		}
	}
	for _, empty := range []any{queueing.BusyPeriod{}, queueing.CrossingRates{}, queueing.ElapsedService{}, queueing.ResidualServices{}} {
		if _, err := Render(empty); !errors.Is(err, queueing.ErrInvalid) {
			t.Errorf("an empty %T gives %v", empty, err)
		}
	}
}
