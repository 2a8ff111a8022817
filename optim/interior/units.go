package interior

import (
	"math"
	"slices"
)

// The constants of the method were chosen for unknowns, forces and constraints of a size
// near 1. The model's units change, by powers of two, whenever the problem shows sizes
// that are out of these ranges.
const (
	// ordinary is the range, on either side of 1, in which a size is left as it is.
	ordinary = 1e3
	// snug takes its place for the unknowns and constraints of a normalised problem.
	snug = 32
	// faint is the share of the usual work below which a field gets its own weights.
	faint = 1e-6
	// maxRefits ends the changes, for the theory of the method holds in fixed units.
	maxRefits = 60
)

// unitChange is a change of the model's units: x is divided by its factors, and the
// constraints and the objective are multiplied by theirs.
type unitChange struct {
	x, rows   []float64
	objective float64
}

func (m *mainPhase) noChange() unitChange {
	return unitChange{slices.Repeat([]float64{1}, m.core), slices.Repeat([]float64{1}, m.m), 1}
}

func (c unitChange) changes() bool {
	differs := func(v float64) bool { return v != 1 }
	return c.objective != 1 || slices.ContainsFunc(c.x, differs) || slices.ContainsFunc(c.rows, differs)
}

// unitFor returns 1 if size is within a factor of spread from 1 or says nothing, and
// otherwise the nearest power of two.
func unitFor(size, spread float64) float64 {
	const extreme = 1e150
	if !(size > 1/extreme && size < extreme) || size >= 1/spread && size <= spread {
		return 1
	}
	return math.Ldexp(1, exponent(size*math.Sqrt2))
}

func (m *mainPhase) mayScale() bool { return !math.IsInf(m.opt.maxGradient(), 1) }

// needsMeasuring spares the runs that can do without it a measure at every iteration.
func (m *mainPhase) needsMeasuring() bool {
	age := m.iteration - m.gauge.iteration
	switch {
	case m.bfgs != nil:
		return m.needsProbing() || m.nearlySolved(m.opt.AcceptableTol)
	case m.opt.relative:
		return true
	}
	// The first step shows the size of the unknowns.
	interval, early := 3, m.iteration == 2
	if !m.normalised && m.refits == 0 { // the units have served so far
		interval = 12
		early = early && (m.core <= few || unitFor(normInf(m.cur.x), ordinary) != 1)
	}
	return early || age >= interval || m.nearlySolved(m.opt.AcceptableTol)
}

// followSizes measures the current point, changes the units if they are unfit, and lets
// μ fall as far as it must. It reports whether the units changed.
func (m *mainPhase) followSizes() (changed bool, err error) {
	if err := m.measure(); err != nil {
		return false, err
	}
	if m.mayScale() && m.refits < maxRefits && m.search.saved == nil {
		spread := ordinary
		if m.normalised {
			spread = snug
		}
		change := m.fittingUnits(spread, ordinary)
		if changed = change.changes(); changed {
			m.changeUnits(change)
			if err := m.keepInside(); err != nil {
				return false, err
			}
		}
		if changed = m.reweigh() || changed; changed {
			m.refits++
			m.forget()
		}
	}
	m.aimBarrier()
	m.restrainSteps()
	return changed, nil
}

// fittingUnits returns the change that brings the sizes in the gauge to 1, where they
// are beyond spread, or for the objective beyond forceSpread.
func (m *mainPhase) fittingUnits(spread, forceSpread float64) unitChange {
	g, ga, change := m.program, &m.gauge, m.noChange()
	load, force := 0.0, 0.0
	for j, unit := range g.unit {
		change.x[j] = unitFor(m.size(j), spread)
		f, newUnit := ga.fieldOf(j), unit*change.x[j]
		load, force = max(load, f.load*newUnit), max(force, max(f.load, unbalanced*f.spring)*newUnit)
	}
	if !m.opt.relative && force > 1 {
		force = max(1, load) // a Hessian may hold a penalty, which says nothing of the rest
	}
	if m.flat = m.flat && load == 0; !m.flat || m.m == 0 || m.iteration == 0 {
		change.objective = 1 / unitFor(force, forceSpread)
	}
	for r, size := range ga.rowSizes {
		if !m.normalised && size > 1 {
			size = max(1, size/float64(1+m.core)) // section 3.8 goes by the largest term, not by their sum
		}
		change.rows[r] = 1 / unitFor(size, spread)
	}
	return change
}

// changeUnits rewrites the program, the current point and the gauge in other units.
func (m *mainPhase) changeUnits(c unitChange) {
	g, ga, p := m.program, &m.gauge, m.cur
	divisor := slices.Clone(c.x)
	for _, sl := range m.slacks {
		divisor = append(divisor, 1/c.rows[sl.row])
	}
	for j, d := range divisor {
		p.x[j] /= d
		p.grad[j] *= d * c.objective
	}
	for j, d := range c.x {
		g.unit[j] *= d
		ga.curved[j] *= d * c.objective
		ga.terms[j] *= d * c.objective
		ga.stiffness[j] *= d * d * c.objective
	}
	for r, factor := range c.rows {
		g.rowScale[r] *= factor
		p.c[r] *= factor
		p.y[r] *= c.objective / factor
		ga.rowTerms[r] *= factor
		ga.rowSizes[r] *= factor
		ga.rowExtents[r] *= factor
	}
	for k := range ga.fields {
		f := &ga.fields[k]
		f.load, f.spring, f.reaction = f.load*c.objective, f.spring*c.objective, f.reaction*c.objective
	}
	p.f, p.theta = p.f*c.objective, norm1(p.c)
	m.search.cancelled *= c.objective
	ga.cancelled *= c.objective
	m.changeMatrices(c)
	g.scale *= c.objective
	m.changeBounds(divisor, c.objective)
}

