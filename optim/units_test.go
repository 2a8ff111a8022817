package optim_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/auglag"
	"github.com/ritzfem/ritz/optim/cmaes"
	"github.com/ritzfem/ritz/optim/cobyla"
	"github.com/ritzfem/ritz/optim/crs"
	"github.com/ritzfem/ritz/optim/descent"
	"github.com/ritzfem/ritz/optim/direct"
	"github.com/ritzfem/ritz/optim/genetic"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
	"github.com/ritzfem/ritz/optim/isres"
	"github.com/ritzfem/ritz/optim/mlsl"
	"github.com/ritzfem/ritz/optim/mma"
	"github.com/ritzfem/ritz/optim/powell"
	"github.com/ritzfem/ritz/optim/praxis"
	"github.com/ritzfem/ritz/optim/quasinewton"
	"github.com/ritzfem/ritz/optim/reduced"
	"github.com/ritzfem/ritz/optim/simplex"
	"github.com/ritzfem/ritz/optim/slsqp"
	"github.com/ritzfem/ritz/optim/stogo"
	"github.com/ritzfem/ritz/solvers"
)

type (
	vector = []float64
	solver = func(context.Context, optim.Problem, vector, optim.Settings) (optim.Result, error)
)

func with[O any](f func(context.Context, optim.Problem, vector, optim.Settings, O) (optim.Result, error), o O) solver {
	return func(ctx context.Context, p optim.Problem, x0 vector, s optim.Settings) (optim.Result, error) {
		return f(ctx, p, x0, s, o)
	}
}

// A method takes the problems of the kinds that it lists, and reaches this accuracy in x.
type method struct {
	name, kinds string
	accuracy    float64
	solve       solver
}

func methods() []method {
	var qn quasinewton.Options
	lbfgs := with(quasinewton.LBFGS, qn)
	nlcg := func(ctx context.Context, p optim.Problem, x0 vector, s optim.Settings) (optim.Result, error) {
		p.Func = nil
		return descent.NLCG(ctx, p, x0, s, descent.Options{}, nil)
	}
	const bounded = "free valley box"
	return []method{
		{"BFGS", "free valley", 1e-4, with(descent.BFGS, descent.Options{})},
		{"Newton", "free valley", 1e-4, with(descent.Newton, descent.Options{})},
		{"NLCG", "free valley", 1e-3, nlcg},
		{"LBFGS", bounded, 1e-5, lbfgs},
		{"Var1", bounded, 1e-5, with(quasinewton.Var1, qn)},
		{"Var2", bounded, 1e-5, with(quasinewton.Var2, qn)},
		{"TNewton", bounded, 1e-5, with(quasinewton.TNewton, qn)},
		{"TNewtonRestart", bounded, 1e-5, with(quasinewton.TNewtonRestart, qn)},
		{"TNewtonPrecond", bounded, 1e-5, with(quasinewton.TNewtonPrecond, qn)},
		{"TNewtonPrecondRestart", bounded, 1e-5, with(quasinewton.TNewtonPrecondRestart, qn)},
		{"MMA", "free box < box<", 1e-3, with(mma.Minimize, mma.Options{})},
		{"SLSQP", bounded + " < box< = <=", 1e-5, with(slsqp.Minimize, slsqp.Options{})},
		{"COBYLA", "free box < box< = <=", 1e-3, with(cobyla.Minimize, cobyla.Options{})},
		{"PRAXIS", bounded, 1e-3, with(praxis.Minimize, praxis.Options{})},
		{"NEWUOA", "free valley", 1e-3, with(powell.NEWUOA, powell.Options{})},
		{"NEWUOABound", "box", 1e-3, with(powell.NEWUOABound, powell.Options{})},
		{"BOBYQA", bounded, 1e-3, with(powell.BOBYQA, powell.Options{})},
		{"NelderMead", bounded, 1e-3, with(simplex.NelderMead, simplex.Options{})},
		{"Subplex", "free box", 1e-3, with(simplex.Subplex, simplex.Options{})},
		{"AUGLAG", "< box< = <=", 1e-3, with(auglag.Minimize, auglag.Options{Inner: lbfgs})},
		{"AUGLAG-BOBYQA", "< = <=", 3e-3, with(auglag.Minimize, auglag.Options{Inner: with(powell.BOBYQA, powell.Options{})})},
		{"AUGLAGEQ", "<=", 1e-3, with(auglag.Minimize, auglag.Options{Inner: with(slsqp.Minimize, slsqp.Options{}), EqualitiesOnly: true})},
		{"reduced1", "=", 1e-4, with(reduced.Minimize, reduced.Options{Variant: reduced.ALG1})},
		{"reduced2", "=", 1e-4, with(reduced.Minimize, reduced.Options{})},
		{"CMAES", bounded, 1e-3, with(cmaes.Minimize, cmaes.Options{})},
		{"DIRECTL", "box box<", 2e-2, with(direct.Minimize, direct.Options{Local: true})},
		{"CRS", "box", 1e-3, with(crs.Minimize, crs.Options{})},
		{"ISRES", "box box<", 2e-2, with(isres.Minimize, isres.Options{})},
		{"genetic", "box", 2e-2, with(genetic.Minimize, genetic.Options{})},
		{"StoGO", "box", 1e-3, with(stogo.Minimize, stogo.Options{})},
		{"MLSL", "box", 1e-3, with(mlsl.Minimize, mlsl.Options{Local: lbfgs})},
	}
}

