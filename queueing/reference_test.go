package queueing_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

// accuracy is the relative error that birth-death results and Erlang's formulas promise.
const accuracy = 1e-11

// reference holds testdata/reference.json, which testdata/reference.py computes with mpmath.
type reference struct {
	Erlang []struct{ Servers, Load, B, C float64 }
	Queues []struct {
		Arrival, Service, Abandon     float64
		Servers, Capacity, Population int
		Measures                      queueing.Measures
		Points                        []struct {
			T, Sojourn, Level float64
			Wait              *float64
		}
	}
}

func readReference(t *testing.T) reference {
	t.Helper()
	data, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var r reference
	if err := json.Unmarshal(data, &r); err != nil {
		t.Fatal(err)
	}
	return r
}

// reporter is what testing.T and rapid.T share.
type reporter interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// near checks a relative error, down to where float64 begins to lose digits.
func near(t reporter, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*math.Abs(want)+1e-290) {
		t.Errorf("%s = %.17g, want %.17g (relative error %.2g)", what, got, want, got/want-1)
	}
}

func nearMeasures(t reporter, got, want queueing.Measures, tolerance float64) {
	t.Helper()
	near(t, "L", got.L, want.L, tolerance)
	near(t, "Lq", got.Lq, want.Lq, tolerance)
	near(t, "W", got.W, want.W, tolerance)
	near(t, "Wq", got.Wq, want.Wq, tolerance)
	near(t, "Utilization", got.Utilization, want.Utilization, tolerance)
	near(t, "Throughput", got.Throughput, want.Throughput, tolerance)
	near(t, "PBlock", got.PBlock, want.PBlock, tolerance)
	near(t, "PWait", got.PWait, want.PWait, tolerance)
	near(t, "PAbandon", got.PAbandon, want.PAbandon, tolerance)
}

func solved(t reporter, q queueing.Queue) *queueing.Solution {
	t.Helper()
	s, err := q.Solve()
	if err != nil {
		t.Fatalf("%v: %v", q, err)
	}
	return s
}

func markovian(arrival, service float64, servers, capacity, population int, abandon float64) queueing.Queue {
	q := queueing.MMcK(arrival, service, servers, capacity)
	q.Population = population
	if abandon > 0 {
		q.Patience = dist.Exponential{Rate: abandon}
	}
	return q
}

func TestErlangFormulasAgainstMpmath(t *testing.T) {
	for _, r := range readReference(t).Erlang {
		at := fmt.Sprintf("(%v, %v)", r.Servers, r.Load)
		near(t, "B"+at, queueing.ErlangBReal(r.Servers, r.Load), r.B, accuracy)
		near(t, "C"+at, queueing.ErlangCReal(r.Servers, r.Load), r.C, accuracy)
		c := int(r.Servers)
		if float64(c) != r.Servers {
			continue
		}
		if r.B < 0.99 {
			near(t, "load for B"+at, queueing.ErlangBLoad(c, r.B), r.Load, accuracy)
		}
		if r.C < 1 {
			near(t, "load for C"+at, queueing.ErlangCLoad(c, r.C), r.Load, accuracy)
		}
	}
}

func TestBirthDeathQueuesAgainstMpmath(t *testing.T) {
	for _, r := range readReference(t).Queues {
		q := markovian(r.Arrival, r.Service, r.Servers, r.Capacity, r.Population, r.Abandon)
		t.Run(fmt.Sprint(q, " at ", r.Arrival), func(t *testing.T) {
			s := solved(t, q)
			nearMeasures(t, s.Measures, r.Measures, accuracy)
			near(t, "mean of Wait", s.Wait.Mean(), r.Measures.Wq, accuracy)
			near(t, "mean of Sojourn", s.Sojourn.Mean(), r.Measures.W, accuracy)
			for _, p := range r.Points {
				at := fmt.Sprintf("(%v)", p.T)
				if p.Wait != nil {
					near(t, "Wait.Survival"+at, s.Wait.Survival(p.T), *p.Wait, accuracy)
				}
				near(t, "Sojourn.Survival"+at, s.Sojourn.Survival(p.T), p.Sojourn, accuracy)
				near(t, "ServiceLevel"+at, s.ServiceLevel(p.T), p.Level, accuracy)
			}
		})
	}
}
