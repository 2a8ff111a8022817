package stdlib

import (
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/powell"
)

type newuoaArgs struct {
	Cost    costFunc                 `arg:"J" help:"the objective"`
	X       *value.Array[float64]    `arg:"X" help:"the start, and on return the best point"`
	First   interp.Optional[float64] `named:"rhobeg" help:"the first radius; a tenth of the expected change in X is a good one, and by default each unknown has its own"`
	Last    interp.Optional[float64] `named:"rhoend" help:"the radius at which to stop, or rhobeg if that is smaller; by default 1e-7 of the first"`
	MaxEval int                      `named:"maxfun" help:"the most evaluations"`
	Points  interp.Optional[int]     `named:"npt" help:"the number of interpolation points, 2n + 1 by default"`
}

func newuoaBuiltins(env *Env) []interp.Builtin {
	return []interp.Builtin{
		interp.Plugin("ffnewuoa", "newuoa is built in."),
		interp.Define("newuoa", "Minimises J without derivatives, by Powell's quadratic models. Returns the least value.",
			newuoaArgs{MaxEval: 1000},
			func(call *interp.Call, a newuoaArgs) (float64, error) {
				res, err := a.run(env, call)
				if err != nil {
					return 0, fmt.Errorf("newuoa: %w", err)
				}
				if !res.Status.Success() {
					call.Warnf("newuoa did not converge: %v after %d evaluations", res.Status, res.FuncEvals)
				} else if call.Verbosity() > 1 {
					env.logf("newuoa converged after %d evaluations", res.FuncEvals)
				}
				return res.F, a.X.Set(res.X)
			}),
	}
}

func (a newuoaArgs) run(env *Env, call *interp.Call) (optim.Result, error) {
	switch {
	case a.First.Set && !(a.First.Value > 0) || math.IsInf(a.First.Value, 0):
		return optim.Result{}, fmt.Errorf("rhobeg is %g; it must be positive and finite", a.First.Value)
	case !(a.Last.Value >= 0):
		return optim.Result{}, fmt.Errorf("rhoend is %g; it must not be negative", a.Last.Value)
	case a.MaxEval <= 0:
		return optim.Result{}, fmt.Errorf("maxfun is %d; it must be positive", a.MaxEval)
	case a.Points.Set && a.Points.Value <= 0:
		return optim.Result{}, fmt.Errorf("npt is %d; it must be at least %d", a.Points.Value, a.X.Len()+2)
	}
	all := func(v float64) []float64 { return slices.Repeat([]float64{v}, a.X.Len()) }
	line := env.newProgressLine("newuoa")
	defer line.clear()
	s := optim.Settings{MaxEval: a.MaxEval, MaxIter: math.MaxInt, Progress: line.show}
	o := powell.Options{Points: a.Points.Value}
	if a.First.Set {
		o.Step = all(a.First.Value)
	}
	// The radius falls by tens, and must not miss its end by a rounding error.
	const slack = 1 + 1e-9
	if a.Last.Set {
		s.StepTolAbs = all(a.Last.Value * slack)
	} else {
		o.Resolution = 1e-7 * slack
	}
	return powell.NEWUOA(call.Context(), optim.Problem{Func: objectiveOf(a.Cost)}, a.X.Values(), s, o)
}
