package dense

// leaf is the size at which the recursions stop splitting and work by rows.
const leaf = 16

// half splits n > leaf near its middle, at a multiple of leaf.
func half(n int) int { return (n/2 + leaf - 1) / leaf * leaf }

// diagonal says what a triangular factor has on its diagonal.
type diagonal bool

const (
	ones   diagonal = true
	stored diagonal = false
)

// solveLower replaces b by T⁻¹b, where T is the lower triangle of t.
func solveLower(t block, d diagonal, b block) {
	if t.rows <= leaf {
		for i := range t.rows {
			substitute(b.row(i), t.row(i)[:i], b, d, t.row(i)[i])
		}
		return
	}
	t11, _, t21, t22 := t.quarters(half(t.rows))
	b1, b2 := b.cut(t11.rows)
	solveLower(t11, d, b1)
	gemm(b2, -1, t21, b1)
	solveLower(t22, d, b2)
}

// solveUpper replaces b by T⁻¹b, where T is the upper triangle of t.
func solveUpper(t block, d diagonal, b block) {
	if n := t.rows; n <= leaf {
		substitute(b.row(n-1), nil, b, d, t.row(n - 1)[n-1])
		for i := n - 2; i >= 0; i-- {
			_, below := b.cut(i + 1)
			substitute(b.row(i), t.row(i)[i+1:], below, d, t.row(i)[i])
		}
		return
	}
	t11, t12, _, t22 := t.quarters(half(t.rows))
	b1, b2 := b.cut(t11.rows)
	solveUpper(t22, d, b2)
	gemm(b1, -1, t12, b2)
	solveUpper(t11, d, b1)
}

// substitute sets y to (y − weights·solved)/pivot.
func substitute(y, weights []float64, solved block, d diagonal, pivot float64) {
	var negated [leaf]float64
	for k, w := range weights {
		negated[k] = -w
	}
	addRows(y, negated[:len(weights)], solved)
	if d == stored {
		for j := range y {
			y[j] /= pivot
		}
	}
}
