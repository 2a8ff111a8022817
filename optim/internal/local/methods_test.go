package local_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/cobyla"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
	"github.com/ritzfem/ritz/optim/mma"
	"github.com/ritzfem/ritz/optim/powell"
	"github.com/ritzfem/ritz/optim/praxis"
	"github.com/ritzfem/ritz/optim/quasinewton"
	"github.com/ritzfem/ritz/optim/simplex"
	"github.com/ritzfem/ritz/optim/slsqp"
)

type vector = []float64

type method struct {
	name  string
	solve func(context.Context, optim.Problem, vector, optim.Settings) (optim.Result, error)
	// handles lists the relations that the method accepts in constraints.
	handles string
	// slow lists the standard problems on which it needs too many evaluations for a test.
	slow string
}

func with[O any](f func(context.Context, optim.Problem, vector, optim.Settings, O) (optim.Result, error), o O) func(context.Context, optim.Problem, vector, optim.Settings) (optim.Result, error) {
	return func(ctx context.Context, p optim.Problem, x0 vector, s optim.Settings) (optim.Result, error) {
		return f(ctx, p, x0, s, o)
	}
}

func methods() []method {
	var qn quasinewton.Options
	short := quasinewton.Options{Memory: 5}
	return []method{
		{"LBFGS", with(quasinewton.LBFGS, qn), "", ""},
		{"LBFGS-5", with(quasinewton.LBFGS, short), "", ""},
		{"Var1", with(quasinewton.Var1, qn), "", ""},
		{"Var1-5", with(quasinewton.Var1, short), "", ""},
		{"Var2", with(quasinewton.Var2, qn), "", ""},
		{"Var2-5", with(quasinewton.Var2, short), "", ""},
		{"TNewton", with(quasinewton.TNewton, qn), "", ""},
		{"TNewtonRestart", with(quasinewton.TNewtonRestart, qn), "", ""},
		{"TNewtonPrecond", with(quasinewton.TNewtonPrecond, qn), "", ""},
		{"TNewtonPrecondRestart", with(quasinewton.TNewtonPrecondRestart, qn), "", ""},
		{"MMA", with(mma.Minimize, mma.Options{}), "<", "hs1 hs38"},
		{"SLSQP", with(slsqp.Minimize, slsqp.Options{}), "<=", ""},
		{"PRAXIS", with(praxis.Minimize, praxis.Options{}), "", ""},
		{"COBYLA", with(cobyla.Minimize, cobyla.Options{}), "<=", "hs1 hs26 hs38 hs46 hs106"},
		{"NEWUOABound", with(powell.NEWUOABound, powell.Options{}), "", "powell powell-8"},
		{"BOBYQA", with(powell.BOBYQA, powell.Options{}), "", "powell powell-8"},
		{"NelderMead", with(simplex.NelderMead, simplex.Options{}), "", ""},
		{"Subplex", with(simplex.Subplex, simplex.Options{}), "", "powell-8 boundary"},
	}
}

func eachMethod(t *testing.T, test func(*testing.T, method)) {
	for _, m := range methods() {
		t.Run(m.name, func(t *testing.T) { test(t, m) })
	}
}

// Without any tolerance, a run ends by itself at the published minimum.
func TestStandardProblems(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		cases := testproblem.HockSchittkowski()
		if m.handles == "" || m.name == "SLSQP" {
			cases = append(cases, testproblem.Unconstrained()...)
		}
		for _, c := range cases {
			// From its start, hs61 is as likely to end in its other local minimum.
			if c.Constraints != "" && m.handles == "" || strings.Contains(c.Constraints, "==") && m.handles != "<=" ||
				c.Name == "hs61" || slices.Contains(strings.Fields(m.slow), c.Name) {
				continue
			}
			p := c.Problem()
			p.Constraints.Tol = slices.Repeat(vector{1e-12}, p.Constraints.Len())
			res, err := m.solve(t.Context(), p, c.Start, optim.Settings{MaxEval: 20000})
			if err != nil || !res.Status.Success() || !(math.Abs(res.F-c.Minimum) <= 1e-7*max(1, math.Abs(c.Minimum))) || !(res.Infeasibility <= 1e-9) {
				t.Errorf("%s: %v, %v; f − f* = %g, violation %g, %d evaluations", c.Name, err, res.Status, res.F-c.Minimum, res.Infeasibility, res.FuncEvals)
			}
		}
	})
}

