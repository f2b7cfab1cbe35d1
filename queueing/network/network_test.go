package network_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
	"github.com/queuebook/queuebook/queueing/network"
)

func wide(x float64) *big.Float { return new(big.Float).SetPrec(128).SetFloat64(x) }

func ratio(a, b *big.Float) float64 {
	x, _ := wide(0).Quo(a, b).Float64()
	return x
}

// factors returns the product-form factor of a station for each number present.
func factors(demand float64, servers, customers int) []*big.Float {
	f := []*big.Float{wide(1)}
	for k := 1; k <= customers; k++ {
		next := wide(demand)
		f = append(f, next.Quo(next.Mul(next, f[k-1]), wide(float64(min(k, servers)))))
	}
	return f
}

func convolved(a, b []*big.Float, n int) *big.Float {
	sum, term := wide(0), wide(0)
	for k := range n + 1 {
		sum.Add(sum, term.Mul(a[k], b[n-k]))
	}
	return sum
}

// Three stations near saturation at once, where load-dependent mean value analysis fails.
func TestClosedAgainst128Bits(t *testing.T) {
	const customers = 1500
	n := network.Closed{
		Stations: []network.Station{{Rate: 1, Servers: 300}, {Rate: 2, Servers: 150}, {Rate: 256, Servers: 1}},
		Visits:   []float64{1, 1, 0.875}, Customers: customers,
	}
	second, third := factors(0.5, 150, customers), factors(0.875/256, 1, customers)
	first, rest := factors(1, 300, customers), make([]*big.Float, customers+1)
	for k := range rest {
		rest[k] = convolved(second, third, k)
	}
	s, g := must(n.Solve()), convolved(first, rest, customers)
	near(t, "Throughput", s.Throughput, ratio(convolved(first, rest, customers-1), g), 1e-14)
	for k := 0; k <= customers; k += 10 {
		near(t, "PMF", s.Number[0].PMF(k), ratio(wide(0).Mul(first[k], rest[customers-k]), g), 1e-12)
	}
	near(t, "L", s.L, customers, 1e-13)
}

func TestClosedIsMachineRepair(t *testing.T) {
	for _, think := range []float64{1e-3, 9, 10, 1e12} {
		s := must(network.Closed{Stations: []network.Station{{Rate: 1, Servers: 500}}, Visits: []float64{1}, Customers: 5000, Think: think}.Solve())
		want := must(queueing.Queue{Arrivals: queueing.Poisson{Rate: 1 / think}, Service: dist.Exponential{Rate: 1}, Servers: 500, Population: 5000}.Solve())
		near(t, "Throughput", s.Throughput, want.Throughput, 1e-12)
		near(t, "W", s.W, want.W, 1e-12)
		near(t, "Wq", s.Stations[0].Wq, want.Wq, 1e-11)
		near(t, "PWait", s.Stations[0].PWait, want.PWait, 1e-11)
	}
}

func TestBalancedRing(t *testing.T) {
	const size, customers = 7, 100_000
	n := network.Closed{Stations: slices.Repeat([]network.Station{{Rate: 3}}, size), Visits: slices.Repeat([]float64{1}, size), Customers: customers}
	near(t, "L", must(n.Solve()).Stations[3].L, customers/float64(size), 1e-10)
	c := must(n.Curve())
	for i, k := range c.Customers {
		near(t, "Throughput", c.Throughput[i], 3*float64(k)/float64(k+size-1), 1e-12)
		if c.Throughput[i] > c.ThroughputBound[i]*(1+1e-14) || c.W[i] < c.WBound[i]*(1-1e-14) {
			t.Fatalf("%d customers pass the bounds", k)
		}
	}
	near(t, "Knee", c.Knee, size, 1e-14)
}

