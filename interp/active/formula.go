package active

import (
	"cmp"
	"math"
	"slices"

	"github.com/ritzfem/ritz/fespace/form"
)

// One operation at a time, the chain rule gives 0·∞ for √(a² + b²)³ at 0, and nothing
// that it knows tells that from √(a² + b²), which has no derivative. So a number that is 0,
// or whose rule has failed, remembers the formula that made it. Where a rule fails, these
// formulas are joined in one graph, which finds the derivative as a limit.

// Rule writes an operation into a graph, given the nodes of its operands.
type Rule func(g *form.Graph, operands []form.Node) form.Node

type formula struct {
	value  float64
	rule   Rule
	of     []Real
	size   int  // the number of operations, with those of the formulas of the operands
	failed bool // no finite derivative has been found
}

// maxFormula bounds the size of a formula, and so the history that a number keeps alive.
const maxFormula = 200

func (x Real) formula() *formula {
	if x.from == nil || x.from.formula == nil || x.stale() || x.from.formula.value != x.Value {
		return nil // a script may have changed the value
	}
	return x.from.formula
}

// Operate is [Scalar] for an operation that rule describes. The derivatives may be nil, if they
// could not be computed. Should the result have none, locate makes the error that their use raises.
func Operate(value float64, of []Real, derivatives []float64, rule Rule, locate func(error) error) (Real, error) {
	if !Any(of) {
		return Real{Value: value}, nil
	}
	size, failed := 1, derivatives == nil || !allFinite(derivatives)
	for _, x := range of {
		if f := x.formula(); f != nil {
			size, failed = size+f.size, failed || f.failed
		}
	}
	if !failed && (value != 0 || size > maxFormula) {
		return Scalar(value, of, derivatives...)
	}
	f := &formula{value: value, rule: rule, of: of, size: size}
	var fault error
	if failed {
		if of, derivatives, fault = f.differentiate(); fault != nil {
			fault = cmp.Or(faultOf(f.of), locate(fault))
		}
		f.failed = fault != nil || !allFinite(derivatives)
	}
	x, err := Scalar(value, of, derivatives...)
	if err != nil || x.from == nil {
		return x, err
	}
	x.from.fault = cmp.Or(x.from.fault, fault)
	if size <= maxFormula && (value == 0 || f.failed) {
		x.from.formula = f
	}
	return x, nil
}

// Termwise returns the results of an operation on two arrays that works term by term.
// Partials gives its value and its derivatives, and rule describes it.
func Termwise(a, b []Real, partials func(a, b float64) (v, da, db float64), rule Rule) ([]Real, error) {
	values, da, db := make([]float64, len(a)), make([]float64, len(a)), make([]float64, len(a))
	apart := map[int]Real{} // the terms whose rule fails
	for i := range values {
		values[i], da[i], db[i] = partials(a[i].Value, b[i].Value)
		if a[i].failed() || b[i].failed() || !finite(da[i]) || !finite(db[i]) {
			x, err := Operate(values[i], []Real{a[i], b[i]}, nil, rule, func(err error) error { return err })
			if err != nil {
				return nil, err
			}
			if len(apart) == 0 {
				a, b = slices.Clone(a), slices.Clone(b)
			}
			apart[i], a[i], b[i], da[i], db[i] = x, Real{}, Real{}, 0, 0
		}
	}
	out, err := Apply(values, Known(a, Diagonal(func(i int) float64 { return da[i] })), Known(b, Diagonal(func(i int) float64 { return db[i] })))
	if err != nil {
		return nil, err
	}
	for i, x := range apart {
		out[i] = x
	}
	return out, nil
}

func (x Real) failed() bool { return x.formula() != nil && x.from.formula.failed }

// faultOf returns why one of the numbers has no derivative, or nil.
func faultOf(xs []Real) error {
	for _, x := range xs {
		if x.from != nil && !x.stale() && x.from.fault != nil {
			return x.from.fault
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !finite(v) })
}

// differentiate returns the numbers without a formula that f is made of, and its derivatives
// with respect to them.
func (f *formula) differentiate() (leaves []Real, derivatives []float64, err error) {
	g, nodes := form.NewGraph(), map[Real]form.Node{}
	var variables []form.Node
	var write func(f *formula) form.Node
	write = func(f *formula) form.Node {
		operands := make([]form.Node, len(f.of))
		for i, x := range f.of {
			n, ok := nodes[x]
			switch {
			case ok:
			case !x.Varies():
				n = g.Param(x.Value)
			case x.formula() != nil:
				n = write(x.formula())
			default:
				n = g.Variable(x.Value)
				leaves, variables = append(leaves, x), append(variables, n)
			}
			nodes[x], operands[i] = n, n
		}
		return f.rule(g, operands)
	}
	root := write(f)
	derivatives = make([]float64, len(leaves))
	if len(leaves) == 0 {
		return leaves, derivatives, nil
	}
	row, err := form.PointJacobian(g, root, &form.Point{}, form.Source{Variables: variables})
	if err == nil && row != nil {
		columns, entries := row.Row(0)
		for k, j := range columns {
			derivatives[j] = entries[k]
		}
	}
	return leaves, derivatives, err
}
