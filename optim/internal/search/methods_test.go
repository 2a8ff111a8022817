package search_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/cmaes"
	"github.com/ritzfem/ritz/optim/crs"
	"github.com/ritzfem/ritz/optim/direct"
	"github.com/ritzfem/ritz/optim/genetic"
	"github.com/ritzfem/ritz/optim/internal/testproblem"
	"github.com/ritzfem/ritz/optim/isres"
	"github.com/ritzfem/ritz/optim/mlsl"
	"github.com/ritzfem/ritz/optim/quasinewton"
	"github.com/ritzfem/ritz/optim/stogo"
)

type method = func(context.Context, optim.Problem, []float64, optim.Settings) (optim.Result, error)

func with[O any](m func(context.Context, optim.Problem, []float64, optim.Settings, O) (optim.Result, error), o O) method {
	return func(ctx context.Context, p optim.Problem, x0 []float64, s optim.Settings) (optim.Result, error) {
		return m(ctx, p, x0, s, o)
	}
}

func methods() map[string]method {
	local := with(quasinewton.LBFGS, quasinewton.Options{})
	return map[string]method{
		"cmaes":      with(cmaes.Minimize, cmaes.Options{}),
		"genetic":    with(genetic.Minimize, genetic.Options{}),
		"direct":     with(direct.Minimize, direct.Options{}),
		"direct-l":   with(direct.Minimize, direct.Options{Local: true, Random: true, Unscaled: true}),
		"stogo":      with(stogo.Minimize, stogo.Options{}),
		"stogo-rand": with(stogo.Minimize, stogo.Options{Random: true}),
		"crs":        with(crs.Minimize, crs.Options{}),
		"isres":      with(isres.Minimize, isres.Options{}),
		"mlsl":       with(mlsl.Minimize, mlsl.Options{Local: local}),
		"mlsl-lds":   with(mlsl.Minimize, mlsl.Options{Local: local, LowDiscrepancy: true}),
	}
}

func eachMethod(t *testing.T, test func(*testing.T, method)) {
	for name, m := range methods() {
		t.Run(name, func(t *testing.T) { test(t, m) })
	}
}

// bowl has its minimum 2 at (0.3, 1, 5): inside, on a bound, and fixed.
func bowl() (optim.Problem, []float64) {
	return optim.Problem{
		Lower: []float64{-1, -2, 5}, Upper: []float64{2, 1, 5},
		Func: func(x []float64) (float64, error) { return 1 + (x[0]-0.3)*(x[0]-0.3) + (x[1]-2)*(x[1]-2), nil },
		Grad: func(g, x []float64) error { g[0], g[1], g[2] = 2*(x[0]-0.3), 2*(x[1]-2), 0; return nil },
	}, []float64{1, -7, 0}
}

func TestToleranceEndsAtTheMinimumWithinBounds(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		for _, s := range []optim.Settings{{FuncTolAbs: 1e-8}, {StepTolRel: 1e-7}} {
			p, x0 := bowl()
			f, least, calls := p.Func, math.Inf(1), 0
			p.Func = func(x []float64) (float64, error) {
				for i, v := range x {
					if !(p.Lower[i] <= v && v <= p.Upper[i]) {
						t.Fatalf("evaluated %v", x)
					}
				}
				v, _ := f(x)
				least, calls = min(least, v), calls+1
				return v, nil
			}
			res, err := m(t.Context(), p, x0, s)
			at, _ := f(res.X)
			if err != nil || !res.Status.Success() || !(res.F <= 2+1e-5) || res.F != least || res.F != at || res.FuncEvals != calls {
				t.Errorf("%+v, %v; least %g in %d calls", res, err, least, calls)
			}
		}
	})
}

func TestLimits(t *testing.T) {
	target := 2.01
	eachMethod(t, func(t *testing.T, m method) {
		for want, s := range map[optim.Status]optim.Settings{
			optim.EvaluationLimit: {MaxEval: 17},
			optim.IterationLimit:  {MaxIter: 2},
			optim.TimeLimit:       {MaxTime: 1},
			optim.TargetReached:   {Target: &target},
		} {
			p, x0 := bowl()
			res, err := m(t.Context(), p, x0, s)
			if err != nil || res.Status != want || math.IsInf(res.F, 0) || s.MaxEval > 0 && res.FuncEvals != 17 || s.Target != nil && !(res.F <= target) {
				t.Errorf("want %v: %+v, %v", want, res, err)
			}
		}
	})
}

func TestBatchesRepeatTheSameRun(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		p, x0 := bowl()
		s := optim.Settings{MaxEval: 333}
		want, _ := m(t.Context(), p, x0, s)
		f := p.Func
		p.Func, p.Batch = nil, func(values []float64, xs [][]float64) error {
			for i, x := range xs {
				values[i], _ = f(x)
			}
			return nil
		}
		got, err := m(t.Context(), p, x0, s)
		if err != nil || !slices.Equal(got.X, want.X) || got.FuncEvals != want.FuncEvals || got.Status != want.Status {
			t.Errorf("%+v, %v; want %+v", got, err, want)
		}
	})
}

