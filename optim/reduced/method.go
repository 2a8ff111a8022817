package reduced

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/scale"
	"github.com/ritzfem/ritz/optim/internal/track"
)

const (
	epsilon = 0x1p-52
	// alpha and beta are the constants of the arc search, (5.11) to (5.13).
	alpha, beta = 1e-4, 0.5
	// maxTrials shortens a step by a factor of 1e-18.
	maxTrials = 60
	// margin is p̄, the least excess of the penalty over the multipliers (5.23),
	// relative to the size of f.
	margin = 1e-8
	// freePenalty is K′ of (5.24): until this iteration the penalty may also fall.
	freePenalty = 200
	// firstMu is μ₀ times the length of the first step, which makes it free of units.
	// It is large because the method can lower μ but never raise it.
	firstMu = 1e5
	// maxIdle is how many steps in a row may gain less than the rounding errors.
	maxIdle  = 10
	infinity = 1e20
)

// method is the state of a run.
type method struct {
	program
	variant Variant
	tol     float64

	y           point
	here, spare *basis // the first is at y
	h           metric
	penalty     float64
	rho         float64 // the last step along the arc
	idle        int

	// gauge holds the scales of the controls, if there are any. extent holds the
	// magnitudes of all the unknowns, and the weights even out the constraints and the unknowns.
	gauge                          *scale.Gauge
	extent, weights, lengthWeights []float64
	reviews                        int
	horizon                        float64

	// ALG2's update criterion (6.42) needs μ, and ‖h‖ at the last two updates, the older first.
	mu      float64
	lengths [2]float64
}

// An arc is y + ρq + ρ²r, equation (5.2).
type arc struct {
	u    []float64 // −Hg, the change of the controls in q
	q, r []float64 // the tangent step, and the restoration from its end
	// gamma is ALG1's change of the reduced gradient along q, or nil.
	gamma []float64
}

func (m *method) iterate(x0 []float64) (err error) {
	m.here, m.spare = &basis{program: &m.program}, &basis{program: &m.program}
	if m.y, err = m.evaluate(slices.Clone(x0)); err != nil {
		return err
	}
	m.run.Result.F, m.run.Result.Infeasibility, m.run.Result.Optimality = m.y.f, largest(m.y.c), math.NaN()
	if err := m.here.linearise(m.y.x); err != nil {
		return err
	}
	m.horizon = infinity * max(1, largest(x0))
	for k := 0; ; k++ {
		if err := m.record(k); err != nil {
			return err
		}
		if k == 0 && largest(m.y.c) > 0 {
			err = m.restore()
		} else {
			err = m.proceed(k)
		}
		if err != nil {
			return err
		}
	}
}

// proceed makes an iteration, unless a review ends the run.
func (m *method) proceed(k int) error {
	if m.weights == nil {
		if err := m.measure(); err != nil {
			return err
		}
	}
	if stuck := m.idle >= maxIdle; stuck || m.tol == 0 && (m.gauge == nil || m.gauge.Small(m.here.g, fall)) && m.feasible() {
		if err := m.review(stuck); err != nil {
			return err
		}
	}
	m.adaptPenalty(k)
	err := m.advance()
	if errors.Is(err, track.Stop(optim.Stalled)) {
		return m.review(true)
	}
	return err
}

// record reports the iterate, and returns the reason to stop at it, if any.
func (m *method) record(k int) error {
	feasible := m.feasible()
	m.run.Result.Multipliers.Constraints = m.here.lambda
	at := optim.Progress{
		Iteration: k, X: m.y.x, F: m.y.f, Infeasibility: largest(m.y.c), Optimality: largest(m.here.g),
		Step: m.rho, Barrier: m.penalty,
	}
	switch err := m.run.Record(at, feasible); {
	case err != nil:
		return err
	case feasible && m.tol > 0 && at.Optimality <= m.tol:
		return m.toleranceMet()
	case largest(m.y.x) > m.horizon:
		return track.Stop(optim.Diverged)
	}
	return m.run.Continue()
}

// restore takes the first step, (6.24), unless it fails to bring the constraints
// nearer. A shortened one would head for the place where the basis is singular.
func (m *method) restore() error {
	r, err := m.here.restoration(m.y.c)
	if err != nil {
		return err
	}
	extent := make([]float64, len(r))
	for j, x := range m.y.x {
		extent[j] = math.Abs(x) + math.Abs(r[j])
	}
	floats.Add(r, m.y.x)
	weights := inverses(m.here.sizes(extent))
	norm := func(c []float64) float64 { return floats.Norm(floats.MulTo(make([]float64, len(c)), c, weights), 1) }
	violation := norm(m.y.c)
	_, err = m.try(r, func(at point) bool { return norm(at.c) < violation })
	return err
}

// adaptPenalty keeps the penalty above the multipliers, (5.23) to (5.27).
func (m *method) adaptPenalty(k int) {
	size := math.Abs(m.y.f)
	if m.gauge != nil {
		size = m.gauge.Size
	}
	least := m.largestMultiplier() + margin*cmp.Or(size, 1)
	if m.penalty < least {
		m.penalty = 2 * least
	} else if k < freePenalty {
		m.penalty = max(2*least, m.penalty/4)
	}
}

