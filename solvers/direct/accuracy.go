package direct

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/ritzfem/ritz/solvers"
	"github.com/ritzfem/ritz/solvers/internal/scalar"
)

// SolveChecked is Solve, or SolveAdjoint, and also estimates the relative error of x,
// which includes the effect of rounding in the entries of A. The estimate is 0, and
// costs nothing, if every pivot stands well clear of that rounding. It leaves out
// what the data leave open, such as the constant in a pressure.
//
// If product is not nil it stores in y the matrix of the system times x, more
// accurately than the entries can: it evaluates a weak form, say. An x in doubt is
// then corrected, and a matrix that only rounding makes singular is solved.
func (f *Factors[T]) SolveChecked(ctx context.Context, x, b []T, adjoint bool, product func(y, x []T) error) (relativeError float64, err error) {
	sym := f.factors.symmetry
	transposed, conjugated := adjoint && sym == general, adjoint && sym != hermitian
	if conjugated && product != nil {
		product = conjugateOf(product)
	}
	err = f.solve(ctx, x, b, transposed, conjugated, func(s solution[T], verdict error) error {
		relativeError, verdict = s.assess(ctx, x, verdict, product)
		return verdict
	})
	return relativeError, err
}

func conjugateOf[T solvers.Scalar](product func(y, x []T) error) func(y, x []T) error {
	return func(y, x []T) error {
		x = slices.Clone(x)
		scalar.Conjugate(x)
		defer scalar.Conjugate(y)
		return product(y, x)
	}
}

const (
	// doubtfulNoise is the ratio of a pivot's rounding to its size from which it is followed up.
	doubtfulNoise = 1e-5
	// likelyShare is how much of its bound the rounding of a pivot comes to at most. Errors
	// of both signs cancel, though not as random ones would on a regular mesh.
	likelyShare = 0.1
)

// doubts are the pivots that rounding may have spoilt.
type doubts[T solvers.Scalar] struct {
	rows []int // the worst first
	// inverse and mate are those of the factors before null pivots were dropped, or nil if none was.
	inverse []T
	mate    []int32

	once  sync.Once
	whole *factorisation[T] // with all its pivots
	scale []float64         // the geometric mean of the scales of each row and its column
	modes []softMode[T]
}

// A softMode is one term z·wᵀ/pivot of A⁻¹, for a doubtful pivot wᵀ·A·z.
type softMode[T solvers.Scalar] struct {
	w, z            []T
	pivot, rounding float64 // the modulus of the pivot, and the bound on its error
	dropped         bool
	multiplier      bool // it lives on unknowns with no diagonal to speak of, as a pressure does
}

// softModes returns the modes of the worst pivots. They are computed when first needed.
func (s solution[T]) softModes() []softMode[T] {
	const followed = 8
	d := s.doubts
	d.once.Do(func() {
		d.whole = s.factors.withPivots(d.inverse, d.mate)
		d.scale = make([]float64, s.n)
		for i := range d.scale {
			d.scale[i] = math.Sqrt(s.rowScale[i]) * math.Sqrt(s.colScale[i])
		}
		for _, v := range d.rows[:min(followed, len(d.rows))] {
			m := softMode[T]{w: make([]T, s.n), z: make([]T, s.n), dropped: s.factors.inverseSize(v) == 0}
			d.whole.pivotVectors(v, m.w, m.z, s.vectors)
			if m.pivot, m.rounding = s.pivotOf(m.w, m.z); m.rounding > doubtfulNoise*m.pivot {
				m.multiplier = s.livesOnMultipliers(m.z, d.scale)
				d.modes = append(d.modes, m)
			}
		}
	})
	return d.modes
}

// withPivots returns factors for substitution that have another D, or e if inverse is nil.
func (e *factorisation[T]) withPivots(inverse []T, mate []int32) *factorisation[T] {
	if inverse == nil {
		return e
	}
	return &factorisation[T]{
		system: e.system, isa: e.isa, method: e.method, symmetry: e.symmetry, packed: e.packed,
		storage: e.storage, rows: e.rows, cols: e.cols, eliminated: e.eliminated, grown: e.grown,
		inverse: inverse, coupling: e.coupling, mate: mate,
	}
}

func (s *system[T]) livesOnMultipliers(z []T, scale []float64) bool {
	const faint = 1e-6
	var all, onDiagonal float64
	for i, v := range z {
		size := scalar.Abs1(v) / scale[i]
		all += size * size
		onDiagonal += size * size * scalar.Abs1(s.diagonal[i]) * scale[i] * scale[i]
	}
	return onDiagonal <= faint*all
}

