package queueing_test

import (
	"math"
	"slices"
	"testing"

	"github.com/queuebook/queuebook/queueing"
	"github.com/queuebook/queuebook/queueing/dist"
)

func solvedChain(t *testing.T, c queueing.BirthDeath) *queueing.BirthDeathSolution {
	t.Helper()
	s, err := c.Solve()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestDiscouragedArrivalsArePoisson(t *testing.T) {
	var c queueing.BirthDeath
	for n := range 3000 {
		c.Birth, c.Death = append(c.Birth, 1800/float64(n+1)), append(c.Death, 2)
	}
	s := solvedChain(t, c)
	near(t, "L", s.L, 900, accuracy)
	near(t, "Throughput", s.Throughput, 2, accuracy)
	near(t, "PMF", s.Number.PMF(1100), dist.Poisson{Lambda: 900}.PMF(1100), accuracy)
}

func TestOwnChainAgreesWithQueues(t *testing.T) {
	for _, c := range []struct {
		chain queueing.BirthDeath
		queue queueing.Queue
	}{
		{queueing.BirthDeath{Birth: []float64{1 - 1e-12}, Death: []float64{1}, Unlimited: true}, queueing.MM1(1-1e-12, 1)},
		{queueing.BirthDeath{Birth: []float64{1e-9}, Death: []float64{1}, Unlimited: true}, queueing.MM1(1e-9, 1)},
		{queueing.BirthDeath{Birth: []float64{2, 2, 2}, Death: []float64{1, 2, 3}, Unlimited: true}, queueing.MMc(2, 1, 3)},
		{queueing.BirthDeath{Birth: []float64{3, 2, 1}, Death: []float64{2, 2, 2}}, markovian(1, 2, 1, 0, 3, 0)},
		{queueing.BirthDeath{Birth: []float64{3, 2, 1, 0, 9}, Death: []float64{2, 2, 2, 2, 2}, Unlimited: true}, markovian(1, 2, 1, 0, 3, 0)},
	} {
		got, want := solvedChain(t, c.chain), solved(t, c.queue)
		near(t, "L", got.L, want.L, accuracy)
		near(t, "W", got.W, want.W, accuracy)
		near(t, "Throughput", got.Throughput, want.Throughput, accuracy)
		for n := range 8 {
			near(t, "Number", got.Number.PMF(n), want.Number.PMF(n), accuracy)
			near(t, "NumberAtBirth", got.NumberAtBirth.PMF(n), want.NumberAtArrival.PMF(n), accuracy)
		}
	}
}

func TestOwnChainCrossesADeepValley(t *testing.T) {
	birth := slices.Concat(slices.Repeat([]float64{0.5}, 5000), slices.Repeat([]float64{2}, 5000))
	s := solvedChain(t, queueing.BirthDeath{Birth: birth, Death: slices.Repeat([]float64{1}, 10000)})
	near(t, "L", s.L, 5000, accuracy)
	near(t, "last state", s.Number.PMF(10000), 0.25, accuracy)
}

func TestOwnChainRefusesBadRates(t *testing.T) {
	for want, c := range map[string]queueing.BirthDeath{
		"Birth is empty":                         {},
		"Death has 1":                            {Birth: []float64{1, 1}, Death: []float64{1}},
		"Death[0], the rate from 1 to 0, is 0":   {Birth: []float64{1, 1}, Death: []float64{0, 1}},
		"Birth[1], the rate from 1 to 2, is NaN": {Birth: []float64{1, math.NaN()}, Death: []float64{1, 1}},
	} {
		_, err := c.Solve()
		wantError(t, err, queueing.ErrInvalid, want)
	}
	_, err := queueing.BirthDeath{Birth: []float64{3}, Death: []float64{2}, Unlimited: true}.Solve()
	wantError(t, err, queueing.ErrUnstable, "1.5")
}
