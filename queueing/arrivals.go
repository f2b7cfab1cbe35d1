package queueing

import "github.com/queuebook/queuebook/queueing/dist"

// Arrivals is an arrival process: a [Poisson], [Renewal], [MMPP] or [BMAP].
type Arrivals interface {
	isArrivals()
}

// Poisson arrivals come at random, at a constant rate.
type Poisson struct {
	// Rate is the mean number of arrivals per unit time.
	Rate float64
}

// Renewal arrivals are separated by independent gaps with one law.
type Renewal struct {
	// Gap is the law of the time between arrivals.
	Gap dist.Dist
}

// MMPP is a Markov-modulated Poisson process: the arrival rate depends on the
// phase of a continuous-time Markov chain.
type MMPP struct {
	// Generator holds the rates from phase to phase; each row sums to 0.
	Generator [][]float64
	// Rates holds the arrival rate in each phase.
	Rates []float64
}

// BMAP is a batch Markovian arrival process.
type BMAP struct {
	// D[k][i][j] is the rate of moves from phase i to phase j that bring k
	// customers. The diagonal of D[0] makes each row of the sum of all D[k] sum to 0.
	D [][][]float64
}

func (Poisson) isArrivals() {}
func (Renewal) isArrivals() {}
func (MMPP) isArrivals()    {}
func (BMAP) isArrivals()    {}
