// Package mma minimises a smooth function under bounds and inequalities by the
// globally convergent method of moving asymptotes: Svanberg, "A class of
// globally convergent optimization methods based on conservative convex
// separable approximations" (2002). Its cost grows linearly with the number of
// variables, so it suits many variables and few constraints.
package mma

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/internal/local"
	"github.com/ritzfem/ritz/optim/internal/track"
)

// Options tune the method. The zero value asks for the defaults.
type Options struct {
	// Step holds the first distance to the asymptotes of each variable. The
	// default is half the range between its bounds or, without them, follows the start.
	Step []float64
}

// Minimize finds a local minimum. A start outside the bounds is moved inside.
// Once an iterate satisfies the constraints, so do all later ones.
func Minimize(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings, o Options) (optim.Result, error) {
	return local.Method{Name: "MMA", Gradient: true, Inequalities: true, Step: o.Step}.Solve(ctx, p, x0, s, o.iterate)
}

// maxIdle iterations that come no nearer to a first feasible point end a run.
const maxIdle = 200

func (o Options) iterate(r *local.Run) error {
	m := &model{run: r, at: r.Start, sigma: slices.Clone(r.Step)}
	m.rho, m.y = slices.Repeat([]float64{1}, len(m.at.C)+1), make([]float64, len(m.at.C))
	for j := range m.sigma {
		if width := r.Upper[j] - r.Lower[j]; o.Step == nil && width < 1e4*max(1, r.Step[j]) {
			m.sigma[j] = width / 2
		} else if o.Step == nil {
			m.sigma[j] = max(1, 1e-3*r.Step[j])
		}
	}
	first := slices.Clone(m.sigma)
	r.Measure(m.at, m.y)
	last := make([]float64, len(m.sigma))
	var settled error
	least, idle := m.at.Violation, 0
	for !r.Stationary(m.at) {
		from := m.at
		p, err := m.conservativeStep()
		if err != nil {
			return err
		}
		m.at = p
		r.Measure(p, m.y)
		if p == from {
			return r.Stuck(p)
		}
		if err := r.Iterate(p); err != nil {
			return err
		}
		step, previous := local.Along(p.X, -1, from.X), settled
		if settled = r.Settled(p, p.F-from.F, step); settled != nil && previous != nil {
			return r.Confirm(p, settled)
		}
		if idle++; p.Violation < 0.999*least || r.Best().Violation < 1e-6 {
			least, idle = p.Violation, 0
		} else if idle == maxIdle {
			return track.Stop(optim.Stalled)
		}
		for i := range m.rho {
			m.rho[i] = max(0.1*m.rho[i], 1e-100)
		}
		for j, d := range step {
			if d*last[j] < 0 {
				m.sigma[j] = max(0.7*m.sigma[j], 1e-8*first[j])
			} else if d*last[j] > 0 {
				m.sigma[j] = min(1.2*m.sigma[j], 10*(r.Upper[j]-r.Lower[j]))
			}
		}
		last = step
	}
	return track.Stop(optim.Converged)
}

// conservativeStep raises the curvatures ρ until the approximations lie above
// the functions at their minimiser, which it returns; or m.at if none does better.
// An approximation that lies below passes if its purpose is served all the same:
// the objective makes a tenth of the predicted gain, or the constraint holds.
func (m *model) conservativeStep() (*local.Point, error) {
	r, from := m.run, m.at
	for range 200 {
		d := m.solve()
		x := r.Clip(local.Along(from.X, 1+1e-15, d)) // to land on bounds exactly
		if floats.Equal(x, from.X) {
			break
		}
		p, err := r.Eval(x)
		if err != nil {
			return nil, err
		}
		conservative := p.Defined()
		for i := 0; i < len(m.rho) && p.Defined(); i++ {
			change, w := m.change(i, d)
			gap := value(p, i) - value(from, i) - change
			if gap > 1e-15*math.Abs(value(from, i)) {
				m.rho[i] = min(10*m.rho[i], 1.1*(m.rho[i]+gap/w))
				if i == 0 {
					conservative = p.F-from.F < min(change/10, 0)
				} else if value(p, i) > 0 && !p.Feasible {
					conservative = false
				}
			}
		}
		if conservative {
			if err := r.Derive(p); err != nil || p.Defined() {
				return p, err
			}
		}
		if !p.Defined() {
			floats.Scale(0.5, m.sigma)
		}
	}
	return from, nil
}

// value and gradient number the objective 0 and the constraints from 1.
func value(p *local.Point, i int) float64 {
	if i == 0 {
		return p.F
	}
	return p.C[i-1]
}

func gradient(p *local.Point, i int) []float64 {
	if i == 0 {
		return p.G
	}
	return p.A[i-1]
}
