package stdlib

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ritzfem/ritz/interp"
)

// trialProblem has its minimum at X[0] = 1. One of its functions runs a failing
// statement at the first point beyond the start that it is given.
const trialProblem = `
mesh T2 = square(3, 3);
mesh3 T3 = cube(2, 2, 2);
fespace Vh(T2, P1);
real zero = 0;
int failures = 0;
real[int] X = [3, 2], Y = X, low = [-9, -9], high = [9, 9], none = [0];
func int trial(string name, real[int] &X) {
	if (name == "%s" && failures == 0 && X[0] != %s) { failures++; %s }
	return 0;
}
func real J(real[int] &X) { trial("J", X); return (X[0] - 1)^2 + 2*(X[1] - 1)^2; }
func real[int] dJ(real[int] &X) { trial("dJ", X); real[int] g = [2*(X[0] - 1), 4*(X[1] - 1)]; return g; }
func matrix H(real[int] &X) { trial("H", X); matrix A = [[3, 0], [0, 5]]; return A; }
func real[int] C(real[int] &X) { trial("C", X); real[int] c = [X[0] - X[1]]; return c; }
func real[int,int] dC(real[int] &X) { trial("dC", X); real[int,int] a = [[1, -1]]; return a; }
func matrix sC(real[int] &X) { real[int,int] a = dC(X); matrix A = a; return A; }
func real[int] F(real[int] &X) { trial("F", X); real[int] f = [X[0] - 1, X[1] - 1]; return f; }
func real[int,int] dF(real[int] &X) { trial("dF", X); real[int,int] a = [[1, 0], [0, 1]]; return a; }
%s;
assert(failures == 1 && abs(X[0] - 1) < 1e-3);
`

func runTrial(t *testing.T, call, function, start, failure string) (stderr string, err error) {
	script := fmt.Sprintf(trialProblem, function, start, failure, call)
	_, stderr, err = runScript(t, filepath.Join(t.TempDir(), "trial.edp"), script)
	return stderr, err
}

const (
	divides = "real r = 1/zero;"
	folds   = "mesh M = movemesh(T2, [x*(1 - 0.8*x), y]);"
)

func TestEachNumericalFailureIsSteppedBackFrom(t *testing.T) {
	for _, failure := range []string{
		divides, folds,
		"int r = 1 % int(zero);",
		"real[int] r = X/zero;",
		"real r = int2d(T2)(x/zero);",
		"mesh M = movemesh(T2, [x*zero, y]);",
		"mesh M = movemesh(T2, [sqrt(x - 2), y]);",
		"mesh3 M = movemesh(T3, [x*(1 - 0.8*x), y, z]);",
		"border b(t = 0, 2*pi) { x = sin(t + 0.1); y = sin(2*t); } mesh M = buildmesh(b(20));",
		"Vh u, v; solve p(u, v) = int2d(T2)(dx(u)*dx(v) + dy(u)*dy(v)) - int2d(T2)(v);",
		"Vh u, v; solve p(u, v) = int2d(T2)(sqrt(x - 2)*u*v) - int2d(T2)(v);",
		"Vh u = 1, v; solve p(u, v) = int2d(T2)((u^2 + 2)*v);",
		"Vh u = -1, v; solve p(u, v) = int2d(T2)(log(u)*v);",
		"matrix A = [[1, 1], [1, 1]]; set(A, solver = sparsesolver); real[int] b = [1, 2], r = A^-1*b;",
		"matrix A = [[1, 1], [1, 1]]; set(A, solver = CG); real[int] b = [1, 2], r = A^-1*b;",
		"real[int,int] A = [[1, 1], [1, 1]], B = A^-1;",
	} {
		if stderr, err := runTrial(t, "BFGS(J, dJ, X)", "J", "3", failure); err != nil || strings.Contains(stderr, "BFGS") {
			t.Errorf("%s: %v\n%s", failure, err, stderr)
		}
	}
}

func TestEachOptimiserStepsBack(t *testing.T) {
	for call, functions := range map[string]string{
		"BFGS(J, dJ, X)":                "J dJ",
		"Newton(J, dJ, H, X)":           "J dJ H",
		"NLCG(dJ, X)":                   "dJ",
		"newuoa(J, X)":                  "J",
		"cmaes(J, X)":                   "J",
		"leastsquares(F, dF, X)":        "F dF",
		"reducedSQP(J, dJ, C, dC, X)":   "J dJ C dC",
		"IPOPT(J, dJ, H, X)":            "J",
		"nloptLBFGS(J, X, grad = dJ)":   "J dJ",
		"nloptVar2(J, X, grad = dJ)":    "J dJ",
		"nloptTNewton(J, X, grad = dJ)": "J dJ",
		"nloptBOBYQA(J, X)":             "J",
		"nloptPRAXIS(J, X)":             "J",
		"nloptNelderMead(J, X)":         "J",
		"nloptSbplx(J, X)":              "J",
		"nloptCOBYLA(J, X, EConst = C)": "J C",

		"IPOPT(J, dJ, C, sC, X, clb = none, cub = none)":                              "J C",
		"nloptCRS2(J, X, lb = low, ub = high)":                                        "J",
		"nloptStoGO(J, X, grad = dJ, lb = low, ub = high)":                            "J dJ",
		`nloptMLSL(J, X, grad = dJ, lb = low, ub = high, subOpt = "LBFGS")`:           "J dJ",
		"nloptMMA(J, X, grad = dJ, IConst = C, gradIConst = dC)":                      "J dJ C dC",
		"nloptSLSQP(J, X, grad = dJ, EConst = C, gradEConst = dC)":                    "J dJ C dC",
		`nloptAUGLAG(J, X, grad = dJ, EConst = C, gradEConst = dC, subOpt = "LBFGS")`: "J dJ C dC",
	} {
		for function := range strings.FieldsSeq(functions) {
			if stderr, err := runTrial(t, call, function, "3", folds); err != nil || stderr != "" {
				t.Errorf("%s with a failure in %s: %v\n%s", call, function, err, stderr)
			}
			if _, err := runTrial(t, call, function, "3", "X[7] = 0;"); err == nil || !strings.Contains(err.Error(), "trial.edp:9:") {
				t.Errorf("%s with a wrong index in %s: %v", call, function, err)
			}
		}
	}
}

func TestFailureAtTheStartIsLocated(t *testing.T) {
	for _, call := range []string{"BFGS(J, dJ, X)", "IPOPT(J, dJ, X)", "nloptBOBYQA(J, X)", "reducedSQP(J, dJ, C, dC, X)"} {
		if _, err := runTrial(t, call, "J", "99", divides); err == nil || !strings.Contains(err.Error(), "trial.edp:9:") {
			t.Errorf("%s: %v", call, err)
		}
	}
}

func TestActiveFunctionIsTracedOnce(t *testing.T) {
	const script = "func areal J(areal[int] &p) { assert(false); return p[0]; } real[int] p = [0]; BFGS(J, p);"
	_, _, err := runScript(t, filepath.Join(t.TempDir(), "trace.edp"), script)
	if failure, ok := errors.AsType[*interp.Error](err); !ok || len(failure.Err.Calls) != 1 {
		t.Errorf("got %#v", err)
	}
}
