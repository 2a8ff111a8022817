// Package amg is algebraic multigrid by smoothed aggregation (Vaněk, Mandel and
// Brezina, 1996), for matrices whose smoothest modes are nearly constant: those of
// scalar elliptic problems in Lagrange elements. A cycle is a fixed linear map,
// Hermitian if the matrix is, and the same on any number of cores.
package amg

import (
	"context"
	"errors"
	"fmt"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/direct"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

// coarsest is the size from which a level is solved directly.
const coarsest = 400

// Level is a matrix with all that is coarser. It has scratch vectors, and so
// serves one goroutine at a time.
type Level[T solvers.Scalar] struct {
	a *solvers.Matrix[T]

	factors *direct.Factors[T] // of the coarsest level only

	smoother          *smoother[T]
	work              []T
	coarse            *Level[T] // nil if smoothing alone is enough
	prolong, restrict *solvers.Matrix[T]
	coarseX, coarseB  []T
}

// New builds the hierarchy of a, whose values must not change while it is used.
func New[T solvers.Scalar](ctx context.Context, a *solvers.Matrix[T]) (*Level[T], error) {
	if a.Rows() != a.Cols() {
		return nil, fmt.Errorf("%w: multigrid on a %d × %d matrix", solvers.ErrShape, a.Rows(), a.Cols())
	}
	for i, d := range a.Diag() {
		if d == 0 || d*0 != 0 {
			return nil, fmt.Errorf("multigrid is for elliptic problems, but the diagonal of row %d is %v", i, d)
		}
	}
	return newLevel(ctx, a, annulsConstants(a))
}

// rowSum returns the sum of row i, and that of its moduli.
func rowSum[T solvers.Scalar](a *solvers.Matrix[T], i int) (sum T, size float64) {
	_, values := a.Row(i)
	for _, v := range values {
		sum, size = sum+v, size+scalar.Abs1(v)
	}
	return sum, size
}

// annulsConstants reports whether a is that of a pure Neumann problem.
func annulsConstants[T solvers.Scalar](a *solvers.Matrix[T]) bool {
	const rounding = 1e-14
	for i := range a.Rows() {
		if sum, size := rowSum(a, i); scalar.Abs1(sum) > rounding*size {
			return false
		}
	}
	return true
}

// withZeroSums returns a without the rounding that its row sums have gathered from the
// finer levels, which would pass for a tiny pivot.
func withZeroSums[T solvers.Scalar](a *solvers.Matrix[T]) *solvers.Matrix[T] {
	const gathered = 1e-8
	a = a.Clone()
	for i := range a.Rows() {
		if sum, size := rowSum(a, i); sum != 0 && scalar.Abs1(sum) <= gathered*size && a.Find(i, i) >= 0 {
			a.Values[a.Find(i, i)] -= sum
		}
	}
	return a
}

func newLevel[T solvers.Scalar](ctx context.Context, a *solvers.Matrix[T], floating bool) (l *Level[T], err error) {
	l = &Level[T]{a: a}
	if a.Rows() <= coarsest {
		if floating {
			a = withZeroSums(a)
		}
		l.factors, err = direct.Factor(ctx, a, direct.Options{})
		return l, err
	}
	l.smoother, l.work = newSmoother(a), make([]T, a.Rows())
	g := couplingsOf(a)
	aggregates, count := g.aggregate()
	if count == 0 {
		return l, nil
	}
	if l.prolong, err = g.prolongator(aggregates, count); err != nil {
		return nil, err
	}
	l.restrict = l.prolong.Adjoint()
	l.coarseX, l.coarseB = make([]T, count), make([]T, count)
	galerkin := l.restrict
	for _, factor := range []*solvers.Matrix[T]{a, l.prolong} {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if galerkin, err = solvers.Mul(galerkin, factor); err != nil {
			return nil, err
		}
	}
	l.coarse, err = newLevel(ctx, galerkin, floating)
	return l, err
}

// Cycle sets x to the result of one V-cycle on A·x = b from zero.
func (l *Level[T]) Cycle(x, b []T) error {
	if l.factors != nil {
		// Rounding takes b out of the range of a singular matrix; least squares still serve.
		err := l.factors.Solve(context.Background(), x, b)
		if _, singular := errors.AsType[*direct.InconsistentError](err); singular {
			return nil
		}
		return err
	}
	l.smoother.forwardFromZero(x, b)
	if l.coarse != nil {
		copy(l.work, b)
		l.a.MulVec(l.work, -1, x, 1)
		l.restrict.MulVec(l.coarseB, 1, l.work, 0)
		if err := l.coarse.Cycle(l.coarseX, l.coarseB); err != nil {
			return err
		}
		l.prolong.MulVec(x, 1, l.coarseX, 1)
	}
	l.smoother.backward(x, b, l.work)
	return nil
}
