package interior_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/interior"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
	"github.com/ritzfem/ritz/solvers"
)

// units multiply the objective, each unknown and each constraint of a problem.
type units struct {
	objective float64
	x, rows   vec
}

// randomUnits lie between 10^−decades and 10^decades. Unless mixed is set, the unknowns share one.
func randomUnits(random *rand.Rand, c testproblem.Case, decades float64, mixed bool) units {
	draw := func() float64 { return math.Pow(10, decades*(2*random.Float64()-1)) }
	u := units{objective: draw(), x: slices.Repeat(vec{draw()}, len(c.Start))}
	for i := 0; mixed && i < len(u.x); i++ {
		u.x[i] = draw()
	}
	for range len(c.Problem().Constraints.Lower) {
		u.rows = append(u.rows, draw())
	}
	return u
}

func product(a, b vec) vec {
	if a == nil {
		return nil
	}
	return floats.MulTo(make(vec, len(a)), a, b)
}

func quotient(a, b vec) vec { return floats.DivTo(make(vec, len(a)), a, b) }

// apply returns p in these units.
func (u units) apply(p optim.Problem) optim.Problem {
	rescaled := func(a *solvers.Matrix[float64], row func(i int) float64) {
		for i := range a.Rows() {
			columns, values := a.Row(i)
			for k, j := range columns {
				values[k] *= row(i) / u.x[j]
			}
		}
	}
	q := p
	q.Lower, q.Upper = product(p.Lower, u.x), product(p.Upper, u.x)
	q.Func = func(x vec) (float64, error) {
		f, err := p.Func(quotient(x, u.x))
		return u.objective * f, err
	}
	q.Grad = func(g, x vec) error {
		err := p.Grad(g, quotient(x, u.x))
		floats.Div(g, u.x)
		floats.Scale(u.objective, g)
		return err
	}
	q.Hess = func(x vec, sigma float64, lambda vec) (*solvers.Matrix[float64], error) {
		h, err := p.Hess(quotient(x, u.x), u.objective*sigma, product(lambda, u.rows))
		rescaled(h, func(i int) float64 { return 1 / u.x[i] })
		return h, err
	}
	if c := p.Constraints; c.Len() > 0 {
		q.Constraints.Lower, q.Constraints.Upper = product(c.Lower, u.rows), product(c.Upper, u.rows)
		q.Constraints.Func = func(values, x vec) error {
			err := c.Func(values, quotient(x, u.x))
			floats.Mul(values, u.rows)
			return err
		}
		q.Constraints.Jac = func(x vec) (*solvers.Matrix[float64], error) {
			jac, err := c.Jac(quotient(x, u.x))
			rescaled(jac, func(r int) float64 { return u.rows[r] })
			return jac, err
		}
	}
	return q
}

// undo returns a result in the units of the original problem.
func (u units) undo(res optim.Result) optim.Result {
	res.X, res.F = quotient(res.X, u.x), res.F/u.objective
	m := &res.Multipliers
	m.Constraints, m.Lower, m.Upper = product(m.Constraints, u.rows), product(m.Lower, u.x), product(m.Upper, u.x)
	for _, v := range []vec{m.Constraints, m.Lower, m.Upper} {
		floats.Scale(1/u.objective, v)
	}
	return res
}

// hangingChain has a length of 4 between the heights 1 and 3 (Dolan and Moré, COPS).
func hangingChain() testproblem.Case {
	const links = 20
	c := testproblem.Case{Name: "chain", Minimum: 5.06912}
	var energy, length []string
	for i := range links + 1 {
		t := float64(i) / links
		c.Start, c.Lower, c.Upper = append(c.Start, 1+4*t*(t-0.5)), append(c.Lower, math.Inf(-1)), append(c.Upper, math.Inf(1))
		if i > 0 {
			link := fmt.Sprintf("sqrt(%g + sq(x%d-x%d))", 1./(links*links), i+1, i)
			energy, length = append(energy, fmt.Sprintf("(x%d+x%d)/2*%s", i, i+1, link)), append(length, link)
		}
	}
	c.Lower[0], c.Upper[0], c.Lower[links], c.Upper[links] = 1, 1, 3, 3
	c.Objective, c.Constraints = strings.Join(energy, " + "), strings.Join(length, " + ")+" == 4"
	return c
}

