// Package direct solves sparse linear systems by the multifrontal method (Duff
// and Reid, 1983): Cholesky, pivoted LDLᵀ and LU, real and complex.
//
// The ordering and the symbolic analysis depend only on the Pattern of a matrix
// and are kept with it. Rows and columns are scaled by powers of two, so penalty
// rows and mixed units need no care. A singular matrix is not an error: Solve
// returns a solution if there is one, and an InconsistentError if there is none.
// SolveChecked also tells how accurate the solution is.
//
// Results do not depend on the number of cores. The environment variable
// RITZ_KERNEL forces the dense kernels: avx512, avx2, neon or go.
package direct

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/dense"
)

// A Method is a kind of factorisation.
type Method int

// The methods. Cholesky and LDL take the whole matrix, not one triangle.
const (
	// Auto picks the first of the others that applies.
	Auto Method = iota
	// Cholesky needs a Hermitian matrix that is positive definite or semidefinite.
	Cholesky
	// LDL needs a symmetric or Hermitian matrix.
	LDL
	// LU takes any square matrix.
	LU
)

func (m Method) String() string {
	if m < Auto || m > LU {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return [...]string{"auto", "Cholesky", "LDL", "LU"}[m]
}

// Options control a factorisation. The zero value selects the defaults.
type Options struct {
	Method Method
	// PivotTol, in (0, 1], is the least ratio of a pivot to the largest entry in
	// its column. Larger values are more stable and slower. The default is 0.01,
	// or more if the nullity exceeds 1. LDL treats values above 0.5 as 0.5.
	PivotTol float64
}

// Inertia counts the eigenvalues of a Hermitian matrix by sign.
type Inertia struct{ Positive, Negative, Zero int }

// Factors is a factored matrix. Several goroutines may solve with it at once,
// but not during Refactor.
type Factors[T solvers.Scalar] struct {
	system[T]
	options Options
	isa     dense.ISA
	valid   bool
	reused  bool // the scratch space is worth keeping

	factors factorisation[T]
	null    nullSpace[T]
	doubts  *doubts[T] // nil if all pivots are sound
	inertia Inertia
	spare   atomic.Pointer[vectors[T]]
}

// Factor factors the square matrix a, of which it keeps a copy.
func Factor[T solvers.Scalar](ctx context.Context, a *solvers.Matrix[T], o Options) (*Factors[T], error) {
	isa, err := dense.Default()
	if err != nil {
		return nil, err
	}
	f := &Factors[T]{isa: isa}
	if err := f.Refactor(ctx, a, o); err != nil {
		return nil, err
	}
	return f, nil
}

// Refactor replaces f by the factors of a. It reuses the analysis and the
// storage if the pattern is equal to the last one, and does nothing if the
// values and options are too. After an error f is unusable until a later
// Refactor succeeds.
func (f *Factors[T]) Refactor(ctx context.Context, a *solvers.Matrix[T], o Options) error {
	wasValid := f.valid
	f.valid = false
	if err := check(a, o); err != nil {
		return err
	}
	if f.structure == nil || !f.given.Equal(a.Pattern) {
		s, err := structureOf(ctx, a.Pattern)
		if err != nil {
			return err
		}
		f.system, f.factors, f.reused = system[T]{structure: s}, factorisation[T]{}, false
		f.spare.Store(nil)
	} else if wasValid && o == f.options && f.holds(a.Values) {
		f.valid = true
		return nil
	}
	f.options = o
	if err := f.load(a.Values); err != nil {
		return err
	}
	err := f.factor(ctx)
	if !f.reused {
		f.factors.releaseScratch()
	}
	f.valid, f.reused = err == nil, true
	return err
}

func check[T solvers.Scalar](a *solvers.Matrix[T], o Options) error {
	switch {
	case a.Rows() != a.Cols():
		return fmt.Errorf("%w: cannot factor a %d×%d matrix, which is not square", solvers.ErrShape, a.Rows(), a.Cols())
	case len(a.Values) != a.NNZ():
		return fmt.Errorf("%w: %d values for %d entries", solvers.ErrShape, len(a.Values), a.NNZ())
	case o.Method < Auto || o.Method > LU:
		return fmt.Errorf("unknown factorisation %v", o.Method)
	case !(o.PivotTol >= 0 && o.PivotTol <= 1):
		return fmt.Errorf("the pivot tolerance %g is not between 0 and 1", o.PivotTol)
	}
	return nil
}

// factor tries the methods that the options allow, cheapest first.
func (f *Factors[T]) factor(ctx context.Context) error {
	// Assembly leaves a symmetric form asymmetric by a few roundings. A caller
	// who vouches for symmetry gets more room, and refinement makes up for it.
	const rounding, vouched = 2e-14, 1e-9
	method, sym := f.options.Method, general
	switch method {
	case Auto:
		sym = f.symmetry(rounding)
	case Cholesky, LDL:
		if sym = f.symmetry(vouched); sym == general || method == Cholesky && sym != hermitian {
			return ErrNotSymmetric
		}
	}
	if sym == general {
		f.scaleGeneral()
		return f.pivot(ctx, LU, sym)
	}
	err := errNeedsPivoting
	if sym == hermitian && method != LDL && f.scaleDefinite() {
		err = f.run(ctx, Cholesky, sym, 0)
	}
	// Without pivoting, one null pivot spoils those that follow it.
	if errors.Is(err, errNeedsPivoting) || err == nil && f.Nullity() > 1 {
		f.scaleSymmetric()
		err = f.pivot(ctx, LDL, sym)
	}
	if err == nil && f.inertia.Negative > 0 {
		if f.factors.method = LDL; method == Cholesky {
			return ErrNotPositiveDefinite
		}
	}
	return err
}

// pivot runs a pivoting method with the caller's tolerance, or else with a loose
// one. If the matrix then proves to have several null vectors, it takes a
// stricter one to reveal the rank.
func (f *Factors[T]) pivot(ctx context.Context, method Method, sym symmetry) error {
	const loose, firm, strict = 0.01, 0.1, 0.4
	if tol := f.options.PivotTol; tol > 0 {
		return f.run(ctx, method, sym, tol)
	}
	err := f.run(ctx, method, sym, loose)
	if err == nil && len(f.null.left) > 1 {
		err = f.run(ctx, method, sym, firm)
	}
	if err == nil && f.null.large {
		err = f.run(ctx, method, sym, strict)
	}
	return err
}

func (f *Factors[T]) run(ctx context.Context, method Method, sym symmetry, tol float64) error {
	e := &f.factors
	e.system, e.isa, e.method, e.symmetry, e.tol = &f.system, f.isa, method, sym, tol
	if err := e.compute(ctx); err != nil {
		return err
	}
	if slices.ContainsFunc(e.inverse, notFinite) {
		return ErrOverflow
	}
	if err := f.findNullSpace(ctx); err != nil {
		return err
	}
	f.inertia = e.countSigns()
	return nil
}

// Method returns the method that produced the factors.
func (f *Factors[T]) Method() Method { return f.factors.method }

// Inertia returns the inertia of a Hermitian matrix factored by Cholesky or
// LDL. For other factors only Zero is set.
func (f *Factors[T]) Inertia() Inertia { return f.inertia }

// Nullity returns the dimension of the null space, to working precision.
func (f *Factors[T]) Nullity() int { return f.inertia.Zero }
