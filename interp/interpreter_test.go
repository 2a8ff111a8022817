package interp_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/lang"
)

func Example() {
	type greetArgs struct {
		Name  string `arg:"name"`
		Times int    `named:"times" help:"how often"`
	}
	greet := interp.Define("greet", "Says hello.", greetArgs{Times: 1}, func(_ *interp.Call, a greetArgs) (interp.Void, error) {
		fmt.Println(strings.Repeat("hello ", a.Times) + a.Name)
		return interp.Void{}, nil
	})
	stmts, err := lang.NewParser(lang.Options{}).Parse("hello.edp", `for (int i = 1; i < 3; i++) greet("n" + i, times = i);`)
	if err != nil {
		log.Fatal(err)
	}
	if err := interp.New(interp.Options{Builtins: []interp.Builtin{greet}}).Run(context.Background(), stmts); err != nil {
		log.Fatal(err)
	}
	// Output:
	// hello n1
	// hello hello n2
}

func run(ctx context.Context, in *interp.Interpreter, script string) error {
	stmts, err := lang.NewParser(lang.Options{}).Parse("t.edp", script)
	if err != nil {
		return err
	}
	return in.Interact(ctx, stmts)
}

func status(err error) int {
	if end, ok := errors.AsType[*interp.Error](err); ok {
		return end.Status
	}
	return 0
}

func TestStatuses(t *testing.T) {
	for script, want := range map[string]int{
		"int n = 1;":                        0,
		"exit(5); undeclared;":              interp.StatusCompile,
		`load "absent"`:                     interp.StatusNoPlugin,
		"assert(false);":                    interp.StatusRuntime,
		"try { exit(5); } catch (...) { }":  5,
		"try { 1/0; } catch (...) exit(6);": 6,
	} {
		if err := run(t.Context(), interp.New(interp.Options{}), script); status(err) != want {
			t.Errorf("%s: got %v, want status %d", script, err, want)
		}
	}
}

func TestFailedStatementChangesNoScope(t *testing.T) {
	in := interp.New(interp.Options{})
	for _, step := range []struct {
		script string
		want   int
	}{
		{"int kept = 1;", 0},
		{"real kept = 2, lost = undeclared;", interp.StatusCompile},
		{"real kept = 3, lost = 1/0;", interp.StatusRuntime},
		{"lost;", interp.StatusCompile},
		{"func int f() { return 1/0; } f();", interp.StatusRuntime},
		{"assert(kept == 1); string kept = 4; assert(kept == \"4\");", 0},
	} {
		if err := run(t.Context(), in, step.script); status(err) != step.want {
			t.Fatalf("%s: got %v, want status %d", step.script, err, step.want)
		}
	}
}

func TestCancellingStopsAnEndlessLoop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stop := interp.Func1("stop", "Cancels the run.", func(int) int { cancel(); return 0 }).Impure()
	in := interp.New(interp.Options{Builtins: []interp.Builtin{stop}})
	if err := run(ctx, in, "try { while (true) stop(0); } catch (...) { }"); status(err) != interp.StatusInterrupted {
		t.Fatalf("got %v", err)
	}
	if err := run(t.Context(), in, "for (int i = 0; i < 3; i++) ;"); err != nil {
		t.Fatalf("after an interruption: %v", err)
	}
}

// randomFormula draws a real expression of x and y that cannot fail.
func randomFormula(t *rapid.T, depth int) string {
	if depth == 0 {
		return rapid.SampledFrom([]string{"x", "y", "a", "n", "2", "0.5", "int(3*x)", "(x < y)"}).Draw(t, "leaf")
	}
	shape := rapid.SampledFrom([]string{
		"(@ + @)", "(@ - @)", "(@*@)", "(@/(1 + @^2))", "(-@)", "(@ % 3)", "(@ > @ ? @ : @)", "(@ && @)", "(@ || !@)",
		"twice(@)", "(@)(y, @)", "re((@ + 1i*@)^2/(2 + 1i*@))", "re((@*1i)'*1i)", "([@, @]'*[@, @])",
	}).Draw(t, "shape")
	parts := strings.Split(shape, "@")
	for i := range parts[1:] {
		parts[i] += randomFormula(t, depth-1)
	}
	return strings.Join(parts, "")
}

func TestGraphAgreesWithEvaluator(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		formula := randomFormula(t, rapid.IntRange(1, 3).Draw(t, "depth"))
		compare := interp.Checked1("compare", "", func(fm interp.Formula) (interp.Void, error) {
			p := form.Point{X: [3]float64{0.375, 0.8125}}
			want, err := fm.At(p)
			if err != nil {
				return interp.Void{}, err
			}
			g, nodes, err := interp.Nodes(fm)
			if err != nil {
				return interp.Void{}, err
			}
			got, err := g.EvalAt(nodes[0], &p)
			if err == nil && !(math.Abs(got-want) <= 1e-12*(1+math.Abs(want))) {
				err = fmt.Errorf("the graph gives %v, the evaluator %v", got, want)
			}
			return interp.Void{}, err
		})
		re := interp.Func1("re", "", func(z complex128) float64 { return real(z) }).
			WithRule(func(_ *form.Graph, z []interp.Symbolic) interp.Symbolic { return interp.Symbolic{Re: z[0].Re} })
		in := interp.New(interp.Options{Builtins: []interp.Builtin{compare, re}})
		script := "real a = 1.25; int n = -3; func real twice(real v) { return 2*v; } compare(" + formula + ");"
		if err := run(context.Background(), in, script); err != nil {
			t.Fatalf("%s: %v", formula, err)
		}
	})
}
