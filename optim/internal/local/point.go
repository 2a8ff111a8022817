package local

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// A Point holds the values of the problem's functions at X.
type Point struct {
	X []float64
	// F is +Inf where a function is undefined.
	F float64
	C []float64
	// Violation is the largest violation of a constraint, and Feasible says
	// that each is within its tolerance.
	Violation float64
	Feasible  bool
	// G is the gradient of F and A[i] that of C[i], once derived.
	G []float64
	A [][]float64
	// Optimality is set by [Run.Measure], and residual is the same in the caller's units.
	Optimality, residual float64
}

// Defined reports whether the functions have values at p.
func (p *Point) Defined() bool { return !math.IsInf(p.F, 1) }

// Matrix returns a zero matrix as a list of rows.
func Matrix(rows, cols int) [][]float64 {
	data, a := make([]float64, rows*cols), make([][]float64, rows)
	for i := range a {
		a[i] = data[i*cols : (i+1)*cols : (i+1)*cols]
	}
	return a
}

// Along returns x + α·d in a new slice.
func Along(x []float64, alpha float64, d []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, alpha, d)
}

// Scaled returns α·d in a new slice.
func Scaled(alpha float64, d []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(d)), alpha, d)
}

// Clip returns the point within the bounds that is nearest to x, in a new slice.
func (r *Run) Clip(x []float64) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = min(max(v, r.Lower[i]), r.Upper[i])
	}
	return y
}

// Held reports whether a bound stops variable i from going down the gradient g.
func (r *Run) Held(x, g []float64, i int) bool {
	return x[i] <= r.Lower[i] && g[i] >= 0 || x[i] >= r.Upper[i] && g[i] <= 0
}

func (r *Run) expand(x []float64) []float64 {
	for k, i := range r.free {
		r.full[i] = x[k] * r.unit[k]
	}
	return r.full
}

// mostRemembered is the number of variables beyond which probes take too much memory to keep.
const mostRemembered = 500

// Eval evaluates the functions at Clip(x). An error ends the run.
func (r *Run) Eval(x []float64) (*Point, error) {
	x = r.Clip(x)
	if r.iteration == 1 {
		for _, p := range r.remembered {
			if floats.Equal(p.X, x) {
				return p, nil
			}
		}
	}
	p, err := r.evaluate(x)
	if err == nil && r.remembering && len(x) <= mostRemembered {
		r.remembered = append(r.remembered, p)
	}
	return p, r.forgive(p, err)
}

// Derive sets the derivatives at p, or else marks it as undefined.
func (r *Run) Derive(p *Point) error {
	if !p.Defined() {
		return nil
	}
	return r.forgive(p, r.derive(p))
}

func (r *Run) forgive(p *Point, err error) error {
	if !errors.Is(err, optim.ErrUndefined) {
		return err
	}
	p.F, p.Violation, p.Feasible = math.Inf(1), math.Inf(1), false
	r.lastUndefined = r.track.Result.FuncEvals
	return nil
}

func (r *Run) evaluate(x []float64) (p *Point, err error) {
	p = &Point{X: x, C: make([]float64, len(r.rows)), Feasible: true}
	if floats.HasNaN(x) {
		return p, track.Stop(optim.Singular)
	}
	if p.F, err = r.track.Func(r.expand(x)); err != nil {
		return p, err
	}
	c := make([]float64, r.problem.Constraints.Len())
	if err := r.track.Constraints(c, r.full); err != nil {
		return p, err
	}
	f := p.F
	p.F /= r.fUnit
	for k, row := range r.rows {
		p.C[k] = row.sign * (c[row.index] - row.bound) / row.unit
	}
	if r.judge(p); r.keepIfBest(p) {
		if target := r.settings.Target; target != nil && p.Feasible && f <= *target {
			return p, track.Stop(optim.TargetReached)
		}
		if p.F < -1e150 || floats.Norm(x, math.Inf(1)) > r.horizon {
			return p, track.Stop(optim.Diverged)
		}
	}
	return p, nil
}

// judge sets the violation and the feasibility of p.
func (r *Run) judge(p *Point) {
	p.Violation, p.Feasible = 0, true
	for k, row := range r.rows {
		violation := r.Violation(k, p.C[k])
		p.Violation, p.Feasible = max(p.Violation, violation), p.Feasible && violation*row.unit <= row.tolerance()
	}
}

func (r *Run) keepIfBest(p *Point) bool {
	if b := r.best; b == nil || p.Feasible && (!b.Feasible || p.F < b.F) || !b.Feasible && p.Violation < b.Violation {
		best := *p // a failure of the derivatives must not spoil it
		r.best = &best
		return true
	}
	return false
}

// infeasibility returns the largest violation at p in the caller's units.
func (r *Run) infeasibility(p *Point) (largest float64) {
	for k, c := range p.C {
		largest = max(largest, r.Violation(k, c)*r.rows[k].unit)
	}
	return largest
}

// Violation returns by how much the value c violates constraint k.
func (r *Run) Violation(k int, c float64) float64 {
	if k < r.Equalities {
		return math.Abs(c)
	}
	return max(c, 0)
}

// Gradient returns ∇f(x). Its error may wrap [optim.ErrUndefined].
func (r *Run) Gradient(x []float64) ([]float64, error) {
	g := make([]float64, len(r.full))
	err := r.track.Grad(g, r.expand(x))
	for k, i := range r.free {
		g[k] = g[i] * r.unit[k] / r.fUnit
	}
	return g[:len(x)], err
}

func (r *Run) derive(p *Point) (err error) {
	if p.G, err = r.Gradient(p.X); err != nil || len(r.rows) == 0 {
		return err
	}
	jac, err := r.track.Jac(r.full)
	if err != nil {
		return err
	}
	p.A = Matrix(len(r.rows), len(p.X))
	dense := jac.Dense()
	for k, row := range r.rows {
		for j, i := range r.free {
			p.A[k][j] = row.sign * dense[row.index*len(r.full)+i] * r.unit[j] / row.unit
		}
	}
	return nil
}

// Lagrangian returns the gradient of f + λ·c at p.
func (p *Point) Lagrangian(lambda []float64) []float64 {
	g := Scaled(1, p.G)
	for i, a := range p.A {
		floats.AddScaled(g, lambda[i], a)
	}
	return g
}

// Measure sets p.Optimality to the residual of the KKT conditions with the
// multipliers λ.
func (r *Run) Measure(p *Point, lambda []float64) {
	g := p.Lagrangian(lambda)
	for i := range g {
		if r.Held(p.X, g, i) {
			g[i] = 0
		}
	}
	slack := 0.0
	for i := r.Equalities; i < len(p.C); i++ {
		slack = max(slack, -lambda[i]*p.C[i])
	}
	p.Optimality = max(floats.Norm(g, 2), slack)
	floats.Div(g, r.unit)
	p.residual = max(floats.Norm(g, 2), slack) * r.fUnit
}

// Neighbour returns a defined point that differs from p in variable i alone: by
// h if it can, else on the other side, else by less.
func (r *Run) Neighbour(p *Point, i int, h float64) (*Point, error) {
	h = math.Copysign(max(math.Abs(h), 1e-15*math.Abs(p.X[i])), h)
	for range 60 {
		for _, v := range []float64{p.X[i] + h, p.X[i] - h} {
			if v < r.Lower[i] || v > r.Upper[i] || v == p.X[i] {
				continue
			}
			x := Scaled(1, p.X)
			x[i] = v
			if q, err := r.Eval(x); err != nil || q.Defined() {
				return q, err
			}
		}
		h /= 2
	}
	return nil, track.Stop(optim.Stalled)
}
