package decompose

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

// Solve returns A⁻¹B, by Gaussian elimination with partial pivoting. Rows are
// first scaled to unit size, and a pivot is judged against its column, so that
// neither a penalty on the diagonal nor a choice of units passes for singularity.
func Solve[T solvers.Scalar](ctx context.Context, a, b Matrix[T]) (Matrix[T], error) {
	if err := checkSquare(a); err != nil {
		return Matrix[T]{}, err
	}
	if err := checkSystem(a, b); err != nil {
		return Matrix[T]{}, err
	}
	x, err := eliminate(ctx, a.clone(), b.clone())
	if !errors.Is(err, ErrSingular) {
		return x, err
	}
	// The rows of a saddle point mix units, and its diagonal tells them apart.
	d := unitsOf(a, a)
	if y, again := eliminate(ctx, a.scaled(d, d), b.scaled(d, nil)); again == nil && slices.Max(d) > mixedUnits*slices.Min(d) {
		return y.scaled(d, nil), nil
	}
	return x, err
}

// eliminate is Solve on matrices that it may overwrite.
func eliminate[T solvers.Scalar](ctx context.Context, a, b Matrix[T]) (Matrix[T], error) {
	n := a.Rows
	columnSize := make([]float64, n)
	for i := range n {
		s := scalar.Of[T](unitScale(largest(a.row(i))))
		scale(a.row(i), s)
		scale(b.row(i), s)
		for j, v := range a.row(i) {
			columnSize[j] = max(columnSize[j], scalar.Abs1(v))
		}
	}
	for k := range n {
		if err := ctx.Err(); err != nil {
			return Matrix[T]{}, err
		}
		p := k
		for i := k + 1; i < n; i++ {
			if scalar.Abs1(a.at(i, k)) > scalar.Abs1(a.at(p, k)) {
				p = i
			}
		}
		if scalar.Abs1(a.at(p, k)) <= 2*epsilon*columnSize[k] {
			return Matrix[T]{}, fmt.Errorf("%w (column %d)", ErrSingular, k)
		}
		swap(a.row(k), a.row(p))
		swap(b.row(k), b.row(p))
		for i := k + 1; i < n; i++ {
			factor := -a.at(i, k) / a.at(k, k)
			axpy(a.row(i)[k+1:], factor, a.row(k)[k+1:])
			axpy(b.row(i), factor, b.row(k))
		}
	}
	return b, backSubstitute(ctx, a, b)
}

// Inverse returns A⁻¹.
func Inverse[T solvers.Scalar](ctx context.Context, a Matrix[T]) (Matrix[T], error) {
	if err := checkSquare(a); err != nil {
		return Matrix[T]{}, err
	}
	return Solve(ctx, a, identity[T](a.Rows))
}

func swap[T solvers.Scalar](x, y []T) {
	for i := range x {
		x[i], y[i] = y[i], x[i]
	}
}

// backSubstitute replaces b by U⁻¹b, where U is the upper triangle of u.
func backSubstitute[T solvers.Scalar](ctx context.Context, u, b Matrix[T]) error {
	for i := u.Rows - 1; i >= 0 && ctx.Err() == nil; i-- {
		x := b.row(i)
		for k := i + 1; k < u.Rows; k++ {
			axpy(x, -u.at(i, k), b.row(k))
		}
		for j := range x {
			x[j] /= u.at(i, i)
		}
	}
	return ctx.Err()
}

// SchurComplement eliminates from A the unknowns that are not in keep. With K for
// those kept, in the order given, and E for the others, it returns
// S = A_KK − A_KE A_EE⁻¹ A_EK, and the extension V: the identity on the rows K and
// −A_EE⁻¹ A_EK on the rows E.
func SchurComplement[T solvers.Scalar](ctx context.Context, a Matrix[T], keep []int) (s, v Matrix[T], err error) {
	if err := checkSquare(a); err != nil {
		return s, v, err
	}
	kept := make([]bool, a.Rows)
	for _, i := range keep {
		if i < 0 || i >= a.Rows {
			return s, v, fmt.Errorf("index %d is out of range for a matrix of %d rows", i, a.Rows)
		}
		if kept[i] {
			return s, v, fmt.Errorf("index %d is listed twice", i)
		}
		kept[i] = true
	}
	var others []int
	for i, k := range kept {
		if !k {
			others = append(others, i)
		}
	}
	x, err := Solve(ctx, a.pick(others, others), a.pick(others, keep))
	if err != nil {
		return s, v, fmt.Errorf("the block to eliminate: %w", err)
	}
	v = zeros[T](a.Rows, len(keep))
	for j, i := range keep {
		v.row(i)[j] = 1
	}
	for j, i := range others {
		axpy(v.row(i), -1, x.row(j))
	}
	s = a.pick(keep, keep)
	axpy(s.Data, -1, a.pick(keep, others).times(x).Data)
	return s, v, nil
}

func (a Matrix[T]) pick(rows, cols []int) Matrix[T] {
	b := Matrix[T]{len(rows), len(cols), make([]T, 0, len(rows)*len(cols))}
	for _, i := range rows {
		for _, j := range cols {
			b.Data = append(b.Data, a.at(i, j))
		}
	}
	return b
}
