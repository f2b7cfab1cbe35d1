package markov

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// CTMC is a continuous-time Markov chain with finitely many states, numbered
// from 0. It never changes, and is safe for concurrent use.
type CTMC struct{ chain }

// NewCTMC returns the chain that jumps from state i to state j at the rate
// q[i][j]. Each row must sum to 0: q[i][i] is minus the total rate out of i.
func NewCTMC(q [][]float64) (*CTMC, error) {
	return asCTMC(layout{field: "q", continuous: true, transposed: "CTMCFromColumns"}.read(q))
}

// CTMCFromColumns returns the chain that jumps from state j to state i at the
// rate q[i][j]. Each column must sum to 0. Its results are by rows, like any other chain's.
func CTMCFromColumns(q [][]float64) (*CTMC, error) {
	return asCTMC(layout{field: "q", continuous: true, byColumns: true, transposed: "NewCTMC"}.read(q))
}

func asCTMC(c chain, err error) (*CTMC, error) {
	if err != nil {
		return nil, err
	}
	return &CTMC{c}, nil
}

// WithNames returns the same chain with a name for each state, for its tables, diagram and errors.
func (c *CTMC) WithNames(names ...string) (*CTMC, error) { return asCTMC(c.withNames(names)) }

// Names returns the names of the states: their numbers, unless WithNames gave others.
func (c *CTMC) Names() []string { return c.allNames() }

// Matrix returns a copy of the generator, whose rows sum to 0.
func (c *CTMC) Matrix() *mat.Dense { return c.matrix() }

// Stationary returns the law π with πQ = 0: the long-run share of time spent
// in each state. A chain with several closed classes has no single such law,
// and the error lists them.
func (c *CTMC) Stationary() ([]float64, error) { return c.stationary(context.Background()) }

// StationaryContext is Stationary with a context that can cancel it.
func (c *CTMC) StationaryContext(ctx context.Context) ([]float64, error) { return c.stationary(ctx) }
