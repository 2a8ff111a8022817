package interior

import (
	"errors"
	"math"

	"github.com/ritzfem/ritz/optim"
)

// The constants of the filter line search, sections 2.3 and 2.4.
const (
	gammaTheta, gammaPhi, gammaAlpha = 1e-5, 1e-8, 0.05
	sTheta, sPhi                     = 1.1, 2.3
	etaPhi                           = 1e-8
	kappaSOC                         = 0.99
	kappaSigma                       = 1e10
)

// lineSearch is what the line search remembers between iterations.
type lineSearch struct {
	filter             filter
	thetaMin, thetaMax float64
	// rowSize is the sum of the sizes of the constraints, or 0 if steps are not restrained.
	rowSize float64
	alpha   float64 // of the last step

	// Counts of successive iterations: with a negligible step, a shortened one,
	// one that the filter shortened, and one that only cut the KKT residual.
	tinySteps, shortened, filtered, softSteps int
	// barred is true if the filter alone rejected the last rejected point.
	barred       bool
	filterResets int
	// cancelled is the rounding error of the terms that cancel in the objective.
	cancelled float64

	saved *checkpoint // set while the watchdog runs
}

// A reference is the point against which trial points are measured.
type reference struct {
	theta, phi, slope float64
	cancelled         float64 // as in lineSearch
}

// A checkpoint is where the watchdog returns if its full steps come to nothing.
type checkpoint struct {
	point    *point
	step     *direction
	ref      reference
	alphaMax float64
	steps    int
}

func (l *lineSearch) begin(theta float64) {
	l.thetaMin, l.thetaMax = 1e-4*max(1, theta), 1e4*max(1, theta)
}

// restart empties the filter, as the barrier function has changed.
func (l *lineSearch) restart() { l.filter = l.filter[:0] }

// interrupt ends every streak, as the next point will not come from a step.
func (l *lineSearch) interrupt() {
	l.saved = nil
	l.tinySteps, l.shortened, l.filtered, l.softSteps = 0, 0, 0, 0
}

// switches is the switching condition, eq. (19).
func (r reference) switches(alpha float64) bool {
	return r.slope < 0 && alpha*math.Pow(-r.slope, sPhi) > math.Pow(r.theta, sTheta)
}

// noise is the rounding error allowed to φ. Once the whole predicted decrease
// is near rounding, φ says nothing, and is often a sum of millions of terms.
func (r reference) noise() float64 {
	if size := math.Abs(r.phi); math.Abs(r.slope) <= 1e-11*size {
		return max(1e-12*size, r.cancelled)
	}
	return max(10*epsilon*math.Abs(r.phi), r.cancelled)
}

// armijo is eq. (20).
func (r reference) armijo(alpha, phi float64) bool {
	return phi-r.phi <= etaPhi*alpha*r.slope+r.noise()
}

// improves is eq. (18), except that no gain in θ excuses an explosion of φ.
func (r reference) improves(theta, phi float64) bool {
	if phi-r.phi > 1e5*max(10, math.Abs(r.phi)) {
		return false
	}
	return theta < (1-gammaTheta)*r.theta || phi-r.phi <= -gammaPhi*r.theta+r.noise()
}

// augment bars the neighbourhood of the reference, eq. (22).
func (l *lineSearch) augment(r reference) {
	l.filter.add((1-gammaTheta)*r.theta, r.phi-gammaPhi*r.theta)
}

// shortest returns α_min of eq. (23).
func (l *lineSearch) shortest(r reference) float64 {
	alpha := gammaTheta
	if r.slope < 0 {
		alpha = min(alpha, gammaPhi*r.theta/-r.slope)
		if r.theta <= l.thetaMin {
			alpha = min(alpha, math.Pow(r.theta, sTheta)/math.Pow(-r.slope, sPhi))
		}
	}
	return gammaAlpha * alpha
}

// acceptable applies steps to a trial point.
func (l *lineSearch) acceptable(r reference, alpha, theta, phi float64) bool {
	var ok bool
	if r.theta <= l.thetaMin && r.switches(alpha) {
		ok = r.armijo(alpha, phi)
	} else {
		ok = r.improves(theta, phi)
	}
	if !ok || l.tooInfeasible(theta, r.theta) {
		l.barred = false
		return false
	}
	if !l.filter.accepts(theta, phi-r.noise()) {
		l.barred = true
		return false
	}
	return true
}

