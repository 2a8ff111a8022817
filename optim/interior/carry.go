package interior

import (
	"math"
	"slices"
)

// carry moves the caller's start x0 to its fixed values and within its bounds, and lets
// the other unknowns follow as the Hessian of the objective says. A jump of the boundary
// alone would fold the cells beside it. Where the objective is undefined after the
// whole move, it goes in stages. The result is left in the program's x, unless the plain
// jump is as good or the stages fail.
func (m *mainPhase) carry(x0 []float64) error {
	const maxStages = 100
	g := m.program
	jumped, x := m.clamp(x0), slices.Clone(x0)
	if g.problem.Quadratic || m.core == 0 || !m.misses(x0, jumped) {
		return nil
	}
	defer func() { g.hessSigma = math.NaN() }()
	for range maxStages {
		move, err := m.followingMove(x, m.clamp(x))
		if ok, err := defined(err); !ok || move == nil {
			return err
		}
		share, f, err := m.definedShare(x, move)
		if err != nil || share == 0 {
			return err
		}
		for i, d := range move {
			x[i] += share * d
		}
		if share < 1 {
			continue
		}
		plain, err := g.run.Func(jumped)
		if ok, err := defined(err); err != nil || ok && g.scale*plain <= g.scale*f {
			return err
		}
		copy(g.x, m.clamp(x))
		return nil
	}
	return nil
}

// clamp returns the nearest point to the caller's x within the bounds.
func (m *mainPhase) clamp(x []float64) []float64 {
	clamped := make([]float64, len(x))
	for i, v := range x {
		lower, upper := m.program.problem.Bounds(i)
		clamped[i] = min(max(v, lower), upper)
	}
	return clamped
}

// misses reports whether x is further from target than a small share of its fields' sizes.
func (m *mainPhase) misses(x, target []float64) bool {
	const negligible = 1e-6
	fields := m.program.problem.Fields
	if fields == nil {
		fields = make([]int, len(x))
	}
	sizes := make([]float64, slices.Max(fields)+1)
	for i, k := range fields {
		sizes[k] = max(sizes[k], math.Abs(x[i]))
	}
	for i, k := range fields {
		if math.Abs(target[i]-x[i]) > negligible*sizes[k] {
			return true
		}
	}
	return false
}

// followingMove returns the move from x that takes the unknowns which differ from target
// there, and changes the forces on the others least. It is nil if there is none.
func (m *mainPhase) followingMove(x, target []float64) ([]float64, error) {
	const held = 1e30
	g := m.program
	given, err := g.run.Hess(x, g.scale, make([]float64, len(g.c)))
	if err == nil {
		err = g.selectHessian(given)
	}
	if err != nil {
		return nil, err
	}
	move := make([]float64, len(x))
	for i := range move {
		move[i] = target[i] - x[i]
	}
	force := symmetricProduct(given, move)
	system := m.kkt
	if m.m > 0 {
		system = newKKT(&shape{core: m.core}, g.run, m.opt.PivotTol)
	}
	noRows, err := selectRows(given.Pattern, nil, nil, g.column, m.core)
	if err == nil {
		err = system.load(g.hess, noRows.apply(nil, given), false)
	}
	if err != nil {
		return nil, err
	}
	rhs, diag, largest := make([]float64, m.core), make([]float64, m.core), normInf(system.hessDiag)
	// Where the objective is not convex, a growing share of the diagonal is added to it.
	for shift := 1e-12; shift < 1e3 && largest > 0; shift *= 100 {
		for j, i := range g.free {
			rhs[j], diag[j] = -force[i], shift*math.Abs(system.hessDiag[j])
			if move[i] != 0 || diag[j] == 0 {
				rhs[j], diag[j] = 0, held*largest
			}
		}
		state, err := system.factor(diag, 0, 0)
		if system.ready = false; err != nil {
			return nil, err
		}
		if state == regular {
			followed := make([]float64, m.core)
			system.substitute(followed, rhs)
			for j, i := range g.free {
				if move[i] == 0 {
					move[i] = followed[j]
				}
			}
			return move, nil
		}
	}
	return nil, nil
}

// symmetricProduct multiplies v by a symmetric matrix, given in full or as one triangle.
func symmetricProduct(a *matrix, v []float64) []float64 {
	lower := hasLowerEntries(a.Pattern)
	product := make([]float64, len(v))
	for i := range a.Rows() {
		columns, values := a.Row(i)
		for k, j := range columns {
			if lower && int(j) > i {
				break
			}
			product[i] += values[k] * v[j]
			if int(j) != i {
				product[j] += values[k] * v[i]
			}
		}
	}
	return product
}

// definedShare returns how much of a move from x can be made, and the objective there.
// A part of the move stays well clear of where the objective is undefined.
func (m *mainPhase) definedShare(x, move []float64) (share, f float64, err error) {
	const least = 1e-6
	trial := make([]float64, len(x))
	for share = 1; share > least; share /= 2 {
		for i, d := range move {
			trial[i] = x[i] + share*d
		}
		if share == 1 {
			trial = m.clamp(trial)
		}
		f, err = m.program.run.Func(trial)
		switch ok, err := defined(err); {
		case err != nil:
			return 0, 0, err
		case ok && share == 1:
			return 1, f, nil
		case ok:
			return share / 2, f, nil
		}
	}
	return 0, 0, nil
}
