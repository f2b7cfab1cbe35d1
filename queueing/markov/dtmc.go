package markov

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// DTMC is a discrete-time Markov chain with finitely many states, numbered
// from 0. It never changes, and is safe for concurrent use.
type DTMC struct{ chain }

// NewDTMC returns the chain that steps from state i to state j with
// probability p[i][j]. Each row must sum to 1.
func NewDTMC(p [][]float64) (*DTMC, error) {
	return asDTMC(layout{field: "p", transposed: "DTMCFromColumns"}.read(p))
}

// DTMCFromColumns returns the chain that steps from state j to state i with
// probability p[i][j]. Each column must sum to 1. Its results are by rows, like any other chain's.
func DTMCFromColumns(p [][]float64) (*DTMC, error) {
	return asDTMC(layout{field: "p", byColumns: true, transposed: "NewDTMC"}.read(p))
}

func asDTMC(c chain, err error) (*DTMC, error) {
	if err != nil {
		return nil, err
	}
	return &DTMC{c}, nil
}

// WithNames returns the same chain with a name for each state, for its tables, diagram and errors.
func (c *DTMC) WithNames(names ...string) (*DTMC, error) { return asDTMC(c.withNames(names)) }

// Names returns the names of the states: their numbers, unless WithNames gave others.
func (c *DTMC) Names() []string { return c.allNames() }

// Matrix returns a copy of the transition matrix, whose rows sum to 1.
func (c *DTMC) Matrix() *mat.Dense { return c.matrix() }

// Stationary returns the law π with πP = π: the long-run share of steps spent
// in each state. A chain with several closed classes has no single such law,
// and the error lists them.
func (c *DTMC) Stationary() ([]float64, error) { return c.stationary(context.Background()) }

// StationaryContext is Stationary with a context that can cancel it.
func (c *DTMC) StationaryContext(ctx context.Context) ([]float64, error) { return c.stationary(ctx) }
