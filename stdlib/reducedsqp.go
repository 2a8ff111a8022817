package stdlib

import (
	"fmt"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/reduced"
	"github.com/ritzfem/ritz/solvers"
)

type reducedArgs struct {
	gradientObjective
	Constraints arrayFunc[float64] `arg:"C" help:"the constraints, which must vanish"`
	Jacobian    jacobianFunc       `arg:"dC" help:"their Jacobian, a matrix or a real[int,int]"`
	runArgs
	Controls interp.Optional[[]int]   `named:"controls" help:"the indices of the free unknowns; by default the last ones"`
	Variant  int                      `named:"variant" help:"1 linearises the constraints twice in an iteration, 2 once"`
	Tol      interp.Optional[float64] `named:"tol" help:"stop when the reduced gradient and the constraints are below this; by default the tests are relative"`
	Lm       *value.Array[float64]    `named:"lm" help:"receives the multipliers of the constraints"`
}

func reducedBuiltins(env *Env) []interp.Builtin {
	return []interp.Builtin{interp.Define("reducedSQP",
		"Minimises J subject to C = 0 by Gilbert's reduced quasi-Newton method. Returns 0 on convergence, 1 at maxiter, "+
			"2 if no step makes progress, 3 if dC without the controls is singular, and 4 if the iterates diverge.",
		reducedArgs{Variant: int(reduced.ALG2)},
		func(call *interp.Call, a reducedArgs) (int, error) {
			return a.run(env, call, "reducedSQP", func(s optim.Settings) (optim.Result, error) { return a.minimize(call, s) })
		})}
}

func (a reducedArgs) minimize(call *interp.Call, s optim.Settings) (res optim.Result, err error) {
	o := reduced.Options{Variant: reduced.Variant(a.Variant)}
	if o.Variant != reduced.ALG1 && o.Variant != reduced.ALG2 {
		return res, fmt.Errorf("variant is %d; it must be 1 or 2", a.Variant)
	}
	if a.Controls.Set {
		o.Controls = append([]int{}, a.Controls.Value...)
	}
	p, err := a.objective(call, a.X.Len())
	if err != nil {
		return res, err
	}
	first, err := a.Constraints(argument(a.X.Values()))
	if err != nil {
		return res, err
	}
	zero := make([]float64, first.Len())
	if a.Lm != nil && a.Lm.Len() != 0 && a.Lm.Len() != len(zero) {
		return res, fmt.Errorf("lm has %d entries for %d constraints", a.Lm.Len(), len(zero))
	}
	p.Constraints = optim.Constraints{
		Lower: zero, Upper: zero,
		Func: operatorOf("the constraints", a.Constraints),
		Jac:  func(x []float64) (*solvers.Matrix[float64], error) { return a.Jacobian.at(call, len(zero), x) },
	}
	s.GradTol = givenTolerance(a.Tol)
	res, err = reduced.Minimize(call.Context(), p, a.X.Values(), s, o)
	if err == nil && a.Lm != nil && res.Multipliers.Constraints != nil {
		err = a.Lm.Set(res.Multipliers.Constraints)
	}
	return res, err
}
