package krylov

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/saddle"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

// A diagonal entry is faint if it is this fraction of the others in its row, and
// dominant if it is this multiple.
const faint, dominant = 1e-4, 1e4

// pivots returns the diagonal of a, except where that says nothing of its row. A constraint
// gets an estimate of the diagonal of the Schur complement, which has the right units.
func pivots[T solvers.Scalar](a *solvers.Matrix[T], diagonal []T) (d []T, constrained bool) {
	d = slices.Clone(diagonal)
	if !mayHaveTies(a, diagonal) {
		return d, false
	}
	rowPtr, colIdx := a.CSR()
	across := func(i int, k int32) T { return a.At(int(colIdx[k]), i) }
	roles := saddle.Matrix[T]{RowPtr: rowPtr, ColIdx: colIdx, Values: a.Values, Diagonal: diagonal, Across: across}.Roles()
	for i, role := range roles {
		if role == saddle.Elliptic {
			continue
		}
		size := scalar.Abs1(diagonal[i])
		var schur, largest float64
		cols, row := a.Row(i)
		for k, j := range cols {
			largest = max(largest, scalar.Abs1(row[k]))
			if int(j) != i && diagonal[j] != 0 && roles[j] != saddle.Constraint {
				schur += scalar.Abs1(row[k] * a.At(int(j), i) / diagonal[j])
			}
		}
		switch {
		case largest == 0:
			d[i] = 1
		case schur > size && (size == 0 || role == saddle.Constraint):
			d[i], constrained = scalar.Of[T](schur), true
		case size == 0 || size < faint*largest && schur > size:
			d[i] = scalar.Of[T](largest) // as in a transport equation
		}
	}
	return d, constrained
}

// mayHaveTies reports whether a diagonal entry is zero, or tiny beside an entry that joins it to another.
func mayHaveTies[T solvers.Scalar](a *solvers.Matrix[T], diagonal []T) bool {
	for i, v := range diagonal {
		if v == 0 {
			return true
		}
		cols, row := a.Row(i)
		for k, j := range cols {
			if scalar.Abs1(row[k]*row[k]) > saddle.Tied*scalar.Abs1(v*diagonal[j]) {
				return true
			}
		}
	}
	return false
}

// jacobi returns the preconditioner that divides by d, or by its modulus.
func jacobi[T solvers.Scalar](d []T, positive bool) Operator[T] {
	inverse := make([]T, len(d))
	for i, v := range d {
		if positive {
			v = scalar.Of[T](scalar.Abs(v))
		}
		inverse[i] = 1 / v
	}
	return func(y, x []T) error {
		for i, v := range inverse {
			y[i] = v * x[i]
		}
		return nil
	}
}

// balance gives GMRES the weights √|d| if the unknowns have different units, so that
// its norm treats them alike.
func (s *system[T]) balance(d []T, constrained bool) {
	const alike = 1e6
	weights := make([]T, len(d))
	for i, v := range d {
		weights[i] = scalar.Of[T](math.Sqrt(scalar.Abs(v)))
	}
	s.mask(weights)
	least, most := math.Inf(1), 0.0
	for i, w := range weights {
		if w == 0 {
			weights[i] = 1
		} else {
			least, most = min(least, scalar.Re(w)), max(most, scalar.Re(w))
		}
	}
	if constrained || most*most > alike*least*least {
		s.weights = weights
	}
}
