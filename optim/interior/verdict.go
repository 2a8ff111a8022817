package interior

import (
	"math"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// A run ends when two tests hold. The coarse one is eq. (5), or its like under
// MakeRelative, and looks at all the unknowns together. The fine one compares each
// residual with the terms that cancel in it, and the next step with each field's size, so
// no unit can fool it. Rounding may keep the fine one from ever holding, so it is dropped
// when the iterations have stopped gaining on it.

// fineTol returns the relative tolerance of the fine test that goes with tol. Beside
// eq. (5) it is only a guard, and looser.
func (m *mainPhase) fineTol(tol float64) float64 {
	if m.opt.relative {
		return tol
	}
	return max(tol, min(100*tol, 1e-2))
}

// nearlySolved is the coarse test. A residual at the level of rounding passes it, however
// large the terms are.
func (m *mainPhase) nearlySolved(tol float64) bool {
	if m.opt.relative {
		return normInf(m.gradL) <= tol*max(1, normInf(m.gauge.terms)) && normInf(m.cur.c) <= tol*max(1, normInf(m.gauge.rowTerms))
	}
	if m.kktError(0) <= tol {
		return true
	}
	if !m.rowsHold(100*rounding) || !m.complementary(tol) {
		return false
	}
	for j, terms := range m.gauge.terms { // most iterates fail here at once
		if terms > 0 && !m.flat && math.Abs(m.gradL[j]) > 100*rounding*terms {
			return false
		}
	}
	worst, _ := m.imbalance(100 * rounding)
	return worst <= 1
}

// meets applies the absolute tolerances. A default one also lets rounding errors pass.
func (m *mainPhase) meets(parts, defaults Tolerances) bool {
	g, scale := m.program, math.Abs(m.program.scale)
	dual, products := 0.0, 0.0
	for j, unit := range g.unit {
		dual = max(dual, math.Abs(m.gradL[j])/unit)
	}
	for k, sl := range m.slacks {
		dual = max(dual, math.Abs(m.gradL[m.core+k])*g.rowScale[sl.row])
	}
	for k, b := range m.bounds {
		products = max(products, b.weight*m.cur.z[k]*m.cur.gap[k])
	}
	_, within := g.violation(m.cur.c, m.cur.x, parts.Violation)
	balanced := func() bool {
		worst, _ := m.imbalance(defaultTol)
		return worst <= 1
	}
	return (dual <= parts.Dual*scale || parts.Dual == defaults.Dual && balanced()) &&
		(products <= parts.Complementarity*scale || parts.Complementarity == defaults.Complementarity && m.complementary(defaultTol)) &&
		(within || parts.Violation == defaults.Violation && g.problem.Constraints.Tol == nil && m.rowsHold(defaultTol/100))
}

// imbalance returns the largest ratio of a residual of the Lagrangian's gradient to the
// given share of its terms, and the unknown that has it.
func (m *mainPhase) imbalance(share float64) (worst float64, at int) {
	share = max(share, rounding)
	for j, residual := range m.gradL {
		var terms float64
		if j < m.core {
			terms = m.gauge.terms[j]
		} else {
			terms = m.rowForce(m.slacks[j-m.core].row, 1)
		}
		if terms == 0 || m.flat && m.m > 0 { // any feasible point will do
			terms = max(terms, 1)
		}
		if ratio := math.Abs(residual) / (share * terms); !(ratio <= worst) {
			worst, at = ratio, j
		}
	}
	return worst, at
}

// loadOn returns the size of the loads on a core unknown, which is at least the given
// share of the terms that cancel in its equation.
func (m *mainPhase) loadOn(j int, share float64) float64 {
	f, terms := m.gauge.fieldOf(j), m.gauge.terms[j]
	return max(min(max(f.load, f.reaction)*m.program.unit[j], terms), share*terms*f.extent/f.size)
}

// rowForce returns the multiplier of a constraint, or if that is smaller, the one that
// would match loadOn for some unknown. It is 0 if nothing gives it a size.
func (m *mainPhase) rowForce(r int, share float64) float64 {
	least := math.Inf(1)
	columns, values := m.cur.jac.Row(r)
	for k, j := range columns {
		if load := m.loadOn(int(j), share); load > 0 {
			least = min(least, load/math.Abs(values[k]))
		}
	}
	if math.IsInf(least, 1) {
		return 0
	}
	return max(least, math.Abs(m.cur.y[r]))
}

func (m *mainPhase) rowsHold(tol float64) bool {
	for r, c := range m.cur.c {
		if !(math.Abs(c) <= max(tol, rounding)*m.gauge.rowTerms[r]) {
			return false
		}
	}
	return true
}

// allowedProduct returns the largest z·gap of a bound at a solution: tol times the work
// of the loads on its unknown.
func (m *mainPhase) allowedProduct(k int, tol float64) float64 {
	b, share := m.bounds[k], min(1, 10*rounding/tol)
	var work float64
	if b.index < m.core {
		work = m.loadOn(b.index, share) * max(m.extent(b.index), m.cur.gap[k])
	} else {
		row := m.slacks[b.index-m.core].row
		work = m.rowForce(row, share) * max(m.gauge.rowExtents[row], m.cur.gap[k])
	}
	if work == 0 || m.flat && m.m > 0 {
		work = max(work, 1)
	}
	return tol * work / b.weight
}

// leastProduct returns the least z·gap that rounding lets every bound reach.
func (m *mainPhase) leastProduct() float64 {
	least := 0.0
	for k, b := range m.bounds {
		least = max(least, 2*rounding*m.cur.z[k]*math.Abs(b.value))
	}
	return least
}

func (m *mainPhase) complementary(tol float64) bool {
	least := m.leastProduct()
	for k, z := range m.cur.z {
		if product := z * m.cur.gap[k]; !(product <= least || product <= m.allowedProduct(k, tol)) {
			return false
		}
	}
	return true
}

// aimBarrier lets μ fall as far as the tests need.
func (m *mainPhase) aimBarrier() {
	tol, limit := m.fineTol(m.tol), m.opt.Required.Complementarity*math.Abs(m.program.scale)
	if m.opt.Required.Complementarity == DefaultOptions().Required.Complementarity {
		limit = max(limit, m.tol*defaultTol)
	}
	if !m.opt.relative {
		limit = min(limit, m.tol)
	}
	least := m.leastProduct()
	for k := range m.bounds {
		limit = min(limit, max(least, m.allowedProduct(k, tol)))
	}
	m.barrier.aim(m.opt, min(limit, 1))
	if m.barrier.exact = m.tol; m.opt.relative {
		m.barrier.exact *= max(1, normInf(m.gauge.terms))
	}
}

// acceptable applies the looser tolerances.
func (m *mainPhase) acceptable() bool {
	tol := m.opt.AcceptableTol
	return m.nearlySolved(tol) && m.meets(m.opt.Acceptable, DefaultOptions().Acceptable) &&
		m.rowsHold(m.fineTol(tol)) && m.complementary(m.fineTol(tol))
}

// settlesForAcceptable counts the acceptable iterates, and reports whether there have been
// enough. Unless the caller has set that number, the count starts again as the error falls.
func (m *mainPhase) settlesForAcceptable() bool {
	if !m.acceptable() {
		m.acceptableRun = 0
		return false
	}
	m.lastAcceptable = m.cur.clone()
	limit, residual := m.opt.AcceptableIter, m.kktError(0)
	adaptive := limit == DefaultOptions().AcceptableIter
	if adaptive && m.bfgs != nil { // its error falls unevenly, and slowly if the run has been long
		limit += m.iteration / 4
	}
	if m.acceptableRun == 0 || adaptive && residual < m.acceptableError/2 {
		m.acceptableRun, m.acceptableError = 0, residual
	}
	m.acceptableRun++
	return limit > 0 && m.acceptableRun >= limit && (!adaptive || m.polish.exhausted())
}

// These bound the estimate of the relative error at the end of a run.
const (
	// amplified times the tolerance is what a run aims at.
	amplified = 100
	// doubtful is allowed to a solution that cannot be improved, and useless to an acceptable one.
	doubtful, useless = 1e-3, 3e-2
	// faded is the share of its peak below which a field that gets no better counts as zero.
	faded = 1e-4
	// resolved is the least extent, as a share of the size, whose error can be asked to be small.
	resolved = 1e-7
)

// concludeIfSolved ends the run if the current point is a solution.
func (m *mainPhase) concludeIfSolved() error {
	tol, exhausted := m.fineTol(m.tol), m.polish.exhausted()
	if !m.nearlySolved(m.tol) || !m.meets(m.opt.Required, DefaultOptions().Required) || !m.rowsHold(tol) || !m.complementary(tol) {
		return nil
	}
	share := tol / 10
	if m.iteration <= 1 {
		share = 1e-5 * tol // a large constant in x, such as 300 K, must not excuse the start from a step
	}
	worst, _ := m.imbalance(share)
	if worst > 1 && !exhausted && !m.atRest(tol) {
		return nil
	}
	if final, err := m.examine(); !final || err != nil {
		return err
	}
	if m.bfgs != nil && worst <= 1 || !m.opt.relative && m.atRest(amplified*tol) {
		return m.confirm()
	}
	if doubt := m.uncertainty(false); doubt <= amplified*tol || doubt <= m.allowedError(tol) {
		return m.confirm()
	}
	rest, _ := m.imbalance(100 * rounding)
	if rest <= 1 && m.opt.relative && m.bfgs == nil && m.inertia.deltaW > 0 && m.iteration > 1 && m.withinRounding() {
		return m.confirm() // along a flat direction a correction is only noise
	}
	if !exhausted {
		return nil
	}
	// The residual of a stiff part can stiffen the Hessian, and so hide the error of a soft one.
	allowed := amplified * tol
	if rest <= 1 || m.bfgs != nil {
		allowed = max(allowed, doubtful)
	}
	if m.uncertainty(true) <= allowed {
		return m.confirm()
	}
	return m.settle()
}

// allowedError returns the uncertainty that a solution may have. Once the energy has stopped
// changing, it is enough that no more than tol of it is left to gain: a valley may be so
// nearly flat, such as that of turning a condensate on its mesh, that its end means nothing.
func (m *mainPhase) allowedError(tol float64) float64 {
	if m.bfgs == nil && m.polish.iterations > 1 && m.polish.change*math.Abs(m.program.scale) <= tol*norm1(m.energies()) {
		return max(amplified*tol, math.Sqrt(tol))
	}
	return amplified * tol
}

// concludeAcceptable ends the run at an acceptable point, unless it is a saddle to be left.
func (m *mainPhase) concludeAcceptable() error {
	if final, err := m.examine(); !final || err != nil {
		return err
	}
	return m.settle()
}

// settle ends a run whose residuals are small, and which gets no further. If the problem
// is ill-conditioned or unbounded, the point may still be far from any solution.
func (m *mainPhase) settle() error {
	if m.bfgs == nil && m.uncertainty(true) > useless {
		m.lastAcceptable = nil
		return track.Stop(optim.Stalled)
	}
	return track.Stop(optim.Acceptable)
}