func TestMaxThroughputIsTheEdgeOfStability(t *testing.T) {
	n := network.Open{
		Stations: []network.Station{{Rate: 10}, {Rate: 2, Servers: 2}, {Rate: 0.01, Servers: queueing.Infinite}},
		Arrivals: []float64{1, 0, 0}, Routing: [][]float64{{0, 0.7, 0}, {0, 0, 1}, {1, 0, 0}},
	}
	s := must(n.Solve())
	if s.Bottleneck != 1 {
		t.Errorf("Bottleneck is %d", s.Bottleneck)
	}
	n.Arrivals[0] = s.MaxThroughput * (1 - 1e-9)
	near(t, "Utilization", must(n.Solve()).Stations[1].Utilization, 1-1e-9, 1e-14)
	n.Arrivals[0] = s.MaxThroughput
	if _, err := n.Solve(); !errors.Is(err, queueing.ErrUnstable) || !strings.Contains(err.Error(), "station 1") {
		t.Errorf("at the edge: %v", err)
	}
	near(t, "the load", must(n.Loads())[1], 1, 1e-14)

	s = must(network.Open{Stations: n.Stations[2:], Arrivals: []float64{1}}.Solve())
	if s.Bottleneck != -1 || !math.IsInf(s.MaxThroughput, 1) {
		t.Errorf("a pure delay has the bottleneck %d at %v", s.Bottleneck, s.MaxThroughput)
	}
}

func TestErrorsNameTheStation(t *testing.T) {
	type rows = [][]float64
	two := []network.Station{{Name: "cpu", Rate: 9}, {Name: "disk", Rate: 9}}
	open := func(routing rows, arrivals ...float64) network.Network {
		return network.Open{Stations: two, Arrivals: arrivals, Routing: routing}
	}
	closed := func(routing rows, visits ...float64) network.Network {
		return network.Closed{Stations: two, Visits: visits, Routing: routing, Customers: 3}
	}
	for want, n := range map[string]network.Network{
		`Stations is empty`:                     network.Open{},
		`station 0: Rate is 0`:                  network.Open{Stations: []network.Station{{}}},
		`nothing for station 1 ("disk")`:        open(nil, 1),
		`Routing has length 3`:                  open(rows{{}, {}, {}}, 1, 1),
		`station 1 ("disk"), has length 1`:      open(rows{{0, 0}, {0}}, 1, 1),
		`("disk"): Arrivals[1] is -1`:           open(nil, 1, -1),
		`("disk"), sums to 1.1`:                 open(rows{{0, 0}, {0.5, 0.6}}, 1, 1),
		`("disk"), is NaN`:                      open(rows{{0, math.NaN()}, {0, 0}}, 1, 1),
		`("disk") is never reached;`:            open(nil, 1, 0),
		`never left from station 1 ("disk")`:    open(rows{{0.3, 0.7}, {0, 1}}, 1, 0),
		`also overloaded: station 0 ("cpu") at`: open(nil, 9, 10),
		`neither Visits`:                        closed(nil),
		`both Visits`:                           closed(rows{{0, 1}, {1, 0}}, 1, 1),
		`("disk") is never reached, as Visits`:  closed(nil, 1, 0),
		`("disk") is never reached from`:        closed(rows{{1, 0}, {1, 0}}),
		`("disk") is never left`:                closed(rows{{0, 1}, {0, 1}}),
		`("disk"), sums to 0.5`:                 closed(rows{{0, 1}, {0.5, 0}}),
		`Customers is 0`:                        network.Closed{Stations: two, Visits: []float64{1, 1}},
		`too large`:                             network.Closed{Stations: two, Visits: []float64{1, 1}, Customers: math.MaxInt},
	} {
		if _, err := n.Solve(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

// fifty returns 50 stations of like load, with so many servers each, and 1,000 customers.
func fifty(servers int) network.Closed {
	n := network.Closed{Customers: 1000, Think: 2}
	for i := range 50 {
		n.Stations = append(n.Stations, network.Station{Rate: 1 + float64(i)/100, Servers: servers})
		n.Visits = append(n.Visits, 1)
	}
	return n
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := fifty(1).SolveContext(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkClosed(b *testing.B) {
	for _, c := range []struct {
		name    string
		servers int
	}{{"1 server", 1}, {"16 servers", 16}, {"200 servers", 200}} {
		b.Run(c.name, func(b *testing.B) {
			for n := fifty(c.servers); b.Loop(); {
				must(n.Solve())
			}
		})
	}
}