// advance makes one iteration.
func (m *method) advance() error {
	a, err := m.descentArc()
	if err != nil {
		return err
	}
	from, g := m.y, m.here.g
	violation := m.norm(from.c)
	tangential, normal := -floats.Dot(a.u, g), (m.penalty-m.largestMultiplier())*violation
	noise := 10*epsilon*math.Abs(from.f) + m.penalty*m.here.rounding(from.x, m.weights)
	decrease := func(at point) float64 { return from.f - at.f + m.penalty*(violation-m.norm(at.c)) }
	moved, err := m.search(a, func(rho float64, at point) bool {
		return decrease(at) >= alpha*rho*(tangential+rho*normal)-noise // (5.13)
	})
	if err != nil {
		return err
	}
	if !moved {
		return track.Stop(optim.Stalled)
	}
	if m.idle++; decrease(m.y) > noise || largest(m.here.g) < largest(g)/2 {
		m.idle = 0
	}
	if m.variant == ALG1 {
		m.learn(a.gamma, a.u)
	} else {
		m.learnIfTangent(a, difference(m.here.g, g))
	}
	return nil
}

// descentArc returns the arc from y. It shrinks H until the problem is defined at y + q.
func (m *method) descentArc() (a arc, err error) {
	if m.h.rows == nil && largest(m.here.g) > 0 {
		// Without a known curvature, change the controls by a tenth of their size.
		controls := gather(m.y.x, m.controls)
		floats.Div(controls, m.h.units)
		m.h.reset(len(controls), 0.1*max(1, floats.Norm(controls, 2))/floats.Norm(m.h.inUnits(m.here.g), 2))
	}
	for range maxTrials {
		if a, err = m.tryArc(); !avoidable(err) {
			break
		}
		m.h.scale(beta * beta)
	}
	return a, err
}

func (m *method) tryArc() (a arc, err error) {
	a.u = m.h.times(m.here.g)
	floats.Scale(-1, a.u)
	if a.q, err = m.here.tangent(a.u); err != nil {
		return a, err
	}
	x := floats.AddTo(make([]float64, len(a.q)), m.y.x, a.q)
	c, err := m.violation(x)
	if err != nil {
		return a, err
	}
	restorer := m.here // (6.41)
	if m.variant == ALG1 {
		if err := m.spare.linearise(x); err != nil {
			return a, err
		}
		restorer, a.gamma = m.spare, difference(m.spare.g, m.here.g) // (6.25), (6.19)
	}
	a.r, err = restorer.restoration(c)
	return a, err
}

// search moves to the first point of the arc, for ρ = 1, β, β², …, that is acceptable.
func (m *method) search(a arc, acceptable func(rho float64, at point) bool) (moved bool, err error) {
	for trial, rho := 0, 1.0; trial < maxTrials; trial, rho = trial+1, rho*beta {
		x := floats.AddScaledTo(make([]float64, len(a.q)), m.y.x, rho, a.q)
		floats.AddScaled(x, rho*rho, a.r)
		if slices.Equal(x, m.y.x) {
			break
		}
		m.rho = rho
		if moved, err := m.try(x, func(at point) bool { return acceptable(rho, at) }); moved || err != nil {
			return moved, err
		}
	}
	return false, nil
}

// try moves to x if it is acceptable, and the problem can be linearised there.
func (m *method) try(x []float64, acceptable func(point) bool) (moved bool, err error) {
	at, err := m.evaluate(x)
	if err == nil && acceptable(at) {
		if err = m.spare.linearise(x); err == nil {
			m.y, m.here, m.spare = at, m.spare, m.here
			return true, nil
		}
	}
	if avoidable(err) {
		err = nil
	}
	return false, err
}

// learn updates H. Where the curvature is negative the paper keeps H, and would
// crawl on at the same pace; here its scale follows the arc search.
func (m *method) learn(gamma, sigma []float64) (updated bool) {
	if m.h.update(gamma, sigma) {
		return true
	}
	if largest(sigma) > 0 {
		m.h.scale(2 * m.rho)
	}
	return false
}

// learnIfTangent is steps 10 and 11 of ALG2.
func (m *method) learnIfTangent(a arc, gamma []float64) {
	if largest(a.u) == 0 {
		return
	}
	length := m.length(floats.AddTo(make([]float64, len(a.q)), a.q, a.r))
	if m.mu == 0 {
		m.mu, m.lengths = firstMu/length, [2]float64{length, length}
	}
	if m.rho*m.length(a.r) > m.mu*m.lengths[0]*m.length(a.q) { // (6.42)
		return
	}
	if m.learn(gamma, floats.ScaleTo(make([]float64, len(a.u)), m.rho, a.u)) {
		m.lengths = [2]float64{m.lengths[1], length}
	} else {
		m.mu /= 2
	}
}

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }
