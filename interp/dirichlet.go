package interp

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/ritzfem/ritz/solvers"
)

// constrained is constrain for an assembled matrix. It warns if a penalty that is meant
// to be exact is too small for the entries.
func (as *assembly[T]) constrained(m *solvers.Matrix[T], fixed []int, tgv float64) *solvers.Matrix[T] {
	const tolerable = 1e-6 // the relative error of a boundary value
	m, err := constrain(m, fixed, tgv)
	as.f.check(as.pos, err)
	if tgv < defaultTgv {
		return m
	}
	if size := largestCoupling(m, fixed); size > tolerable*tgv {
		as.f.thread.run.warn(as.pos, fmt.Sprintf("tgv=%g is too small beside entries of size %.1g, so the boundary values will not be accurate; "+
			"give tgv=-1 here and to the right side", tgv, size))
	}
	return m
}

// largestCoupling returns the largest sum of the moduli off the diagonal of a fixed row.
func largestCoupling[T solvers.Scalar](m *solvers.Matrix[T], fixed []int) (largest float64) {
	for _, i := range fixed {
		sum := 0.
		cols, values := m.Row(i)
		for k, j := range cols {
			if int(j) != i {
				sum += modulus(values[k])
			}
		}
		largest = max(largest, sum)
	}
	return largest
}

func modulus[T solvers.Scalar](v T) float64 {
	if z, ok := any(v).(complex128); ok {
		return cmplx.Abs(z)
	}
	return math.Abs(any(v).(float64))
}

// constrain imposes Dirichlet conditions on the fixed rows of m, which it may change.
//
//	tgv ≥ 0   the diagonal becomes tgv
//	-2        the row and the column are cleared, and the diagonal becomes 1
//	-10, -20  the row, or the row and the column, is cleared with its diagonal
//	other     the row is cleared, and the diagonal becomes 1
func constrain[T solvers.Scalar](m *solvers.Matrix[T], fixed []int, tgv float64) (*solvers.Matrix[T], error) {
	diagonal, mode := narrow[T](complex(tgv, 0)), 0.
	switch {
	case tgv == -10 || tgv == -20:
		diagonal, mode = 0, -tgv/10
	case tgv == -2:
		diagonal, mode = 1, -tgv
	case tgv < 0:
		diagonal, mode = 1, 1
	case math.IsNaN(tgv):
		return nil, fmt.Errorf("tgv is %v", tgv)
	}
	if mode != 0 && len(fixed) > 0 {
		isFixed := make([]bool, m.Rows())
		for _, i := range fixed {
			isFixed[i] = true
		}
		for i := range m.Rows() {
			cols, values := m.Row(i)
			for k, j := range cols {
				if isFixed[i] || isFixed[j] && mode == 2 {
					values[k] = 0
				}
			}
		}
	}
	return setDiagonal(m, fixed, diagonal)
}

// setDiagonal gives the fixed rows of m, which it may change, this diagonal.
func setDiagonal[T solvers.Scalar](m *solvers.Matrix[T], fixed []int, diagonal T) (*solvers.Matrix[T], error) {
	var missing []int
	var values []T
	for _, i := range fixed {
		if k := m.Find(i, i); k >= 0 {
			m.Values[k] = diagonal
		} else {
			missing, values = append(missing, i), append(values, diagonal)
		}
	}
	if missing == nil {
		return m, nil
	}
	return m.Insert(missing, missing, values)
}
