package decompose

import (
	"context"
	"math/cmplx"

	"gonum.org/v1/gonum/blas/cblas128"

	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

// pencil is the state of the QZ algorithm of Moler & Stewart (1973), as in Golub &
// Van Loan, Matrix Computations, section 7.7, with one complex shift.
// Invariant: S = Qᴴ A Z and T = Qᴴ B Z for unitary Q and Z. The largest entries of
// A and B must be near 1.
type pencil struct {
	s, t  complexMatrix
	zRows complexMatrix // Zᵀ, so that its rotations run along memory
}

// rotateRows applies g to rows i−1 and i, which are zero before column from.
func (p pencil) rotateRows(g rotation, i, from int) {
	g.rows(p.s, i-1, i, from)
	g.rows(p.t, i-1, i, max(from, i-2, 0))
}

// clearLeft zeroes entry (i, j−1) of m, which is S or T, against entry (i, j). In
// these two columns S is zero from row to on.
func (p pencil) clearLeft(m complexMatrix, i, j, to int) {
	g := givens(m.at(i, j), m.at(i, j-1))
	g.columns(p.s, j, j-1, 0, to)
	g.columns(p.t, j, j-1, 0, j+1)
	g.rows(p.zRows, j, j-1, 0)
	m.row(i)[j-1] = 0
}

// reduce makes T upper triangular and S upper Hessenberg.
func (p pencil) reduce(ctx context.Context) error {
	n := p.s.Rows
	for j := 0; j < n && ctx.Err() == nil; j++ {
		for i := n - 1; i > j; i-- {
			if p.t.at(i, j) != 0 {
				g := givens(p.t.at(i-1, j), p.t.at(i, j))
				g.rows(p.s, i-1, i, 0)
				g.rows(p.t, i-1, i, j)
				p.t.row(i)[j] = 0
			}
		}
	}
	for j := 0; j < n && ctx.Err() == nil; j++ {
		for i := n - 1; i > j+1; i-- {
			if p.s.at(i, j) != 0 {
				p.rotateRows(givens(p.s.at(i-1, j), p.s.at(i, j)), i, j)
				p.s.row(i)[j] = 0
				p.clearLeft(p.t, i, i, n)
			}
		}
	}
	return ctx.Err()
}

// iterate makes S upper triangular too.
func (p pencil) iterate(ctx context.Context) error {
	const maxSweeps = 300 // for one eigenvalue, which usually takes about three
	for hi, sweeps := p.s.Rows-1, 0; hi >= 0; sweeps++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		lo := hi
		for lo > 0 && !p.splits(lo, sweeps > maxSweeps/10) {
			lo--
		}
		infinite := -1
		for k := lo; k <= hi; k++ {
			if scalar.Abs1(p.t.at(k, k)) <= 4*epsilon {
				p.t.row(k)[k], infinite = 0, k
			}
		}
		switch {
		case lo == hi:
			hi, sweeps = hi-1, 0
		case infinite >= 0:
			p.deflateInfinite(lo, infinite, hi)
		case sweeps > maxSweeps:
			return ErrNoConvergence
		default:
			p.sweep(lo, hi, p.shift(hi, sweeps))
		}
	}
	return nil
}

// splits zeroes S(k, k−1) if it is negligible beside its neighbours on the diagonal,
// which keeps small eigenvalues accurate, or when stalled beside the whole matrix.
func (p pencil) splits(k int, stalled bool) bool {
	beside := scalar.Abs1(p.s.at(k-1, k-1)) + scalar.Abs1(p.s.at(k, k))
	if stalled {
		beside = max(beside, 1)
	}
	if scalar.Abs1(p.s.at(k, k-1)) > epsilon*beside {
		return false
	}
	p.s.row(k)[k-1] = 0
	return true
}

// deflateInfinite chases the zero T(k, k) to the end of the block, and splits it off.
func (p pencil) deflateInfinite(lo, k, hi int) {
	for j := k; j < hi; j++ {
		p.rotateRows(givens(p.t.at(j, j+1), p.t.at(j+1, j+1)), j+1, max(j-1, lo))
		p.t.row(j + 1)[j+1] = 0
		if j > lo {
			p.clearLeft(p.s, j+1, j, j+2)
		}
	}
	p.clearLeft(p.s, hi, hi, hi+1)
}

// shift returns Wilkinson's shift: the eigenvalue of the trailing 2×2 pencil nearer
// to its last diagonal quotient. Every tenth is perturbed, to break cycles.
func (p pencil) shift(hi, sweeps int) complex128 {
	k := hi - 1
	a, c := p.s.at(k, k)/p.t.at(k, k), p.s.at(hi, k)/p.t.at(k, k)
	b := (p.s.at(k, hi) - a*p.t.at(k, hi)) / p.t.at(hi, hi)
	d := (p.s.at(hi, hi) - c*p.t.at(k, hi)) / p.t.at(hi, hi)
	if sweeps%10 == 9 {
		return d + cmplx.Rect(scalar.Abs1(c), float64(sweeps))
	}
	half := (a - d) / 2
	root := cmplx.Sqrt(half*half + b*c)
	if real(half*cmplx.Conj(root)) < 0 {
		root = -root
	}
	if half+root == 0 {
		return d
	}
	return d - b*c/(half+root)
}

// sweep does one implicit QZ step on the unreduced block from lo to hi.
func (p pencil) sweep(lo, hi int, shift complex128) {
	p.rotateRows(givens(p.s.at(lo, lo)-shift*p.t.at(lo, lo), p.s.at(lo+1, lo)), lo+1, lo)
	for i := lo + 1; i <= hi; i++ {
		p.clearLeft(p.t, i, i, min(i+1, hi)+1)
		if i < hi {
			p.rotateRows(givens(p.s.at(i, i-1), p.s.at(i+1, i-1)), i+1, i-1)
			p.s.row(i + 1)[i-1] = 0
		}
	}
}

// vector returns eigenvector j of the pencil, once S and T are triangular.
func (p pencil) vector(j int) []complex128 {
	alpha, beta := p.s.at(j, j), p.t.at(j, j)
	y := make([]complex128, j+1)
	y[j] = 1
	for i := j - 1; i >= 0; i-- {
		times := func(m complexMatrix) complex128 {
			return cblas128.Implementation().Zdotu(j-i, m.row(i)[i+1:], 1, y[i+1:], 1)
		}
		// A repeated eigenvalue makes the pivot vanish: move it by a rounding error.
		pivot := beta*p.s.at(i, i) - alpha*p.t.at(i, i)
		if least := max(epsilon*(scalar.Abs1(beta*p.s.at(i, i))+scalar.Abs1(alpha*p.t.at(i, i))), 0x1p-500); scalar.Abs1(pivot) < least {
			pivot = complex(least, 0)
		}
		y[i] = (alpha*times(p.t) - beta*times(p.s)) / pivot
		if grown := scalar.Abs1(y[i]); grown > 0x1p100 {
			scale(y, complex(1/grown, 0))
		}
	}
	x := make([]complex128, p.s.Rows)
	for i, c := range y {
		axpy(x, c, p.zRows.row(i))
	}
	return x
}
