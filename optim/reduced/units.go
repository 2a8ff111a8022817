package reduced

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/scale"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// fall is the reduction of the reduced gradient that ends a run without a tolerance.
const fall = 1e-11

// function describes the objective of the controls alone. To second order that is
// the Lagrangian on the tangent plane.
func (m *method) function() scale.Function {
	f := scale.Function{X: gather(m.y.x, m.controls), Grad: m.here.g, F: m.y.f + floats.Dot(m.here.lambda, m.y.c)}
	f.Value = func(u []float64) (float64, error) {
		x, err := m.here.tangent(difference(u, f.X))
		var at point
		if err == nil {
			floats.Add(x, m.y.x)
			at, err = m.evaluate(x)
		}
		if avoidable(err) {
			return math.NaN(), nil
		} else if err != nil {
			return 0, err
		}
		return at.f + floats.Dot(m.here.lambda, at.c), nil
	}
	f.Gradient = func(u []float64) ([]float64, error) {
		x, err := m.here.tangent(difference(u, f.X))
		if err == nil {
			floats.Add(x, m.y.x)
			_, err = m.evaluate(x)
		}
		if err == nil {
			err = m.spare.linearise(x)
		}
		if avoidable(err) {
			return nil, optim.ErrUndefined
		}
		return m.spare.g, err
	}
	return f
}

// measure finds the scales of the controls, and from them those of the states and the constraints.
func (m *method) measure() (err error) {
	if len(m.controls) > 0 {
		if m.gauge, err = scale.NewGauge(m.function()); err != nil {
			return err
		}
	}
	return m.rescale()
}

// rescale starts anew in the gauge's present scales.
func (m *method) rescale() (err error) {
	m.h, m.mu, m.penalty, m.idle = metric{}, 0, 0, 0
	if m.extent, err = m.here.restoration(m.y.c); err != nil {
		return err
	}
	motion := make([]float64, len(m.y.x))
	if m.gauge != nil {
		m.h.units = m.gauge.Units
		if motion, err = m.here.tangent(m.gauge.Steps); err != nil {
			return err
		}
	}
	for j, x := range m.y.x {
		m.extent[j] = math.Abs(m.extent[j]) + math.Abs(motion[j]) + math.Abs(x)
	}
	m.horizon = max(m.horizon, infinity*largest(m.extent))
	m.weights, m.lengthWeights = inverses(m.here.sizes(m.extent)), inverses(m.extent)
	return nil
}

// inverses returns the weights that even out some sizes. Sizes that are alike
// get one weight, as in the paper, and a size of 0 counts as the largest.
func inverses(sizes []float64) []float64 {
	const alike = 1e3
	most := largest(sizes)
	if most == 0 {
		most = 1
	}
	weights := slices.Repeat([]float64{1 / most}, len(sizes))
	for i, size := range sizes {
		if size > 0 && size < most/alike {
			weights[i] = 1 / size
		}
	}
	return weights
}

// sizes returns the sum of the terms of each constraint, for unknowns of these
// magnitudes. A constraint that holds one unknown at 0 has no terms, and takes its
// size from what that unknown would have to be to count in the others.
func (b *basis) sizes(magnitudes []float64) []float64 {
	sizes := make([]float64, len(b.states))
	counts := slices.Repeat([]float64{math.Inf(1)}, len(magnitudes))
	for i := range sizes {
		columns, values := b.jac.Row(i)
		terms := 0
		for k, j := range columns {
			if sizes[i] += math.Abs(values[k]) * magnitudes[j]; values[k] != 0 {
				terms++
			}
		}
		for k, j := range columns {
			if terms > 1 && values[k] != 0 {
				counts[j] = min(counts[j], sizes[i]/math.Abs(values[k]))
			}
		}
	}
	least := math.Inf(1) // stands in for an unknown that is in no other
	for _, j := range b.states {
		if counts[j] > 0 {
			least = min(least, counts[j])
		}
	}
	for i := range sizes {
		columns, values := b.jac.Row(i)
		for k, j := range columns {
			count := counts[j]
			if math.IsInf(count, 0) {
				count = least
			}
			if !math.IsInf(count, 0) {
				sizes[i] = max(sizes[i], 1e-3*math.Abs(values[k])*count)
			}
		}
	}
	return sizes
}

// feasible applies the caller's tolerances to the constraints, or else compares each with its terms.
func (m *method) feasible() bool {
	magnitudes := make([]float64, len(m.y.x))
	for j, x := range m.y.x {
		if magnitudes[j] = math.Abs(x); m.extent != nil {
			magnitudes[j] += 1e-4 * m.extent[j]
		}
	}
	for i, size := range m.here.sizes(magnitudes) {
		tol := m.tol
		if m.constraints.Tol != nil {
			tol = m.constraints.Tol[i]
		} else if tol == 0 {
			tol = -1e-10
		}
		if !(math.Abs(m.y.c[i]) <= max(tol, -tol*size)) {
			return false
		}
	}
	return true
}

// norm returns the weighted 1-norm of the constraints.
func (m *method) norm(c []float64) (sum float64) {
	for i, v := range c {
		sum += m.weights[i] * math.Abs(v)
	}
	return sum
}

// length returns the weighted 2-norm of a step.
func (m *method) length(step []float64) float64 {
	return floats.Norm(floats.MulTo(make([]float64, len(step)), step, m.lengthWeights), 2)
}

// largestMultiplier is the norm of the multipliers that is dual to [method.norm].
func (m *method) largestMultiplier() float64 {
	return largest(floats.DivTo(make([]float64, len(m.weights)), m.here.lambda, m.weights))
}

// end returns the stop for a run that has probed around its last iterate. It calls
// the problem there once more, as a caller may read what the last call left behind.
func (m *method) end(status optim.Status) error {
	if _, err := m.evaluate(m.y.x); err != nil {
		return err
	}
	return track.Stop(status)
}

// toleranceMet ends a run on the caller's tolerance. That may be too wide for the
// units of the problem: the status is Acceptable if a point far from the iterate is lower,
// or if the constraints ask for a long step.
func (m *method) toleranceMet() error {
	if m.weights == nil {
		if err := m.measure(); err != nil {
			return err
		}
	} else if m.gauge != nil {
		if _, err := m.gauge.Review(m.function(), 0.125); err != nil {
			return err
		}
	}
	doubtful := m.gauge != nil && m.gauge.Lower != nil
	for i, size := range m.here.sizes(m.extent) {
		doubtful = doubtful || math.Abs(m.y.c[i]) > 0.05*size
	}
	if doubtful {
		return m.end(optim.Acceptable)
	}
	return m.end(optim.Converged)
}

// review decides on a run whose reduced gradient is small in its present scales,
// or which is stuck. It returns nil if the run goes on.
func (m *method) review(stuck bool) error {
	const mostReviews = 10
	settled := m.tol == 0 && m.feasible()
	if m.reviews++; m.gauge == nil && settled {
		return track.Stop(optim.Converged)
	} else if m.gauge == nil || m.reviews > mostReviews {
		return track.Stop(optim.Stalled)
	}
	f, g := m.function(), m.gauge
	rescaled, err := g.Review(f, 1.0/64)
	switch {
	case err != nil:
		return err
	case rescaled:
		return m.rescale()
	case settled && g.Lower == nil && (g.Small(f.Grad, fall) || stuck && g.Tolerable(f.Grad, f.F)):
		return m.end(optim.Converged)
	case stuck || largest(f.Grad) == 0:
		return m.end(optim.Stalled)
	}
	return nil
}
