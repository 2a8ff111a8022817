package direct

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/memory"
	"github.com/ritzfem/ritz/solvers/internal/par"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

const (
	epsilon = 0x1p-52
	// unstable is the backward error, of half the digits, beyond which the factors have not solved a system.
	unstable = 1e-8
)

// Apply sets x = A⁻¹·b by one forward and one backward substitution, without
// refinement or any check of the result. The slices may be the same. It panics
// if their length is wrong or the last Refactor failed.
func (f *Factors[T]) Apply(x, b []T) {
	if err := f.checkVectors(x, b); err != nil {
		panic("direct: " + err.Error())
	}
	v := f.borrow()
	f.factors.substitute(x, b, false, v)
	f.spare.Store(v)
}

// Solve solves A·x = b, and refines x until its backward error is near the
// working precision. The slices may be the same.
//
// If A is singular, x is a solution, or the error is an *InconsistentError and
// x is the best substitute. With a nullity of at most 12, not counting unknowns
// whose row and column are zero, x is the least-squares solution of least norm.
func (f *Factors[T]) Solve(ctx context.Context, x, b []T) error {
	return f.solve(ctx, x, b, false, false, nil)
}

// SolveTrans is Solve for the transpose of A.
func (f *Factors[T]) SolveTrans(ctx context.Context, x, b []T) error {
	sym := f.factors.symmetry
	return f.solve(ctx, x, b, sym == general, sym == hermitian, nil)
}

// SolveAdjoint is Solve for the conjugate transpose of A.
func (f *Factors[T]) SolveAdjoint(ctx context.Context, x, b []T) error {
	sym := f.factors.symmetry
	return f.solve(ctx, x, b, sym == general, sym != hermitian, nil)
}

func (f *Factors[T]) checkVectors(x, b []T) error {
	if !f.valid {
		return errNoFactors
	}
	if len(x) != f.n || len(b) != f.n {
		return fmt.Errorf("%w: a system of size %d has a right-hand side of size %d and a solution of size %d",
			solvers.ErrShape, f.n, len(b), len(x))
	}
	return nil
}

// A solution is one solve in progress.
type solution[T solvers.Scalar] struct {
	*Factors[T]
	*vectors[T]
	transposed bool
}

// solve finds x. If review is not nil, it may then change x and the verdict on it.
func (f *Factors[T]) solve(ctx context.Context, x, b []T, transposed, conjugated bool, review func(solution[T], error) error) error {
	if err := f.checkVectors(x, b); err != nil {
		return err
	}
	if i := slices.IndexFunc(b, notFinite); i >= 0 {
		return &NonFiniteError{i, -1}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	v := f.borrow()
	defer f.spare.Store(v)
	if v.rhs == nil {
		v.rhs, v.residual, v.magnitude = memory.Allocate[T](f.n), memory.Allocate[T](f.n), memory.Allocate[float64](f.n)
	}
	if copy(v.rhs, b); conjugated {
		scalar.Conjugate(v.rhs)
		defer scalar.Conjugate(x)
	}
	s := solution[T]{f, v, transposed}
	verdict := s.find(ctx, x)
	if review != nil {
		return review(s, verdict)
	}
	return verdict
}

func (s solution[T]) find(ctx context.Context, x []T) error {
	// The factors have not solved the system if the residual is a hundredth of the data.
	const meaningless = 1e-2
	// Null vectors that vary greatly in size magnify the rounding of the data.
	const compatible = 1e-6
	s.factors.substitute(x, s.rhs, s.transposed, s.vectors)
	q, err := s.refine(ctx, x)
	if err != nil {
		return err
	}
	solved := q.normwise <= unstable
	if s.Nullity() > 0 {
		q = s.leastSquares(x, q)
		data := s.data(x)
		solved = q.residual <= compatible*data+min(8*epsilon*q.magnitude, 100*compatible*data)
	}
	if notFinite(q.backward) {
		return ErrOverflow
	}
	// A null vector that the pivots missed may leave its residual in a few rows.
	meets := func(data float64) bool {
		return !(q.residual > meaningless*data || s.Nullity() == 0 && q.peakResidual > meaningless*(q.peakRHS+max(data-q.rhs, 0)))
	}
	if solved && (meets(q.rhs) || meets(s.data(x))) {
		return nil
	}
	return &InconsistentError{q.residual / s.data(x), s.Nullity()}
}

// refine applies iterative refinement while the backward error halves (Arioli,
// Demmel and Duff, 1989).
func (s solution[T]) refine(ctx context.Context, x []T) (quality, error) {
	const goal, maxSteps = 1e-13, 20
	q := s.measure(x)
	for range maxSteps {
		if !(q.backward > goal) {
			break
		}
		if err := ctx.Err(); err != nil {
			return q, err
		}
		s.step = memory.Resize(s.step, s.n)
		s.factors.substitute(s.step, s.residual, s.transposed, s.vectors)
		for i, old := range x {
			x[i], s.step[i] = old+s.step[i], old
		}
		last := q
		if q = s.measure(x); !(q.backward <= 2*last.backward) {
			copy(x, s.step)
			return s.measure(x), nil
		}
		if q.backward > last.backward/2 {
			break
		}
	}
	return q, nil
}

// A quality describes an approximate solution. The sums are over the
// equilibrated rows, without the penalty rows, which would drown the others.
type quality struct {
	backward, normwise                   float64 // the backward error, row by row and nearly in norm
	residual, rhs, magnitude             float64 // Σ|r|, Σ|b| and Σ(|A|·|x| + |b|)
	peakResidual, peakRHS, peakMagnitude float64 // their largest terms
}

// measure sets s.residual and judges x.
func (s solution[T]) measure(x []T) (q quality) {
	// In a row whose terms all but vanish the relative error is only noise, so
	// each row is granted a share of the largest.
	const strict, lenient = 1e-6, 1e-2
	scale, _ := s.scales(s.transposed)
	size := s.rowsPerTask()
	parts := make([]quality, s.n/size+1)
	par.Ranges(s.n, size, func(lo, hi int) {
		s.residualRows(x, lo, hi)
		parts[lo/size] = s.sums(scale, lo, hi)
	})
	for _, p := range parts {
		q.residual, q.peakResidual = q.residual+p.residual, max(q.peakResidual, p.peakResidual)
		q.rhs, q.peakRHS = q.rhs+p.rhs, max(q.peakRHS, p.peakRHS)
		q.magnitude, q.peakMagnitude = q.magnitude+p.magnitude, max(q.peakMagnitude, p.peakMagnitude)
	}
	largest := q.peakMagnitude
	par.Ranges(s.n, size, func(lo, hi int) {
		var backward, normwise float64
		for i := lo; i < hi; i++ {
			r, terms := scalar.Abs1(s.residual[i])*scale[i], s.magnitude[i]*scale[i]
			if notFinite(r) {
				backward = math.NaN()
			}
			if bound := terms + strict*largest; r > backward*bound {
				backward = r / bound
			}
			if bound := terms + lenient*largest; r > normwise*bound {
				normwise = r / bound
			}
		}
		parts[lo/size].backward, parts[lo/size].normwise = backward, normwise
	})
	for _, p := range parts {
		q.backward, q.normwise = max(q.backward, p.backward), max(q.normwise, p.normwise)
	}
	return q
}

// sums returns the sums and the peaks of a quality over some rows.
func (s solution[T]) sums(scale []float64, lo, hi int) (q quality) {
	add := func(sum, peak *float64, term float64) {
		if *sum += term; term > *peak {
			*peak = term
		}
	}
	for i := lo; i < hi; i++ {
		if !s.penalty[i] {
			add(&q.residual, &q.peakResidual, scalar.Abs1(s.residual[i])*scale[i])
			add(&q.rhs, &q.peakRHS, scalar.Abs1(s.rhs[i])*scale[i])
			add(&q.magnitude, &q.peakMagnitude, s.magnitude[i]*scale[i])
		}
	}
	return q
}

func (s solution[T]) residualRows(x []T, lo, hi int) {
	for i := lo; i < hi; i++ {
		r, size := s.rhs[i], scalar.Abs1(s.rhs[i])
		cols, row := s.row(i)
		if s.transposed {
			for k, at := range s.mirror[s.rowPtr[i]:][:len(cols)] {
				term := s.values[at] * x[cols[k]]
				r, size = r-term, size+scalar.Abs1(term)
			}
		} else {
			for k, v := range row {
				term := v * x[cols[k]]
				r, size = r-term, size+scalar.Abs1(term)
			}
		}
		s.residual[i], s.magnitude[i] = r, size
	}
}

// data is quality.rhs with the unknowns of the penalty rows counted as data.
func (s solution[T]) data(x []T) (sum float64) {
	scale, _ := s.scales(s.transposed)
	for j, fixed := range s.penalty {
		if !fixed {
			sum += scalar.Abs1(s.rhs[j]) * scale[j]
			continue
		}
		for k := s.rowPtr[j]; k < s.rowPtr[j+1]; k++ {
			v := s.across(k)
			if s.transposed {
				v = s.values[k]
			}
			if i := s.colIdx[k]; !s.penalty[i] {
				sum += scalar.Abs1(v*x[j]) * scale[i]
			}
		}
	}
	return sum
}

// leastSquares turns x, which ignores one equation for each null vector, into
// the least-squares solution of least norm. The penalty rows stay satisfied.
func (s solution[T]) leastSquares(x []T, q quality) quality {
	left, right := s.null.left, s.null.right
	if len(left) == 0 || notFinite(q.backward) {
		return q
	}
	if s.transposed {
		left, right = right, left
	}
	left, right = orthonormalise(left, s.penalty), orthonormalise(right, nil)
	const maxSteps = 8
	for step := range maxSteps {
		// wᵀ·A = 0 makes the conjugate of w orthogonal to the range of A.
		scalar.Conjugate(s.residual)
		projectOut(s.residual, left)
		scalar.Conjugate(s.residual)
		s.factors.substitute(s.residual, s.residual, s.transposed, s.vectors)
		for i, d := range s.residual {
			x[i] += d
		}
		projectOut(x, right)
		last := q
		if q = s.measure(x); q.residual <= 16*epsilon*q.magnitude || step > 0 && !(q.residual < last.residual/2) {
			break
		}
	}
	return q
}
