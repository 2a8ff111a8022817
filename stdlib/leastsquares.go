package stdlib

import (
	"fmt"
	"math"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/leastsq"
	"github.com/ritzfem/ritz/solvers"
)

// jacobianFunc is a script function that returns a Jacobian, sparse or dense.
type jacobianFunc struct {
	interp.OneOf
	Sparse matrixFunc
	Dense  func(*value.Array[float64]) (*value.Table[float64], error)
}

// at returns the Jacobian of rows functions at x.
func (f jacobianFunc) at(call *interp.Call, rows int, x []float64) (*solvers.Matrix[float64], error) {
	if f.Sparse != nil {
		a, err := f.Sparse(argument(x))
		if err != nil {
			return nil, markUndefined(err)
		}
		return paddedMatrix(call, "the Jacobian", a, rows, len(x))
	}
	table, err := f.Dense(argument(x))
	if err != nil {
		return nil, markUndefined(err)
	}
	m, n := table.Size()
	data := make([]float64, m*n)
	table.Each(func(i, j int, v *float64) bool {
		data[i*n+j] = *v
		return true
	})
	return solvers.FromDense(m, n, data)
}

// runArgs are the parameters that leastsquares and reducedSQP share.
type runArgs struct {
	X          *value.Array[float64]                    `arg:"X" help:"the start, and on return the solution"`
	MaxIter    interp.Optional[int]                     `named:"maxiter" help:"the most iterations"`
	Monitor    func(*value.Array[float64]) (int, error) `named:"monitor" help:"a func int that is called with the start and each iterate; its result is ignored"`
	ObjValue   *float64                                 `named:"objvalue" help:"receives the value of the objective"`
	Iterations *int                                     `named:"iterations" help:"receives the number of iterations"`
}

// run calls a method, stores its results, and returns the script's status.
func (a runArgs) run(env *Env, call *interp.Call, name string, method func(optim.Settings) (optim.Result, error)) (int, error) {
	line := env.newProgressLine(name)
	res, err := method(optim.Settings{MaxIter: iterationLimit(a.MaxIter), Progress: func(p optim.Progress) error {
		if call.Verbosity() > 2 {
			env.logf("%s %4d  objective %.9e  gradient %.2e  infeasibility %.2e  step %.2e",
				name, p.Iteration, p.F, p.Optimality, p.Infeasibility, p.Step)
		}
		if a.Monitor != nil {
			if _, err := a.Monitor(argument(p.X)); err != nil {
				return err
			}
		}
		return line.show(p)
	}})
	line.clear()
	if err != nil {
		return 0, fmt.Errorf("%s: %w", name, err)
	}
	if a.ObjValue != nil {
		*a.ObjValue = res.F
	}
	if a.Iterations != nil {
		*a.Iterations = res.Iterations
	}
	status, advice := runStatus(res.Status)
	state := fmt.Sprintf("after %d iterations, with the objective %.6g", res.Iterations, res.F)
	if !math.IsNaN(res.Optimality) {
		state += fmt.Sprintf(", a gradient of norm %.3g", res.Optimality)
	}
	if res.Infeasibility > 0 {
		state += fmt.Sprintf(", the constraints violated by %.3g", res.Infeasibility)
	}
	if status != 0 {
		call.Warnf("%s did not converge: %v %s%s", name, res.Status, state, advice)
	} else if res.Status == optim.Acceptable {
		call.Warnf("%s stopped %s%s", name, state, tooWide)
	} else if call.Verbosity() > 1 {
		env.logf("%s: %v %s", name, res.Status, state)
	}
	return status, a.X.Set(res.X)
}

func runStatus(s optim.Status) (code int, advice string) {
	switch {
	case s.Success():
		return 0, ""
	case s == optim.IterationLimit:
		return 1, ""
	case s == optim.Singular:
		return 3, "; the Jacobian without the columns of the controls is singular"
	case s == optim.Diverged:
		return 4, ""
	}
	return 2, "; check the derivatives and the tolerances"
}

// givenTolerance returns 0, which selects a method's default, only for a tolerance that is not given.
func givenTolerance(tol interp.Optional[float64]) float64 {
	if tol.Set && tol.Value == 0 {
		return math.SmallestNonzeroFloat64
	}
	return tol.Value
}

type leastSquaresArgs struct {
	Residuals arrayFunc[float64] `arg:"F" help:"the residuals"`
	Jacobian  jacobianFunc       `arg:"dF" help:"their Jacobian, a matrix or a real[int,int]"`
	runArgs
	GradTol   interp.Optional[float64] `named:"tolg" help:"stop when the norm of the gradient is below this; by default the test is relative"`
	Target    interp.Optional[float64] `named:"tolf" help:"stop when half the sum of squares is below this"`
	RadiusTol interp.Optional[float64] `named:"tolradius" help:"stop when the radius of the trust region is below this"`
	Radius    float64                  `named:"radius" help:"the first radius; 0 takes the length of the first Gauss-Newton step"`
	Scaling   bool                     `named:"scaling" help:"measure steps by the diagonal of dF'*dF; if false, by the identity"`
}

func leastSquaresBuiltins(env *Env) []interp.Builtin {
	return []interp.Builtin{interp.Define("leastsquares",
		"Minimises half the sum of the squares of F by the Levenberg-Marquardt trust region. "+
			"Returns 0 on convergence, 1 at maxiter, and 2 if no step makes progress.",
		leastSquaresArgs{Scaling: true},
		func(call *interp.Call, a leastSquaresArgs) (int, error) {
			return a.run(env, call, "leastsquares", func(s optim.Settings) (optim.Result, error) {
				if s.GradTol = givenTolerance(a.GradTol); a.Target.Set {
					s.Target = &a.Target.Value
				}
				o := leastsq.Options{Radius: a.Radius, RadiusTol: givenTolerance(a.RadiusTol), Unscaled: !a.Scaling}
				return leastsq.Minimize(call.Context(), a.residuals(call), a.X.Values(), s, o)
			})
		})}
}

func (a leastSquaresArgs) residuals(call *interp.Call) leastsq.Residuals {
	rows := 0
	return leastsq.Residuals{
		Func: func(x []float64) ([]float64, error) {
			f, err := a.Residuals(argument(x))
			if err != nil {
				return nil, markUndefined(err)
			}
			rows = f.Len()
			return f.Values(), nil
		},
		Jac: func(x []float64) (*solvers.Matrix[float64], error) { return a.Jacobian.at(call, rows, x) },
	}
}
