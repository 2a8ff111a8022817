package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/scale"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// A method sees the problem in units in which the steps are near 1, and the
// functions change over them by an amount between these. So its constants, such
// as a first Hessian, are relative to the problem.
const leastChange, mostObjectiveChange, mostConstraintChange = 1, 1024, 128

// group finds the variables that share a step.
func (r *Run) group() (err error) {
	if !r.method.Gradient {
		r.groups = scale.Singly(len(r.free))
		return nil
	}
	best := r.best
	r.groups, err = scale.Fields(r.Start.X, r.Start.G, r.Lower, r.Upper, func(x []float64) ([]float64, error) {
		if _, err := r.evaluate(x); err != nil { // a gradient may rely on the call of f before it
			return nil, err
		}
		return r.Gradient(x)
	})
	if err == nil {
		r.best = best
	}
	return err
}

// chooseUnits sets the steps and the units at the start.
func (r *Run) chooseUnits() error {
	if err := r.group(); err != nil {
		return err
	}
	steps, founded := scale.Guess(r.Start.X, r.Lower, r.Upper)
	if r.method.Gradient {
		scale.Share(steps, founded, r.groups)
	}
	if r.method.Step != nil {
		for k, i := range r.free {
			steps[k], founded[k] = min(r.method.Step[i], (r.Upper[k]-r.Lower[k])/2), true
		}
	}
	found := scale.Scales{Steps: steps, Sizes: make([]float64, len(r.rows)+1)}
	var err error
	switch {
	case r.method.Gradient && r.method.Step == nil && r.doubtful(steps, founded):
		// A probe may land in another valley, which is no reason to leave this one.
		best := r.best
		if found, err = r.site(r.Start, 0.125).Measure(steps, founded, r.groups); err == nil {
			r.best = best
		}
	case !r.method.Gradient && (r.method.Step == nil || len(r.rows) > 0):
		r.remembering = true
		found, err = r.site(r.Start, 1).Measure(steps, founded, r.groups)
		r.remembering = false
	}
	if err != nil {
		return err
	}
	if r.method.Step != nil {
		found.Steps = steps
	}
	r.adopt(found)
	return nil
}

// doubtful reports whether the steps, or the gradient over them, call for probing.
func (r *Run) doubtful(steps []float64, founded []bool) bool {
	if slices.Contains(founded, false) || scale.Spread(steps) > 100 {
		return true
	}
	changes := make([]float64, len(steps))
	for i, g := range r.Start.G {
		changes[i] = math.Abs(g) * steps[i]
	}
	if slices.Max(changes) < 1e-4*math.Abs(r.Start.F) {
		return true
	}
	if len(steps) > scale.Few {
		return len(r.groups) > 1
	}
	return len(r.rows) == 0 && !(scale.Spread(changes) < 1e4)
}

func (r *Run) site(p *Point, reach float64) *scale.Site {
	values := func(p *Point) []float64 { return append([]float64{p.F}, p.C...) }
	s := &scale.Site{X: p.X, Lower: r.Lower, Upper: r.Upper, Values: values(p), Reach: reach}
	if r.method.Gradient {
		s.Slopes = append([][]float64{p.G}, p.A...)
	}
	s.Eval = func(x []float64) ([]float64, error) {
		if r.iteration > 1 && r.track.Result.FuncEvals == r.settings.MaxEval-1 { // the last is for the result
			return nil, track.Stop(optim.EvaluationLimit)
		}
		blocked := r.lastUndefined
		q, err := r.Eval(x)
		if r.lastUndefined = blocked; err != nil || !q.Defined() {
			return nil, err
		}
		return values(q), nil
	}
	return s
}

// sizes completes the changes of the functions that probes showed by those that
// the slopes at p predict. A function that shows none is measured by its value.
func sizes(p *Point, found scale.Scales) []float64 {
	sizes := slices.Clone(found.Sizes)
	for k, slopes := range append([][]float64{p.G}, p.A...) {
		for j, g := range slopes {
			sizes[k] = max(sizes[k], math.Abs(g)*found.Steps[j])
		}
	}
	for k, v := range append([]float64{p.F}, p.C...) {
		if sizes[k] == 0 {
			sizes[k] = math.Abs(v)
		}
	}
	return sizes
}

// adopt changes to the units that suit the scales, which were found at r.Start.
func (r *Run) adopt(found scale.Scales) {
	size := sizes(r.Start, found)
	inCallers := floats.MulTo(make([]float64, len(r.unit)), found.Steps, r.unit)
	units := scale.Units(inCallers)
	c := conversion{x: floats.DivTo(make([]float64, len(units)), units, r.unit)}
	r.unit, r.lengths = units, floats.DivTo(inCallers, inCallers, units)
	floats.Div(r.Lower, c.x)
	floats.Div(r.Upper, c.x)
	r.Step, r.horizon = slices.Clone(r.lengths), 0

	c.f = scale.Unit(size[0]*r.fUnit, leastChange, mostObjectiveChange) / r.fUnit
	r.fUnit, r.size = c.f*r.fUnit, size[0]/c.f
	for k := range r.rows {
		row := &r.rows[k]
		row.size = size[k+1] * row.unit
		c.c = append(c.c, scale.Unit(row.size, leastChange, mostConstraintChange)/row.unit)
		row.unit *= c.c[k]
	}

	r.Start, r.best, r.flattest = r.convert(r.Start, c), r.convert(r.best, c), nil
	r.current = r.Start
	for k, p := range r.remembered {
		r.remembered[k] = r.convert(p, c)
		r.keepIfBest(r.remembered[k])
	}
	r.keepIfBest(r.Start)
	for k, x := range r.Start.X {
		if r.method.Step == nil {
			r.Step[k] = min(r.Step[k], (r.Upper[k]-r.Lower[k])/4)
		}
		r.horizon = max(r.horizon, 1e30*max(1, r.Step[k], math.Abs(x)))
	}
}

// A conversion holds the new units of the unknowns and the functions, in the old.
type conversion struct {
	x, c []float64
	f    float64
}

func (r *Run) convert(p *Point, c conversion) *Point {
	q := &Point{X: slices.Clone(p.X), F: p.F / c.f, C: slices.Clone(p.C), residual: p.residual}
	floats.Div(q.X, c.x)
	floats.Div(q.C, c.c)
	r.judge(q)
	gradient := func(g []float64, unit float64) []float64 {
		g = Scaled(1/unit, g)
		floats.Mul(g, c.x)
		return g
	}
	if p.G != nil {
		q.G = gradient(p.G, c.f)
	}
	for k, a := range p.A {
		q.A = append(q.A, gradient(a, c.c[k]))
	}
	return q
}
