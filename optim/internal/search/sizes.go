package search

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

// MeasureStart sets the steps and the sizes by probing around the start or, for a
// method that searches a box, around its centre or another defined point.
func (s *Search) MeasureStart() error {
	x := s.Start
	if s.box {
		x = s.FromUnit(slices.Repeat([]float64{0.5}, len(s.Free)))
	}
	at, err := s.Eval(x)
	random := Random(0)
	for tries := 0; s.box && err == nil && !at.Defined() && tries < 100; tries++ {
		at, err = s.Eval(s.Scatter(2, random)[1])
	}
	if err != nil {
		return err
	}
	steps, founded := scale.Guess(at.X, s.Lower, s.Upper)
	for i := range steps {
		if s.box {
			steps[i], founded[i] = (s.Upper[i]-s.Lower[i])/4, true
		}
	}
	return s.measure(at, steps, founded, 0.5)
}

// Outgrown reports whether an unknown at p is far larger than its step.
func (s *Search) Outgrown(p Point) bool { return largestRatio(p.X, s.Steps) > 100 }

// AtZero reports whether all the unknowns at p are lost beside the longest steps that they have had.
func (s *Search) AtZero(p Point) bool { return largestRatio(p.X, s.longest) < scale.Zero }

func largestRatio(a, b []float64) float64 {
	return floats.Norm(floats.DivTo(make([]float64, len(a)), a, b), math.Inf(1))
}

// Remeasure probes around p, and reports whether that has changed a size much.
func (s *Search) Remeasure(p Point) (changed bool, err error) {
	steps, founded := scale.Guess(p.X, s.Lower, s.Upper)
	atZero, allShrunk := s.AtZero(p), largestRatio(p.X, s.Steps) < 0.01
	for i, old := range s.Steps {
		if x := math.Abs(p.X[i]); x < scale.Zero*s.longest[i] || x < 0.01*old && !allShrunk {
			steps[i], founded[i] = old, atZero
		}
	}
	before := append([]float64{s.Size}, s.Sizes...)
	if err := s.measure(p, steps, founded, 0.125); err != nil {
		return false, err
	}
	floats.Div(before, append([]float64{s.Size}, s.Sizes...))
	return scale.Spread(append(before, 1)) > 100, nil
}

// Refuted probes around the best point, at a small part of these lengths or of the
// unknowns, and sets the steps. It reports whether a probe is lower by more than
// rounding and the tolerances.
func (s *Search) Refuted(lengths []float64) (bool, error) {
	at := s.Best
	steps := make([]float64, len(lengths))
	for i, length := range lengths {
		steps[i] = min(max(length, math.Abs(at.X[i])), (s.Upper[i]-s.Lower[i])/4)
	}
	err := s.measure(at, steps, slices.Repeat([]bool{true}, len(steps)), 1.0/64)
	return s.Best.F < at.F-1e-11*math.Abs(at.F)-1e-12*s.Size && s.Settled(at, s.Best) == nil, err
}

// Return ends a run that has probed. It evaluates the best point once more, as a
// caller may read what the last call left behind.
func (s *Search) Return(stop error) error {
	_, err := s.Eval(s.Best.X)
	if _, limit := errors.AsType[track.Stop](err); err != nil && !limit {
		return err
	}
	return stop
}

func (s *Search) measure(at Point, steps []float64, founded []bool, reach float64) error {
	groups := make([][]int, len(s.Free))
	for k, i := range s.Free {
		groups[k] = []int{i}
	}
	found := scale.Scales{Steps: steps, Sizes: make([]float64, s.problem.Constraints.Len()+1)}
	if at.Defined() {
		site, err := s.site(at, reach)
		if err != nil {
			return err
		}
		if site.Slopes != nil {
			if groups, err = s.fields(at.X, site.Slopes[0]); err != nil {
				return err
			}
			scale.Share(steps, founded, groups)
		}
		if found, err = site.Measure(steps, founded, groups); err != nil {
			return err
		}
		for k, slopes := range site.Slopes { // the moves of a field may cancel in a constraint
			for _, i := range s.Free {
				found.Sizes[k] = max(found.Sizes[k], math.Abs(slopes[i])*found.Steps[i])
			}
		}
		for k, v := range site.Values {
			found.Sizes[k] = cmp.Or(found.Sizes[k], math.Abs(v))
		}
	}
	for _, list := range [][]float64{found.Steps, found.Sizes} {
		for k, v := range list {
			list[k] = cmp.Or(v, 1)
		}
	}
	s.Steps, s.Size, s.Sizes = found.Steps, found.Sizes[0], found.Sizes[1:]
	if s.longest == nil {
		s.longest = slices.Clone(s.Steps)
	}
	for i, step := range s.Steps {
		s.longest[i] = max(s.longest[i], step)
	}
	s.Best = s.Judge(s.Best)
	return nil
}

// fields groups the free unknowns, given the gradient at x.
func (s *Search) fields(x, grad []float64) (groups [][]int, err error) {
	all, err := scale.Fields(x, grad, s.Lower, s.Upper, func(y []float64) ([]float64, error) {
		g := make([]float64, len(y))
		if _, err := s.Value(y); err != nil {
			return nil, err
		}
		return g, s.Grad(g, y)
	})
	for _, members := range all {
		if members = slices.DeleteFunc(members, func(i int) bool { return s.Lower[i] == s.Upper[i] }); len(members) > 0 {
			groups = append(groups, members)
		}
	}
	return groups, err
}

func (s *Search) site(at Point, reach float64) (*scale.Site, error) {
	c := &s.problem.Constraints
	values := func(p Point) []float64 {
		list := []float64{p.F}
		for i, v := range p.C {
			bound := c.Upper[i]
			if math.IsInf(bound, 0) {
				bound = c.Lower[i]
			}
			if math.IsInf(bound, 0) {
				bound = 0
			}
			list = append(list, v-bound)
		}
		return list
	}
	site := &scale.Site{X: at.X, Lower: s.Lower, Upper: s.Upper, Values: values(at), Reach: reach}
	site.Eval = func(x []float64) ([]float64, error) {
		p, err := s.Eval(x)
		if err != nil || !p.Defined() {
			return nil, err
		}
		return values(p), nil
	}
	if s.box || s.problem.Grad == nil || c.Jac == nil {
		return site, nil
	}
	g := make([]float64, len(at.X))
	err := s.Grad(g, at.X)
	if err == nil {
		site.Slopes, err = s.slopes(g, at.X)
	}
	if errors.Is(err, optim.ErrUndefined) {
		return site, nil
	}
	site.Reach = min(reach, 0.125)
	return site, err
}

// slopes returns the gradient g followed by the rows of the Jacobian at x.
func (s *Search) slopes(g, x []float64) ([][]float64, error) {
	jac, err := s.Jac(x)
	if err != nil {
		return nil, err
	}
	return slices.AppendSeq([][]float64{g}, slices.Chunk(jac.Dense(), len(x))), nil
}
