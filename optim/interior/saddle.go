package interior

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// maxEscapes limits the saddles that one run leaves.
const maxEscapes = 50

// A finding is what the surroundings of a stationary point show.
type finding int

const (
	noLowerPoint finding = iota
	lowerPoint           // it is in m.trial
	undecided            // the residual is too large to tell negative curvature from none
)

// examine looks for lower points beside a stationary one, and reports whether the run may
// end there. Under MakeRelative it moves to such a point; otherwise it marks the result.
func (m *mainPhase) examine() (final bool, err error) {
	g := m.program
	if g.problem.Hess == nil || m.core == 0 || m.bfgs != nil && !m.opt.relative {
		return true, nil
	}
	found, err := m.findLowerPoint()
	if _, err := defined(err); err != nil {
		return false, err
	}
	g.run.Result.Saddle = found == lowerPoint && !m.opt.relative
	switch {
	case found == noLowerPoint || !m.opt.relative:
		return true, nil
	case found == undecided:
		return m.polish.exhausted() || m.bfgs != nil, nil
	}
	if m.escapes++; m.escapes > maxEscapes {
		g.run.Result.Saddle, m.lastAcceptable = true, nil
		return false, track.Stop(optim.Stalled)
	}
	return false, m.leaveFor(m.trial)
}

// findLowerPoint goes by the inertia of the KKT matrix, where that is clear (section 3.1).
// Along a direction that is flat to second order, the values of the objective decide.
func (m *mainPhase) findLowerPoint() (finding, error) {
	const near, linear = 1e-3, 0.2
	quadratic := m.program.problem.Quadratic && m.linear
	if m.bfgs == nil && m.kkt.ready && m.inertia.deltaW == 0 {
		last := m.stepExtent(m.step.x)
		switch {
		case quadratic, last == 0, last <= near && (!m.opt.relative || m.correctionSize() < linear*last):
			return noLowerPoint, nil
		case last <= near: // Newton's method slows down where the Hessian vanishes, as at an inflection
			return findingOf(m.descendsAlong(slices.Clone(m.step.x)))
		}
	}
	if err := m.loadExactMatrix(); err != nil {
		return noLowerPoint, err
	}
	state, err := m.kkt.factor(m.diag, 0, m.inertia.deltaC)
	if state == regular || err != nil {
		m.inertia.deltaW = 0
		return noLowerPoint, err
	}
	flat, negligible := m.flatCurvature()
	shift, err := m.leastShift(flat)
	if shift == 0 || err != nil {
		return noLowerPoint, err
	}
	m.inertia.deltaW = shift
	if shift == flat && (!m.opt.relative || flat > negligible && !m.polish.exhausted()) {
		return undecided, nil
	}
	d, curvature := m.softestDirection(shift)
	if shift > flat && curvature < -flat/2 {
		return findingOf(m.followCurvature(d, curvature))
	}
	if quadratic || !m.opt.relative {
		return noLowerPoint, nil
	}
	return findingOf(m.descendsAlong(d))
}

func findingOf(lower bool, err error) (finding, error) {
	if lower {
		return lowerPoint, err
	}
	return noLowerPoint, err
}

// correctionSize returns the size of the Newton correction on the last factorisation.
func (m *mainPhase) correctionSize() float64 {
	copy(m.rhs, m.gradL)
	copy(m.rhs[m.n():], m.cur.c)
	m.kkt.substitute(m.spare.xy, m.rhs)
	return m.stepExtent(m.spare.x)
}

func (m *mainPhase) loadExactMatrix() error {
	bfgs := m.bfgs
	defer func() { m.bfgs = bfgs }()
	m.bfgs = nil
	return m.loadMatrix()
}

// flatCurvature returns the negative curvature that a flat direction may show, because of
// rounding and of the residual: a valley's floor bends away from a point beside it. It also
// returns the curvature that is negligible beside that of the fields' own energies.
func (m *mainPhase) flatCurvature() (flat, negligible float64) {
	var usual geometricMean
	residual, norms := 0.0, make([]float64, len(m.gauge.fields))
	for j, weight := range m.kkt.stiffness {
		usual.add(math.Abs(m.kkt.hessDiag[j]) / weight)
		residual = max(residual, math.Abs(m.gradL[j])/m.size(j)/weight)
		norms[m.gauge.field[j]] += weight * m.cur.x[j] * m.cur.x[j]
	}
	noise := 10 * rounding * usual.value()
	if noise == 0 {
		noise = rounding
	}
	negligible = math.Inf(1)
	for k, energy := range m.energies() {
		if norms[k] > 0 {
			negligible = min(negligible, 10*m.tol*energy/norms[k])
		}
	}
	return max(10*residual, noise), max(negligible, 10*noise)
}