// assess returns the estimated error of x, after correcting it if it can, and what
// is then left of the verdict of the plain solve.
func (s solution[T]) assess(ctx context.Context, x []T, verdict error, product func(y, x []T) error) (float64, error) {
	// A pivot that is nothing but rounding gives an estimate of 0.7 or more.
	const negligible, regular = 1e-6, 0.3
	if _, inconsistent := errors.AsType[*InconsistentError](verdict); s.doubts == nil || verdict != nil && !inconsistent {
		return 0, verdict
	}
	// A mode of the multipliers may be a spurious one of the element, which is harmless. So
	// it is worth a correction, as in a mixed Darcy problem, but no warning.
	var estimate, ofMultipliers float64
	var dropped []softMode[T]
	for _, m := range s.softModes() {
		if s.transposed {
			m.w, m.z = m.z, m.w
		}
		if s.leavesOpen(m) {
			continue
		}
		size := likelyShare * m.rounding / m.pivot
		if m.dropped {
			dropped = append(dropped, m)
		} else {
			size = s.errorAlong(m, x)
		}
		if m.multiplier {
			ofMultipliers = max(ofMultipliers, size)
		} else {
			estimate = max(estimate, size)
		}
	}
	if product != nil && max(estimate, ofMultipliers) > negligible {
		if null, err := anyIsNull(dropped, product); err != nil || null {
			return 0, cmp.Or(err, verdict)
		}
		corrected, remaining, err := s.correct(ctx, product)
		if err != nil {
			return 0, err
		}
		if remaining < max(negligible, min(estimate, 0.1)) {
			copy(x, corrected)
			return remaining, nil
		}
	}
	if estimate <= negligible {
		return estimate, verdict
	}
	if max(estimate, ofMultipliers) <= regular && len(dropped) == s.Nullity() && (verdict != nil || len(dropped) > 0) {
		if whole := s.solveWhole(); whole != nil {
			copy(x, whole)
			return estimate, nil
		}
	}
	return min(estimate, 1), verdict
}

// solveWhole returns the solution that all the pivots give, or nil if it is not backward
// stable. Its residual may be as large as the data, which is no fault in a slender structure.
func (s solution[T]) solveWhole() []T {
	x := make([]T, s.n)
	s.doubts.whole.substitute(x, s.rhs, s.transposed, s.vectors)
	if !(s.measure(x).normwise <= unstable) {
		return nil
	}
	return x
}

// leavesOpen reports whether the right side is balanced against a mode, so that any
// multiple of the mode could be added to the solution.
func (s solution[T]) leavesOpen(m softMode[T]) bool {
	// A free constant may miss by the error of discretisation.
	const balanced, balancedForConstant, noise = 1e-6, 1e-2, 1e-12
	scale := s.doubts.scale
	level, isConstant := constantOf(m.w, scale, m.pivot/m.rounding*epsilon)
	if isConstant && m.multiplier {
		return true // whatever the data: an inflow with no outflow is not to be solved by a penalty
	}
	var sum T
	var terms, largest, data float64
	for i, w := range m.w {
		if isConstant && scalar.Abs1(w-level) > scalar.Abs1(level)/2 {
			continue
		}
		sum, terms = sum+w*s.rhs[i], terms+scalar.Abs1(w*s.rhs[i])
		if !s.penalty[i] {
			largest, data = max(largest, scalar.Abs1(w)/scale[i]), data+scalar.Abs1(s.rhs[i])*scale[i]
		}
	}
	if isConstant {
		return scalar.Abs1(sum) <= balancedForConstant*terms
	}
	return scalar.Abs1(sum) <= balanced*terms+noise*largest*data
}

// constantOf reports whether w is one constant on some unknowns and nothing on the
// others, given the ratio of its pivot to that pivot's terms. In scaled terms the rest of such
// a mode is of the order of the pivot. Where a stiff part floats in a soft one, the rest is
// of the order of its root.
func constantOf[T solvers.Scalar](w []T, scale []float64, ratio float64) (level T, isConstant bool) {
	const even, leastPivot = 1e-3, 1e-14
	var largest, terms float64
	for i, v := range w {
		size := scalar.Abs1(v) / scale[i]
		if terms += size * size; size > largest {
			largest, level = size, v
		}
	}
	pivot := 4 * ratio * terms / (largest * largest)
	nothing := largest * math.Pow(max(pivot, leastPivot), 0.75)
	for i, v := range w {
		if scalar.Abs1(v-level) > even*scalar.Abs1(level) && scalar.Abs1(v)/scale[i] > nothing {
			return level, false
		}
	}
	return level, true
}

// errorAlong estimates the error that rounding gives x along a mode, relative to the
// size of x where the mode lives.
func (s solution[T]) errorAlong(m softMode[T], x []T) float64 {
	scale := s.doubts.scale
	var force, modeSize, overlap float64
	for i, z := range m.z {
		if s.penalty[i] {
			continue
		}
		force += scalar.Abs1(m.w[i]) * s.magnitude[i]
		size := scalar.Abs1(z) / scale[i]
		modeSize, overlap = modeSize+size*size, overlap+size*scalar.Abs1(x[i])/scale[i]
	}
	if force == 0 {
		return 0
	}
	return likelyShare * epsilon * force / m.pivot * modeSize / overlap
}

// anyIsNull reports whether the pivot of one of the modes vanishes for the accurate
// product too. Its error is then of the second order in the rounding.
func anyIsNull[T solvers.Scalar](modes []softMode[T], product func(y, x []T) error) (bool, error) {
	const secondOrder = 1e-7
	for _, m := range modes {
		image := make([]T, len(m.z))
		if err := product(image, m.z); err != nil {
			return false, err
		}
		var pivot T
		for i, w := range m.w {
			pivot += w * image[i]
		}
		if !(scalar.Abs1(pivot) > secondOrder*m.rounding) {
			return true, nil
		}
	}
	return false, nil
}