type problem struct {
	kind string
	testproblem.Case
	solution vector
}

func problems() []problem {
	type c = testproblem.Case
	const bowl = "sq(x1-1) + 3*sq(x2-2) + (x1-1)*(x2-2) + sq(x3-x1+2) + sq(sq(x3+1))/10"
	low, high := vector{-3, -4, -5}, vector{5, 6, 4}
	return []problem{
		{"free", c{Name: "bowl", Objective: bowl, Start: vector{4, 5, 2}}, vector{1, 2, -1}},
		{"free", c{Name: "spring", Objective: "sq(x1) + sq(x2-x1) + sq(sq(x2))/4 - 10*x2", Start: vector{3, 1}}, vector{1, 2}},
		{"free", c{Name: "origin", Objective: "sq(x1) + 3*sq(x2) + x1*x2", Start: vector{4, 5}}, vector{0, 0}},
		{"<", c{Name: "apex", Objective: "x1 + x2 + sq(x1-x2)", Constraints: "x1 + sq(x2)/9 >= 0; x2 >= 0", Start: vector{1, 2}}, vector{0, 0}},
		{"=", c{Name: "origin", Objective: "sq(x1) + sq(x2) + x1 - x2", Constraints: "x1 - x2 == 0", Start: vector{1, 2}}, vector{0, 0}},
		{"valley", c{Name: "banana", Objective: "100*sq(x2-x1*x1) + sq(1-x1)", Start: vector{-1.2, 1}}, vector{1, 1}},
		{"box", c{Name: "boxed", Objective: bowl + " + 2*x2", Start: vector{4, 5, 2}, Lower: vector{-3, 2, -5}, Upper: high}, vector{1, 2, -1}},
		{"box", c{Name: "inside", Objective: bowl, Start: vector{4, 5, 2}, Lower: low, Upper: high}, vector{1, 2, -1}},
		{"<", c{Name: "disc", Objective: "-3*x1 - 4*x2", Constraints: "sq(x1) + sq(x2) <= 25; x1 - x2 <= 2", Start: vector{1, 2}}, vector{3, 4}},
		{"box<", c{
			Name: "corner", Objective: "sq(x1-3) + sq(x2-2)", Constraints: "sq(x1) - x2 <= 0; x1 + x2 <= 2",
			Start: vector{2, 3}, Lower: low[:2], Upper: high[:2],
		}, vector{1, 1}},
		{"=", c{Name: "state", Objective: "sq(x1-2) + sq(x2-3) + sq(x3-2)", Constraints: "x1 + x1*x1*x1/3 - 2*x3 + 2.0/3 == 0; x2 + 2*x3 == 4", Start: vector{2, 1, 3}}, vector{1, 2, 1}},
		{"<=", c{Name: "plane", Objective: "sq(x1) + sq(x2) + sq(x3)", Constraints: "x1 + x2 + x3 == 3; x1 >= 2; x2 <= 7", Start: vector{1, 4, -2}}, vector{2, 0.5, 0.5}},
	}
}

// A system of units multiplies the unknowns, the objective and the constraints.
// Its lists are repeated as needed. The objective is first raised by a constant.
type system struct {
	x, c        vector
	f, constant float64
}

