package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Under nonlinear constraints the filter lets a step that is far too long buy a lower
// objective with violation. Such steps come from a quasi-Newton matrix, and from the soft
// modes of an energy. The tests here bar them.

// restrainSteps gives the line search the size of the constraints, which turns the tests on.
func (m *mainPhase) restrainSteps() {
	if m.linear || m.bfgs == nil && !m.opt.relative {
		return
	}
	size := norm1(m.gauge.rowSizes)
	for _, b := range m.bounds {
		if b.index >= m.core {
			size += math.Abs(b.value)
		}
	}
	m.search.rowSize = size
}

// tooInfeasible reports whether a step may not take θ from before to theta. Far from the
// constraints the objective is often unbounded.
func (l *lineSearch) tooInfeasible(theta, before float64) bool {
	const share = 0.2
	return theta > l.thetaMax || l.rowSize > 0 && theta > max(share*l.rowSize, before)
}

// lowersMerit reports whether a quasi-Newton step to the trial point, with this φ, lowers
// the augmented Lagrangian for the new multipliers. The step descends on it, and near a
// solution it does not refuse a good step, as a penalty function would. Newton's own steps
// are not tested: their excursions follow a curved valley faster than short steps do.
func (s *solver) lowersMerit(ref reference, alpha, phi float64) bool {
	const armijo, near = 1e-4, 0.01
	size := s.search.rowSize
	if size == 0 || s.bfgs == nil {
		return true
	}
	c, next := s.cur.c, s.trial.c
	y := floats.AddTo(make([]float64, s.m), s.cur.y, s.step.y)
	rho := 2 * floats.Norm(y, 2) / max(floats.Norm(c, 2), near*size/math.Sqrt(float64(s.m)))
	added := func(c []float64) float64 { return floats.Dot(y, c) + rho/2*floats.Dot(c, c) }
	slope := ref.slope - floats.Dot(y, c) - rho*floats.Dot(c, c)
	noise := ref.noise() + 10*epsilon*normInf(y)*size
	return slope >= 0 || phi+added(next)-ref.phi-added(c) <= armijo*alpha*slope+noise
}