// findStep fills s.trial with the next iterate along s.step, step A-5.
func (s *solver) findStep() error {
	l := &s.search
	alphaMax := stepToBoundary(s.cur.gap, s.step.gap, s.barrier.tau)
	if l.saved != nil {
		return s.watch(alphaMax)
	}
	if s.relativeSize(s.step) < 10*epsilon && s.cur.theta <= l.thetaMin { // section 3.9
		if normInf(s.step.y) < 1e-2*max(1, normInf(s.cur.y)) {
			l.tinySteps++
		}
		return s.takeBlindly(alphaMax)
	}
	l.tinySteps = 0
	if !s.opt.LineSearch || s.barrier.mehrotra {
		return s.takeBlindly(alphaMax)
	}
	ref := reference{s.cur.theta, s.phi(s.cur), s.slope(s.step), l.cancelled}
	if trigger := s.opt.WatchdogTrigger; trigger > 0 && s.bfgs == nil && l.shortened >= trigger {
		l.saved = &checkpoint{point: s.cur.clone(), step: s.newDirection(), ref: ref, alphaMax: alphaMax}
		l.saved.step.blend(s.step, s.step, 0)
		return s.watch(alphaMax)
	}
	err := s.backtrack(ref, alphaMax, alphaMax)
	if _, failed := errors.AsType[stuck](err); failed {
		return s.reduceResidual(alphaMax)
	}
	return err
}

// relativeSize measures a step against the current point.
func (s *solver) relativeSize(d *direction) float64 {
	size := 0.0
	for i, x := range s.cur.x {
		size = max(size, math.Abs(d.x[i])/(1+math.Abs(x)))
	}
	return size
}

// defined separates an undefined point, which is no failure, from other errors.
func defined(err error) (bool, error) {
	if errors.Is(err, optim.ErrUndefined) {
		return false, nil
	}
	return err == nil, err
}

// try evaluates the trial point at α along d and reports whether it is defined.
func (s *solver) try(d *direction, alpha float64) (bool, error) {
	for i, x := range s.cur.x {
		s.trial.x[i] = x + alpha*d.x[i]
	}
	return defined(s.evaluate(s.trial))
}

// complete gives the trial point its multipliers, step A-6, and derivatives.
func (s *solver) complete(d *direction, alpha, alphaZ float64) (bool, error) {
	p, t := s.cur, s.trial
	for r, y := range p.y {
		t.y[r] = y + alpha*d.y[r]
	}
	for k, z := range p.z {
		central := s.barrier.mu / t.gap[k]
		t.z[k] = min(max(z+alphaZ*d.z[k], central/kappaSigma), central*kappaSigma) // eq. (16)
	}
	s.search.alpha = alpha
	return defined(s.differentiate(t))
}

func (s *solver) dualStep(d *direction) float64 { return stepToBoundary(s.cur.z, d.z, s.barrier.tau) }

// takeBlindly takes the longest step at which the functions are defined.
func (s *solver) takeBlindly(alphaMax float64) error {
	for alpha := alphaMax; alpha > epsilon*alphaMax; alpha /= 2 {
		ok, err := s.try(s.step, alpha)
		if ok {
			ok, err = s.complete(s.step, alpha, s.dualStep(s.step))
		}
		if ok || err != nil {
			return err
		}
	}
	return stuck(optim.Stalled)
}

// acceptTrial completes the trial point, at α along d, if it is acceptable for
// a step of length alphaTest from the reference. It updates the filter, A-7.
func (s *solver) acceptTrial(ref reference, alphaTest float64, d *direction, alpha float64) (bool, error) {
	l, phi := &s.search, s.phi(s.trial)
	if !l.acceptable(ref, alphaTest, s.trial.theta, phi) || !s.lowersMerit(ref, alphaTest, phi) {
		return false, nil
	}
	ok, err := s.complete(d, alpha, s.dualStep(d))
	if ok && (!ref.switches(alphaTest) || !ref.armijo(alphaTest, phi)) {
		l.augment(ref)
	}
	return ok, err
}