func systems() []system {
	one := vector{1}
	return []system{
		{one, one, 1, 0},
		{one, one, 1e-9, 0},
		{one, vector{1e-9}, 1e9, 0},
		{vector{1e-9}, vector{1e9}, 1e-20, 0},
		{vector{1e9}, vector{1e9, 1e-9}, 1e-9, 0},
		{vector{1e9, 1e-9, 1}, vector{1e-9, 1e9}, 1, 0},
		{vector{3e-7, 2e11, 4e-3}, vector{2e8, 1e-3}, 7e4, 0},
		{vector{1e-2, 30, 1e3}, vector{1e-4, 1}, 1e-3, 0},
		{one, one, 1, 1e6},
		{vector{1e-6, 1e5}, vector{1e6}, 1e-9, -1e5},
	}
}

func times(v, units vector, power float64) vector {
	w := slices.Clone(v)
	for i := range w {
		w[i] *= math.Pow(units[i%len(units)], power)
	}
	return w
}

// express returns p in the system's units.
func (u system) express(p optim.Problem) optim.Problem {
	plain := func(x vector) vector { return times(x, u.x, -1) }
	matrix := func(a *solvers.Matrix[float64], rowUnits vector) (*solvers.Matrix[float64], error) {
		var entries vector
		for i, row := range slices.Collect(slices.Chunk(a.Dense(), a.Cols())) {
			entries = append(entries, times(plain(row), vector{rowUnits[i%len(rowUnits)]}, 1)...)
		}
		return solvers.FromDense(a.Rows(), a.Cols(), entries)
	}
	q := optim.Problem{Lower: times(p.Lower, u.x, 1), Upper: times(p.Upper, u.x, 1)}
	q.Func = func(x vector) (float64, error) {
		f, err := p.Func(plain(x))
		return u.f * (f + u.constant), err
	}
	q.Grad = func(g, x vector) error {
		err := p.Grad(g, plain(x))
		copy(g, times(plain(g), vector{u.f}, 1))
		return err
	}
	q.Hess = func(x vector, sigma float64, lambda vector) (*solvers.Matrix[float64], error) {
		h, err := p.Hess(plain(x), sigma*u.f, times(lambda, u.c, 1))
		if err != nil {
			return nil, err
		}
		return matrix(h, times(slices.Repeat(vector{1}, len(x)), u.x, -1))
	}
	if c := p.Constraints; c.Len() > 0 {
		q.Constraints = optim.Constraints{Lower: times(c.Lower, u.c, 1), Upper: times(c.Upper, u.c, 1)}
		q.Constraints.Func = func(values, x vector) error {
			err := c.Func(values, plain(x))
			copy(values, times(values, u.c, 1))
			return err
		}
		q.Constraints.Jac = func(x vector) (*solvers.Matrix[float64], error) {
			a, err := c.Jac(plain(x))
			if err != nil {
				return nil, err
			}
			return matrix(a, u.c)
		}
	}
	return q
}

// Each method finds the solution in every system of units, from the problem's
// start, from 0 and from the solution, with and without a relative tolerance.
func TestChangeOfUnits(t *testing.T) {
	for _, m := range methods() {
		t.Run(m.name, func(t *testing.T) {
			for _, c := range problems() {
				if !slices.Contains(strings.Fields(m.kinds), c.kind) {
					continue
				}
				starts := []vector{c.Start, make(vector, len(c.Start)), c.solution}
				global := strings.HasPrefix(m.kinds, "box") && m.name != "NEWUOABound"
				if global { // the start matters little
					starts = starts[:1]
				}
				for k, u := range systems() {
					for j, start := range starts {
						if m.name == "AUGLAG-BOBYQA" && j != k%3 { // the slowest by far
							continue
						}
						var s optim.Settings
						if (j+k)%2 == 1 {
							s.StepTolRel = 1e-8
						}
						if !global {
							s.MaxEval = 20000
						}
						if fault := m.fault(t, c, u, start, s, global); fault != "" {
							t.Errorf("%s from %v in %v, tolerance %g: %s", c.Name, start, u, s.StepTolRel, fault)
						}
					}
				}
			}
		})
	}
}

// fault says what is wrong with a run. A global method may end on its limit.
func (m method) fault(t *testing.T, c problem, u system, start vector, s optim.Settings, global bool) string {
	res, err := m.solve(t.Context(), u.express(c.Problem()), times(start, u.x, 1), s)
	if err != nil {
		return err.Error()
	}
	x := times(res.X, u.x, -1)
	right := res.Status.Success() && res.Status != optim.Acceptable || global && (res.Status == optim.EvaluationLimit || res.Status == optim.IterationLimit)
	for i, want := range c.solution {
		right = right && math.Abs(x[i]-want) <= m.accuracy
	}
	if right {
		return ""
	}
	return fmt.Sprintf("%v at %.6g after %d evaluations", res.Status, x, res.FuncEvals)
}