// changeMatrices spares the program a new Jacobian and Hessian where it can.
func (m *mainPhase) changeMatrices(c unitChange) {
	g, p := m.program, m.cur
	p.jac = p.jac.Scaled(1) // a copy, as other points may share it
	scaleMatrix(p.jac, c.rows, c.x)
	g.jac, g.jacAt = p.jac, append(g.jacAt[:0], p.x[:m.core]...)
	if g.hess == nil {
		return
	}
	rows := make([]float64, m.core)
	for j, d := range c.x {
		rows[j] = d * c.objective
	}
	for j := range g.hessAt {
		g.hessAt[j] /= c.x[j]
	}
	scaleMatrix(g.hess, rows, c.x)
	g.hessSigma *= c.objective
}

// changeBounds widens the bounds as befits the new units, and keeps the gaps as they are.
func (m *mainPhase) changeBounds(divisor []float64, objective float64) {
	g, p := m.program, m.cur
	old := slices.Clone(m.bounds)
	g.placeBounds()
	m.bounds = g.bounds
	for k, b := range old {
		m.bounds[k].weight = b.weight
		p.gap[k] /= divisor[b.index]
		p.z[k] *= divisor[b.index] * objective
	}
	m.barrier.mu *= objective
}

// keepInside moves the current point away from the bounds that new units have drawn in.
func (m *mainPhase) keepInside() error {
	p := m.cur
	x := slices.Clone(p.x)
	for k, b := range m.bounds {
		gap := p.gap[k]
		if !b.lone {
			gap = min(gap, math.Abs(m.bounds[k+int(b.sign)].value-b.value)/2)
		}
		if b.sign*(x[b.index]-b.value) < gap/2 {
			x[b.index] = b.value + b.sign*gap
		}
		p.gap[k] = b.sign * (p.x[b.index] - b.value)
	}
	if slices.Equal(x, p.x) {
		return nil
	}
	return m.moveTo(x)
}

// reweigh gives the fields that do little work weights of their own, in the barrier and
// in the shift of the Hessian. It reports whether any weight changed.
func (m *mainPhase) reweigh() (changed bool) {
	ga := &m.gauge
	update := func(weight *float64, want, threshold float64) {
		if want >= threshold || want == 0 {
			want = 1
		}
		if ratio := want / *weight; ratio > 1/math.Sqrt(threshold) || ratio < math.Sqrt(threshold) {
			*weight, changed = want, true
		}
	}
	work, stiffness := make([]float64, m.n()), make([]float64, m.core)
	for j, unit := range m.program.unit {
		f := ga.fieldOf(j)
		work[j], stiffness[j] = f.force()*f.size, max(f.force(), f.spring)*unit/m.size(j)
	}
	threshold, stiffest := faint, min(1, normInf(stiffness))
	if m.bfgs != nil { // its first guess of the Hessian should be as good as can be
		threshold, stiffest = 1e-2, normInf(stiffness)
	}
	for j, k := range stiffness {
		update(&m.kkt.stiffness[j], k/max(stiffest, math.SmallestNonzeroFloat64), threshold)
	}
	for k, sl := range m.slacks {
		columns, _ := m.cur.jac.Row(sl.row)
		for _, j := range columns {
			work[m.core+k] = max(work[m.core+k], work[j])
		}
	}
	most := max(min(1, normInf(work)), math.SmallestNonzeroFloat64)
	for k := range m.bounds {
		b := &m.bounds[k]
		force := b.weight * m.cur.z[k]
		update(&b.weight, work[b.index]/most, faint)
		m.cur.z[k] = force / b.weight
	}
	return changed
}

// forget drops what the solver has learnt in other units or in another place.
func (m *mainPhase) forget() {
	m.search.restart()
	m.search.interrupt()
	m.search.begin(m.cur.theta)
	m.inertia, m.kkt.ready = inertia{}, false
	m.lastAcceptable, m.acceptableRun = nil, 0
	b := &m.barrier
	b.progress, b.bestError, b.idle, b.max = nil, math.Inf(1), 0, 0
	b.set(b.mu)
	if m.bfgs != nil {
		m.restartBFGS()
	}
	m.lagrangianGradient(m.gradL, m.cur)
}

// restartBFGS makes a first guess of the Hessian with which no field moves by much more
// than its size.
func (m *mainPhase) restartBFGS() {
	m.bfgs = newLimitedBFGS(m.opt.History, m.kkt.stiffness)
	sigma := 0.0
	for j, unit := range m.program.unit {
		f := m.gauge.fieldOf(j)
		sigma = max(sigma, max(f.load, f.spring)*unit/m.size(j)/m.kkt.stiffness[j])
	}
	if sigma > 0 {
		m.bfgs.sigma = sigma
	}
}
