package stdlib

import (
	"fmt"
	"slices"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/solvers"
)

// The script functions that optimisers and iterative solvers call.
type (
	costFunc                    = func(*value.Array[float64]) (float64, error)
	matrixFunc                  = func(*value.Array[float64]) (*value.Sparse[float64], error)
	arrayFunc[T solvers.Scalar] = func(*value.Array[T]) (*value.Array[T], error)
)

// argument copies x for a script function, which may write to its parameter.
func argument[T solvers.Scalar](x []T) *value.Array[T] { return value.ArrayOf(slices.Clone(x)) }

// operatorOf returns f as a function that stores its result, or nil if f is nil.
func operatorOf[T solvers.Scalar](what string, f arrayFunc[T]) func(y, x []T) error {
	if f == nil {
		return nil
	}
	return func(y, x []T) error {
		result, err := f(argument(x))
		if err != nil {
			return markUndefined(err)
		}
		if result.Len() != len(y) {
			return fmt.Errorf("%s returned %d values; it must return %d", what, result.Len(), len(y))
		}
		copy(y, result.Values())
		return nil
	}
}

func objectiveOf(f costFunc) func(x []float64) (float64, error) {
	return func(x []float64) (float64, error) {
		cost, err := f(argument(x))
		return cost, markUndefined(err)
	}
}

// paddedMatrix returns the matrix that a script function returned. One built
// from [I, J, C] ends at its last entry, so a small one is filled with zeros.
func paddedMatrix(call *interp.Call, what string, a *value.Sparse[float64], rows, cols int) (*solvers.Matrix[float64], error) {
	m := a.Matrix()
	if m.Rows() > rows || m.Cols() > cols || m.Rows() == rows && m.Cols() == cols {
		return m, nil
	}
	call.Warnf("%s is %d x %d, and is extended by zeros to %d x %d", what, m.Rows(), m.Cols(), rows, cols)
	return m.Resized(rows, cols)
}

// hessianOf adapts a Hessian of the objective alone.
func hessianOf(call *interp.Call, f matrixFunc) func([]float64, float64, []float64) (*solvers.Matrix[float64], error) {
	return func(x []float64, sigma float64, _ []float64) (*solvers.Matrix[float64], error) {
		h, err := f(argument(x))
		if err != nil {
			return nil, markUndefined(err)
		}
		m, err := paddedMatrix(call, "the Hessian", h, len(x), len(x))
		if err == nil && sigma != 1 {
			m = m.Scaled(sigma)
		}
		return m, err
	}
}
