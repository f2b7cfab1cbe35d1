package display

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func examplePlan() *queueing.Plan {
	f := queueing.Forecast{Interval: 1800, Shrinkage: 0.3}
	for i := range 24 {
		f.Labels = append(f.Labels, fmt.Sprintf("%02d:%02d", 8+i/2, i%2*30))
		f.Volumes = append(f.Volumes, math.Round(120*math.Sin(float64(i)/8)+30*math.Sin(float64(i)/1.7)))
	}
	q := queueing.Queue{Service: dist.Exponential{Rate: 1.0 / 180}, Patience: dist.Exponential{Rate: 1.0 / 120}}
	return must(q.Plan(f, queueing.Target{ServiceLevel: 0.8, Within: 20}))
}

func TestSimulationAndStaffingViews(t *testing.T) {
	centre, options := queueing.MMc(4, 1, 5), queueing.SimOptions{Customers: 200_000, Seed: 1}
	run := must(centre.Simulate(options))
	resting := queueing.MG1(0.6, dist.Erlang{K: 2, Rate: 2})
	resting.Vacation = queueing.SingleVacation{Time: dist.Deterministic{Value: 1.5}}
	path := must(resting.SamplePath(40, queueing.PathOptions{Seed: 3}))
	staffing := must(queueing.MM1(100.0/1800, 1.0/180).Staffing(queueing.Target{ServiceLevel: 0.8, Within: 20, MaxUtilization: 0.85}))
	check := must(queueing.MMc(2, 1, 4).CrossCheck(options))
	for name, c := range map[string]struct {
		value any
		text  string
	}{
		"simulation":     {run, "200,000 customers"},
		"short":          {must(queueing.MM1(0.99, 1).Simulate(options)), "Warning: no interval is reliable"},
		"laws":           {Chart(run), "simulated"},
		"wait":           {run.Wait, "Waiting time in M/M/5, simulated"},
		"compare":        {Compare(centre, run), "M/M/5 (simulated)"},
		"check":          {check, "agree on all 15"},
		"check-chart":    {Chart(check), "exact"},
		"horizon":        {must(queueing.MM1(1.2, 1).SimulateHorizon(50, queueing.HorizonOptions{Runs: 200})), "Averages from time 0 to 50"},
		"path":           {path, "Workload"},
		"crossings":      {path.Workload.Crossings(2), "times up"},
		"no-crossings":   {path.Number.Crossings(50), "crossed 0 times"},
		"long-path":      {must(centre.SamplePath(2000, queueing.PathOptions{})).Number.Crossings(20.5), "times up"},
		"staffing":       {staffing, "Servers needed: 14"},
		"staffing-chart": {Chart(staffing), "Utilization"},
		"traffic":        {must(queueing.MMcc(1, 1, 30).MaxTraffic(queueing.Target{MaxBlocking: 0.02})), "21.93"},
		"plan":           {examplePlan(), "30% shrinkage"},
	} {
		if b := must(Render(c.value)); !strings.Contains(b.String(), c.text) {
			t.Errorf("%s lacks %q:\n%s", name, c.text, b)
		}
		if *galleryFolder != "" {
			for _, extension := range []string{".png", ".html", ".txt", ".csv"} {
				t.Log(Save(filepath.Join(*galleryFolder, "s-"+name+extension), c.value)) // not each has every form
			}
		}
	}
	for _, empty := range []any{
		queueing.Simulation{}, queueing.HorizonSimulation{}, queueing.CrossCheck{}, queueing.SamplePath{}, queueing.Crossings{},
		queueing.Staffing{}, queueing.Traffic{}, queueing.Plan{},
	} {
		if _, err := Render(empty); !errors.Is(err, queueing.ErrInvalid) {
			t.Errorf("an empty %T gave %v", empty, err)
		}
	}
}

func TestPlanAsCSV(t *testing.T) {
	p := examplePlan()
	p.Rows[1].Label = "=SUM(A1)"
	lines := strings.Split(strings.TrimSpace(string(must(encode(".csv", p)))), "\n")
	if len(lines) != 25 || !strings.HasPrefix(lines[0], "Interval,Volume,Erlangs,Fractional,Agents,Scheduled,Service level,") ||
		lines[1] != "08:00,0,0,0,0,0,,,,," || !strings.HasPrefix(lines[2], "'=SUM(A1),32,") {
		t.Errorf("got %q", lines)
	}
}
