package stdlib

import (
	"math"
	"slices"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/interior"
	"github.com/ritzfem/ritz/solvers"
)

type minimizeArgs struct {
	Posed *interp.Minimization `arg:"unknowns" help:"the finite-element functions to find"`
	interiorArgs
}

func minimizeBuiltins(env *Env) []interp.Builtin {
	return []interp.Builtin{
		interp.Define("minimize", "minimize Name(u) = energy subject to constraints; finds the minimum by the method of IPOPT, with exact derivatives.",
			minimizeArgs{}, func(call *interp.Call, a minimizeArgs) (*interp.Minimum, error) { return a.run(env, call) }),
	}
}

func (a minimizeArgs) run(env *Env, call *interp.Call) (*interp.Minimum, error) {
	m := a.Posed
	p := problemOf(m)
	if err := a.boundUnknowns(&p); err != nil {
		return nil, err
	}
	var carried *optim.Multipliers
	if m.Warm != nil {
		carried = &optim.Multipliers{Constraints: m.Warm.Rows, Lower: m.Warm.Lower, Upper: m.Warm.Upper}
	}
	defaults := interior.NewConfig()
	defaults.Options.MakeRelative()
	res, code, err := a.minimize(env, call, "minimize", defaults, p, m.Start, carried)
	if err != nil {
		return nil, err
	}
	if res.X == nil {
		res.X, res.F = m.Start, math.NaN()
	}
	found := res.Multipliers
	return &interp.Minimum{
		X: res.X, Value: res.F, Status: code, Iterations: res.Iterations,
		Multipliers: interp.Multipliers{Rows: found.Constraints, Lower: found.Lower, Upper: found.Upper},
	}, nil
}

func problemOf(m *interp.Minimization) optim.Problem {
	p := optim.Problem{
		Lower: slices.Clone(m.Lower), Upper: slices.Clone(m.Upper), Quadratic: m.Quadratic(), Fields: m.Fields,
		Func: func(x []float64) (float64, error) {
			f, err := m.Energy(x)
			return f, markUndefined(err)
		},
		Grad: func(g, x []float64) error { return markUndefined(m.Gradient(g, x)) },
		Hess: m.Hessian,
	}
	if len(m.RowLower) > 0 {
		p.Constraints = optim.Constraints{
			Lower: m.RowLower, Upper: m.RowUpper, Linear: m.Linear(),
			Func: func(c, x []float64) error { return markUndefined(m.Rows(c, x)) },
			Jac: func(x []float64) (*solvers.Matrix[float64], error) {
				jac, err := m.Jacobian(x)
				return jac, markUndefined(err)
			},
		}
	}
	return p
}