func TestUndefinedPoints(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		p, x0 := bowl()
		f := p.Func
		p.Func = func(x []float64) (float64, error) {
			if x[0] > 0.45 {
				return math.NaN(), nil
			}
			return f(x)
		}
		if res, err := m(t.Context(), p, x0, optim.Settings{MaxEval: 4000}); err != nil || !(res.F <= 2.001) {
			t.Errorf("partly defined: %+v, %v", res, err)
		}
		p.Func = func([]float64) (float64, error) { return math.NaN(), nil }
		if res, err := m(t.Context(), p, x0, optim.Settings{MaxEval: 500}); !errors.Is(err, optim.ErrUndefined) {
			t.Errorf("nowhere defined: %+v, %v", res, err)
		}
	})
}

func TestConstantObjectiveEnds(t *testing.T) {
	eachMethod(t, func(t *testing.T, m method) {
		p, x0 := bowl()
		p.Func = func([]float64) (float64, error) { return 4, nil }
		p.Grad = func(g, _ []float64) error { clear(g); return nil }
		if res, err := m(t.Context(), p, x0, optim.Settings{MaxEval: 2000}); err != nil || res.F != 4 {
			t.Errorf("%+v, %v", res, err)
		}
	})
}

func TestErrorsEndTheRunAndKeepTheBestPoint(t *testing.T) {
	broken := errors.New("broken")
	eachMethod(t, func(t *testing.T, m method) {
		for _, want := range []error{broken, context.Canceled} {
			ctx, cancel := context.WithCancel(t.Context())
			p, x0 := bowl()
			f, calls := p.Func, 0
			p.Func = func(x []float64) (float64, error) {
				if calls++; calls == 9 && errors.Is(want, broken) {
					return 0, broken
				} else if calls == 9 {
					cancel()
				}
				return f(x)
			}
			res, err := m(ctx, p, x0, optim.Settings{})
			cancel()
			if at, _ := f(res.X); !errors.Is(err, want) || calls != 9 || at != res.F {
				t.Errorf("want %v: %+v, %v after %d calls", want, res, err, calls)
			}
		}
	})
}

func TestIllFormedProblems(t *testing.T) {
	for _, c := range []struct {
		method, want string
		spoil        func(*optim.Problem)
	}{
		{"direct", "finite box", func(p *optim.Problem) { p.Upper = nil }},
		{"stogo", "gradient", func(p *optim.Problem) { p.Grad = nil }},
		{"isres", "objective is missing", func(p *optim.Problem) { p.Func = nil }},
		{"cmaes", "lower bound above", func(p *optim.Problem) { p.Lower[0] = 9 }},
		{"crs", "inequality", func(p *optim.Problem) { p.Constraints = testproblem.MultimodalConstrained()[0].Problem().Constraints }},
	} {
		p, x0 := bowl()
		c.spoil(&p)
		if _, err := methods()[c.method](t.Context(), p, x0, optim.Settings{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v; want %q", c.method, err, c.want)
		}
	}
}

func solves(t *testing.T, m method, c testproblem.Case) bool {
	target := c.Minimum + 1e-3*max(1, math.Abs(c.Minimum))
	res, err := m(t.Context(), c.Problem(), c.Start, optim.Settings{Target: &target, MaxEval: 15000})
	if err != nil || !(res.F >= c.Minimum-1e-6*max(1, math.Abs(c.Minimum))) {
		t.Errorf("%s: %+v, %v", c.Name, res, err)
	}
	if res.Status != optim.TargetReached {
		t.Logf("%s: %v at %g after %d evaluations", c.Name, res.Status, res.F, res.FuncEvals)
	}
	return res.Status == optim.TargetReached
}

// A population may settle in a local minimum, and MLSL may spend all its
// evaluations on the thousands that Ackley's function has.
func TestGlobalMinima(t *testing.T) {
	allowed := map[string]int{"crs": 5, "genetic": 5, "isres": 3, "mlsl": 1, "mlsl-lds": 1}
	for name, m := range methods() {
		if name == "cmaes" {
			continue
		}
		var missed []string
		for _, c := range testproblem.Multimodal() {
			if !solves(t, m, c) {
				missed = append(missed, c.Name)
			}
		}
		if len(missed) > allowed[name] {
			t.Errorf("%s missed %v", name, missed)
		}
	}
}

func TestConstraints(t *testing.T) {
	for _, name := range []string{"direct", "isres"} {
		m := methods()[name]
		for _, c := range testproblem.MultimodalConstrained() {
			if c.Name != "g06" && !solves(t, m, c) { // the feasible set of g06 is a sliver
				t.Errorf("%s missed %s", name, c.Name)
			}
		}
		c := testproblem.Case{Objective: "x1", Constraints: "sq(x1) <= -1", Lower: []float64{-1}, Upper: []float64{2}}
		res, err := m(t.Context(), c.Problem(), []float64{1}, optim.Settings{MaxEval: 3000, StepTolRel: 1e-3})
		if err != nil || res.Status.Success() || !(math.Abs(res.Infeasibility-1) <= 1e-2) {
			t.Errorf("%s without a feasible point: %+v, %v", name, res, err)
		}
	}
}
