package stdlib

import (
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var agreementSeeds = flag.Uint64("agreement", 12, "the number of seeds for TestEvaluatorsAgree")

// A rule of expressionGrammar lists what may replace a <name>. A leaf ends the recursion.
type expressionRule struct{ leaves, branches []string }

// expressionGrammar makes ints, reals and complex numbers from operations that every
// evaluator must round alike, so that no cancellation or step can tell them apart. The
// operations whose last digits may differ come last, in <any real> and <any complex>.
// The fields a, b and c vary with the point, and n, r and w do not.
var expressionGrammar = map[string]expressionRule{
	"bool": {
		leaves: []string{"(x < 0.5)", "(a > b)", "(nuTriangle == 1)"},
		branches: []string{"(<int> < <int>)", "(<int> >= <int>)", "(<int> == <int>)", "(<int> != <int>)", "(<real> <= <real>)", "(<real> > <int>)",
			"(<complex> == <complex>)", "(<bool> && <bool>)", "(<bool> || <bool>)", "(<bool> & <bool>)", "(!<bool>)", "(!<int>)", "signbit(<real>)"},
	},
	"int": {
		leaves: []string{"nuTriangle", "(nuTriangle + 2)", "(region - 3)", "n", "n", "7", "(-1)", "1103515245", "9007199254740993", "9223372036854775807", "int(9*x)", "big[nuTriangle]"},
		branches: []string{"(<int> + <int>)", "(<int> - <int>)", "(<int>*<int>)", "(<int>*<int>)", "(<int>/<int>)", "(<int> % <int>)", "(-<int>)", "(<int>^2)", "((<int> % 5)^(<int> % 30))",
			"abs(<int>)", "sign(<int>)", "min(<int>, <int>)", "max(<int>, <int>, <int>)", "square(<int>)", "int(<real>)", "lrint(<real>)", "lround(<real>)", "int(log10(1000.*(nuTriangle + 1)))",
			"(<bool> ? <int> : <int>)", "(<bool>*<int>)", "(<bool> + <bool>)", "mix(<int>, <int>)", "pick(<int>)", "(<int>)(y, x)"},
	},
	"real": {
		leaves: []string{"a", "b", "a", "b", "x", "r", "0.5", "(-3.)", "1.", "1e-200", "1e17", "hTriangle"},
		branches: []string{"(<real> + <real>)", "(<real> - <real>)", "(<real>*<real>)", "(<real>/<real>)", "(<real>*<int>)", "(<int> + <real>)", "(-<real>)", "(<real>^2)", "(<real>^3)",
			"abs(<real>)", "sqrt(abs(<real>))", "log10(abs(<real>))", "floor(<real>)", "round(<real>)", "rint(<real>)", "fmod(<real>, <real>)", "min(<real>, <real>)", "fmax(<real>, <real>)",
			"hypot(<real>, <real>)", "atan2(<real>, <real>)", "tanh(<real>)", "sign(<real>)", "projection(<real>, <real>, <real>)", "fdim(<real>, <real>)",
			"real(<complex>)", "imag(<complex>)", "abs(<complex>)", "arg(<complex>)", "(<bool> ? <real> : <real>)", "law(<real>, <real>)", "table[<bool>]", "(<real>)(0.25, 0.125)"},
	},
	"complex": {
		leaves: []string{"c", "c", "w", "1i", "(2 - 1i)", "(a + 0i)", "(b*1i)", "(x - 4 + 0i)"},
		branches: []string{"(<complex> + <complex>)", "(<complex> - <real>)", "(<complex>*<complex>)", "(<real>*<complex>)", "(<complex>/<complex>)", "(<real>/<complex>)", "(<complex>/<real>)",
			"(-<complex>)", "conj(<complex>)", "(<complex>')", "(<complex>^2)", "(<complex>^5)", "(<complex>^(-2))", "(<complex>^(nuTriangle - 1))", "square(<complex>)", "sqrt(<complex>)",
			"tanh(<complex>)", "tan(<complex>)", "log10(<complex>)", "pow(<complex>, 0.25 + 0i)", "(<complex>^1.5)", "(<bool> ? <complex> : <real>)", "root(<complex>)"},
	},
	"any int": {branches: []string{"<int>"}},
	"any real": {branches: []string{"<real>", "<real>", "<real>", "exp(<real>)", "log(<real>)", "sin(<real>)", "cos(<real>)", "(<real>^<real>)", "(<real>^(-3))", "(<real>^2.5)", "(<real>^<int>)",
		"pow(<real>, 7)", "asinh(<real>)", "erfc(<real>)", "norm(<complex>)"}},
	"any complex": {branches: []string{"<complex>", "<complex>", "<complex>", "exp(<complex>)", "log(<complex>)", "sin(<complex>)", "cos(<complex>)", "sinh(<complex>)", "cosh(<complex>)",
		"(<complex>^<complex>)", "(<complex>^3.)", "polar(<real>, <real>)"}},
}

var expressionHole = regexp.MustCompile(`<((?:any )?(?:bool|int|real|complex))>`)

func expandExpression(rng *rand.Rand, text string, depth int) string {
	return expressionHole.ReplaceAllStringFunc(text, func(hole string) string {
		rule := expressionGrammar[strings.Trim(hole, "<>")]
		choices := rule.branches
		if len(rule.leaves) > 0 && (depth <= 0 || rng.IntN(5) == 0) {
			choices = rule.leaves
		}
		return expandExpression(rng, choices[rng.IntN(len(choices))], depth-1)
	})
}

// agreementFrame declares what the expressions use. Its macro prints a formula at the centres
// of two cells, by each way of evaluating it. The first is the interpreter's own.
const agreementFrame = `
mesh Th = square(1, 1);
fespace Ph(Th, P0);
fespace Pair(Th, [P0, P0]);
cout.precision(17);
Ph a, b;
Ph<complex> c;
int n, ticks;
real r;
complex w;
int[int] big = [4611686018427387905, -9007199254740995];
real[int] table = [1e300, -0.1];
string[int] ways = ["closures", "tape", "points", "integral", "inliner"];
treal one = 1;
SetDiff(one, 0);
func real tick() { return ticks++; }
func int mix(int i, int j) { for (int k = 0; k < 3; k++) { if (i % 4 == k) return i; i = i*6364136223846793005 + j; } return i/3; }
func int pick(int i) { if (i < 0 || i > 1) return i % 1000; return big[i]; }
func real law(real s, real t) { if (t == 0) return s; real q = s/t; if (q > 1) { q = -q; if (s > 9) return table[5*(s < 9)]; } return q + t; }
func complex root(complex s) { complex t = -s; if (real(t) > 1) return t; t *= 2; return sqrt(t); }
Ph u;
Pair [p, q];
Ph<treal> t;
macro compare(expression) {
  func formula = expression;
  func real called() { return formula; }
  for (int way = 0; way < 5; way++) try {
    if (way == 0) u = called();
    if (way == 1) u = formula;
    if (way == 2) { [p, q] = [formula, tick()]; u[] = [p[][0], p[][2]]; }
    if (way == 3) for [k, v : u[]] v = int2d(Th, qft = qf1pT)(nuTriangle == k ? formula : 0.)/0.5;
    if (way == 4) { t = one*called(); u[] = GetVal(t[]); }
    cout << ways[way] << " " << u[][0] << " " << u[][1] << endl;
  } catch (...) { cout << ways[way] << " fails" << endl; }
} //
`

// readings are the reals that together give a number of each type.
var readings = map[string][]string{
	"int":     {"real(%s/4294967296)", "real(%s %% 4294967296)"},
	"real":    {"%s"},
	"complex": {"real(%s)", "imag(%s)"},
}

func extremeReal(rng *rand.Rand) string {
	values := []float64{0, 1, -1, 2.5, -4, 1000, 1e-5, 400, -750, 1e17, -3e18, 1e160, -1e-170, 1e300, 3e-308}
	if rng.IntN(2) == 0 {
		return strconv.FormatFloat(4*rng.NormFloat64(), 'e', -1, 64)
	}
	return strconv.FormatFloat(values[rng.IntN(len(values))], 'e', -1, 64)
}

func randomData(rng *rand.Rand) string {
	text := "a[] = [R, R]; b[] = [R, R]; c[] = [R + R*1i, R + R*1i]; r = R; w = R + R*1i;"
	text = regexp.MustCompile("R").ReplaceAllStringFunc(text, func(string) string { return "(" + extremeReal(rng) + ")" })
	return text + fmt.Sprintf(" n = %d;", rng.Int64()>>rng.IntN(64))
}

// An outcome is what one evaluator has printed for one reading.
type outcome struct {
	evaluator string
	values    []float64 // nil for a failure
}

func parseOutcome(t *testing.T, line string) outcome {
	t.Helper()
	fields := strings.Fields(line)
	o := outcome{evaluator: fields[0]}
	if fields[1] == "fails" {
		return o
	}
	for _, field := range fields[1:] {
		v, err := strconv.ParseFloat(strings.Replace(field, "-nan", "nan", 1), 64)
		if err != nil {
			t.Fatal(err)
		}
		o.values = append(o.values, v)
	}
	return o
}

// TestEvaluatorsAgree gives random expressions to all the evaluators. Where the interpreter
// finds a finite number, the others must find the same.
func TestEvaluatorsAgree(t *testing.T) {
	const perSeed, evaluators = 30, 5
	compared := 0
	for seed := range *agreementSeeds {
		rng := rand.New(rand.NewPCG(seed, 11))
		var script strings.Builder
		var kinds, descriptions []string
		for i := range perSeed {
			kind := []string{"int", "real", "complex"}[i%3]
			data, expression := randomData(rng), expandExpression(rng, "(<any "+kind+">)", 2+rng.IntN(5))
			kinds, descriptions = append(kinds, kind), append(descriptions, expression+" for "+data)
			script.WriteString(data + "\n")
			for _, reading := range readings[kind] {
				fmt.Fprintf(&script, "compare("+reading+")\n", expression)
			}
		}
		stdout, _, err := runScript(t, "agreement.edp", agreementFrame+script.String())
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		lines := strings.Split(stdout, "\n")
		for i, kind := range kinds {
			count := len(readings[kind]) * evaluators
			var outcomes []outcome
			for _, line := range lines[:count] {
				outcomes = append(outcomes, parseOutcome(t, line))
			}
			n, fault := compareOutcomes(kind, outcomes, evaluators)
			if compared += n; fault != "" {
				t.Errorf("seed %d: %s: %s", seed, descriptions[i], fault)
			}
			lines = lines[count:]
		}
	}
	if least := int(*agreementSeeds) * perSeed * (evaluators - 1); compared < least {
		t.Errorf("only %d values were compared, not %d", compared, least)
	}
}

// compareOutcomes takes those of one reading after another, and returns how many values it
// has compared and the first disagreement.
func compareOutcomes(kind string, outcomes []outcome, evaluators int) (compared int, fault string) {
	number := func(evaluator, cell int) (z complex128, ok bool) {
		first, last := outcomes[evaluator].values, outcomes[len(outcomes)-evaluators+evaluator].values
		if first == nil || last == nil {
			return 0, false
		}
		if kind == "real" {
			return complex(first[cell], 0), true
		}
		return complex(first[cell], last[cell]), true
	}
	tolerance := 1e-12
	if kind == "int" {
		tolerance = 0
	}
	for cell := range 2 {
		want, ok := number(0, cell)
		if size := cmplx.Abs(want); !ok || math.IsNaN(size) || math.IsInf(size, 0) {
			continue
		}
		for k := 1; k < evaluators; k++ {
			got, ok := number(k, cell)
			if !ok {
				return compared, outcomes[k].evaluator + " fails"
			}
			// Numbers too small to be normal have lost their digits.
			if compared++; !(cmplx.Abs(got-want) <= tolerance*cmplx.Abs(want)+0x1p-1022) {
				return compared, fmt.Sprintf("in cell %d %s gives %v, not %v", cell, outcomes[k].evaluator, got, want)
			}
		}
	}
	return compared, ""
}
