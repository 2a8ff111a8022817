package stdlib

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/interp/active"
	"github.com/ritzfem/ritz/interp/value"
)

// activeRow is a' for an active array.
type activeRow struct{ of []active.Real }

// kept returns the elements of a for an operation to keep.
func kept(a activeArray) []active.Real { return slices.Clone(a.Values()) }

func activeArrayOf(xs []active.Real, err error) (activeArray, error) { return value.ArrayOf(xs), err }

// withPartials applies op, term by term. The function gives its value and its partial derivatives.
func withPartials(a, b []active.Real, op form.Op, fn func(a, b float64) (v, da, db float64)) (activeArray, error) {
	if err := sameLength(len(a), len(b)); err != nil {
		return nil, err
	}
	return activeArrayOf(active.Termwise(a, b, fn, func(g *form.Graph, x []form.Node) form.Node { return g.Apply(op, x...) }))
}

func activePower(a activeArray, p float64) (activeArray, error) {
	return withPartials(kept(a), slices.Repeat([]active.Real{{Value: p}}, a.Len()), form.Pow, func(a, _ float64) (v, da, _ float64) {
		if p == 0 {
			return 1, 0, 0
		}
		return math.Pow(a, p), p * math.Pow(a, p-1), 0
	})
}

// activeFunction declares op on each element of an array. The function gives its value and its slope.
func activeFunction(help string, op form.Op, fn func(a float64) (v, slope float64)) interp.Builtin {
	partials := func(a, _ float64) (v, da, db float64) {
		v, da = fn(a)
		return v, da, 0
	}
	rule := func(g *form.Graph, x []form.Node) form.Node { return g.Apply(op, x[0]) }
	return interp.Checked1(op.String(), help, func(a activeArray) (activeArray, error) {
		return activeArrayOf(active.Termwise(kept(a), make([]active.Real, a.Len()), partials, rule))
	})
}

// activeOperation is an operator that works term by term.
type activeOperation func(a, b []active.Real) (activeArray, error)

func (op activeOperation) arrays(a, b activeArray) (activeArray, error) { return op(kept(a), kept(b)) }

func (op activeOperation) scalarRight(a activeArray, s active.Real) (activeArray, error) {
	return op(kept(a), slices.Repeat([]active.Real{s}, a.Len()))
}

func (op activeOperation) scalarLeft(s active.Real, a activeArray) (activeArray, error) {
	return op(slices.Repeat([]active.Real{s}, a.Len()), kept(a))
}

func activeQuotient(a, b []active.Real) (activeArray, error) {
	if slices.ContainsFunc(b, func(x active.Real) bool { return x.Value == 0 }) {
		return nil, errDivision
	}
	return withPartials(a, b, form.Div, func(a, b float64) (v, da, db float64) { return a / b, 1 / b, -a / b / b })
}