// backtrack halves the step, from first, until the trial point is acceptable.
func (s *solver) backtrack(ref reference, first, alphaMax float64) error {
	l := &s.search
	l.barred = false
	shortest := max(l.shortest(ref), epsilon/s.relativeSize(s.step))
	for alpha := first; alpha == first || alpha > shortest; alpha /= 2 {
		ok, err := s.try(s.step, alpha)
		if ok {
			ok, err = s.acceptTrial(ref, alpha, s.step, alpha)
			if !ok && err == nil && alpha == alphaMax && !s.linear && s.trial.theta >= ref.theta && s.trial.theta > 0 {
				ok, err = s.correct(ref, alpha)
			}
		}
		if err != nil {
			return err
		}
		if ok {
			s.noteStep(alpha / alphaMax)
			return nil
		}
		if alpha == 0 {
			break
		}
	}
	return stuck(optim.Stalled)
}

// noteStep counts the streaks of section 3.2 after this fraction of a full step
// was accepted, and empties a filter that keeps barring good steps.
func (s *solver) noteStep(fraction float64) {
	const streak, maxResets = 5, 5
	l := &s.search
	l.softSteps = 0
	if l.shortened++; fraction == 1 {
		l.shortened = 0
	} else {
		s.dampNextStep(fraction)
	}
	if l.filtered++; !l.barred {
		l.filtered = 0
	}
	if l.filtered >= streak && l.filterResets < maxResets && l.thetaMax > 10*s.trial.theta {
		l.restart()
		l.thetaMax /= 10
		l.filtered = 0
		l.filterResets++
	}
}

// correct tries second-order corrections of the rejected full step, steps
//
func (s *solver) correct(ref reference, alphaMax float64) (bool, error) {
	c := append([]float64(nil), s.cur.c...)
	d, alpha := s.spare, alphaMax
	for range s.opt.MaxSOC {
		before := s.trial.theta
		for r := range c {
			c[r] = alpha*c[r] + s.trial.c[r] // eq. (27)
		}
		if !s.newton(d, s.barrier.mu, c) {
			break
		}
		alpha = stepToBoundary(s.cur.gap, d.gap, s.barrier.tau)
		if ok, err := s.try(d, alpha); !ok {
			return false, err
		}
		if ok, err := s.acceptTrial(ref, alphaMax, d, alpha); ok || err != nil {
			return ok, err
		}
		if s.trial.theta > kappaSOC*before {
			break
		}
	}
	return false, nil
}

// watch takes one full step of the watchdog, section 3.2. The watch ends at the
// first point that is acceptable from the checkpoint, or by a retreat.
func (s *solver) watch(alpha float64) error {
	l, saved := &s.search, s.search.saved
	ok, err := s.try(s.step, alpha)
	if ok {
		if ok, err = s.acceptTrial(saved.ref, saved.alphaMax, s.step, alpha); ok {
			l.interrupt()
		} else if saved.steps++; err == nil && saved.steps <= s.opt.WatchdogSteps && !l.tooInfeasible(s.trial.theta, saved.ref.theta) {
			ok, err = s.complete(s.step, alpha, s.dualStep(s.step))
		}
	}
	if ok || err != nil {
		return err
	}
	return s.retreat()
}

// retreat resumes the line search that the watchdog interrupted.
func (s *solver) retreat() error {
	saved := s.search.saved
	s.search.interrupt()
	s.cur, s.step = saved.point, saved.step
	s.lagrangianGradient(s.gradL, s.cur)
	return s.backtrack(saved.ref, saved.alphaMax/2, saved.alphaMax)
}

// reduceResidual is the last resort before the restoration phase (end of
// section 3.3): it takes the full step if that lowers the residual of eq. (4).
func (s *solver) reduceResidual(alphaMax float64) error {
	const kappaF, maxSteps = 0.999, 10
	if s.search.softSteps++; s.search.softSteps > maxSteps {
		return stuck(optim.Stalled)
	}
	alpha := min(alphaMax, s.dualStep(s.step))
	ok, err := s.try(s.step, alpha)
	// Huge multipliers can make a far more infeasible point look like progress.
	if ok = ok && !s.search.tooInfeasible(s.trial.theta, s.cur.theta); ok {
		ok, err = s.complete(s.step, alpha, alpha)
	}
	if err == nil && (!ok || s.residual(s.trial) > kappaF*s.residual(s.cur)) {
		return stuck(optim.Stalled)
	}
	return err
}

// residual returns the 1-norm of the primal-dual equations (4) at p.
func (s *solver) residual(p *point) float64 {
	grad := s.rhs[:s.n()]
	s.lagrangianGradient(grad, p)
	sum := norm1(grad) + p.theta
	for k, z := range p.z {
		sum += math.Abs(z*p.gap[k] - s.barrier.mu)
	}
	return sum
}
