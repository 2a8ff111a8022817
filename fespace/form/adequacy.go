package form

import (
	"fmt"

	"github.com/ritzfem/ritz/fespace"
)

// LowRule describes a default quadrature rule that is too low for a matrix.
type LowRule struct {
	Element fespace.Element
	Degree  int  // that the rule must have
	Split   bool // it must also be [fespace.Rule.Split]
}

func (l LowRule) String() string {
	if l.Split {
		return fmt.Sprintf("the default quadrature rule is not exact for the matrix of %s, which is polynomial only on parts of a cell", l.Element)
	}
	return fmt.Sprintf("the default quadrature rule has degree 5, too low for the matrix of %s, which has degree %d here", l.Element, l.Degree)
}

// checkRule tells d.OnLowRule if d has the default rule and the monomials need a better one.
func (g *Graph) checkRule(d *Domain, monomials []monomial, trial, test *arguments) {
	if d.OnLowRule == nil || d.Rule != nil || trial == nil {
		return
	}
	var low LowRule
	for _, t := range monomials {
		v, errTest := g.resolve(t.test, test, "test function")
		u, errTrial := g.resolve(t.trial, trial, "unknown")
		if errTest != nil || errTrial != nil || g.isZero(t.coefficient) {
			continue
		}
		onFacets := d.Kind != Cells && u.Mesh().Dim() == d.Mesh.Dim()
		degree, split := fespace.RuleNeeded(u.basis(), v.basis(), u.Mesh().Dim(), onFacets)
		if degree > low.Degree && !low.Split || split && !low.Split {
			low.Element = u.Element
			if v.Shape.Degree() > u.Shape.Degree() {
				low.Element = v.Element
			}
		}
		low.Degree, low.Split = max(low.Degree, degree), low.Split || split
	}
	onPoints := d.Kind != Cells && d.Mesh.Dim() == 1
	if low.Degree > 0 && !onPoints {
		d.OnLowRule(low)
	}
}

func (f factor) basis() fespace.Factor {
	return fespace.Factor{Block: &f.Block, Component: f.comp, Deriv: f.deriv}
}
