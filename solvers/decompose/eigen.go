package decompose

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

// Eigen returns the eigenvalues and right eigenvectors of a square matrix, in no
// particular order. Each vector has unit length and a real largest entry.
func Eigen[T solvers.Scalar](ctx context.Context, a Matrix[T]) ([]complex128, Matrix[complex128], error) {
	if err := checkSquare(a); err != nil || a.Rows == 0 {
		return nil, complexMatrix{}, err
	}
	n := a.Rows
	if realMatrix, ok := any(a).(Matrix[float64]); ok {
		var eig mat.Eigen
		if !eig.Factorize(toGonum(realMatrix), mat.EigenRight) {
			return nil, complexMatrix{}, ErrNoConvergence
		}
		var v mat.CDense
		eig.VectorsTo(&v)
		return eig.Values(nil), complexMatrix{n, n, v.RawCMatrix().Data}, nil
	}
	balanced := a.toComplex()
	d := balance(balanced)
	values, beta, v, err := Generalized(ctx, balanced, identity[complex128](n))
	if err != nil {
		return nil, complexMatrix{}, err
	}
	for i := range n {
		values[i] = over(values[i], beta[i])
		scale(v.row(i), complex(d[i], 0))
	}
	conjugates := v.adjoint()
	for j := range n {
		x := conjugates.row(j)
		setLargestToOne(x)
		scale(x, complex(1/cmplxs.Norm(x, 2), 0))
	}
	return values, conjugates.adjoint(), nil
}

// balance replaces A by D⁻¹AD, in which each row is about as large as its column,
// and returns D, made of powers of two (Parlett & Reinsch 1969).
func balance(a complexMatrix) []float64 {
	d := make([]float64, a.Rows)
	for i := range d {
		d[i] = 1
	}
	for changed := true; changed; {
		changed = false
		for i := range d {
			row, column := 0.0, 0.0
			for j := range d {
				row, column = row+scalar.Abs1(a.at(i, j)), column+scalar.Abs1(a.at(j, i))
			}
			f := math.Exp2(math.Round((math.Log2(row) - math.Log2(column)) / 2))
			if column*f+row/f < 0.95*(row+column) && d[i]*f < 0x1p200 && d[i]*f > 0x1p-200 {
				d[i], changed = d[i]*f, true
				scale(a.row(i), complex(1/f, 0))
				for j := range d {
					a.row(j)[i] *= complex(f, 0)
				}
			}
		}
	}
	return d
}

func setLargestToOne(x []complex128) {
	top := cmplxs.MaxAbsIdx(x)
	scale(x, 1/x[top])
	x[top] = 1
}

// Generalized solves β A x = α B x by the QZ algorithm. The eigenvalues are α/β, in
// no particular order; β ≥ 0, and is zero for an infinite one. The largest entry of
// each vector is 1. The arithmetic is complex even for real matrices, whose complex
// eigenvalues are therefore conjugate only to within rounding error.
func Generalized[T solvers.Scalar](ctx context.Context, a, b Matrix[T]) (alpha []complex128, beta []float64, v Matrix[complex128], err error) {
	if err := checkSquare(a, b); err != nil {
		return nil, nil, v, err
	}
	n := a.Rows
	var units []float64
	if d := unitsOf(a, b); n > 0 && slices.Max(d) > mixedUnits*slices.Min(d) {
		units, a, b = d, a.scaled(d, d), b.scaled(d, d)
	}
	p := pencil{a.toComplex(), b.toComplex(), identity[complex128](n)}
	scaleA, scaleB := unitScale(largest(a.Data)), unitScale(largest(b.Data))
	scale(p.s.Data, complex(scaleA, 0))
	scale(p.t.Data, complex(scaleB, 0))
	if err := p.reduce(ctx); err != nil {
		return nil, nil, v, err
	}
	if err := p.iterate(ctx); err != nil {
		return nil, nil, v, err
	}
	_, isReal := any(a).(Matrix[float64])
	alpha, beta, v = make([]complex128, n), make([]float64, n), zeros[complex128](n, n)
	for j := range n {
		if err := ctx.Err(); err != nil {
			return nil, nil, complexMatrix{}, err
		}
		s, t := p.s.at(j, j), p.t.at(j, j)
		if t == 0 {
			s = complex(cmplx.Abs(s), 0)
		} else {
			s *= over(cmplx.Conj(t), cmplx.Abs(t))
		}
		if isReal && math.Abs(imag(s)) <= 8*float64(n)*epsilon*math.Abs(real(s)) {
			s = complex(real(s), 0)
		}
		alpha[j], beta[j] = over(s, scaleA), cmplx.Abs(t)/scaleB
		vector := p.vector(j)
		for i, d := range units {
			vector[i] *= complex(d, 0)
		}
		setLargestToOne(vector)
		for i, x := range vector {
			v.row(i)[j] = x
		}
	}
	return alpha, beta, v, nil
}