// leastShift factors the KKT matrix with a δw that makes it regular: least, or else at most
// twice what is needed. It returns 0 if none does.
func (m *mainPhase) leastShift(least float64) (float64, error) {
	deltaC := m.inertia.deltaC
	suffices := func(shift float64) (bool, error) {
		state, err := m.kkt.factor(m.diag, shift, deltaC)
		if err == nil && state == singular && deltaC == 0 && m.m > 0 {
			deltaC = deltaCBar * math.Pow(m.barrier.mu, deltaCPower)
			state, err = m.kkt.factor(m.diag, shift, deltaC)
		}
		return state == regular, err
	}
	low, high := least, least
	for ; ; low, high = high, high*1e4 {
		if ok, err := suffices(high); err != nil || high > deltaWMax {
			return 0, err
		} else if ok {
			break
		}
	}
	for high > 2*low {
		middle := math.Sqrt(low * high)
		if ok, err := suffices(middle); err != nil {
			return 0, err
		} else if ok {
			high = middle
		} else {
			low = middle
		}
	}
	if !m.kkt.ready {
		if ok, err := suffices(high); !ok {
			return 0, err
		}
	}
	return high, nil
}

// softestDirection finds by inverse iteration the direction of least curvature that the
// constraints allow, with a step size of 1, and returns it with that curvature. The KKT
// matrix must be factored with δw = shift. The start favours a uniform move.
func (m *mainPhase) softestDirection(shift float64) (d []float64, curvature float64) {
	const maxSteps, settled = 200, 1e-4
	random := rand.New(rand.NewPCG(1, 2))
	d = make([]float64, m.n())
	for j := range m.core {
		d[j] = (1 + 0.1*random.NormFloat64()) * m.size(j)
	}
	curvature = math.Inf(1)
	for step := range maxSteps {
		clear(m.rhs)
		floats.MulTo(m.rhs[:m.core], m.kkt.stiffness, d[:m.core])
		m.kkt.substitute(m.spare.xy, m.rhs)
		size := m.stepSize(m.spare.x)
		if !(size > 0) || math.IsInf(size, 1) {
			return nil, 0
		}
		floats.ScaleTo(d, 1/size, m.spare.x)
		norm := 0.0
		for j, weight := range m.kkt.stiffness {
			norm += weight * d[j] * d[j]
		}
		before := curvature
		curvature = floats.Dot(d[:m.core], m.rhs[:m.core])/(size*norm) - shift
		if step >= 3 && before-curvature <= settled*shift && (curvature < 0 || step >= 20) {
			break
		}
	}
	return d, curvature
}

// reachAlong returns the longest step along d that keeps well inside the bounds.
func (m *mainPhase) reachAlong(d []float64) float64 {
	longest := math.Inf(1)
	for k, b := range m.bounds {
		if closing := -b.sign * d[b.index]; closing > 0 {
			longest = min(longest, 0.9*m.cur.gap[k]/closing)
		}
	}
	return longest
}

// followCurvature goes along a direction of negative curvature about as far as the
// Lagrangian keeps bending down. It goes by slopes, which a constant in the objective or
// the work of a stronger field cannot hide, and needs no idea of how far that is.
func (m *mainPhase) followCurvature(d []float64, curvature float64) (bool, error) {
	const maxSteps, growth = 60, 4
	if d == nil {
		return false, nil
	}
	p, t := m.cur, m.trial
	if m.reachAlong(d) < m.reachAlong(floats.ScaleTo(make([]float64, len(d)), -1, d))/growth {
		floats.Scale(-1, d)
	}
	bend := 0.0
	for j, weight := range m.kkt.stiffness {
		bend += curvature * weight * d[j] * d[j]
	}
	gradient := make([]float64, m.n())
	slopeAt := func(q *point) float64 {
		copy(gradient, q.grad)
		m.addJacobianT(gradient, q.jac, p.y)
		return floats.Dot(gradient, d)
	}
	start, longest := slopeAt(p), m.reachAlong(d)
	bends := func(alpha float64) (bool, error) {
		floats.AddScaledTo(t.x, p.x, alpha, d)
		ok, err := m.visit(t)
		return ok && slopeAt(t)-start <= alpha*bend/4, err
	}
	alpha := min(0.1, longest)
	ok, err := bends(alpha)
	for step := 0; !ok && err == nil && step < maxSteps; step++ {
		if alpha /= growth; -alpha*bend/4 <= math.Abs(start) {
			return false, nil
		}
		ok, err = bends(alpha)
	}
	if !ok {
		return false, err
	}
	// A step along curved constraints stays short, as it leaves them.
	for step := 0; m.linear && ok && alpha < longest && step < maxSteps/4; step++ {
		next := min(growth*alpha, longest)
		if ok, err = bends(next); ok {
			alpha = next
		}
	}
	if !ok && err == nil {
		ok, err = bends(alpha)
	}
	return ok, err
}

