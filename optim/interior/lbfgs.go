package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// limitedBFGS approximates the Hessian of the Lagrangian in the compact form of
// Byrd, Nocedal and Schnabel (1994):
//
//	B = σI − W M⁻¹ Wᵀ,  W = [S Y],  M = [SᵀS/σ  L/σ; Lᵀ/σ  −D],
//
// where D is the diagonal of SᵀY and L its strictly lower triangle. Every pair
// has sᵀy > 0, so B is positive definite. All this holds for the unknowns multiplied
// by root, so that the first guess of the Hessian is σ·diag(root²).
type limitedBFGS struct {
	history int
	sigma   float64
	s, y    [][]float64 // oldest first, scaled to ‖s‖ = 1
	root    []float64
}

// newLimitedBFGS starts from the diagonal matrix of stiffness. A history of 0 is chosen by
// the size, as the work of an iteration grows with its square.
func newLimitedBFGS(history int, stiffness []float64) *limitedBFGS {
	if history == 0 {
		history = min(max(20_000/max(1, len(stiffness)), 6), 20)
	}
	b := &limitedBFGS{history: history, sigma: 1, root: make([]float64, len(stiffness))}
	for i, k := range stiffness {
		b.root[i] = math.Sqrt(k)
	}
	return b
}

// reset forgets the pairs.
func (b *limitedBFGS) reset() { b.s, b.y = nil, nil }

// updateBFGS learns from the step between the current and the trial point.
func (s *solver) updateBFGS() {
	old, next := s.cur, s.trial
	before, after := s.gradL, s.rhs[:s.n()]
	copy(before, old.grad)
	copy(after, next.grad)
	if !s.linear {
		s.addJacobianT(before, old.jac, next.y)
		s.addJacobianT(after, next.jac, next.y)
	}
	step, change := make([]float64, s.core), make([]float64, s.core)
	floats.SubTo(step, next.x[:s.core], old.x[:s.core])
	floats.SubTo(change, after[:s.core], before[:s.core])
	s.bfgs.add(step, change)
}

// add takes ownership of a pair. One with too little curvature is damped as by Powell
// (1978), so that B softens fivefold along the step and stays positive definite.
func (b *limitedBFGS) add(s, y []float64) {
	const least = 0.2
	floats.Mul(s, b.root)
	floats.Div(y, b.root)
	length := floats.Norm(s, 2)
	if length < 1e-150 {
		return
	}
	floats.Scale(1/length, s)
	floats.Scale(1/length, y)
	curvature := floats.Dot(s, y)
	if curvature > math.Sqrt(epsilon)*floats.Norm(y, 2) {
		b.sigma = floats.Norm(y, 2) // between the two usual choices, sᵀy/sᵀs and yᵀy/sᵀy
	} else {
		expected := b.times(s)
		stiff := floats.Dot(s, expected)
		if !(stiff > 1e-30) {
			b.reset()
			return
		}
		theta := (1 - least) * stiff / (stiff - curvature)
		floats.Scale(theta, y)
		floats.AddScaled(y, 1-theta, expected)
	}
	if len(b.s) == b.history {
		b.s, b.y = b.s[1:], b.y[1:]
	}
	b.s, b.y = append(b.s, s), append(b.y, y)
}

// times returns B·v.
func (b *limitedBFGS) times(v []float64) []float64 {
	product := floats.ScaleTo(make([]float64, len(v)), b.sigma, v)
	if len(b.s) == 0 {
		return product
	}
	w, m := b.compact()
	parts := mat.NewVecDense(len(w), nil)
	for j, column := range w {
		parts.SetVec(j, floats.Dot(column, v))
	}
	_ = parts.SolveVec(m, parts) // as in lowRank.correct
	for j, column := range w {
		floats.AddScaled(product, -parts.AtVec(j), column)
	}
	return product
}

// compact returns the columns of W, and M.
func (b *limitedBFGS) compact() ([][]float64, *mat.Dense) {
	k := len(b.s)
	m := mat.NewDense(2*k, 2*k, nil)
	set := func(i, j int, v float64) {
		m.Set(i, j, v)
		m.Set(j, i, v)
	}
	for i, s := range b.s {
		for j := range i {
			set(i, j, floats.Dot(s, b.s[j])/b.sigma)
			set(i, k+j, floats.Dot(s, b.y[j])/b.sigma)
		}
		set(i, i, 1/b.sigma)
		set(k+i, k+i, -floats.Dot(s, b.y[i]))
	}
	return slices.Concat(b.s, b.y), m
}

// lowRank is the term −W M⁻¹ Wᵀ of a KKT matrix K₀ − W M⁻¹ Wᵀ, whose inverse is
// K₀⁻¹ + Z (M − WᵀZ)⁻¹ Zᵀ with Z = K₀⁻¹W (Sherman, Morrison and Woodbury).
type lowRank struct {
	w, z        [][]float64
	capacitance mat.LU
}

// addLowRank extends the factorisation, which must hold σI, to the whole of B.
func (k *kkt) addLowRank(b *limitedBFGS) bool {
	if len(b.s) == 0 {
		return true
	}
	w, m := b.compact()
	l := &k.lowRank
	rhs := make([]float64, k.n()+k.m)
	for j, column := range w {
		if j == len(l.z) {
			l.z = append(l.z, make([]float64, len(rhs)))
		}
		floats.MulTo(rhs[:k.core], column, b.root)
		w[j] = slices.Clone(rhs[:k.core])
		if !k.solve(l.z[j], rhs) {
			return false
		}
		for i := range j + 1 {
			v := m.At(i, j) - floats.Dot(w[i], l.z[j][:k.core])
			m.Set(i, j, v)
			m.Set(j, i, v)
		}
	}
	l.capacitance.Factorize(m)
	l.w = w
	return true
}

// correct turns K₀⁻¹r into K⁻¹r, and reports whether the result is finite.
func (l *lowRank) correct(sol []float64) bool {
	if len(l.w) == 0 {
		return true
	}
	v := mat.NewVecDense(len(l.w), nil)
	for j, w := range l.w {
		v.SetVec(j, floats.Dot(w, sol[:len(w)]))
	}
	// The blocks of M differ in scale, so a large condition number is usual
	// and harmless; a singular matrix shows in the result.
	_ = l.capacitance.SolveVecTo(v, false, v)
	for j := range l.w {
		floats.AddScaled(sol, v.AtVec(j), l.z[j])
	}
	return normInf(sol) <= math.MaxFloat64
}
