package dense

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
)

// gemm adds alpha·a·b to c.
func gemm(c block, alpha float64, a, b block) {
	blas64.Gemm(blas.NoTrans, blas.NoTrans, alpha, a.general(), b.general(), 1, c.general())
}

// addRows adds x·b to y, for the first len(x) rows of b.
func addRows(y, x []float64, b block) {
	for i, v := range x {
		floats.AddScaled(y, v, b.row(i))
	}
}