// A convex quadratic is built around a known solution, with some variables
// pressed against their bounds and some fixed. No call may leave the bounds.
func TestRandomBoxes(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		random := rand.New(rand.NewPCG(1, 2))
		for trial := range 60 {
			n := 1 + trial%6
			want, push, u, x0 := make(vector, n), make(vector, n), make(vector, n), make(vector, n)
			p := optim.Problem{Lower: make(vector, n), Upper: make(vector, n)}
			for i := range n {
				want[i], u[i], x0[i] = random.NormFloat64(), random.NormFloat64(), 3*random.NormFloat64()
				p.Lower[i], p.Upper[i] = want[i]-3*random.Float64(), want[i]+3*random.Float64()
				switch random.IntN(7) {
				case 0:
					p.Lower[i], push[i] = want[i], 1
				case 1:
					p.Lower[i], p.Upper[i], push[i] = math.Inf(-1), want[i], -1
				case 2:
					p.Lower[i], p.Upper[i] = want[i], want[i]
				case 3:
					p.Upper[i] = math.Inf(1)
				}
			}
			both := func(g, x vector) (f float64) {
				ux := 0.0
				for i := range x {
					if !(p.Lower[i] <= x[i] && x[i] <= p.Upper[i]) {
						t.Fatalf("trial %d: evaluated outside the bounds, at %v", trial, x)
					}
					ux += u[i] * (x[i] - want[i])
				}
				for i := range x {
					d := x[i] - want[i]
					f, g[i] = f+d*d/2+push[i]*d, d+push[i]+ux*u[i]
				}
				return 1 + f + ux*ux/2
			}
			p.Func = func(x vector) (float64, error) { return both(make(vector, n), x), nil }
			p.Grad = func(g, x vector) error { both(g, x); return nil }
			res, err := m.solve(t.Context(), p, x0, optim.Settings{MaxEval: 20000, StepTolRel: 1e-9})
			if err != nil || !res.Status.Success() || !(res.F <= 1+1e-9) {
				t.Errorf("trial %d: %v, %v; f − f* = %g after %d evaluations", trial, err, res.Status, res.F-1, res.FuncEvals)
			}
		}
	})
}

func bowl() (optim.Problem, vector) {
	return testproblem.Case{Objective: "1 + sq(sq(x1-1)) + sq(x1-1) + 3*sq(x2+x1-3) + exp(x3-3) - x3 + 2"}.Problem(), vector{3, -1, 1}
}

func TestStoppingRules(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		p, x0 := bowl()
		full, _ := m.solve(t.Context(), p, x0, optim.Settings{})
		for _, c := range []struct {
			settings optim.Settings
			status   optim.Status
			atMost   float64
		}{
			{optim.Settings{Target: new(1.5)}, optim.TargetReached, 1.5},
			{optim.Settings{FuncTolAbs: 1e-3}, optim.SmallChange, 1.05},
			{optim.Settings{FuncTolRel: 1e-3}, optim.SmallChange, 1.05},
			{optim.Settings{StepTolRel: 1e-2}, optim.SmallStep, 1.05},
			{optim.Settings{StepTolAbs: vector{1e-2, 1e-2, 1e-2}}, optim.SmallStep, 1.05},
			{optim.Settings{MaxEval: 5}, optim.EvaluationLimit, 26},
			{optim.Settings{MaxIter: 2}, optim.IterationLimit, 26},
			{optim.Settings{MaxTime: time.Nanosecond}, optim.TimeLimit, 26},
		} {
			counted, calls, least := p, 0, math.Inf(1)
			counted.Func = func(x vector) (float64, error) {
				f, err := p.Func(x)
				calls, least = calls+1, min(least, f)
				return f, err
			}
			res, err := m.solve(t.Context(), counted, x0, c.settings)
			f, _ := p.Func(res.X)
			if err != nil || res.Status != c.status || !(res.F <= c.atMost) || res.F != least || f != least ||
				res.FuncEvals != calls || calls > full.FuncEvals || c.settings.MaxEval > 0 && calls != c.settings.MaxEval {
				t.Errorf("want %q: got %v, %+v after %d calls, the least %g", c.status, err, res, calls, least)
			}
		}
	})
}

func TestInterruptions(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		for last := 1; last < 14; last++ {
			for _, want := range []error{context.Canceled, errors.New("broken")} {
				ctx, cancel := context.WithCancel(t.Context())
				exact, x0 := bowl()
				p, calls := exact, 0
				p.Func = func(x vector) (float64, error) {
					if calls++; calls == last && errors.Is(want, context.Canceled) {
						cancel()
					} else if calls == last {
						return 0, want
					}
					return exact.Func(x)
				}
				res, err := m.solve(ctx, p, x0, optim.Settings{})
				if cancel(); calls >= last && (!errors.Is(err, want) || calls != last || len(res.X) != 3) {
					t.Errorf("%v at call %d: got %v after %d calls", want, last, err, calls)
				}
			}
		}
	})
}

