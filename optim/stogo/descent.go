package stogo

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/search"
)

// An iterate is a point with its place and its gradient in the unit cube.
type iterate struct {
	search.Point
	u, g []float64
}

// visit evaluates u, and also the gradient there if the value is below ceiling.
func (t *tree) visit(u []float64, ceiling float64) (iterate, error) {
	p, err := t.Eval(t.FromUnit(u))
	at := iterate{Point: p, u: u}
	if err != nil || p.F >= ceiling {
		return at, err
	}
	g := make([]float64, len(p.X))
	if err := t.Grad(g, p.X); err != nil {
		if errors.Is(err, optim.ErrUndefined) {
			return at, nil
		}
		return at, err
	}
	for _, i := range t.Free {
		at.g = append(at.g, g[i]*(t.Upper[i]-t.Lower[i]))
	}
	return at, nil
}

// descend runs a BFGS method with dogleg steps from u. It gives up on leaving the
// part, unless it is at the best point so far, and on nearing a known minimum.
// Otherwise it records a new one.
func (t *tree) descend(b *part, u []float64) error {
	const margin, shortest = 0.1, 1e-12
	at, err := t.visit(u, math.Inf(1))
	if err != nil || at.g == nil {
		return err
	}
	top, radius := at.F, 0.1*b.diagonal()
	model := newQuadratic(len(u), floats.Norm(at.g, 2)/radius)
	for steps := 0; radius > shortest; steps++ {
		if b.holds(at.u, 0) {
			b.least, b.slope = min(b.least, at.F), max(b.slope, floats.Norm(at.g, 2))
		}
		if at.F > t.Best.F && (!b.holds(at.u, margin) || t.known(at) || steps > 100*len(u)) {
			return nil
		}
		trial, gain := model.step(at, radius)
		length := floats.Distance(trial, at.u, 2)
		if length <= shortest || t.stationary(at) || gain > 0 && gain <= t.negligible(at) && length < sameMinimum/10 {
			break
		}
		if gain <= 0 { // the bounds spoilt the step
			radius = min(radius, length) / 2
			continue
		}
		next, err := t.visit(trial, at.F)
		if err != nil {
			return err
		}
		if next.g == nil {
			radius = length / 4
			continue
		}
		if ratio := (at.F - next.F) / gain; ratio < 0.25 {
			radius = length / 2
		} else if ratio > 0.75 {
			radius = max(radius, 2*length)
		}
		model.learn(at, next)
		settled := t.Settled(at.Point, next.Point) != nil
		if at = next; settled {
			break
		}
	}
	if !t.known(at) {
		t.minima = append(t.minima, at)
		if at.F <= t.Best.F {
			t.fall = top - at.F
		}
	}
	return nil
}

// negligible is the gain that is not worth a step: rounding error at the best
// point, and elsewhere a small part of the way down to it.
func (t *tree) negligible(at iterate) float64 {
	return max(1e-15*math.Abs(at.F), 1e-6*(at.F-t.Best.F))
}

func (t *tree) stationary(at iterate) bool {
	norm := 0.0
	for k, i := range t.Free {
		norm = math.Hypot(norm, at.g[k]/(t.Upper[i]-t.Lower[i]))
	}
	return norm <= t.gradTol
}

func (t *tree) known(at iterate) bool {
	return slices.ContainsFunc(t.minima, func(m iterate) bool {
		return math.Abs(m.u[0]-at.u[0]) < sameMinimum && floats.Distance(m.u, at.u, 2) < sameMinimum
	})
}

// A quadratic holds a positive definite approximation of the Hessian.
type quadratic struct {
	b       *mat.SymDense
	updated bool
}

func newQuadratic(n int, curvature float64) *quadratic {
	q := &quadratic{b: mat.NewSymDense(n, nil)}
	for k := range n {
		q.b.SetSym(k, k, curvature)
	}
	return q
}

func vector(v []float64) *mat.VecDense { return mat.NewVecDense(len(v), v) }

// step returns the dogleg point within radius, over the unknowns that no bound
// holds, projected on the cube; and the decrease that the model predicts there.
func (q *quadratic) step(at iterate, radius float64) (u []float64, gain float64) {
	n := len(at.u)
	downhill, reduced := floats.ScaleTo(make([]float64, n), -1, at.g), mat.NewSymDense(n, nil)
	reduced.CopySym(q.b)
	for k, v := range at.u {
		if v <= 0 && downhill[k] < 0 || v >= 1 && downhill[k] > 0 {
			for j := range n {
				reduced.SetSym(k, j, 0)
			}
			reduced.SetSym(k, k, q.b.At(k, k))
			downhill[k] = 0
		}
	}
	s := dogleg(reduced, downhill, radius)
	u = make([]float64, n)
	for k, v := range at.u {
		u[k] = min(max(v+s[k], 0), 1)
		s[k] = u[k] - v
	}
	return u, -floats.Dot(at.g, s) - mat.Inner(vector(s), q.b, vector(s))/2
}

// dogleg follows Powell's path, from the Cauchy point to Newton's, as far as radius.
func dogleg(b *mat.SymDense, downhill []float64, radius float64) []float64 {
	s, norm := make([]float64, len(downhill)), floats.Norm(downhill, 2)
	if norm == 0 || math.IsInf(norm, 1) {
		return s
	}
	for k, v := range downhill {
		s[k] = v / norm
	}
	cauchy := norm / mat.Inner(vector(s), b, vector(s))
	if !(0 < cauchy && cauchy < radius) {
		return floats.ScaleTo(s, radius, s)
	}
	floats.Scale(cauchy, s)
	var factor mat.Cholesky
	newton := make([]float64, len(s))
	if !factor.Factorize(b) || factor.SolveVecTo(vector(newton), vector(downhill)) != nil {
		return s
	}
	if floats.Norm(newton, 2) <= radius {
		return newton
	}
	leg := floats.SubTo(newton, newton, s)
	along, square := floats.Dot(s, leg), floats.Dot(leg, leg)
	floats.AddScaled(s, (math.Sqrt(along*along+square*(radius*radius-cauchy*cauchy))-along)/square, leg)
	return s
}

// learn makes the BFGS update for a step, if the curvature along it is positive.
func (q *quadratic) learn(from, to iterate) {
	n := len(from.u)
	s, y := vector(floats.SubTo(make([]float64, n), to.u, from.u)), vector(floats.SubTo(make([]float64, n), to.g, from.g))
	sy := mat.Dot(s, y)
	if !(sy > 1e-10*s.Norm(2)*y.Norm(2)) {
		q.b.ScaleSym(0.5, q.b) // lengthen the steps until the function curves upwards
		return
	}
	if !q.updated {
		q.b, q.updated = newQuadratic(n, sy/mat.Dot(s, s)).b, true
	}
	var bs mat.VecDense
	bs.MulVec(q.b, s)
	q.b.SymRankOne(q.b, -1/mat.Dot(s, &bs), &bs)
	q.b.SymRankOne(q.b, 1/sy, y)
}
