package interp

import (
	"github.com/ritzfem/ritz/fespace/form"
)

// Formula is a parameter that takes a real expression of the point unevaluated,
// such as x + y or dx(u) > 0. It stays valid while the variables that it reads exist.
type Formula struct {
	e     *expr
	frame *frame
}

// Node writes the formula into g, with the present values of the script's variables.
func (fm Formula) Node(g *form.Graph) (n form.Node, err error) {
	err = fm.frame.attempt(func() { n = newLifter(g, fm.frame).lift(fm.e).Re })
	return n, err
}

// Nodes writes several formulas into a new graph.
func Nodes(formulas ...Formula) (*form.Graph, []form.Node, error) {
	g, nodes := form.NewGraph(), make([]form.Node, len(formulas))
	for i, fm := range formulas {
		var err error
		if nodes[i], err = fm.Node(g); err != nil {
			return nil, nil, err
		}
	}
	return g, nodes, nil
}

// At evaluates the formula at one point.
func (fm Formula) At(p form.Point) (v float64, err error) {
	t := fm.frame.thread
	saved := t.point
	t.point = p
	err = fm.frame.attempt(func() { v = codeOf[float64](fm.e)(fm.frame) })
	t.point = saved
	return v, err
}

type formulaShape struct{}

func (formulaShape) String() string { return "formula" }

func (formulaShape) cost(c *checker, e *expr) int {
	if e.effects&usesOwnPoint != 0 || valueType(e.typ) != nil {
		return min(c.cost(e, typeReal), costField)
	}
	return plus(c.cost(e, typeReal), costFormula)
}

func (formulaShape) bind(c *checker, e *expr) *expr {
	e = c.convert(e, typeReal)
	bound := hosted(e, func(f *frame) object { return Formula{e, f} }, e)
	bound.effects &^= usesPoint
	return bound
}

// ComplexFormula is a [Formula] that may also be complex.
type ComplexFormula struct {
	formula Formula
}

// Parts writes the formula into g: one node if it is real, else its real and imaginary parts.
func (fm ComplexFormula) Parts(g *form.Graph) (parts []form.Node, err error) {
	f := fm.formula.frame
	err = f.attempt(func() { parts = newLifter(g, f).lift(fm.formula.e).parts() })
	return parts, err
}

type complexFormulaShape struct{}

func (complexFormulaShape) String() string { return "formula" }

func (complexFormulaShape) cost(c *checker, e *expr) int {
	if c.cost(e, typeReal) != noMatch {
		return formulaShape{}.cost(c, e)
	}
	return plus(c.cost(e, typeComplex), costFormula)
}

func (complexFormulaShape) bind(c *checker, e *expr) *expr {
	if c.cost(e, typeReal) != noMatch {
		e = c.convert(e, typeReal)
	} else {
		e = c.convert(e, typeComplex)
	}
	bound := hosted(e, func(f *frame) object { return ComplexFormula{Formula{e, f}} }, e)
	bound.effects &^= usesPoint
	return bound
}
