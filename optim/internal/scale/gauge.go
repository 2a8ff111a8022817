package scale

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Gauge keeps the scales of a function without bounds or constraints, and says
// whether its gradient is small in them.
type Gauge struct {
	// Steps and Units have an entry for each unknown.
	Steps, Units []float64
	// Size is the change of the function over a step, near the last point probed.
	Size float64
	// Lower is the lowest point of the last probes, if that lies below their centre.
	Lower []float64

	origin []float64
	fields [][]int
	// first is the slope at which the present scales began.
	first  float64
	shrunk bool
}

// A Function is what a gauge probes: it has the value F and the gradient Grad at X.
type Function struct {
	X, Grad []float64
	F       float64
	// Value is NaN where the function is undefined.
	Value func(x []float64) (float64, error)
	// Gradient fails with [optim.ErrUndefined] there.
	Gradient func(x []float64) ([]float64, error)
}

// NewGauge probes a function at the start of a run.
func NewGauge(f Function) (*Gauge, error) {
	lower, upper := noBounds(len(f.X))
	fields, err := Fields(f.X, f.Grad, lower, upper, f.Gradient)
	if err != nil {
		return nil, err
	}
	g := &Gauge{fields: fields}
	steps, founded := Guess(f.X, lower, upper)
	Share(steps, founded, fields)
	found, err := g.probe(f, steps, founded, 0.125)
	if err == nil {
		g.adopt(f, found)
	}
	return g, err
}

func noBounds(n int) (lower, upper []float64) {
	return slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
}

func (g *Gauge) probe(f Function, steps []float64, founded []bool, reach float64) (Scales, error) {
	site := Site{X: f.X, Values: []float64{f.F}, Slopes: [][]float64{f.Grad}, Reach: reach}
	site.Lower, site.Upper = noBounds(len(f.X))
	least := f.F - noise*math.Abs(f.F)
	g.Lower = nil
	site.Eval = func(x []float64) ([]float64, error) {
		v, err := f.Value(x)
		if err != nil || math.IsNaN(v) {
			return nil, err
		}
		if v < least {
			least, g.Lower = v, x
		}
		return []float64{v}, nil
	}
	return site.Measure(steps, founded, g.fields)
}

func (g *Gauge) adopt(f Function, found Scales) {
	g.Steps, g.Units, g.origin = found.Steps, Units(found.Steps), slices.Clone(f.X)
	g.first = g.slope(f.Grad)
	g.Size = max(found.Sizes[0], g.first)
}

// slope returns the largest change over a step that the gradient predicts.
func (g *Gauge) slope(grad []float64) (largest float64) {
	for i, v := range grad {
		largest = max(largest, math.Abs(v)*g.Steps[i])
	}
	return largest
}

// Small reports a gradient that has fallen by this factor, or to the level of rounding.
func (g *Gauge) Small(grad []float64, fall float64) bool {
	return g.slope(grad) <= max(fall*min(g.first, g.Size), 1e-14*g.Size)
}

// Tolerable reports a gradient that will do if no step can be found: it has all
// but vanished, or promises a gain that is lost in the rounding of f.
func (g *Gauge) Tolerable(grad []float64, f float64) bool {
	return g.slope(grad) <= 1e-6*math.Sqrt(g.Size)*math.Sqrt(max(g.Size, math.Abs(f)))
}

// Review probes a function where a run seems to be over, at this fraction of the
// steps. If it finds other scales it adopts them, and reports that.
func (g *Gauge) Review(f Function, reach float64) (rescaled bool, err error) {
	steps := slices.Clone(g.Steps)
	ratio := 0.0
	for _, members := range g.fields {
		way := 0.0
		for _, i := range members {
			way = max(way, min(math.Abs(f.X[i]-g.origin[i]), math.Abs(f.X[i])))
			ratio = max(ratio, math.Abs(f.X[i])/steps[i])
		}
		for _, i := range members {
			if way > 30*steps[i] {
				steps[i] = way
			}
		}
	}
	// The steps follow unknowns that shrink only once, as the solution may be 0.
	if !g.shrunk && Zero < ratio && ratio < 1e-4 && reach < 0.1 {
		floats.Scale(ratio, steps)
		g.shrunk = true
	}
	found, err := g.probe(f, steps, slices.Repeat([]bool{true}, len(steps)), reach)
	if err != nil {
		return false, err
	}
	growth := floats.DivTo(make([]float64, len(steps)), found.Steps, g.Steps)
	if rescaled = Spread(append(growth, 1)) > 100; rescaled {
		g.adopt(f, found)
	} else if found.Sizes[0] > 0 {
		g.Size = found.Sizes[0]
	}
	return rescaled, nil
}
