package queueing_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func TestSamplePathWorkedByHand(t *testing.T) {
	q := simFixed(4, 1, 1, 0)
	q.Vacation = queueing.Setup{Time: dist.Deterministic{Value: 2}}
	p, err := q.SamplePath(9, queueing.PathOptions{Initial: 2})
	if err != nil {
		t.Fatal(err)
	}
	w := p.Workload
	got := fmt.Sprint(w.Times, w.Values, w.States)
	if want := "[0 1 2 4 4 6 7 8 8 9] [2 1 0 0 3 1 0 0 3 2] [busy busy idle setup setup busy idle setup setup setup]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	c := w.Crossings(1.5)
	if !slices.Equal(c.Up, []float64{4, 8}) || !slices.Equal(c.Down, []float64{0.5, 5.5}) || math.Abs(c.Above-3.0/9) > 1e-15 {
		t.Errorf("up at %v, down at %v, above for %v", c.Up, c.Down, c.Above)
	}
	if c := p.Number.Crossings(0); len(c.Up) != 2 || len(c.Down) != 2 || math.Abs(p.Number.Mean()-7.0/9) > 1e-15 {
		t.Errorf("%v; %v", c, p.Number)
	}
}

func TestCrossingsEstimateTheDensity(t *testing.T) {
	const horizon = 100_000
	plain := queueing.MM1(0.5, 1)
	for _, c := range []struct {
		q             queueing.Queue
		density, mean float64 // of the workload; the density is at 1
	}{
		{plain, 0.25 * math.Exp(-0.5), 1},
		// The wait of M/M/1 plus an exponential time of rate 1 is exponential with rate 1/2.
		{simWith(plain, func(q *queueing.Queue) { q.Vacation = queueing.MultipleVacations{Time: dist.Exponential{Rate: 1}} }), 0.5 * math.Exp(-0.5), 2},
	} {
		p, err := c.q.SamplePath(horizon, queueing.PathOptions{Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		x := p.Workload.Crossings(1)
		if off := len(x.Up) - len(x.Down); off*off > 1 || math.Abs(float64(len(x.Down))/horizon/c.density-1) > 0.03 || math.Abs(p.Workload.Mean()/c.mean-1) > 0.07 {
			t.Errorf("%v; %v", x, p.Workload)
		}
		if !slices.IsSorted(p.Number.Times) {
			t.Error("time runs backwards")
		}
	}
}

func TestSimulateHorizonCoversInfiniteServers(t *testing.T) {
	// The number present is what is left of the first 10, plus a Poisson count.
	q, covered, points := queueing.MMc(3, 1, queueing.Infinite), 0, 0
	for seed := range uint64(100) {
		h, err := q.SimulateHorizon(4, queueing.HorizonOptions{Initial: 10, Runs: 100, Steps: 4, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		if h.L[0] != (queueing.Estimate{Mean: 10, Low: 10, High: 10}) || h.Lq[2].High != 0 || math.Abs(h.Number[2].Mean()-h.L[2].Mean) > 1e-12 {
			t.Fatalf("L is %v and Lq is %v", h.L, h.Lq)
		}
		for i, e := range append(h.L[1:], h.Overall.L) {
			want := 3 + 7*(1-math.Exp(-4))/4
			if i < 4 {
				want = 3 + 7*math.Exp(-h.Times[i+1])
			}
			if points++; e.Contains(want) {
				covered++
			}
		}
	}
	if share := float64(covered) / float64(points); share < 0.92 || share > 0.985 {
		t.Errorf("%d of %d intervals cover", covered, points)
	}
}

func TestSimulateHorizonFollowsOverload(t *testing.T) {
	q, o := queueing.MM1(2, 1), queueing.HorizonOptions{Initial: 50, Runs: 300, Seed: 1}
	h, err := q.SimulateHorizon(100, o)
	if err != nil {
		t.Fatal(err)
	}
	simNear(t, "L at the end", h.L[100], 150)
	simNear(t, "Lq halfway", h.Lq[50], 99)
	simNear(t, "Wq", h.Overall.Wq, 100)
	if again, _ := q.SimulateHorizon(100, o); !reflect.DeepEqual(again.L, h.L) || again.Overall != h.Overall {
		t.Error("one seed gave two results")
	}
	if few, _ := q.SimulateHorizon(1, queueing.HorizonOptions{Runs: 2}); few.L[5].Reliable() || few.Warnings == nil {
		t.Errorf("two runs gave %v", few)
	}
}

func TestHorizonAndPathErrors(t *testing.T) {
	for _, c := range []struct {
		horizon float64
		initial int
		want    error
	}{{0, 0, queueing.ErrInvalid}, {math.NaN(), 0, queueing.ErrInvalid}, {1, -1, queueing.ErrInvalid}, {1, 6, queueing.ErrInvalid}, {1e15, 0, queueing.ErrTooLarge}} {
		q := queueing.MMcK(1, 1, 1, 5)
		_, horizon := q.SimulateHorizon(c.horizon, queueing.HorizonOptions{Initial: c.initial})
		_, path := q.SamplePath(c.horizon, queueing.PathOptions{Initial: c.initial})
		if !errors.Is(horizon, c.want) || !errors.Is(path, c.want) {
			t.Errorf("%+v: got %v and %v", c, horizon, path)
		}
	}
}