func activeArrayBuiltins() []interp.Builtin {
	const help = "Works on arrays with derivatives as on real ones."
	sum := activeOperation(func(a, b []active.Real) (activeArray, error) { return activeArrayOf(active.Combine(1, a, 1, b)) })
	difference := activeOperation(func(a, b []active.Real) (activeArray, error) { return activeArrayOf(active.Combine(1, a, -1, b)) })
	product := activeOperation(func(a, b []active.Real) (activeArray, error) {
		return withPartials(a, b, form.Mul, func(a, b float64) (v, da, db float64) { return a * b, b, a })
	})
	quotient := activeOperation(activeQuotient)
	return []interp.Builtin{
		interp.DefineType[activeRow]("treal/areal[int]'", "The transpose of an array with derivatives.", nil),
		interp.Conversion(func(a *value.Array[float64]) (activeArray, error) {
			return value.ArrayOf(active.Constants(a.Values())), nil
		}),
		interp.Conversion(func(a rowVector[float64]) (activeRow, error) { return activeRow{active.Constants(a.of.Values())}, nil }),
		interp.Checked2("=", help, func(a, b activeArray) (activeArray, error) { return a, a.Set(b.Values()) }),
		interp.Checked2("=", help, func(a activeArray, items []active.Real) (activeArray, error) { return a, a.Replace(items) }),
		interp.Checked2("=", help, func(a activeArray, s active.Real) (activeArray, error) {
			return a, a.Set(slices.Repeat([]active.Real{s}, a.Len()))
		}),
		interp.Checked2("()", help, activeArray.Slice),
		interp.Checked2("+", help, sum.arrays),
		interp.Checked2("+", help, sum.scalarRight),
		interp.Checked2("+", help, sum.scalarLeft),
		interp.Checked2("-", help, difference.scalarLeft),
		interp.Checked2("-", help, difference.arrays),
		interp.Checked2("pow", help, activePower),
		interp.Checked2("-", help, difference.scalarRight),
		interp.Checked2(".*", help, product.arrays),
		interp.Checked2("*", help, product.scalarLeft),
		interp.Checked2("*", help, product.scalarRight),
		interp.Checked2("./", help, quotient.arrays),
		interp.Checked2("/", help, quotient.scalarLeft),
		interp.Checked2("/", help, quotient.scalarRight),
		interp.Checked1("-", help, func(a activeArray) (activeArray, error) { return product.scalarLeft(active.Real{Value: -1}, a) }),
		interp.Func1("'", help, func(a activeArray) activeRow { return activeRow{kept(a)} }),
		interp.Checked2("*", help, func(row activeRow, a activeArray) (active.Real, error) {
			terms, err := product(row.of, kept(a))
			if err != nil {
				return active.Real{}, err
			}
			return activeSum(terms)
		}),
		activeFunction(help, form.Abs, func(a float64) (v, slope float64) { return math.Abs(a), signOf(a) }),
		activeFunction(help, form.Cos, func(a float64) (v, slope float64) { return math.Cos(a), -math.Sin(a) }),
		activeFunction(help, form.Exp, func(a float64) (v, slope float64) { return math.Exp(a), math.Exp(a) }),
		activeFunction(help, form.Log, func(a float64) (v, slope float64) { return math.Log(a), 1 / a }),
		activeFunction(help, form.Sin, func(a float64) (v, slope float64) { return math.Sin(a), math.Cos(a) }),
		interp.Checked1("sqrt", help, func(a activeArray) (activeArray, error) { return activePower(a, 0.5) }),
		activeFunction(help, form.Tanh, func(a float64) (v, slope float64) { return math.Tanh(a), 1 - math.Tanh(a)*math.Tanh(a) }),
	}
}

func signOf(v float64) float64 {
	if v == 0 {
		return 0
	}
	return math.Copysign(1, v)
}

// reducedTo returns the number v, whose derivative with respect to each element slope gives.
func reducedTo(a activeArray, v float64, slope func(x float64) float64) (active.Real, error) {
	return active.Scalar(v, kept(a), mapped(active.Values(a.Values()), slope)...)
}

func activeSum(a activeArray) (active.Real, error) {
	return reducedTo(a, floats.Sum(active.Values(a.Values())), func(float64) float64 { return 1 })
}

func activeReductionBuiltins() []interp.Builtin {
	const help = "Reduces an array with derivatives as a real one."
	extreme := func(find func([]float64) int) func(activeArray) (active.Real, error) {
		return func(a activeArray) (active.Real, error) {
			if a.Len() == 0 {
				return active.Real{}, errEmptyArray
			}
			return *a.At(find(active.Values(a.Values()))), nil
		}
	}
	return []interp.Builtin{
		interp.Checked1(".sum", help, activeSum),
		interp.Checked1(".min", help, extreme(floats.MinIdx)),
		interp.Checked1(".max", help, extreme(floats.MaxIdx)),
		interp.Checked1(".l1", help, func(a activeArray) (active.Real, error) {
			return reducedTo(a, floats.Norm(active.Values(a.Values()), 1), signOf)
		}),
		interp.Checked1(".l2", help, func(a activeArray) (active.Real, error) {
			norm := floats.Norm(active.Values(a.Values()), 2)
			return reducedTo(a, norm, func(x float64) float64 { return x / max(norm, math.SmallestNonzeroFloat64) })
		}),
		interp.Checked1(".linfty", help, func(a activeArray) (active.Real, error) {
			x, err := extreme(func(v []float64) int { return floats.MaxIdx(mapped(v, math.Abs)) })(a)
			if err != nil {
				return x, err
			}
			return active.Scalar(math.Abs(x.Value), []active.Real{x}, signOf(x.Value))
		}),
	}
}