func allProblems() []testproblem.Case {
	return slices.Concat(testproblem.HockSchittkowski(), testproblem.Unconstrained(), []testproblem.Case{
		hangingChain(),
		{Name: "wide box", Objective: "-(x2 + x3 - 150000)*(x1*x1 + 2*x1 + 4)", Start: vec{0, 0, 0},
			Lower: vec{0.5, 30000, 8000}, Upper: vec{2, 240000, 110000}, Minimum: -2400000},
		{Name: "can", Objective: "2*x1*x1 + 2*x1*x2", Constraints: "x1*x1*x2 == 2", Start: vec{3, 3}, Lower: vec{0, 0}, Minimum: 6},
		{Name: "entropy", Objective: "x1*log(x1) + x2*log(x2) + x3*log(x3)", Constraints: "x1 + x2 + x3 == 1",
			Start: vec{0.7, 0.2, 0.1}, Lower: vec{0, 0, 0}, Minimum: -math.Log(3)},
		{Name: "diet", Objective: "2*x1 + 3*x2", Constraints: "x1 + x2 >= 4; x1 + 3*x2 >= 6", Start: vec{0, 0}, Lower: vec{0, 0}, Minimum: 9},
	})
}

// solveIn solves a problem in other units, and reports whether it found the known minimum.
// Another solution of the optimality conditions is no error.
func solveIn(t *testing.T, c testproblem.Case, u units, o *interior.Options) bool {
	t.Helper()
	res, err := interior.Minimize(t.Context(), u.apply(c.Problem()), product(c.Start, u.x), optim.Settings{MaxIter: 1000}, o)
	if err != nil || res.Status != optim.Converged {
		t.Errorf("%s in units %.0e: %v, %v after %d iterations", c.Name, u, res.Status, err, res.Iterations)
		return false
	}
	res = u.undo(res)
	if math.Abs(res.F-c.Minimum) <= 1e-5*max(1e-2, math.Abs(c.Minimum)) {
		return true
	}
	if r := kktResidual(c.Problem(), res); !(r < 1e-4) {
		t.Errorf("%s in units %.0e: converged at %g for %g, where the KKT residual is %g", c.Name, u, res.F, c.Minimum, r)
	}
	t.Logf("%s: another solution, %g for %g", c.Name, res.F, c.Minimum)
	return false
}

// Every problem is solved with and without its Hessian: as it is written, with one unit
// for all unknowns, and with a unit for each.
func TestChangeOfUnits(t *testing.T) {
	for _, relative := range []bool{false, true} {
		t.Run(fmt.Sprint("relative=", relative), func(t *testing.T) {
			variants(t, func(t *testing.T, o *interior.Options) {
				if relative {
					o.MakeRelative()
				}
				random := rand.New(rand.NewPCG(3, 4))
				runs, known := 0, 0
				for _, c := range allProblems() {
					for _, u := range []units{randomUnits(random, c, 0, false), randomUnits(random, c, 9, false), randomUnits(random, c, 9, true)} {
						if runs++; solveIn(t, c, u, o) {
							known++
						}
					}
				}
				if known < runs*94/100 {
					t.Errorf("only %d of %d runs found the known minimum", known, runs)
				}
			})
		})
	}
}

func TestCheckDerivativesInAnyUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	check := interior.NewConfig().Check
	check.Orders = interior.First | interior.Second
	c := hock("hs71")
	for range 10 {
		u := randomUnits(random, c, 9, false)
		wrong := c.Problem()
		wrong.Grad = func(g, x vec) error {
			err := c.Problem().Grad(g, x)
			g[2] += 0.01
			return err
		}
		for want, p := range []optim.Problem{c.Problem(), wrong} {
			if found, err := interior.CheckDerivatives(t.Context(), u.apply(p), product(c.Start, u.x), check); err != nil || len(found) != want {
				t.Errorf("in units %.0e: %v, %v; want %d mismatches", u, found, err, want)
			}
		}
	}
}
