package decompose

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

// mixedUnits is the spread of scales from which the unknowns are taken to have different units.
const mixedUnits = 1e3

// unitsOf returns powers of two d that take the units of the unknowns out of the matrices:
// the diagonal of D·B·D is near 1. Where B has no diagonal, as for a pressure, the row of
// D·A·D is brought to the size of its typical diagonal entry.
func unitsOf[T solvers.Scalar](a, b Matrix[T]) []float64 {
	d := make([]float64, a.Rows)
	var typical []float64
	for i := range d {
		if size := scalar.Abs1(b.at(i, i)); size > 0 {
			d[i] = unitScale(math.Sqrt(size))
			typical = append(typical, scalar.Abs1(a.at(i, i))*d[i]*d[i])
		}
	}
	target := 1.0
	if slices.Sort(typical); len(typical) > 0 && typical[len(typical)/4] > 0 {
		target = typical[len(typical)/4] // low, as many rows may hold a penalty
	}
	known := slices.Clone(d)
	for i := range d {
		if d[i] != 0 {
			continue
		}
		size := math.Sqrt(scalar.Abs1(a.at(i, i)) / target)
		for j, v := range a.row(i) {
			size = max(size, max(scalar.Abs1(v), scalar.Abs1(a.at(j, i)))*known[j]/target)
		}
		d[i] = unitScale(size)
	}
	return d
}

// scaled returns diag(rows)·A·diag(cols), where nil stands for the identity.
func (a Matrix[T]) scaled(rows, cols []float64) Matrix[T] {
	a = a.clone()
	for i := range a.Rows {
		if rows != nil {
			scale(a.row(i), scalar.Of[T](rows[i]))
		}
		for j, c := range cols {
			a.row(i)[j] *= scalar.Of[T](c)
		}
	}
	return a
}

// rowScales returns the powers of two that bring the largest entry of each row near 1.
func rowScales[T solvers.Scalar](a Matrix[T]) []float64 {
	d := make([]float64, a.Rows)
	for i := range d {
		d[i] = unitScale(largest(a.row(i)))
	}
	return d
}
