package descent

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/scale"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// fall is the reduction of the gradient that ends a run without a tolerance.
const fall = 1e-8

// function describes the objective around the iterate. Without its values, their
// changes come from the gradient.
func (l *lineSearch) function() scale.Function {
	p := l.from
	f := scale.Function{X: p.x, Grad: p.grad}
	if l.hasFunc {
		f.F = p.f
	}
	f.Value = func(x []float64) (v float64, err error) {
		if l.hasFunc {
			v, err = l.run.Func(x)
		} else {
			v, err = l.integral(x)
		}
		if errors.Is(err, optim.ErrUndefined) {
			return math.NaN(), nil
		}
		return v, err
	}
	f.Gradient = func(x []float64) ([]float64, error) {
		copy(l.trial.x, x)
		return l.trial.grad, l.evaluate(l.trial)
	}
	return f
}

// integral returns the change of the objective from the iterate to x by Simpson's
// rule, or NaN if the slopes on the way are too far from a straight line for that.
func (l *lineSearch) integral(x []float64) (float64, error) {
	d := floats.SubTo(make([]float64, len(x)), x, l.from.x)
	var slopes [3]float64
	slopes[0] = floats.Dot(l.from.grad, d)
	for k := 1; k <= 2; k++ {
		if err := l.run.Grad(l.trial.grad, floats.AddScaledTo(l.trial.x, l.from.x, float64(k)/2, d)); err != nil {
			return 0, err
		}
		slopes[k] = floats.Dot(l.trial.grad, d)
	}
	if math.Abs(slopes[0]-2*slopes[1]+slopes[2]) > 0.9*max(math.Abs(slopes[0]), math.Abs(slopes[2])) {
		return math.NaN(), nil
	}
	return (slopes[0] + 4*slopes[1] + slopes[2]) / 6, nil
}

// end returns the stop for a run that has probed around its last iterate. It calls
// the problem there once more, as a caller may read what the last call left behind.
func (l *lineSearch) end(status optim.Status) error {
	err := l.evaluate(l.from)
	if _, limit := errors.AsType[track.Stop](err); err != nil && !limit {
		return err
	}
	return track.Stop(status)
}

// toleranceMet ends a run on the caller's tolerance. That may be too wide for the
// units of the problem: the status is Acceptable if a point far from the iterate is lower.
func (l *lineSearch) toleranceMet(m method, iteration int) error {
	g := l.gauge
	if g == nil {
		return track.Stop(optim.Converged)
	}
	if iteration > 0 {
		if _, err := g.Review(l.function(), 0.125); err != nil {
			return err
		}
	}
	far := g.Lower != nil
	// Probes miss a valley. It matters if the tolerance has not been seen to suit every unknown.
	if !far && (iteration == 0 || scale.Spread(g.Units) > 1) && !g.Tolerable(l.from.grad, 0) {
		var err error
		if far, err = l.lookAhead(m); err != nil {
			return err
		}
	}
	if far {
		return l.end(optim.Acceptable)
	}
	return l.end(optim.Converged)
}

// lookAhead makes a few more steps and takes them back. It reports whether they led far.
func (l *lineSearch) lookAhead(m method) (far bool, err error) {
	const steps, farPart = 20, 0.05
	x := slices.Clone(l.from.x)
	m.forget()
	for k := 0; k < steps && !far && err == nil; k++ {
		_, err = advance(l, m)
		for i, step := range l.gauge.Steps {
			far = far || math.Abs(l.from.x[i]-x[i]) > farPart*step
		}
	}
	copy(l.from.x, x)
	if _, stop := errors.AsType[track.Stop](err); stop {
		return far, nil
	}
	return far, err
}

// review decides on a run whose gradient is small in its present scales, or which
// is stuck. It returns nil if the run goes on, in other scales or from a lower point.
func (l *lineSearch) review(m method, stuck, ownTest bool) error {
	const mostReviews = 20
	if l.reviews++; l.gauge == nil || l.reviews > mostReviews {
		return track.Stop(optim.Stalled)
	}
	f, g := l.function(), l.gauge
	rescaled, err := g.Review(f, 1.0/64)
	if err != nil {
		return err
	}
	// Beside a wrong gradient, probes would creep on for ever.
	if g.Lower != nil && (rescaled || g.Tolerable(f.Grad, f.F)) {
		copy(l.trial.x, g.Lower)
		if err := l.evaluate(l.trial); err == nil {
			l.from, l.trial = l.trial, l.from
			m.forget()
			return nil
		} else if !errors.Is(err, optim.ErrUndefined) {
			return err
		}
	}
	switch {
	case rescaled:
		m.forget()
		return nil
	case ownTest && g.Lower == nil && (g.Small(f.Grad, fall) || stuck && g.Tolerable(f.Grad, f.F)):
		return l.end(optim.Converged)
	case stuck || g.Lower != nil:
		return l.end(optim.Stalled)
	}
	return nil
}

// weigh multiplies v by the squares of the units, which makes a step of a gradient.
func (l *lineSearch) weigh(v []float64) []float64 {
	floats.Mul(v, l.gauge.Units)
	floats.Mul(v, l.gauge.Units)
	return v
}

// firstStep returns the multiple of d whose length is one unit, or the longest step if that is less.
func (l *lineSearch) firstStep(d []float64) float64 {
	length, longest := 0.0, 0.0
	for i, unit := range l.gauge.Units {
		length, longest = math.Hypot(length, d[i]/unit), max(longest, l.gauge.Steps[i]/unit)
	}
	return min(1, longest) / length
}