// descendsAlong reports whether the objective falls in either sense of a direction without
// curvature, along the constraints. The nearest change that stands out decides.
func (m *mainPhase) descendsAlong(d []float64) (bool, error) {
	const first, growth, maxSteps = 1e-3, 8, 24
	size := 0.0
	if d != nil {
		size = m.stepSize(d)
	}
	if size == 0 {
		return false, nil
	}
	floats.Scale(1/size, d)
	for range 2 {
		longest := m.reachAlong(d)
		alpha := min(first, longest)
		trend, err := m.trendAt(d, alpha)
		for step := 0; err == nil && trend == rises && step < maxSteps; step++ {
			alpha /= growth
			trend, err = m.trendAt(d, alpha)
		}
		for step := 0; err == nil && trend == level && step < maxSteps && growth*alpha <= longest; step++ {
			alpha *= growth
			trend, err = m.trendAt(d, alpha)
		}
		if err != nil {
			return false, err
		}
		if trend == falls {
			return defined(m.differentiate(m.trial))
		}
		floats.Scale(-1, d)
	}
	return false, nil
}

// A trend compares the Lagrangian at a point with that at the current one.
type trend int

const (
	level trend = iota // within what rounding and the slope of the residual explain
	rises              // or the point is out of reach
	falls
)

// trendAt puts m.trial at α along d, and back on the constraints.
func (m *mainPhase) trendAt(d []float64, alpha float64) (trend, error) {
	p, t := m.cur, m.trial
	floats.AddScaledTo(t.x, p.x, alpha, d)
	if ok, err := m.regainConstraints(t); !ok {
		return rises, err
	}
	slope, bend := 0.0, 0.0
	for j, r := range m.gradL {
		slope += math.Abs(r * d[j])
	}
	for k, b := range m.bounds {
		slope += b.weight * p.z[k] * math.Abs(d[b.index])
	}
	for j, h := range m.kkt.hessDiag {
		bend += math.Abs(h) * d[j] * d[j]
	}
	noise := 10*alpha*slope + 1e-11*math.Abs(p.f) + 100*m.gauge.cancelled + 10*rounding*alpha*alpha*bend
	switch change := m.lagrangian(t) - m.lagrangian(p); {
	case change < -noise:
		return falls, nil
	case change > noise:
		return rises, nil
	}
	return level, nil
}

// regainConstraints evaluates a point near the current one, after moving it back to the
// constraints with the last factorisation. It reports whether that succeeded.
func (m *mainPhase) regainConstraints(t *point) (bool, error) {
	const maxSteps = 8
	for range maxSteps {
		for _, b := range m.bounds {
			if b.sign*(t.x[b.index]-b.value) <= 0 {
				return false, nil
			}
		}
		if ok, err := defined(m.evaluate(t)); !ok {
			return false, err
		}
		if t.theta <= 2*m.cur.theta+100*rounding*norm1(m.gauge.rowTerms) {
			return true, nil
		}
		clear(m.rhs)
		copy(m.rhs[m.n():], t.c)
		m.kkt.substitute(m.spare.xy, m.rhs)
		floats.Sub(t.x, m.spare.x)
	}
	return false, nil
}

// leaveFor goes on from a lower point, with the multipliers that the saddle had.
func (m *mainPhase) leaveFor(t *point) error {
	copy(t.y, m.cur.y)
	copy(t.z, m.cur.z)
	m.cur, m.trial = t, m.cur
	m.gauge.notePeaks(m.program.expand(m.cur.x))
	m.polish, m.barrier.mehrotra = polish{}, false
	m.program.hessSigma = math.NaN()
	_, err := m.followSizes()
	m.forget()
	return err
}