func TestHardCases(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		solve := func(objective, constraints string, x0 ...float64) (optim.Result, error) {
			c := testproblem.Case{Objective: objective, Constraints: constraints}
			return m.solve(t.Context(), c.Problem(), x0, optim.Settings{MaxEval: 5000})
		}
		if res, err := solve("10*x1 - log(x1) + 10*x2 - log(x2)", "", 2, 1); err != nil || !(math.Abs(res.X[0]-0.1)+math.Abs(res.X[1]-0.1) <= 1e-5) {
			t.Errorf("undefined beyond the minimum: %v, %+v", err, res)
		}
		if _, err := solve("log(x1)", "", -1); !errors.Is(err, optim.ErrUndefined) {
			t.Errorf("undefined at the start: %v", err)
		}
		if res, err := solve("x1 + 2*x2", "", 1, 1); err != nil || res.Status.Success() {
			t.Errorf("unbounded: %v, %+v", err, res)
		}
		if res, err := solve("7", "", 1, 0); err != nil || !res.Status.Success() {
			t.Errorf("constant: %v, %+v", err, res)
		}
		for _, scale := range []string{"1e-12", "1e12"} {
			res, err := solve(scale+"*(1 + sq(x1-2) + 5*sq(x2-x1))", "", 0, 1)
			if err != nil || !res.Status.Success() || !(math.Abs(res.X[0]-2)+math.Abs(res.X[1]-2) <= 1e-5) {
				t.Errorf("scaled by %s: %v, %+v", scale, err, res)
			}
		}
		res, err := solve("x1 + x2", "x1*x1 + x2*x2 <= 1; x1 >= 3", 0.5, 0.5)
		if m.handles == "" && err == nil || m.handles != "" && (err != nil || res.Status != optim.Infeasible) {
			t.Errorf("infeasible: %v, %+v", err, res)
		}
		res, err = solve("x1*x1 + x2*x2", "x1 + x2 == 2; 2*x1 + 2*x2 == 4", 3, 0)
		if m.handles != "<=" && err == nil || m.handles == "<=" && (err != nil || !res.Status.Success() || !(math.Abs(res.F-2) <= 1e-6)) {
			t.Errorf("redundant equalities: %v, %+v", err, res)
		}
	})
}

func TestWrongGradient(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		p, x0 := bowl()
		p.Grad = func(g, _ vector) error { copy(g, vector{-1, 1, 1}); return nil }
		if res, err := m.solve(t.Context(), p, x0, optim.Settings{MaxEval: 5000, StepTolRel: 1e-6}); err != nil || res.Status.Success() && !(res.F <= 1.001) {
			t.Errorf("%v, %+v", err, res)
		}
	})
}

// BenchmarkChain minimises a chain of springs, a third of which end on a bound.
func BenchmarkChain(b *testing.B) {
	for _, m := range methods() {
		n := 10000
		switch m.name {
		case "NelderMead":
			n = 10
		case "SLSQP":
			n = 200
		case "PRAXIS", "COBYLA", "NEWUOABound", "BOBYQA", "Subplex":
			n = 40
		}
		both := func(g, x vector) (f float64) {
			clear(g)
			for i := range x {
				j := (i + 1) % n
				d, e := x[i]-x[j], x[i]-math.Cos(2*math.Pi*float64(i%20)/20)
				f += d*d + e*e + e*e*e*e
				g[i] += 2*d + 2*e + 4*e*e*e
				g[j] -= 2 * d
			}
			return f
		}
		spare := make(vector, n)
		p := optim.Problem{
			Func:  func(x vector) (float64, error) { return both(spare, x), nil },
			Grad:  func(g, x vector) error { both(g, x); return nil },
			Upper: slices.Repeat(vector{0.5}, n),
		}
		b.Run(m.name, func(b *testing.B) {
			for b.Loop() {
				res, err := m.solve(b.Context(), p, make(vector, n), optim.Settings{StepTolRel: 1e-6})
				if err != nil || !res.Status.Success() {
					b.Fatal(err, res.Status)
				}
				b.ReportMetric(float64(res.FuncEvals), "evals")
				b.ReportMetric(1e3*res.F/float64(n), "mJ/spring")
			}
		})
	}
}
